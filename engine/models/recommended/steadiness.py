"""How far a line's total follows its level forecast, and how far the network."""

import numpy as np

from engine.core.arrays import Array, ratio

# The log odds of the level: their base, and their rise with the logs of a line's years of sales, of the lines in the
# portfolio, and of the line's generations. They were chosen on real markets and portfolios.
_BASE, _PER_AGE, _PER_PORTFOLIO, _PER_GENERATION = -3.0, 2.0, 1.5, -2.5
# Age counts up to so many years. A year is so many periods at least, since a few yearly figures prove little.
_MATURE, _SHORTEST_YEAR = 6, 12
# The odds rise with the log of how many times the level's yearly drift lies below this variance, up to so many.
_PER_SMOOTHNESS, _LOW_DRIFT, _SMOOTHEST = 1.5, 0.03, 10
# The network knows no pauses, so they rise too with the share of the last year's periods that sold nothing.
_PER_IDLE = 30
# A weight this close to 0 or 1 is rounded to it, which spares the other forecast.
_NEGLIGIBLE = 0.05


def steadiness_of(totals: Array, generations: Array, drift: Array, year: float) -> Array:
    """The weight of the level, for each line.

    Long, smooth sales speak for themselves, as does a large portfolio. A young life or a succession does not.
    """
    has_begun, year = np.logical_or.accumulate(totals > 0), max(year, _SHORTEST_YEAR)
    lately = slice(-round(year), None)
    idle_share = ratio(((totals <= 0) & has_begun)[lately].sum(axis=0), has_begun[lately].sum(axis=0))
    log_odds = (
        _BASE
        + _PER_AGE * np.log(np.clip(has_begun.sum(axis=0) / year, 1e-9, _MATURE))
        + _PER_PORTFOLIO * np.log(has_begun[-1].sum().clip(1))
        + _PER_GENERATION * np.log(generations.clip(1))
        + _PER_SMOOTHNESS * np.log(np.clip(_LOW_DRIFT / (drift + 1e-9), 1, _SMOOTHEST))
        + _PER_IDLE * idle_share
    )
    weights = 1 / (1 + np.exp(-log_odds))
    return np.asarray(np.clip((weights - _NEGLIGIBLE) / (1 - 2 * _NEGLIGIBLE), 0, 1))
