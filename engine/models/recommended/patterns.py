"""Name each product's pattern, from its sales and its forecast. It describes, and plays no part in the forecast."""

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.periods import FEWEST_IN_A_YEAR
from engine.models.recommended.baseline import Roadmapped

ENDED, PLANNED, NEW, IN_SEASON, SLOW, LUMPY = "ended", "planned", "new", "sold in season", "slow", "lumpy"
BEING_REPLACED, GROWING, DECLINING, SEASONAL = "being replaced", "growing", "declining", "seasonal"
CHANGING, UNEVEN, STEADY = "changing", "uneven", "steady"

# The shares of periods out of season, or with no sale, that name a product. The latter is Syntetos and Boylan's,
# as is the variation of its orders that makes it lumpy.
_OUT_OF_SEASON, _IDLE, _LUMPY_VARIATION = 0.3, 0.25, 0.7
_NEARLY_NOTHING = 0.1
# The changes from one stretch to the next that are a trend, and that are no longer steady.
_TREND, _CHANGE = 1.05, 1.25
# A trend goes on if the forecast keeps this power of it. A step that is over does not.
_CARRIED_ON = 0.25
_SEASONAL_RANGE, _UNEVEN_VARIATION = 0.25, 0.4


def stretch_of(year: float, periods_sold: Array) -> Array:
    """The periods over which a product's sales are compared: a year, or half its life if that is less."""
    return np.asarray(np.clip(periods_sold // 2, 1, max(round(year), 1)))


def patterns_of(plan: Roadmapped, expected: Array, indexes: Array) -> Array:
    """`expected` is the forecast, with its season. `indexes` are those of the coming year."""
    market, now, year = plan.market, plan.market.periods, round(plan.market.year)
    back, is_known = (now - np.arange(now))[:, None], np.isfinite(plan.sales)
    periods_sold = np.logical_or.accumulate(market.actual > 0).sum(axis=0)
    stretch, figures = stretch_of(year, periods_sold), np.nan_to_num(plan.sales).clip(0)

    def mean(values: Array, chosen: Array) -> Array:
        return ratio((values * chosen).sum(axis=0), chosen.sum(axis=0))

    is_last, is_recent = is_known & (back <= stretch), is_known & (back <= max(2 * year, FEWEST_IN_A_YEAR))
    last, before = mean(figures, is_last), mean(figures, is_known & (back > stretch) & (back <= 2 * stretch))
    season = plan.season[now : now + year]
    ahead = ratio(expected[:year].sum(axis=0), season.sum(axis=0))
    order = mean(figures, is_recent & (figures > 0))
    order_variation = ratio(np.sqrt(mean((figures - order) ** 2, is_recent & (figures > 0))), order)
    is_idle = (mean(figures <= 0, is_recent) >= _IDLE) & (
        mean(figures <= 0, is_known & (back <= max(year, FEWEST_IN_A_YEAR))) > 0
    )
    has_successor = np.isin(
        np.arange(len(market.names)), [old for olds in plan.successions.replaces.values() for old in olds]
    )
    carried_on = ratio(last, before, 1) ** _CARRIED_ON
    named = {
        ENDED: market.ends < now,
        PLANNED: ~market.has_sold,
        IN_SEASON: ((indexes < _NEARLY_NOTHING).mean(axis=0) >= _OUT_OF_SEASON)
        & (market.actual[-year:] == 0).any(axis=0),
        BEING_REPLACED: has_successor & (ahead * _CHANGE < last),
        NEW: (periods_sold < max(year, FEWEST_IN_A_YEAR)) & (market.launches > 0),
        LUMPY: is_idle & (order_variation > _LUMPY_VARIATION),
        SLOW: is_idle,
        GROWING: (last > _TREND * before) & (before > 0) & (ahead > last * carried_on),
        DECLINING: (last * _TREND < before) & (ahead < last * carried_on),
        CHANGING: (ahead > _CHANGE * last) | (ahead * _CHANGE < last),
        SEASONAL: np.ptp(indexes, axis=0) >= _SEASONAL_RANGE,
        UNEVEN: np.sqrt(mean((figures - last) ** 2, is_last)) > _UNEVEN_VARIATION * last,
    }
    return np.select(list(named.values()), list(named), STEADY)
