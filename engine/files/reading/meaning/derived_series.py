"""How one series of figures may follow from others. Series are by period, with NaN for blanks."""

import itertools
from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Array

_FEWEST_PERIODS = 3
# Money is at least this many times the units, at a price that varies much less than they do.
_LEAST_PRICE = 3.0


def is_sum(total: Array, parts: Array) -> bool:
    """Whether the total is the sum of the columns of `parts`, to rounding, in enough periods for that to be no
    chance. Where a part has a gap, the total may be more.
    """
    figures = np.isfinite(parts)
    gaps = np.logical_or.accumulate(figures) & np.logical_or.accumulate(figures[::-1])[::-1] & ~figures
    known = np.isfinite(total) & ~(gaps.any(axis=1) & (total > np.nansum(parts, axis=1)))
    total, parts = total[known], np.nan_to_num(parts[known])
    telling = np.count_nonzero(np.count_nonzero(parts, axis=1) > 1)
    if telling < min(_FEWEST_PERIODS, max(len(total), 2)) or not _beyond_chance(total):
        return False
    resolution = next((step for step in (1, 0.1, 0.01) if np.allclose(total / step, np.round(total / step))), 0.001)
    rounding = np.minimum(resolution * (parts.shape[1] + 1) / 2, np.abs(total) / 100)
    return bool(np.all(np.abs(parts.sum(axis=1) - total) <= rounding + 1e-9 * np.abs(total)))


def _beyond_chance(total: Array) -> bool:
    """Sales of one or two a period add up by accident."""
    return bool(np.any(total % 1) or np.abs(total).sum() >= 30)


def sums_among(series: Array) -> dict[int, list[int]]:
    """The columns that are the sum of all the others, or of a run of their neighbours as subtotals are, with their
    parts.
    """
    found: dict[int, list[int]] = {}
    while True:
        left = np.setdiff1d(np.arange(series.shape[1]), list(found))
        more = {int(left[column]): left[parts].tolist() for column, parts in _sums_of_neighbours(series[:, left])}
        if not more:
            return found
        found |= more


def _sums_of_neighbours(series: Array) -> Iterator[tuple[int, Array]]:
    """A run can be the sum only if the grand totals agree, and running sums of those find it at once."""
    totals = np.nansum(series, axis=0)
    before = np.concatenate([[0], np.cumsum(totals)])
    for column, total in enumerate(totals):
        if total <= 0:
            continue
        start = int(np.abs(before[column] - before[: column + 1] - total).argmin())
        stop = column + 1 + int(np.abs(before[column + 1 :] - before[column + 1] - total).argmin())
        runs = [np.arange(start, column), np.arange(column + 1, stop)]
        if total == totals.max():
            runs.append(np.delete(np.arange(len(totals)), column))
        likely = [
            run
            for run in runs
            if len(run) > 1 and (abs(totals[run].sum() - total) <= total / 100 or len(run) == len(totals) - 1)
        ]
        yield from itertools.islice(((column, run) for run in likely if is_sum(series[:, column], series[:, run])), 1)


def is_running_total(running: Array, per_period: Array) -> bool:
    """Whether `running` grows by `per_period` in each period, apart from starting again with a new year."""
    steps, sold = np.diff(running), per_period[1:]
    known = np.isfinite(steps) & np.isfinite(sold) & (sold != 0) & (running[1:] != sold)
    return bool(np.count_nonzero(known) >= _FEWEST_PERIODS and np.allclose(steps[known], sold[known], rtol=1e-3))


def is_priced(money: Array, units: Array, steadiness: float = 0.1) -> bool:
    """Whether `money` is `units` times a price, whose swings are at most this share of theirs."""
    both = (money > 0) & (units > 0)
    if np.count_nonzero(both) <= _FEWEST_PERIODS or np.count_nonzero((money > 0) != (units > 0)):
        return False
    log_price = np.log(money[both] / units[both])
    return bool(log_price.min() > np.log(_LEAST_PRICE) and log_price.std() < steadiness * np.log(units[both]).std())


def counts_periods(series: Array) -> bool:
    return len(series) >= _FEWEST_PERIODS and bool(np.all(np.diff(series) == 1) or np.all(np.diff(series) == -1))
