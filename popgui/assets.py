"""Where the samples, icons and manual are, and where the user's own state is kept."""

import contextlib
import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from platformdirs import user_data_path

from engine.version import __version__

_PACKAGE = Path(__file__).resolve().parent
# A wheel and the executable carry these folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
DATA, DOCS, ICON = _ROOT / "data", _ROOT / "docs", _ROOT / "resources" / "popgui.png"


@dataclass(frozen=True)
class Sample:
    title: str
    description: str
    path: Path


COMPANY = Sample(
    "Simulated company", "Generations beside steady, seasonal and slow products", DATA / "simulated-company.xlsx"
)
INTEL = Sample(
    "Intel processors", "Real weekly sales of nine generations, and two to come", DATA / "intel-extreme.xlsx"
)
GENERATIONS = Sample("Simulated generations", "Ten generations and a competitor", DATA / "simulated-generations.xlsx")
INDICATORS = Sample(
    "Simulated indicators", "Monthly life cycles with early signals", DATA / "simulated-indicators.xlsx"
)
SAMPLES = (COMPANY, INTEL, GENERATIONS, INDICATORS)


def state_folder() -> Path:
    """Preferences, the log and recovery files. `POPGUI_HOME` moves them."""
    return Path(os.environ.get("POPGUI_HOME") or user_data_path("PopGUI", appauthor=False))


def log_path() -> Path:
    return state_folder() / "popgui.log"


def add_to_log(details: str) -> None:
    with contextlib.suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        with log_path().open("a", encoding="utf-8") as log:
            log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} PopGUI {__version__}\n{details}\n")
