"""Smooth noisy sales, and measure their noise. Arrays are periods by products, with NaN where unknown."""

import numpy as np

from engine.core.arrays import Array, bridged, group_medians, ratio

# The standard deviation of the bell, in periods.
_WIDTH_PER_NOISE, _NARROWEST, _WIDEST = 10, 0.7, 5.6
_PERIODS_AT_A_TIME = 100
_USUAL_NOISE = 0.15
# The usual noise counts as much as so many periods of sales.
_PERIODS_OF_PRIOR = 2
# For normal noise, its standard deviation over the median distance from the neighbours' mean.
_DEVIATION_PER_MEDIAN = 1.2


def smoothed(sales: Array, season: Array, on_sale: Array) -> tuple[Array, Array]:
    """`sales` without their noise, and that noise as a share of them. They are free of the `season` already.

    A straight line is fitted around each period, so that the ends are not flattened. Noisier sales get a wider bell.
    """
    is_known, noise = np.isfinite(sales), roughness(sales.clip(0), np.arange(sales.shape[1]))
    widths = np.clip(_WIDTH_PER_NOISE * noise, _NARROWEST, np.minimum(_NARROWEST + is_known.sum(axis=0) / 12, _WIDEST))
    widths = _NARROWEST * 2 ** np.round(np.log2(widths / _NARROWEST))
    weights, lines = is_known * season, np.full(sales.shape, np.nan)
    for width in np.unique(widths).tolist():
        chosen = widths == width
        lines[:, chosen] = local_lines(np.nan_to_num(sales[:, chosen]), weights[:, chosen], width)
    return (bridged(lines) if np.isnan(lines[on_sale]).any() else np.nan_to_num(lines)).clip(0) * on_sale, noise


def local_lines(sales: Array, weights: Array, width: float) -> Array:
    reach, lines = int(3 * width) + 1, np.empty_like(sales)
    for first in range(0, len(sales), _PERIODS_AT_A_TIME):
        rows = np.arange(first, min(first + _PERIODS_AT_A_TIME, len(sales)))
        near = slice(max(first - reach, 0), min(rows[-1] + reach + 1, len(sales)))
        offsets = np.arange(near.start, near.stop) - rows[:, None]
        bell = np.exp(-0.5 * (offsets / width) ** 2) * (np.abs(offsets) <= reach)
        count, time, time_squared = (bell * offsets**power @ weights[near] for power in range(3))
        total, total_by_time = (bell * offsets**power @ (weights[near] * sales[near]) for power in range(2))
        time_squared += 1e-3 * count
        lines[rows] = ratio(time_squared * total - time * total_by_time, count * time_squared - time**2, np.nan)
    return lines


def roughness(sales: Array, groups: Array) -> Array:
    """For each group of products: the noise as a share of sales, from how far periods lie from their neighbours' mean.

    It is a weighted median, so that neither launch spikes nor thin tails decide it.
    """
    between = np.sqrt(sales[2:] * sales[:-2])
    distances, sizes = np.abs(sales[1:-1] - between), (sales[1:-1] + between) / 2
    seen, count = sizes > 0, groups.max() + 1
    group_of_cell = np.broadcast_to(groups, seen.shape)[seen]
    middle = group_medians(distances[seen] / sizes[seen], group_of_cell, count, np.sqrt(sizes[seen]))
    periods = np.bincount(group_of_cell, minlength=count)
    measured = periods * np.nan_to_num(middle) * _DEVIATION_PER_MEDIAN
    return np.asarray((measured + _PERIODS_OF_PRIOR * _USUAL_NOISE) / (periods + _PERIODS_OF_PRIOR))
