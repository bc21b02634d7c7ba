"""Stage: give every product a price in every period, so that units can be seen as revenue."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, padded
from engine.core.market import Market
from engine.core.notes import Note, listed, warning
from engine.planning.result import Forecast

_YEAR_WITHOUT_CALENDAR = 12
_FEWEST_PRICES = 4


def apply_prices(forecast: Forecast) -> Forecast:
    market, now = forecast.market, forecast.cutoff
    if not market.has_prices:
        return forecast
    given = padded(np.empty((0, len(market.names))) if market.prices is None else market.prices, forecast.periods)
    year = max(round(market.timeline.per_year or _YEAR_WITHOUT_CALENDAR), 1)
    prices, drifting, inherited = np.full_like(given, np.nan), False, []
    for columns in market.columns_of.values():
        launch_price = np.nan  # That of the family's latest product that has one.
        for index in columns.tolist():
            product = market.products[index]
            if np.any(given[:, index] > 0):
                prices[:, index], drifts = _continued(given[:, index], product.price, now, year)
                drifting |= drifts and bool(forecast.on_sale[now:, index].any())
            elif product.price is not None:
                prices[:, index] = product.price
            elif not market.has_sales[index] and np.isfinite(launch_price):
                prices[:, index] = launch_price
                inherited.append(product.name)
            if prices[np.clip(product.launch, 0, forecast.periods - 1), index] > 0:
                launch_price = prices[np.clip(product.launch, 0, forecast.periods - 1), index]
    unpriced = [market.names[index] for index in np.flatnonzero(np.isnan(prices[0]) & forecast.on_sale.any(axis=0))]
    return replace(forecast, prices=prices, remarks=(*forecast.remarks, *_notes(drifting, inherited, unpriced)))


def launch_price(market: Market, index: int) -> float | None:
    """A product's first price, if it has any."""
    given = np.empty(0) if market.prices is None else market.prices[np.isfinite(market.prices[:, index]), index]
    return float(given[0]) if given.size else market.products[index].price


def _continued(given: Array, at_first: float | None, now: int, year: int) -> tuple[Array, bool]:
    """Each price holds until the next. With none planned, the last goes on changing at a pace that halves each year.

    That pace is the median step of the last year's prices, so a promotion or a single cut sets none. A price of zero
    holds for its own period only.
    """
    known = np.flatnonzero(given > 0)
    prices = given[known[np.maximum(np.searchsorted(known, np.arange(len(given)), side="right") - 1, 0)]]
    prices[: known[0]] = at_first or prices[0]
    prices[given == 0] = 0
    recent = known[known >= now - max(year, _FEWEST_PRICES) - 1]
    if known[-1] >= now or len(recent) < _FEWEST_PRICES:
        return prices, False
    pace = float(np.median(np.diff(np.log(given[recent])) / np.diff(recent)))
    prices[now:] *= np.exp(pace * np.cumsum(0.5 ** (np.arange(len(given) - now) / year)))
    return prices, abs(pace) > 1e-9


def _notes(drifting: bool, inherited: list[str], unpriced: list[str]) -> Iterator[Note]:
    if drifting:
        rule = "goes on changing as over its last year, at a pace that halves each year"
        yield Note("prices_continued", f"Planned prices hold until the next. A price with no plan {rule}.")
    else:
        yield Note("prices_held", "For revenue, each price holds until the next one that is given.")
    if inherited:
        yield Note(
            "prices_inherited",
            f"{listed(inherited)}: with no price given, it is that of the product before at its launch.",
        )
    if unpriced:
        yield warning("unpriced", f"{listed(unpriced)}: there is no price, so revenue leaves these sales out.")
