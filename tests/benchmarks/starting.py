"""How soon a new installation forecasts, and how soon the window shows."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import seconds, show
from tests.markets import INTEL, ROOT

_EMPTY_WINDOW = (
    "import pyqtgraph, os; app = pyqtgraph.mkQApp();"
    "w = pyqtgraph.PlotWidget(); w.show(); app.processEvents(); os._exit(0)"
)
_OUR_WINDOW = (
    "import os; from PySide6.QtWidgets import QApplication as A; from popgui.launch import main;"
    "A.exec = lambda app: (app.processEvents(), os._exit(0)); main([])"
)


def first_and_second(program, model):
    """The seconds of two forecasts, with cache and preference folders that are new."""
    with tempfile.TemporaryDirectory() as home:
        fresh = os.environ | dict.fromkeys(("POPGUI_HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), home)
        command = [program, "forecast", INTEL, "--model", model]
        work = partial(subprocess.run, command, env=fresh, stdout=subprocess.DEVNULL, check=True)
        return seconds(work, 1), seconds(work, 1)


def installed_with_pip(folder):
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([programs / "pip", "install", "-q", ROOT], check=True, stdout=sys.stderr)
    return programs / "popgui"


def first_start():
    """An installation has only one first start. The executable needs `python dev.py build`."""
    with tempfile.TemporaryDirectory() as folder:
        program = installed_with_pip(Path(folder))
        for model in ("auto", "population"):
            first, second = first_and_second(program, model)
            show(f"Installed with pip, {model}: the first forecast", first, second, "the second")
    if (executable := ROOT / "dist" / "popgui" / "popgui").exists():
        for model in ("auto", "population"):
            first, second = np.median([first_and_second(executable, model) for _ in range(5)], axis=0)
            show(f"The executable, {model}: the first forecast", first, second, "the second")


def run_python(*arguments):
    """With a display, real or not, and with bytecode kept as in an installation."""
    has_display = os.environ.get("DISPLAY") or sys.platform != "linux"
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"POPGUI_HOME": home, "PYTHONDONTWRITEBYTECODE": ""}
        environment |= {} if has_display else {"QT_QPA_PLATFORM": "offscreen"}
        subprocess.run([sys.executable, *arguments], cwd=ROOT, env=environment, check=True)


def window():
    ours, empty = (seconds(partial(run_python, "-c", code), 7) for code in (_OUR_WINDOW, _EMPTY_WINDOW))
    show("Window on screen", ours, empty, "empty window")
    run_python("-m", "tests.benchmarks.responsiveness")


def large_window():
    run_python("-m", "tests.benchmarks.large_window")
