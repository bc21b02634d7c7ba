"""Where a product stands in its life, and whether that life has one peak."""

import numpy as np

from engine.core.arrays import Array, interpolated, moving_average
from engine.core.products import PHASES

_RAMP_UP_UNTIL, _END_OF_LIFE_FROM = 0.4, 0.9


def phase(age: int, planned_life: int | None, sold: float, volume: float) -> str:
    """By the further along of planned life and lifetime volume."""
    if age <= 0:
        return PHASES[0]
    done = max(age / planned_life if planned_life else 0, sold / volume if volume > 0 else 0)
    return PHASES[1 + (done >= _RAMP_UP_UNTIL) + (done >= _END_OF_LIFE_FROM)]


def has_several_peaks(sales: Array) -> bool:
    """Whether smoothed sales fall into a deep trough between two real peaks."""
    smooth = interpolated(sales[np.isfinite(sales).argmax() :])
    for _ in range(2):
        smooth = moving_average(smooth, max(len(smooth) // 12, 1))
    rims = np.minimum(np.maximum.accumulate(smooth), np.maximum.accumulate(smooth[::-1])[::-1])
    return bool(np.any((rims > 0.4 * smooth.max()) & (smooth < 0.6 * rims)))
