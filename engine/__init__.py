"""PopGUI's forecasting engine, which needs no Qt.

The names in `__all__` are the public API, and stay working from release to release. The modules
below are internal. See docs/api.md.
"""

from engine.analysis.comparison import compare
from engine.core.errors import Cancelled, FitError, InputError, PopGUIError, Question, SaveError
from engine.core.market import Market
from engine.core.progress import Progress
from engine.estimation.options import Limit
from engine.files.frames import market_from_frames, to_frame
from engine.files.reading.choices import ImportChoices
from engine.files.reading.importing import read_market
from engine.files.writing.exporting import export, export_orders
from engine.planning.plan.making import make_plan
from engine.planning.result import Forecast
from engine.planning.run import forecast
from engine.planning.scenarios.changes import Change, Scenario
from engine.planning.scenarios.outcomes import run_scenario
from engine.planning.settings import Settings
from engine.supply.plan import plan_supply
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
    "export_orders",
    "forecast",
    "make_plan",
    "market_from_frames",
    "plan_supply",
    "read_market",
    "run_scenario",
    "to_frame",
]
