"""The array type used throughout, and small helpers on arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def root_mean_square(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values)))) if values.size else float("nan")


def ratio(top: Array, bottom: Array, otherwise: float | np.floating = 0.0) -> Array:
    """`top / bottom`, and `otherwise` where the bottom is not positive."""
    shape = np.broadcast_shapes(np.shape(top), np.shape(bottom))
    return np.divide(top, bottom, out=np.full(shape, otherwise, dtype=float), where=bottom > 0)


def padded(values: Array, length: int) -> Array:
    """The first `length` rows, with NaN beyond the last one."""
    result = np.full((length, *values.shape[1:]), np.nan)
    result[: len(values)] = values[:length]
    return result


def interpolated(values: Array) -> Array:
    """A series with its gaps bridged by straight lines and its ends held level."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if known.size else np.zeros(len(values))


def moving_average(values: Array, half_width: int) -> Array:
    """A centred mean whose window narrows at the two ends."""
    index = np.arange(len(values))
    first, last = np.maximum(index - half_width, 0), np.minimum(index + half_width + 1, len(values))
    running = np.concatenate([[0.0], np.cumsum(values)])
    return (running[last] - running[first]) / (last - first)


def autocorrelation(residuals: Array) -> float:
    """The correlation of neighbouring residuals, periods by products with NaN in the gaps."""
    pairs, squares = np.nansum(residuals[1:] * residuals[:-1]), np.nansum(residuals**2)
    return float(np.clip(pairs / squares, 0, 0.9)) if squares > 0 else 0.0


def any_in_column(mask: Array) -> Array:
    return np.asarray(mask.any(axis=0))


def running_totals(values: Array) -> Array:
    """Row t is the sum of the rows before t, so there is one more than in `values`."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=totals[1:])
    return totals


def latest_row(mask: Array) -> Array:
    """For each cell, the last row up to its own in which its column is set; -1 with none."""
    return np.maximum.accumulate(np.where(mask, np.arange(len(mask))[:, None], -1), axis=0)


def next_row(mask: Array) -> Array:
    """For each cell, the first row from its own on in which its column is set; the number of rows with none."""
    return len(mask) - 1 - latest_row(mask[::-1])[::-1]


def at_rows(values: Array, rows: Array) -> Array:
    """Each column's values in its own `rows`, and NaN for a row that does not exist."""
    taken = np.take_along_axis(values, rows.clip(0, len(values) - 1), axis=0)
    return np.where((rows >= 0) & (rows < len(values)), taken, np.nan)


def bridged(values: Array) -> Array:
    """`interpolated`, for every column."""
    known = np.isfinite(values)
    earlier, later = latest_row(known), next_row(known)
    before, after = at_rows(values, earlier), at_rows(values, later)
    between = before + (after - before) * ratio(np.arange(len(values))[:, None] - earlier, later - earlier)
    return np.nan_to_num(np.where(np.isnan(between), np.fmax(before, after), between))


def group_sums(values: Array, groups: Array) -> Array:
    """The last axis, added up by `groups`: numbers from 0, of which none is left out."""
    order = np.argsort(groups, kind="stable")
    firsts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    if len(firsts) == len(groups):
        return values[..., order].astype(float, copy=False)
    return np.add.reduceat(values[..., order], firsts, axis=-1, dtype=float)


def group_medians(values: Array, groups: Array, count: int, weights: Array | None = None) -> Array:
    """The weighted median in each of `count` groups, and NaN in one that is empty."""
    if not values.size:
        return np.full(count, np.nan)
    weights = np.ones(len(values)) if weights is None else weights
    totals, order = np.bincount(groups, weights, count), np.lexsort((values, groups))
    # Each group's weights add up to 1, so its middle lies half a unit after the groups before it.
    running, middles = np.cumsum((weights / totals[groups])[order]), np.cumsum(totals > 0) - 0.5
    below, above = (np.searchsorted(running, middles + slack).clip(0, len(values) - 1) for slack in (-1e-9, 1e-9))
    return np.where(totals > 0, (values[order[below]] + values[order[above]]) / 2, np.nan)


def row_totals(values: Array, columns: Array | None = None) -> Array:
    """Of all columns, or of those that are listed, each once. NaN for a row that has no figure at all."""
    if columns is not None and len(columns) < values.shape[1]:
        values = values[:, columns]
    is_known = np.isfinite(values)
    return np.where(is_known.any(axis=1), values.sum(axis=1, where=is_known), np.nan)
