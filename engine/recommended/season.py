"""A yearly pattern, where the calendar and two years of history show one."""

import numpy as np

from engine.arrays import Array, ratio
from engine.market import Market
from engine.planning.residuals import streak_of
from engine.recommended.smoothing import local_line

_MOST_SEASONS = 53
_EVIDENCE = 3.0  # The t value with which other years must predict each year's pattern.


def seasonal_factors(market: Market, periods: int) -> Array:
    """A factor for each period, averaging 1 over a year; all 1 where no pattern is proven."""
    year = market.timeline.per_year or 0
    if not 2 <= year <= _MOST_SEASONS or market.observed.any(axis=1).sum() < 2 * round(year):
        return np.ones(periods)
    seasons = (np.arange(periods) % year * round(year) / year + 1e-9).astype(int)
    swings, weights = _swings(market, year)
    past = seasons[: market.periods]
    totals, counts = (np.bincount(past, values, round(year)) for values in (swings * weights, weights))
    from_other_years = ratio(totals[past] - swings * weights, counts[past] - weights - 1e-9)
    agreement, size = (swings * weights) @ from_other_years, (from_other_years * weights) @ from_other_years
    if agreement <= 0:
        return np.ones(periods)
    correlation = agreement / np.sqrt(size * (swings * weights) @ swings)
    streak = streak_of(swings - from_other_years) * streak_of(from_other_years)
    # Each pair of years is seen from both sides, so half the periods count.
    independent = np.count_nonzero(weights) * (1 - streak) / (1 + streak) * (0.5 if len(past) < 3 * year else 0.75)
    if correlation * np.sqrt(independent / max(1 - correlation**2, 1e-9)) < _EVIDENCE:
        return np.ones(periods)
    pattern = np.exp(min(agreement / size, 1) * ratio(totals, counts))
    return (pattern / pattern.mean())[seasons]


def _swings(market: Market, year: float) -> tuple[Array, Array]:
    """How far each period's sales lie from their trend, on a log scale, and how much that period counts."""
    swings, weights = np.zeros((2, market.periods))
    for index in np.flatnonzero(market.observed.sum(axis=0) > year):
        sales = market.actual[:, index].copy()
        # The rush of a launch is no season.
        sales[: max(market.launches[index] + int(np.ceil(year / 4)), 0)] = np.nan
        logs = np.log(np.where(sales > 0, sales, np.nan))
        trend = local_line(logs, 0.55 * year)
        seen = np.isfinite(logs - trend)
        swings[seen] += ((logs - trend) * np.exp(trend))[seen]
        weights[seen] += np.exp(trend)[seen]
    return ratio(swings, weights), (weights > 0) * 0.8 ** ((market.periods - np.arange(market.periods)) / year)
