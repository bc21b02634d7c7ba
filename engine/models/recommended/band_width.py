"""The bands of the recommended forecast: a usual width, adjusted by how the backtests turned out."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.blend import Trial
from engine.models.recommended.history import History

_BAND_IN_DEVIATIONS = 1.2816  # Half the width of a normal law's central 80%.
_DISAGREEMENT = 0.6
_NOISE = 1.2


def drift(history: History) -> Array:
    """The usual relative error in each product's level, future periods by products."""
    market, tuning = history.market, history.tuning
    ahead = history.ahead[history.now :, None]
    growing = np.sqrt(2 * ahead / (ahead + np.minimum(history.ages, 2 * market.launch_gap) + 1))
    return np.where(market.has_sales, tuning.drift * growing, tuning.new_error * 2**0.5)


def floor(history: History) -> Array:
    """A size of error that remains where hardly any sales are forecast, periods by products. It fades slowly."""
    usual = float(np.nanmean(np.abs(history.market.actual)))
    level = np.nan_to_num(history.anchors(np.ones_like(history.recent)), nan=usual)
    return 0.15 * level * np.exp(-history.ahead[:, None] / (6 * history.market.launch_gap))


def deviations(middle: Array, disagreement: Array, drift: Array, floor: Array, noise: float) -> tuple[Array, Array]:
    """The lasting error and the noise, before any adjustment."""
    size = np.hypot(middle, floor)
    return np.hypot(drift * size, _DISAGREEMENT * disagreement), _NOISE * noise * size


def adjustment(trials: Sequence[Trial], blended: Sequence[tuple[Array, Array]]) -> float:
    """A few backtests are weak evidence, so the band moves only part of the way to what they would have needed."""
    misses: list[float] = []
    for trial, (middle, disagreement) in zip(trials, blended, strict=True):
        deviation = np.hypot(*deviations(middle, disagreement, trial.drift, trial.floor, trial.noise))
        misses.extend(ratio(np.abs(trial.actual - middle), deviation))
    if not misses:
        return 1.0
    needed = np.clip(np.percentile(misses, 80) / _BAND_IN_DEVIATIONS, 0.2, 4)
    return float(needed ** (0.5 * len(misses) / (len(misses) + 20)))
