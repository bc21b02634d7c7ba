"""From a market and settings to a forecast."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from engine.errors import FitError, InputError
from engine.estimators.registry import ESTIMATORS
from engine.market import Market
from engine.models.base import Model
from engine.models.registry import MODELS
from engine.notes import listed
from engine.period_series import locate
from engine.progress import SILENT, Progress
from engine.results import Forecast
from engine.settings import OPTIONS, Settings

_FOR_EVERY_MODEL = ("model", "fit_from", "fit_until", "horizon", "level", "seed")


def forecast(market: Market, settings: Settings | None = None, progress: Progress = SILENT) -> Forecast:
    """Fit the chosen model on the fit window, and forecast to the horizon."""
    settings = settings or Settings()
    first, cutoff = fit_window(market, settings)
    return forecast_from(market, settings, first, cutoff, settings.horizon or default_horizon(market, cutoff), progress)


def forecast_from(
    market: Market, settings: Settings, first: int, cutoff: int, horizon: int, progress: Progress
) -> Forecast:
    """Like `forecast`, with the window given as indexes."""
    model = model_for(settings)
    known = market.until(cutoff).since(first)
    planned = model.name == "lifecycle" and any(product.lifetime_volume for product in market.products)
    if not (model.parameters or planned or np.any(known.actual > 0)):
        raise FitError("There are no sales in the fit window. Enter or import some first.")
    progress.advance(0, f"Fitting: {model.label}")
    return Forecast(market, settings, first, cutoff, model.fit(known, settings, cutoff + horizon, progress))


def model_for(settings: Settings) -> Model:
    if settings.model not in MODELS:
        raise InputError(f"There is no model “{settings.model}”. The models are {listed(list(MODELS), 20)}.")
    model = MODELS[settings.model]
    usable = model.estimators or ("least-squares",)
    if settings.estimator not in usable:
        choices = f"It can use {listed(usable)}." if model.estimators else "Choose a model that takes one."
        raise InputError(f"The model {model.name} does not use the estimator {settings.estimator}. {choices}")
    return model


def with_model(settings: Settings, name: str, **changes: Any) -> Settings:
    """The settings for another model, less those that it could not use."""
    model = MODELS[name]
    usable = settings.estimator in model.estimators
    known = name == "population" or settings.strength in ("performance", "performance-per-price")
    kept: dict[str, Any] = {
        "estimator": settings.estimator if usable else "least-squares",
        "strength": settings.strength if known else "performance",
        "limits": settings.limits if name == settings.model else (),
    }
    return replace(settings, model=name, **kept | changes)


def options_that_apply(settings: Settings) -> list[str]:
    model = MODELS[settings.model]
    names = {*_FOR_EVERY_MODEL, *model.options}
    if model.estimators:
        names |= {"estimator", *ESTIMATORS[settings.estimator].options}
    if settings.strength != "weighted":
        names.discard("price_weight")
    if settings.growth != "constant":
        names.discard("growth_rate")
    if settings.form == "classic" and "form" in names:
        names.discard("strength")
    return [name for name in OPTIONS if name in names]


def fit_window(market: Market, settings: Settings) -> tuple[int, int]:
    """The first fitted period, and the first one after the fit."""
    bounds = []
    for label, text, default in (
        ("Fit from", settings.fit_from, 0),
        ("Fit until", settings.fit_until, market.periods - 1),
    ):
        try:
            index = default if text is None else locate(market.timeline, text)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        if text is not None and not 0 <= index < market.periods:
            span = f"{market.timeline.label(0)} to {market.timeline.label(market.periods - 1)}"
            raise InputError(f"{label}: {text} is outside the sales, which run from {span}.")
        bounds.append(index)
    if bounds[0] > bounds[1] >= 0:
        raise InputError("The fit window ends before it starts.")
    return bounds[0], bounds[1] + 1


def default_horizon(market: Market, cutoff: int) -> int:
    """To the end of the Market table where it covers the roadmap; else far enough to see the last launch mature."""
    planned = int(market.launches[-1]) - cutoff
    if len(market.total_market) > max(market.periods, market.launches[-1] + 1):
        return len(market.total_market) - cutoff
    year = math.ceil(market.timeline.per_year or 0) if (market.timeline.per_year or 0) < 60 else 0
    maturing = planned + max(round(min(2 * market.launch_gap, cutoff / 2)), 4) if planned >= 0 else 0
    return max(
        maturing,
        market.periods - cutoff,
        min(year, cutoff),
        min(cutoff // 3, round(4 * market.launch_gap)),
        5 if cutoff else 20,
    )
