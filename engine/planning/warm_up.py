"""Load or compile every kernel ahead of the first real fit."""

from dataclasses import asdict

import numpy as np

from engine.core.market import Market
from engine.core.periods import Timeline
from engine.core.products import Product
from engine.core.progress import SILENT, Progress
from engine.models.registry import MODELS
from engine.planning.plan.making import make_plan
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.planning.run import forecast
from engine.planning.settings import Settings
from engine.tables.items import ItemNames
from engine.tables.registry import Tables


def warm_up(progress: Progress = SILENT) -> None:
    market = Market(Timeline(), (Product("A", 0),), np.array([[1.0], [3], [6], [8], [7], [5], [3]]))
    for name, model in MODELS.items():
        if model.warm_up:
            make_plan(forecast(market, Settings(model=name, **asdict(model.warm_up)), progress))


def ready_to_show(forecast: Forecast, tables: Tables) -> Forecast:
    """With what the window will ask for worked out, so that a working thread can do that."""
    _ = forecast.lower, forecast.actual, forecast.on_sale, forecast.notes, forecast.families, rounded(forecast)
    _ = tables.naming, ItemNames.of(forecast.market)
    return forecast


def ready_to_list(market: Market) -> None:
    _ = market.ends, market.columns_of, market.index_of, market.groups
