"""Spares for the units in use, until their support ends."""

import math
from statistics import NormalDist

import numpy as np

from engine.core.arrays import Array

USUAL_RETIREMENT = 0.2
# Beyond this mean, the Poisson law is as good as normal.
_NEARLY_NORMAL = 1e6
_DEVIATIONS_SEARCHED = 10


def expected_failures(units: Array, sold_at: Array, supported: float, failing: float, retiring: float) -> float:
    """Times are in years from now, and the rates are continuous: a unit lasts to age a with chance exp(-retiring a).

    The mean is `failing` times the years that all the `units` are in use between now and `supported`.
    """
    first_ages, last_ages = np.maximum(-sold_at, 0), np.maximum(supported - sold_at, np.maximum(-sold_at, 0))
    if not retiring:
        return failing * float(units @ (last_ages - first_ages))
    return failing * float(units @ (np.exp(-retiring * first_ages) - np.exp(-retiring * last_ages))) / retiring


def poisson_quantile(mean: float, share: float) -> int:
    """The least count that is not exceeded with that chance."""
    if mean > _NEARLY_NORMAL:
        return round(mean + NormalDist().inv_cdf(share) * math.sqrt(mean))
    if mean <= 0:
        return 0
    reach = _DEVIATIONS_SEARCHED * (math.sqrt(mean) + 1)
    counts = np.arange(max(int(mean - reach), 0), int(mean + reach))
    log_weights = np.cumsum(np.log(mean / counts.clip(1)))
    weights = np.cumsum(np.exp(log_weights - log_weights.max()))
    return int(counts[np.searchsorted(weights, share * weights[-1])])
