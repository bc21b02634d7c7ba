"""Keep a level near what a product has clearly sold of late, whatever long memory its portfolio favours."""

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.levels.members import Members
from engine.models.recommended.levels.origins import Origins

# The latest stretches that are looked at, in years, and the fewest figures that one needs.
_STRETCHES, _FEWEST_FIGURES = (1, 3 / 4, 1 / 2, 1 / 4), 3
# A level may lie so many standard errors from a stretch's mean, since streaks make more than chance alone would.
_MOST_ERRORS, _NO_BOUND = 5.0, 10
# The members take a step for a trend. Of that, this power of the factor by which they were out is kept.
_TREND_KEPT = 3


def after_any_step(origins: Origins, members: Members, reach: Array) -> Array:
    """The level for each `reach`, by products: the members', unless a recent stretch rules it out."""
    present, course = members.from_origin(-1, np.zeros(1))[0], members.from_origin(-1, reach)
    allowed, variation = present, _variation(origins)
    for years in _STRETCHES:
        length = max(round(years * origins.year), _FEWEST_FIGURES)
        sales, exposure = origins.sales[-length:], origins.exposure[-length:]
        covered = exposure.sum(axis=0)
        mean = ratio(sales.sum(axis=0), covered)
        # The mean stands for the middle of the stretch, and a trend has gone on since.
        moved = ratio(present, members.from_origin(-1, np.array([-(length - 1) / 2 / origins.year]))[0], 1)
        nearest = np.clip(allowed, mean * np.minimum(moved, 1), mean * np.maximum(moved, 1))
        margin = np.exp(np.minimum(_MOST_ERRORS * ratio(variation, np.sqrt(covered)), _NO_BOUND))
        is_telling = (sales > 0).sum(axis=0) >= _FEWEST_FIGURES
        allowed = np.where(is_telling, np.clip(allowed, nearest / margin, nearest * margin), allowed)
    factors = ratio(allowed, present, 1)
    return np.asarray(allowed * ratio(course, present, 1) ** (np.minimum(factors, 1 / factors) ** _TREND_KEPT))


def _variation(origins: Origins) -> Array:
    """The noise of a period, as a share of the level. It is judged by the steps between periods, so bursts raise it."""
    levels, weights = ratio(origins.sales, origins.exposure), np.minimum(origins.exposure[1:], origins.exposure[:-1])
    squares = ratio((weights * np.diff(levels, axis=0) ** 2).sum(axis=0), weights.sum(axis=0))
    return ratio(np.sqrt(squares / 2), origins.usual)
