name: build

on: [push, pull_request, workflow_dispatch]

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, executable: dist/popgui/popgui }
          - { os: windows-latest, executable: dist/popgui/popgui-cli.exe }
          - { os: macos-latest, executable: dist/PopGUI.app/Contents/MacOS/popgui }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The last one is the default. `dev.py test-newest` finds the other.
          python-version: |
            3.x
            3.11
      - if: runner.os == 'Linux'
        run: bash .ci/run
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - if: runner.os != 'Linux'
        shell: bash
        env:
          EXECUTABLE: ${{ github.workspace }}/${{ matrix.executable }}
        run: |
          python dev.py test
          python dev.py build
          if [ "$RUNNER_OS" = Windows ]; then
            POPGUI_INSTALLER=$(cygpath -aw dist/popgui-*-setup.exe)
            export POPGUI_INSTALLER
          fi
          POPGUI_EXECUTABLE="$EXECUTABLE" python dev.py test -q tests/packaging
      - uses: actions/upload-artifact@v4
        with:
          name: popgui-${{ runner.os }}
          path: dist/popgui-*
