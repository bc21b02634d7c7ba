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
