"""Stage: give every product a price in every period, so that units can be seen as revenue."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.arrays import padded
from engine.core.notes import Note, about_planning
from engine.planning.price_paths import continued, periods_in_year, recurring_prices
from engine.planning.result import Forecast


def apply_prices(forecast: Forecast) -> Forecast:
    market, now = forecast.market, forecast.cutoff
    if not market.has_prices:
        return forecast
    given = padded(np.empty((0, len(market.names))) if market.prices is None else market.prices, forecast.periods)
    year = periods_in_year(market)
    prices, drifting, inherited = np.full_like(given, np.nan), False, []
    for columns in market.columns_of.values():
        launch_price = np.nan  # That of the family's latest product that has one.
        for index in columns.tolist():
            product = market.products[index]
            if np.any(given[:, index] > 0):
                prices[:, index], drifts = continued(given[:, index], product.price, now, year)
                drifting |= drifts and bool(forecast.on_sale[now:, index].any())
            elif product.price is not None:
                prices[:, index] = product.price
            elif not market.has_sales[index] and np.isfinite(launch_price):
                prices[:, index] = launch_price
                inherited.append(product.name)
            if prices[np.clip(product.launch, 0, forecast.periods - 1), index] > 0:
                launch_price = prices[np.clip(product.launch, 0, forecast.periods - 1), index]
    recurring = recurring_prices(market, now)
    prices[now:] = np.where(np.isnan(recurring), prices[now:], recurring)
    is_jumping = np.isfinite(recurring) & forecast.on_sale[now:].any(axis=0)
    jumping = [market.names[index] for index in np.flatnonzero(is_jumping).tolist()]
    unpriced = [market.names[index] for index in np.flatnonzero(np.isnan(prices[0]) & forecast.on_sale.any(axis=0))]
    notes = _notes(drifting, jumping, inherited, unpriced)
    return replace(forecast, prices=prices, remarks=(*forecast.remarks, *notes))


def _notes(drifting: bool, jumping: list[str], inherited: list[str], unpriced: list[str]) -> Iterator[Note]:
    yield about_planning.prices_continued() if drifting else about_planning.prices_held()
    if jumping:
        yield about_planning.prices_averaged(jumping)
    if inherited:
        yield about_planning.prices_inherited(inherited)
    if unpriced:
        yield about_planning.unpriced(unpriced)
