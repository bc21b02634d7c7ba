"""Smooth a noisy series, and measure its noise and its growth."""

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


def smoothed_by_age(series: Array, width: float) -> Array:
    """The smoothing widens with age, so that the sharp start of a life survives. NaN stays."""
    seen = np.isfinite(series)
    clock = np.sqrt(np.flatnonzero(seen) + 1.0)
    widths = 0.01 + width * (1 + 1.75 * np.maximum(clock - 2.5, 0))
    weights = np.exp(-0.5 * ((clock[:, None] - clock) / widths[:, None]) ** 2)
    result = series.copy()
    result[seen] = weights @ series[seen] / weights.sum(axis=1)
    return result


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


def growth(sales: Array, clock: Array, weights: Array, usual: float) -> float:
    """The slope of log sales on a clock, shrunk toward zero as far as its error is large beside a `usual` slope."""
    seen = np.isfinite(sales) & (weights > 1e-4)
    sales, clock, weights = sales[seen].clip(0), clock[seen], weights[seen]
    if seen.sum() < 2 or not sales.any() or not np.ptp(clock):
        return 0.0
    weights = weights / weights.sum()
    logs = np.log(sales + 0.05 * weights @ sales)
    clock, logs = clock - weights @ clock, logs - weights @ logs
    leverage = (weights * clock) @ clock
    slope = (weights * clock) @ logs / leverage
    count = 1 / (weights @ weights)
    noise = (count * weights @ (logs - slope * clock) ** 2 + 0.3**2) / max(count - 1, 1)
    doubt = 2 * noise * np.sum((weights * clock) ** 2) / leverage**2  # Doubled, since errors run in streaks.
    return float(slope * usual**2 / (usual**2 + doubt))


def recent_growth(sales: Array, window: float, usual: float) -> float:
    """The growth per period, from about the last `window` periods."""
    past = np.arange(len(sales)) - len(sales) + 1.0
    return growth(sales, past, np.exp(past / max(window, 0.7)), usual)
