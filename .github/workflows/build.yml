name: build

on: [push, pull_request, workflow_dispatch]

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, executable: dist/popgui/popgui }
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
          POPGUI_EXECUTABLE="$EXECUTABLE" python dev.py test -q tests/packaging
      - if: runner.os == 'Windows'
        name: Install for this user, and check the file type
        run: |
          Start-Process (Get-Item dist/popgui-*-setup.exe).FullName /S -Wait
          & "$env:LOCALAPPDATA/Programs/PopGUI/popgui-cli.exe" --version
          Get-Item HKCU:/Software/Classes/PopGUI.Project/shell/open/command
      - uses: actions/upload-artifact@v4
        with:
          name: popgui-${{ runner.os }}
          path: dist/popgui-*
