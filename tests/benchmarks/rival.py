"""statsforecast, which needs an older pandas than ours and so gets an environment of its own."""

import functools
import subprocess
import sys

from tests.markets import ROOT

ENVIRONMENT = ROOT / "build" / "statsforecast"


@functools.cache
def _python():
    python = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "statsforecast"], check=True, stdout=sys.stderr)
    return python


def run_with_statsforecast(script, *arguments, given=""):
    """What the script prints."""
    command = [_python(), "-W", "ignore", "-c", script, *map(str, arguments)]
    return subprocess.check_output(command, input=given, text=True)
