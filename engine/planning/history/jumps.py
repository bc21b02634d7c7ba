"""The one rule for odd sales: they jump away by far more than they have often jumped, and come back or are the latest.

A jump is measured against the same periods of other years, so that no season is odd. What has happened several times,
such as a promotion, sets the yardstick, and so is not odd either.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, any_in_column, at_rows, ratio

# A run is odd if it lies beyond its neighbours by this factor, and by so many times the series' yardstick.
_LEAST_FACTOR, _TIMES_YARDSTICK = 1.5, 1.8
# The yardstick is the step of this rank, or that which this share of the steps exceeds. Each run makes two steps.
_YARDSTICK_RANK, _YARDSTICK_SHARE = 5, 0.1
_FEWEST_STEPS = 8
_NEIGHBOURS, _LONGEST_RUN = 2, 6
# Sales count as this share of their usual size more, so that nothing at all has a logarithm.
_CUSHION = 0.02
# A change below this share of the usual size is no finding, so nothing in the tail of a life is. Nor is
# one within so many standard deviations of a count.
_TRIFLE, _CHANCE_DEVIATIONS = 0.25, 3.0
# The cycles with which a period is compared.
_OTHER_CYCLES = (-2, -1, 1, 2)


class Run(NamedTuple):
    """It lies `height` beyond its neighbours on a log scale, or below if negative. `is_open` if none follow it."""

    series: int
    first: int
    last: int
    height: float
    usual: float
    is_open: bool


def odd_runs(sales: Array, cycle: int) -> list[Run]:
    """`sales` are periods by series, NaN where unknown. With no `cycle`, periods are compared with no others."""
    sales = sales.clip(0)
    size = ratio(np.nansum(sales, axis=0), (sales > 0).sum(axis=0), np.nan)
    logs = np.log(sales / size + _CUSHION)
    views = [logs - _shifted(logs, away * cycle) for away in _OTHER_CYCLES if 0 < abs(away) * cycle < len(logs)]
    steps = np.array([np.abs(_steps(view)) for view in (*views, logs)])
    # The sales themselves bear witness where fewer than two other cycles do.
    is_raw = np.isfinite(steps[:-1]).sum(axis=0) < 2
    least_steps = np.fmin.reduce(np.concatenate([steps[:-1], np.where(is_raw, steps[-1:], np.nan)]))
    limits = np.maximum(np.log(_LEAST_FACTOR), _TIMES_YARDSTICK * _yardsticks(least_steps))

    times, series = np.nonzero(least_steps > limits)
    rows = times[:, None] + np.arange(-_NEIGHBOURS, _LONGEST_RUN + _NEIGHBOURS)
    is_inside, cells = (rows >= 0) & (rows < len(logs)), (rows.clip(0, len(logs) - 1), series[:, None])
    windows = np.where(is_inside, np.array([view[cells] for view in (*views, logs, sales)]), np.nan)
    runs: dict[int, Run] = {}
    for length in range(1, _LONGEST_RUN + 1):
        run, around = _split(windows, length)
        # Only the latest sales can be odd for lacking a peak: a part period may hide in one.
        is_open = ~any_in_column(np.isfinite(around[-1, :, _NEIGHBOURS:].T))
        is_excused = (np.arange(len(run)) == len(run) - 2)[:, None, None] & (is_open & ~is_raw[times, series])[:, None]
        is_as_before = (
            np.any(np.abs(run[:-2]).max(axis=2) < np.log(_LEAST_FACTOR), axis=0) & is_excused.any(axis=0)[:, 0]
        )
        run = np.where(is_excused, np.nan, run)
        # At the very start of the record, a run in another cycle has no neighbours. Its level then stands for them.
        around[:-2] = np.where(np.isnan(around[:-2]).all(axis=2, keepdims=True), 0, around[:-2])
        heights = _heights(run[:-1], around[:-1])
        is_odd = (
            (np.abs(heights) > limits[series])
            & ~(is_as_before & (heights > 0))
            & np.isfinite(run[-1]).all(axis=1)
            & (np.fmin.reduce(around[-1], axis=1) > 0)
        )
        for at in np.flatnonzero(is_odd).tolist():
            first, expected = int(times[at]), _expected(run[:, at], around[:, at], size[series[at]])
            if not _is_trifle(run[-1, at], expected, size[series[at]]):
                found = Run(int(series[at]), first, first + length - 1, float(heights[at]), expected, bool(is_open[at]))
                runs.setdefault(at, found)
    usual_after = {(run.series, run.last + 1): run.usual for run in runs.values()}

    def is_a_return(run: Run) -> bool:
        """From an odd run, to what was usual before it."""
        usual = usual_after.get((run.series, run.first), np.nan)
        return bool(usual / _LEAST_FACTOR < sales[run.first : run.last + 1, run.series].mean() < usual * _LEAST_FACTOR)

    return [run for run in runs.values() if not is_a_return(run)]


def _is_trifle(sales: Array, expected: float, size: float) -> bool:
    """Small beside the series' usual size, or no more than whole units vary by chance."""
    change, is_counted = abs(sales.mean() - expected), not np.any(sales % 1)
    by_chance = _CHANCE_DEVIATIONS * np.sqrt(max(sales.mean(), expected)) if is_counted else 0
    return bool(change <= max(_TRIFLE * size, by_chance))


def _shifted(values: Array, periods: int) -> Array:
    """Each row becomes that so many periods later."""
    moved = np.full_like(values, np.nan)
    if periods > 0:
        moved[:-periods] = values[periods:]
    else:
        moved[-periods:] = values[:periods]
    return moved


def _steps(logs: Array) -> Array:
    """From the last figure before. A gap of one period is crossed."""
    previous = _shifted(logs, -1)
    return np.asarray(logs - np.where(np.isnan(previous), _shifted(previous, -1), previous))


def _yardsticks(steps: Array) -> Array:
    counts = np.isfinite(steps).sum(axis=0)
    ranks = np.maximum(_YARDSTICK_RANK, np.ceil(_YARDSTICK_SHARE * counts)).astype(int)
    return np.where(counts >= _FEWEST_STEPS, at_rows(np.sort(steps, axis=0), (counts - ranks)[None])[0], np.inf)


def _split(windows: Array, length: int) -> tuple[Array, Array]:
    """A run of this length, and its neighbours."""
    stop = _NEIGHBOURS + length
    around = np.concatenate([windows[..., :_NEIGHBOURS], windows[..., stop : stop + _NEIGHBOURS]], axis=-1)
    return windows[..., _NEIGHBOURS:stop], around


def _heights(run: Array, around: Array) -> Array:
    """How far all of a run lies above or below all its neighbours, by the witness that sees least. Arrays are
    witnesses by candidates by periods.
    """
    above = np.fmin.reduce(np.fmin.reduce(run, axis=2) - np.fmax.reduce(around, axis=2))
    below = np.fmin.reduce(np.fmin.reduce(around, axis=2) - np.fmax.reduce(run, axis=2))
    return np.where(above > 0, above, np.where(below > 0, -below, 0))


def _expected(run: Array, around: Array, size: float) -> float:
    """The neighbours' mean; and if only the other cycles bear witness, that times the step which they made together.

    The arrays end with the logs and the sales.
    """
    neighbours = float(np.nanmean(around[-1]))
    is_witness = np.isfinite(run[:-2]).any(axis=1) & np.isfinite(around[:-2]).any(axis=1)
    if np.isfinite(run[-2]).any() or not is_witness.any():
        return neighbours
    during, beside = (
        np.nanmean((part[-1] / size + _CUSHION) / np.exp(part[:-2][is_witness])) for part in (run, around)
    )
    return float(neighbours * during / beside)
