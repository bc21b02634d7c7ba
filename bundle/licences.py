"""Find the licence texts that the executable owes. Each is given as (its file, its folder in the executable)."""

import itertools
import json
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib.metadata import distribution, distributions
from pathlib import Path

Entry = tuple[str, str]
_HERE = Path(__file__).resolve().parent
_PACKAGES = (
    *("pyqtgraph", "numpy", "pandas", "python-dateutil", "scipy", "numba", "python-calamine", "xlrd", "XlsxWriter"),
    *("charset-normalizer", "platformdirs", "pyinstaller"),
)
# These come along with some versions of the others.
_IF_INSTALLED = ("six", "tzdata", "packaging", "colorama")
_PYTHON_LICENCES = ("LICENSE.txt", "LICENSE_PYTHON.txt")
_SYSTEM_FOLDERS = ("/lib", "/usr/lib")


def licences(binaries: Sequence[str]) -> list[Entry]:
    """`binaries` are the paths from which the executable's libraries are taken."""
    in_checkout = [
        (str(_HERE.parent / "LICENSE"), "popgui"),
        *((str(path), ".") for path in (_HERE / "licences").iterdir()),
    ]
    found = [*in_checkout, _of_python(), *_of_packages(), *_of_conda(binaries), *_of_the_system(binaries)]
    return [(path, str(Path("licences", folder))) for path, folder in dict.fromkeys(found)]


def _of_python() -> Entry:
    for folder, name in itertools.product((sysconfig.get_path("stdlib"), sys.base_prefix), _PYTHON_LICENCES):
        if (path := Path(folder, name)).exists():
            return str(path), "python"
    raise SystemExit("This Python has no licence text, and cannot be shipped without it.")


def _of_packages() -> Iterator[Entry]:
    for name in [*_PACKAGES, *(name for name in _IF_INSTALLED if any(distributions(name=name)))]:
        files = [file for file in distribution(name).files or () if file.parts[0].endswith(".dist-info")]
        texts = [file for file in files if re.search("licen[cs]e|copying|cyclonedx", str(file), re.IGNORECASE)]
        if not texts:
            raise SystemExit(f"{name} has no licence text, and cannot be shipped without it.")
        yield from ((str(text.locate()), str(Path(name, *text.parts[1:-1]))) for text in texts)


def _of_conda(binaries: Sequence[str]) -> Iterator[Entry]:
    """Conda's Python takes its libraries from other packages, whose texts are in conda's cache."""
    prefix, shipped = Path(sys.base_prefix), set(map(Path, binaries))
    for record in sorted(prefix.glob("conda-meta/*.json")):
        package = json.loads(record.read_text("utf-8"))
        if package["name"] == "python" or shipped.isdisjoint(prefix / name for name in package["files"]):
            continue
        folder = Path(package.get("extracted_package_dir", ""), "info", "licenses")
        if not (texts := [path for path in folder.rglob("*") if path.is_file()]):
            raise SystemExit(f"Conda's cache lacks the licence of {package['name']}. Install that package again.")
        yield from (
            (str(text), str(Path("system", package["name"], text.parent.relative_to(folder)))) for text in texts
        )


def _of_the_system(binaries: Sequence[str]) -> Iterator[Entry]:
    """Each Debian package's copyright file, and the common licences that it refers to."""
    names = sorted({Path(path).resolve().name for path in binaries if path.startswith(_SYSTEM_FOLDERS)})
    if names and not shutil.which("dpkg-query"):
        print(f"Add the licences of these system libraries before you pass it on: {' '.join(names)}", file=sys.stderr)
    elif names:
        search = ["dpkg-query", "--search", *(f"*/{name}" for name in names)]
        owners = subprocess.run(search, capture_output=True, text=True).stdout
        for package in sorted(set(re.findall(r"^([\w.+-]+):", owners, re.MULTILINE))):
            text = Path("/usr/share/doc", package, "copyright")
            yield str(text), f"system/{package}"
            cited = re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text.read_text("utf-8"))
            yield from ((path, "system/common-licenses") for path in cited if Path(path).exists())
