# PyInstaller's recipe for the one-folder executable on Linux, Windows and macOS: python dev.py build
import re
import runpy
import sys
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis

VERSION = runpy.run_path("engine/version.py")["__version__"]
KERNELS = "build/kernels"
PROJECT_TYPE = "org.popgui.project"
WORDS = ("engine/core/words", "engine/core/words")
WEIGHTS = ("engine/models/recommended/lives/weights.npz", "engine/models/recommended/lives")
UNUSED_MODULES = [
    *(
        "pandas.tests",
        "pandas.plotting._matplotlib",
        "jinja2",
        "matplotlib",
        "PIL",
        "openpyxl",
        "pytest",
        "hypothesis",
        "mypy",
        "setuptools",
        "tkinter",
        "IPython",
    ),
    # The kernels are shipped compiled.
    *("numba", "llvmlite", "cffi"),
    # No database, prompt or network is used, and hashlib has its own code for when OpenSSL is missing.
    *("sqlite3", "_sqlite3", "readline", "ssl", "_ssl", "_hashlib"),
    *(f"scipy.{name}" for name in ("stats", "signal", "ndimage", "io", "cluster", "integrate", "datasets")),
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "Test", "Sql", "Xml", "DBus", "UiTools", "Designer")),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter"),
]
# Qt's translations and unused plug-ins (it reads and writes PNG without one); GTK, which only the optional theme plug-in
# drags in; and the C runtime that is part of Windows 10.
UNUSED_FILES = re.compile(
    r"translations|Qt6?(Qml|Quick|Pdf|VirtualKeyboard|Network|EglFS|EglFs)|plugins.(imageformats|iconengines|egldevice|generic|tls|networkinf|platforminputcontexts.*virtual)"
    r"|libq(gtk3|vnc|linuxfb|eglfs|minimalegl|vkkhr)|opengl32sw|qdirect2d|api-ms-win-|ucrtbase"
    r"|lib(gtk|gdk|cairo|pango|atk|atspi|epoxy|harfbuzz|gio-|pixman|thai|datrie|graphite|fribidi|(gssapi_)?krb5|k5crypto|keyutils|com_err)"
)

analysis = Analysis(
    ["main.py"],
    pathex=[KERNELS],
    hiddenimports=[path.name.partition(".")[0] for path in Path(KERNELS).iterdir()],
    datas=[*((name, f"popgui/bundled/{name}") for name in ("data", "docs", "resources")), WEIGHTS, WORDS],
    excludes=UNUSED_MODULES,
)
scripts = PYZ(analysis.pure)


def executable(name, console):
    options = {}
    if sys.platform == "win32":
        from PyInstaller.utils.win32 import versioninfo as info

        numbers = (*map(int, VERSION.split(".")), 0)
        texts = {
            "ProductName": "PopGUI",
            "FileDescription": "PopGUI",
            "ProductVersion": VERSION,
            "FileVersion": VERSION,
        }
        table = info.StringTable("040904B0", [info.StringStruct(*pair) for pair in texts.items()])
        parts = [info.StringFileInfo([table]), info.VarFileInfo([info.VarStruct("Translation", [1033, 1200])])]
        options = {
            "icon": "resources/popgui.ico",
            "version": info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), parts),
        }
    return EXE(scripts, analysis.scripts, exclude_binaries=True, name=name, console=console, upx=False, **options)


# On Windows a program either has a console or has none, so the command line gets a second, small executable.
executables = [
    executable("popgui", console=False),
    *([executable("popgui-cli", True)] if sys.platform == "win32" else []),
]
files = [entry for entry in analysis.binaries + analysis.datas if not UNUSED_FILES.search(entry[0])]
licences = runpy.run_path("bundle/licences.py")["licences"]([source for _, source, kind in files if kind == "BINARY"])
files += [(str(Path(folder, Path(source).name)), source, "DATA") for source, folder in licences]
folder = COLLECT(*executables, files, name="popgui", upx=False)

if sys.platform == "darwin":
    from PyInstaller.building.osx import BUNDLE

    BUNDLE(
        folder,
        name="PopGUI.app",
        icon="resources/popgui.icns",
        bundle_identifier="org.popgui.PopGUI",
        version=VERSION,
        info_plist={
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "LSItemContentTypes": [PROJECT_TYPE],
                    "CFBundleTypeName": "PopGUI project",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": PROJECT_TYPE,
                    "UTTypeDescription": "PopGUI project",
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["popgui"]},
                }
            ],
        },
    )
