#!/bin/bash
# Test and build the Windows version under Wine 10: python dev.py wine [test [ARGUMENTS] | build | run COMMAND]
#
# It needs Debian 12 on x86-64, root, micromamba, objdump and xvfb-run, and changes none of the host's packages.
# All of it stays in build/wine, which takes 4 GB. Wine's services inherit a pipe and hold it open, so output goes
# through a file.
set -euo pipefail
ROOT=$(realpath "$(dirname "$0")/..")
W=$ROOT/build/wine
SITE=$W/py/Lib/site-packages
MINGW=x86_64-w64-mingw32ucrt
PLANNER=1073

# Run a command in the Debian 13 folder as an ordinary user. The mounts are private, and end with the command.
inside() {
    unshare -m bash -c 'W=$1; user=$2; shift 2
        for shared in /proc /dev /sys /tmp/.X11-unix "$W"; do
            mkdir -p "$W/root$shared"; mount --rbind "$shared" "$W/root$shared"
        done
        exec chroot --userspec=$user:$user "$W/root" env -i -C "$PWD" PATH=/usr/bin:/bin HOME="$W/home" USER=planner \
            LANG=C.UTF-8 DISPLAY="$DISPLAY" WINEPREFIX="$W/home/prefix" WINEDEBUG=-all WINEPATH="Z:$W/py/Library/bin" \
            WINEDLLOVERRIDES="mscoree=;mshtml=;winemenubuilder.exe=;winedbg.exe=;ucrtbase,mscms=n,b" "$@"
    ' - "$W" $PLANNER "$@" </dev/null
}

logged() {
    local log=$W/$$.log status=0
    inside "$@" >"$log" 2>&1 || status=$?
    cat "$log"; rm "$log"
    return $status
}

fetch_debian() {
    local mirror
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Release: bookworm' | sort -u | sed -n 1p)
    (cd tools && apt-get -qq download mmdebstrap && dpkg-deb -x mmdebstrap_*.deb .)
    unshare -m tools/usr/bin/mmdebstrap --quiet --mode=root --variant=apt --dpkgopt=force-unsafe-io \
        --keyring=/usr/share/keyrings/debian-archive-keyring.gpg \
        --include=wine,wine64,fonts-liberation,fonts-dejavu-core,nsis,g++-mingw-w64-ucrt64 \
        --include=libxcursor1,libxi6,libxrandr2,libxrender1,libxcomposite1,libxfixes3,libxinerama1 \
        trixie root "deb $mirror trixie main"
    echo "planner:x:$PLANNER:$PLANNER::$W/home:/bin/sh" >>root/etc/passwd
}

fetch_python() {
    local conda=(micromamba create -y -q -r "$W/mamba" --platform win-64 --override-channels -c conda-forge) needed
    "${conda[@]}" -p "$W/py" python=3.11
    "${conda[@]}" -p "$W/icu" --no-deps icu
    rm -rf py/lib py/bin # Laid out for Linux, and "lib" would hide "Lib".
    mapfile -t needed < <(python3 -c 'import sys, tomllib; project = tomllib.load(open(sys.argv[1], "rb"))["project"]
print(*project["dependencies"], *project["optional-dependencies"]["test"], sep="\n")' "$ROOT/pyproject.toml")
    # The last four are needed only on Windows, which pip does not work out from here.
    python3 -m pip install -q --disable-pip-version-check --root-user-action ignore --no-compile --target "$SITE" \
        --platform win_amd64 --python-version 3.11 --only-binary :all: -c "$ROOT/constraints.txt" \
        "${needed[@]}" pytest-qt pyinstaller setuptools colorama tzdata pefile pywin32-ctypes
}

# The functions that one of Qt's libraries takes from a DLL.
imports() {
    objdump -p "$SITE/PySide6/$1" | awk -v dll="$2" '/DLL Name/ {p = tolower($3) == dll} p && /^\t[0-9a-f]+\t/ {print $NF}'
}

# What Windows has and Wine 10 lacks: crealf in ucrtbase (NumPy), icuuc.dll (QtCore), colour profiles, and fonts.
add_stand_ins() {
    local windows=home/prefix/drive_c/windows icu
    icu=$(basename icu/Library/bin/icuuc[0-9]*.dll .dll); icu=${icu#icuuc}
    { echo EXPORTS; imports Qt6Core.dll icuuc.dll | sed "s/.*/& = icuuc$icu.&_$icu/"; } >tools/icuuc.def
    imports plugins/platforms/qwindows.dll mscms.dll | sed 's/.*/long long &(void) { return 0; }/' >tools/mscms.c
    inside $MINGW-gcc -shared -o tools/icuuc.dll tools/icuuc.def
    inside $MINGW-gcc -shared -o tools/mscms.dll tools/mscms.c
    cp --remove-destination py/ucrtbase.dll tools/{icuuc,mscms}.dll icu/Library/bin/icu{uc,dt}"$icu".dll $windows/system32
    cp root/usr/share/fonts/truetype/liberation/LiberationSans-*.ttf $windows/Fonts
}

set_up() {
    local recipe
    recipe=$(cat "$ROOT/pyproject.toml" "$ROOT/constraints.txt" | sha256sum)
    [ "$(cat "$W/recipe" 2>/dev/null)" != "$recipe" ] || return 0
    echo "Setting up Wine. This takes a few minutes, once." >&2
    rm -rf "$W"; mkdir -p "$W"/{tools,home,src}; cd "$W"
    fetch_debian &
    local debian=$!
    fetch_python
    wait $debian
    chown -R $PLANNER:$PLANNER home py tools
    logged sh -c 'wineboot -i; wineserver -w'
    add_stand_ins
    echo "$recipe" >recipe
}

# The working tree as it stands, without what git ignores.
copy_source() {
    find "$W/src" -mindepth 1 -maxdepth 1 ! -name dist -exec rm -rf {} +
    git -C "$ROOT" ls-files -coz --exclude-standard | tar -C "$ROOT" --null --ignore-failed-read -cT - | tar -xC "$W/src"
    chown -R $PLANNER:$PLANNER "$W/src"
}

run_tests() {
    logged wine ../py/python.exe -m pytest -q -n auto "$@"
}

# numba writes the object files, and MinGW stands in for Microsoft's compiler and linker.
compile_kernels() {
    local flags=(-O1 -w -DMS_WIN64 -DPYCC_USE_NRT=1 -DNUMBA_LAPACK_BUILD_ILP64=0 -I../py/include -I"$SITE/numpy/_core/include")
    inside mkdir -p build/objects build/kernels
    logged wine ../py/python.exe -c '
from numba.pycc import cc, platform
platform.external_compiler_works = lambda: True
cc.CC.compile = lambda self: self._compile_object_files(self._output_dir)
from engine.models.precompiling import precompile
precompile("build/objects")'
    inside $MINGW-g++ "${flags[@]}" -c "$SITE/numba/core/runtime/nrt.cpp" -o build/nrt.o
    for name in popgui_kernels popgui_kernels_avx2; do
        inside $MINGW-gcc "${flags[@]}" -fpermissive -DPYCC_MODULE_NAME=$name -c "$SITE/numba/pycc/modulemixin.c" -o build/mixin.o
        inside $MINGW-g++ -shared -static -o build/kernels/$name.cp311-win_amd64.pyd build/objects/$name.*.o \
            build/mixin.o build/nrt.o ../py/python311.dll -Wl,--defsym,__chkstk=___chkstk_ms
    done
}

# The executable and a 64-bit installer, since this Wine has no 32-bit half; and then their tests.
build() {
    local version
    version=$(python3 -c 'import runpy; print(runpy.run_path("engine/version.py")["__version__"])')
    compile_kernels
    logged wine ../py/python.exe -m PyInstaller --noconfirm --log-level WARN build.spec
    inside makensis -V2 "-XTarget amd64-unicode" "-DVERSION=$version" bundle/installer.nsi
    logged env POPGUI_EXECUTABLE="Z:$PWD/dist/popgui/popgui-cli.exe" \
        POPGUI_INSTALLER="Z:$PWD/dist/popgui-$version-windows-setup.exe" wine ../py/python.exe -m pytest -q tests/packaging
    echo "Built $PWD/dist" >&2
}

[ -n "${DISPLAY:-}" ] || exec xvfb-run -a -s "-ac -screen 0 1280x720x24" bash "$0" "$@"
set_up
cd "$W/src"
case ${1:-all} in
    test) copy_source; run_tests "${@:2}" ;;
    build) copy_source; build ;;
    all) copy_source; run_tests; build ;;
    run) logged wine "${@:2}" ;;
    *) echo "Say test, build or run." >&2; exit 2 ;;
esac
