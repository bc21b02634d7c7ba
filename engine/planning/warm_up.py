"""Load or compile every kernel ahead of the first real fit."""

from dataclasses import asdict

import numpy as np

from engine.core.market import Market, Product
from engine.core.periods import Timeline
from engine.core.progress import SILENT, Progress
from engine.models.registry import MODELS
from engine.planning.plan.making import make_plan
from engine.planning.run import forecast
from engine.planning.settings import Settings


def warm_up(progress: Progress = SILENT) -> None:
    market = Market(Timeline(), (Product("A", 0),), np.array([[1.0], [3], [6], [8], [7], [5], [3]]))
    for name, model in MODELS.items():
        if model.warm_up:
            make_plan(forecast(market, Settings(model=name, **asdict(model.warm_up)), progress))
