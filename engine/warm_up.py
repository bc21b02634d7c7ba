"""Load or compile every kernel ahead of the first real fit."""

import numpy as np

from engine.forecasting import forecast
from engine.market import Market, Product
from engine.periods import Timeline
from engine.planning.plan import make_plan
from engine.progress import SILENT, Progress
from engine.settings import Settings


def warm_up(progress: Progress = SILENT) -> None:
    market = Market(Timeline(), (Product("A", 0),), np.array([[1.0], [3], [6], [8], [7], [5], [3]]))
    for settings in (
        Settings(),
        Settings(model="bass", estimator="genetic", repeats=1),
        Settings(model="lifecycle", curves=("skiadas", "lognormal")),
    ):
        make_plan(forecast(market, settings, progress))
