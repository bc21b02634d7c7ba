"""Set PopGUI up and run, test, check or build it, with nothing but Python installed.

python dev.py run [ARGUMENTS]     start the window; arguments go to popgui
python dev.py test [ARGUMENTS]    run the tests; arguments go to pytest
python dev.py test-newest [PATHS] run the engine's tests on the newest Python here, with no pins
python dev.py check               run ruff, mypy and import-linter
python dev.py build               make the executable and its archive in dist/
python dev.py wine [test|build]   test and build the Windows version under Wine; see bundle/wine.sh
python dev.py benchmark [NAME]    measure speed against baselines
python dev.py train               make the recommended forecast's weights again
"""

import ctypes.util
import hashlib
import os
import platform
import re
import runpy
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = "Scripts" if os.name == "nt" else "bin"
PYTHON = ENVIRONMENT / PROGRAMS / ("python.exe" if os.name == "nt" else "python")
PIP_INSTALL = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
COMPILED_PACKAGES = ("numpy", "scipy", "pandas", "numba", "llvmlite", "python-calamine")
NSIS_FOLDER = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
# What Qt loads from a Linux system, and the Debian package that has it.
QT_LIBRARIES = {
    "EGL": "libegl1",
    "GL": "libgl1",
    "dbus-1": "libdbus-1-3",
    "fontconfig": "libfontconfig1",
    "glib-2.0": "libglib2.0-0",
    "X11-xcb": "libx11-xcb1",
    "xkbcommon-x11": "libxkbcommon-x11-0",
    "xcb-cursor": "libxcb-cursor0",
    "xcb-icccm": "libxcb-icccm4",
    "xcb-image": "libxcb-image0",
    "xcb-keysyms": "libxcb-keysyms1",
    "xcb-randr": "libxcb-randr0",
    "xcb-render-util": "libxcb-render-util0",
    "xcb-shape": "libxcb-shape0",
    "xcb-sync": "libxcb-sync1",
    "xcb-xfixes": "libxcb-xfixes0",
    "xcb-xkb": "libxcb-xkb1",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def prepare(*command: object) -> None:
    """Run a step of the set-up. Its output goes to stderr, which leaves stdout to popgui."""
    if subprocess.run([str(part) for part in command], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(f"This step failed: {' '.join(map(str, command))}")


def install(extras: str) -> None:
    """Create the environment, and bring it up to date whenever the requirements have changed."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(recipe + bytes(ROOT) + extras.encode()).hexdigest()[:12]}"
    if stamp.exists():
        return
    say("Setting up the environment. This takes a minute, once.")
    usable = PYTHON.exists() and any(ENVIRONMENT.glob("installed-*"))
    if not usable and subprocess.call([sys.executable, "-m", "venv", "--clear", ENVIRONMENT], stdout=sys.stderr):
        sys.exit("Python could not make an environment. On Debian or Ubuntu, install python3-venv.")
    install_with_or_without_pins(f".{extras}")
    stamp.touch()


def install_with_or_without_pins(requirement: str) -> None:
    """A pinned version that has no wheel for this Python or platform would take hours to compile, or fail."""
    install = [str(PYTHON), *PIP_INSTALL, "--only-binary", ",".join(COMPILED_PACKAGES), "-e", requirement]
    if subprocess.call([*install, "-c", "constraints.txt"], cwd=ROOT, stdout=sys.stderr):
        say("The tested versions could not be installed here. Trying the others that PopGUI allows.")
        prepare(*install)


def install_qt_libraries() -> None:
    if platform.system() != "Linux":
        return
    missing = [package for library, package in QT_LIBRARIES.items() if not ctypes.util.find_library(library)]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        missing.append("fonts-dejavu-core")
    if not missing:
        return
    as_root = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
    if shutil.which("apt-get") and (not as_root or shutil.which("sudo")):
        say(f"Installing the system libraries that Qt needs: {' '.join(missing)}")
        subprocess.run([*as_root, "apt-get", "update", "-qq"], stdout=sys.stderr)
        if not subprocess.run([*as_root, "apt-get", "install", "-y", "-qq", *missing], stdout=sys.stderr).returncode:
            return
    say(f"The window needs these Debian packages, or your system's equivalents: {' '.join(missing)}")


def build() -> None:
    shutil.rmtree(kernels := ROOT / "build" / "kernels", ignore_errors=True)
    say("Compiling the kernels. This needs a C compiler.")
    prepare(PYTHON, "-m", "engine.models.precompiling", kernels)
    prepare(PYTHON, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", "build.spec")
    folder = ROOT / "dist" / ("PopGUI.app" if platform.system() == "Darwin" else "popgui")
    if platform.system() == "Linux":
        for name in ("popgui.desktop", "popgui.png", "popgui.xml", "add-to-menu.sh"):
            shutil.copy(ROOT / "resources" / name, folder)
        # Only the interpreter's own files: strip breaks some of the libraries that wheels have patched.
        if shutil.which("strip"):
            prepare("strip", "--strip-debug", *folder.rglob("libpython*"), *folder.rglob("lib-dynload/*.so"))
    version = runpy.run_path(str(ROOT / "engine" / "version.py"))["__version__"]
    name = str(ROOT / "dist" / f"popgui-{version}-{platform.system()}-{platform.machine()}".lower())
    if os.name == "nt":
        archive = shutil.make_archive(name, "zip", folder.parent, folder.name)
        if makensis := shutil.which("makensis") or shutil.which("makensis", path=NSIS_FOLDER):
            prepare(makensis, "-V2", f"-DVERSION={version}", ROOT / "bundle" / "installer.nsi")
        else:
            say("There is no installer, since NSIS was not found.")
    else:
        with tarfile.open(archive := f"{name}.tar.gz", "w:gz", compresslevel=4) as tar:
            tar.add(folder, folder.name)
    size = sum(path.lstat().st_size for path in folder.rglob("*")) / 2**20
    say(f"Built {folder} ({size:.0f} MiB) and {archive}")


def newest_python() -> Path:
    """The newest released Python on the PATH, or among those that pyenv or uv have installed."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    managed = [*pyenv.glob("versions/*/bin"), *Path.home().glob(".local/share/uv/python/*/bin")]
    folders = [*map(Path, os.get_exec_path()), *managed]
    named = [
        path for folder in folders for path in folder.glob("python3.*") if re.fullmatch(r"python3\.\d+", path.name)
    ]

    def version(python: Path) -> tuple[int, ...]:
        answer = subprocess.run([python, "--version"], capture_output=True, text=True).stdout
        released = re.fullmatch(r"Python (\d+)\.(\d+)\.(\d+)\s*", answer)
        return tuple(map(int, released.groups())) if released else ()

    return max([Path(sys.executable), *named], key=version)


def test_newest(paths: tuple[str, ...]) -> int:
    """What `pip install .` gives a user today, less Qt, which the engine must not need."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = [name for name in project["dependencies"] if not name.startswith(("PySide", "pyqtgraph"))]
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder, PYTHON.relative_to(ENVIRONMENT))
        prepare(newest_python(), "-m", "venv", folder)
        prepare(python, *PIP_INSTALL, *needed, *project["optional-dependencies"]["test"])
        prepare(
            python,
            "-c",
            "import platform, numpy; print('Python', platform.python_version(), 'NumPy', numpy.__version__)",
        )
        return subprocess.call([python, "-m", "pytest", "-q", "-n", "auto", *(paths or ["tests/engine"])], cwd=ROOT)


def main(command: str = "", *arguments: str) -> int:
    extras = {
        "run": "",
        "test": "[dev]",
        "check": "[dev]",
        "build": "[dev]",
        "benchmark": "[dev,benchmark]",
        "train": "[train]",
    }
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("PopGUI needs Python 3.11 or newer.")
    if command == "test-newest":
        return test_newest(arguments)
    if command == "wine":
        return subprocess.call(["bash", ROOT / "bundle" / "wine.sh", *arguments])
    if command not in extras:
        say(__doc__)
        return 0 if command in ("", "-h", "--help") else 2
    install(extras[command])
    # The commands of the command line all take further arguments, and need no Qt.
    if command not in ("check", "train") and (
        command != "run" or (len(arguments) < 2 and not "".join(arguments).startswith("-"))
    ):
        install_qt_libraries()
    if command == "run":
        return subprocess.call([PYTHON, ROOT / "main.py", *arguments])
    if command == "build":
        build()
        return 0
    module = [str(PYTHON), "-m"]
    steps = {
        "test": [[*module, "pytest", *(arguments or ["-q", "-n", "auto"])]],
        "check": [
            [*module, "ruff", "check", "."],
            [*module, "ruff", "format", "--check", "."],
            [*module, "mypy"],
            [str(ENVIRONMENT / PROGRAMS / "lint-imports"), "--no-cache", "--no-logo"],
        ],
        "train": [[*module, "engine.models.recommended.training", *arguments]],
        "benchmark": [[*module, "tests.benchmarks.speed", *arguments]],
    }
    return max(subprocess.call(step, cwd=ROOT) for step in steps[command])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
