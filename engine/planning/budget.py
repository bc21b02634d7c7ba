"""The forecast against the budget, which is a version like any other."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.planning.price_paths import periods_in_year
from engine.planning.published import Kept, start_on
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.planning.versions import Version


class Gap(NamedTuple):
    """Over some `periods`: the `budget`, and what is `expected` of the products that it `covers`, sales included."""

    periods: range
    budget: float
    expected: float
    covers: Array


def budget_periods(forecast: Forecast, budget: Version | None) -> range:
    """The budget's year that is under way, as far as the forecast reaches. Empty if there is none."""
    start = start_on(forecast.market.timeline, budget) if budget else None
    if budget is None or start is None or start + len(budget.final) <= forecast.cutoff:
        return range(0)
    year = periods_in_year(forecast.market)
    first = start + year * max((forecast.cutoff - start) // year, 0)
    return range(max(first, 0), min(first + year, start + len(budget.final), forecast.periods))


def covered_by(budget: Kept, forecast: Forecast) -> Array:
    """For each product. One that was selling, and has no figure, was left out on purpose. A later one counts, as does
    one that had ended and has come back.
    """
    is_covered = np.ones(len(forecast.market.names), dtype=bool)
    for laid in budget.in_force:
        then = forecast.market.until(min(max(laid.start, 0), forecast.cutoff))
        is_covered = ~then.has_sold | (then.ends < laid.start)
        is_covered[laid.columns] = True
    return is_covered


def gap_to_budget(forecast: Forecast, budget: Version | None) -> Gap | None:
    """For the forecast's scope. None if the budget has nothing for it."""
    if budget is None or not (periods := budget_periods(forecast, budget)):
        return None
    kept = Kept(forecast, [budget])
    planned, covers = kept.series(forecast.scope.item)[periods], covered_by(kept, forecast) & forecast.covered
    if np.isnan(planned).all():
        return None
    expected = np.nansum(rounded(forecast).final[periods.start : periods.stop, covers])
    return Gap(periods, float(np.nansum(planned)), float(expected), covers)
