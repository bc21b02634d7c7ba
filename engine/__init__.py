"""PopGUI's forecasting engine, which needs no Qt.

The names in `__all__` are the public API, and stay working from release to release. The modules
below are internal. See docs/api.md.
"""

from engine.errors import Cancelled, FitError, InputError, PopGUIError, Question, SaveError
from engine.evaluation.comparison import compare
from engine.files.choices import ImportChoices
from engine.files.exporting import export
from engine.files.importing import read_market
from engine.forecasting import forecast
from engine.frames import market_from_frames, to_frame
from engine.market import Market
from engine.planning.plan import make_plan
from engine.planning.scenarios import Change, Scenario, run_scenario
from engine.progress import Progress
from engine.results import Forecast
from engine.settings import Limit, Settings
from engine.version import __version__

__all__ = [
    "Cancelled",
    "Change",
    "FitError",
    "Forecast",
    "ImportChoices",
    "InputError",
    "Limit",
    "Market",
    "PopGUIError",
    "Progress",
    "Question",
    "SaveError",
    "Scenario",
    "Settings",
    "__version__",
    "compare",
    "export",
    "forecast",
    "make_plan",
    "market_from_frames",
    "read_market",
    "run_scenario",
    "to_frame",
]
