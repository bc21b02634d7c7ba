"""Smooth a noisy series, and measure its noise."""

import numpy as np

from engine.core.arrays import Array, ratio

_USUAL_NOISE = 0.15


def local_line(values: Array, width: float) -> Array:
    """A straight line fitted around each point with Gaussian weights; NaN is skipped, and ends are not flattened."""
    seen = np.isfinite(values)
    reach = int(3 * width) + 1
    offsets = np.arange(-reach, reach + 1.0)
    bell = np.exp(-0.5 * (offsets / width) ** 2)

    def around(series: Array, power: int) -> Array:
        return np.convolve(series, (bell * offsets**power)[::-1])[reach : reach + len(series)]

    counts, sales = seen.astype(float), np.where(seen, values, 0)
    n0, n1, n2 = around(counts, 0), around(counts, 1), around(counts, 2)
    n2 = n2 + 1e-3 * n0
    return ratio(n2 * around(sales, 0) - n1 * around(sales, 1), n0 * n2 - n1**2, np.nan)


def roughness(sales: Array) -> float:
    """The period-to-period noise as a share of sales, from how far each period lies from its neighbours' mean."""
    between = np.sqrt(np.maximum(sales[2:], 0) * np.maximum(sales[:-2], 0))
    gaps, sizes = np.abs(sales[1:-1] - between), (np.abs(sales[1:-1]) + between) / 2
    seen = np.isfinite(gaps) & (sizes > 0)
    if not seen.any():
        return _USUAL_NOISE
    # The weighted median, so that neither launch spikes nor thin tails decide it.
    shares, weights = gaps[seen] / sizes[seen], np.sqrt(sizes[seen])
    order = np.argsort(shares)
    middle = shares[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]
    return float((seen.sum() * middle * 1.2 + 2 * _USUAL_NOISE) / (seen.sum() + 2))
