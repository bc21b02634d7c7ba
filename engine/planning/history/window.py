"""First stage: which periods are fitted and forecast, and the history that a model may see."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.core.errors import InputError
from engine.core.limits import MAX_PERIODS
from engine.core.market import Market
from engine.planning.history.cleaning import cleaned
from engine.planning.price_paths import with_marketing_paths, with_price_plans
from engine.planning.settings import Settings
from engine.tables.text.period_columns import locate


class Window(NamedTuple):
    """The fit runs from the period `first` up to `cutoff`, and the forecast from there up to `stop`."""

    first: int
    cutoff: int
    stop: int


def choose_window(market: Market, settings: Settings) -> Window:
    first, cutoff = fit_window(market, settings)
    return Window(first, cutoff, cutoff + (settings.horizon or default_horizon(market, cutoff)))


def select_history(market: Market, window: Window, with_marketing: bool = False) -> Market:
    """Regions and prices by period are for the later stages. A model sees launch prices and the price plan."""
    products = with_price_plans(market, window.cutoff, window.stop)
    if with_marketing:
        products = with_marketing_paths(products, market, window.cutoff, window.stop)
    history = cleaned(market.until(window.cutoff))
    if history.regions or market.prices is not None or with_marketing or history.overrides:
        history = replace(
            history, products=products, regions=(), regional_sales=None, prices=None, advertising=None, overrides=()
        )
    return history.since(window.first)


def fit_window(market: Market, settings: Settings) -> tuple[int, int]:
    """The first fitted period, and the first one after the fit."""
    bounds = []
    for label, text, default in (
        ("Fit from", settings.fit_from, 0),
        ("Fit until", settings.fit_until, market.complete_periods - 1),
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
    """It takes in every override, so that none drops out of sight as the months pass."""
    overridden = max((override.last + 1 - cutoff for override in market.overrides), default=0)
    return max(_roadmap_horizon(market, cutoff), min(overridden, MAX_PERIODS))


def _roadmap_horizon(market: Market, cutoff: int) -> int:
    """For several families: whole years, until each planned product has had the usual time to the next launch.

    Whole years seldom change with an edit, so the other families' fits can be kept.
    """
    if len(market.columns_of) == 1:
        return _family_horizon(market.family(next(iter(market.columns_of))), cutoff)
    year = round(market.timeline.per_year or 0) if 1 < (market.timeline.per_year or 0) < 60 else 5
    planning = map(
        market.family, {market.products[index].family for index in np.flatnonzero(market.launches >= cutoff)}
    )
    maturing = [int(own.launches[-1]) - cutoff + max(min(own.launch_gap, cutoff / 2), 4) for own in planning]
    return year * math.ceil(max([market.periods - cutoff, 1, *maturing]) / year)


def _family_horizon(market: Market, cutoff: int) -> int:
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
