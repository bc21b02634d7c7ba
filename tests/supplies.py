"""Markets with stock, and forecasts whose errors are known."""

from dataclasses import replace

import numpy as np
import pandas

from engine import Settings, forecast, market_from_frames, plan_supply
from engine.core.bands import Uncertainty

MONTHS = pandas.period_range("2023-01", periods=24, freq="M").strftime("%Y-%m")


def stocked(sales, supply, **others):
    """`sales` has each product's figure for every month of 2023 and 2024. The other tables are lists of rows."""
    frames = {name: pandas.DataFrame(rows) for name, rows in {"supply": supply, **others}.items() if rows}
    return market_from_frames(pandas.DataFrame({"Month": MONTHS, **sales}), **frames)


def with_errors(result, noise):
    """Independent from period to period, with this deviation wherever sales are expected."""
    errors = Uncertainty(np.zeros(result.predicted.shape), noise * (result.predicted > 0.0))
    fits = tuple(replace(fitted, fit=replace(fitted.fit, uncertainty=errors)) for fitted in result.fits)
    return replace(result, fits=fits, uncertainty=errors)


def steady(market, noise, horizon=12):
    """The flat forecast, with errors of this deviation."""
    return with_errors(forecast(market, Settings(model="flat", horizon=horizon)), noise)


def planned(market, horizon=12, **options):
    return plan_supply(forecast(market, Settings(horizon=horizon)), **options)


def stock_of(plan, product):
    return next(stock for stock in plan.products if stock.product == product)
