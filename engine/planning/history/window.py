"""First stage: which periods are fitted and forecast, and the history that a model may see."""

from dataclasses import replace
from typing import NamedTuple

from engine.core.errors import InputError
from engine.core.limits import MAX_PERIODS
from engine.core.market import Market
from engine.planning.history.cleaning import cleaned
from engine.planning.price_paths import with_marketing_paths, with_price_plans
from engine.planning.settings import Settings
from engine.tables.text.period_columns import locate

_SHORTEST, _WITHOUT_SALES, _MOST_IN_A_YEAR = 5, 20, 60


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
    has_marketing = with_marketing or market.prices is not None or market.advertising is not None
    if history.regions or has_marketing or history.overrides:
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
    """The usual stretch, from now or from the last planned launch. So it shortens by a period at a time, at most.

    A Market table that covers the roadmap of a sole family sets the horizon.
    """
    if len(market.columns_of) == 1:
        total_market = market.family(next(iter(market.columns_of))).total_market
        if len(total_market) > max(market.periods, market.launches[-1] + 1):
            return len(total_market) - cutoff
    usual = max(_usual_horizon(market, cutoff), _SHORTEST if cutoff else _WITHOUT_SALES)
    return min(max(usual + max(int(market.launches[-1]) - cutoff, 0), market.periods - cutoff), MAX_PERIODS)


def _usual_horizon(market: Market, cutoff: int) -> int:
    """A year, or a quarter of days. Years and bare numbers go by the length of the history."""
    per_year = market.timeline.per_year or 0
    if per_year <= 1:
        return cutoff // 3
    return min(round(per_year if per_year < _MOST_IN_A_YEAR else per_year / 4), cutoff)
