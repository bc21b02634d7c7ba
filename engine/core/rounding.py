"""Round figures to whole numbers that still add up, across items and over time."""

import numpy as np

from engine.core.arrays import Array

# A figure so close to a whole number is that number.
_SLACK = 1e-7


def whole_series(values: Array) -> Array:
    """Each period is rounded up or down, so that the running total is the true one, rounded."""
    return np.diff(np.floor(np.cumsum(values, axis=0) + 0.5), axis=0, prepend=0)


def whole_parts(values: Array, totals: Array) -> Array:
    """`values` are periods by wholes by parts, and `totals` are periods by wholes.

    Each value is rounded up or down, so that the parts add up to their total. Those go up that have lost most by
    rounding so far. So a part that sells half a unit a month gets one every other month.
    """
    rounded = np.floor(values + _SLACK)
    fractions, lacking = values - rounded, totals - rounded.sum(axis=2)
    owed, ranks = np.zeros(values.shape[1:]), np.arange(values.shape[2])
    for period in np.flatnonzero((fractions > _SLACK).any(axis=(1, 2))).tolist():
        owed += fractions[period]
        can_rise, rises = fractions[period] > _SLACK, np.empty(owed.shape, dtype=bool)
        order = np.argsort(np.where(can_rise, -owed, np.inf))
        np.put_along_axis(rises, order, ranks < lacking[period][:, None], axis=1)
        rounded[period] += rises & can_rise
        owed -= rises & can_rise
    return rounded


def whole_table(values: Array, total: float | None = None) -> Array:
    """`values` are periods by items. Their sum becomes the `total`, which is at most a few units from it."""
    sums = values.sum(axis=1)
    if total is not None and sums.sum() > 0:
        sums = sums * (total / sums.sum())
    return whole_parts(values[:, None], whole_series(sums)[:, None])[:, 0]
