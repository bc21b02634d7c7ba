"""Classical, White and Newey-West covariances of least-squares estimates."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Covariances:
    """`undetermined` marks the parameters that a rank-deficient Jacobian cannot tell apart."""

    classical: Array
    white: Array
    newey_west: Array
    undetermined: Array


def covariances(slopes: Array, residuals: Array, times: Array) -> Covariances:
    """From the Jacobian, the residuals and the period of each observation."""
    size = np.linalg.norm(slopes, axis=0)
    size[size == 0] = 1
    slopes = slopes / size
    strengths, directions = np.linalg.eigh(slopes.T @ slopes)
    seen = strengths > 1e-12 * max(strengths.max(), 1e-300)
    bread = (directions[:, seen] / strengths[seen]) @ directions[:, seen].T / size[:, None]

    scores = slopes * residuals[:, None]
    white = scores.T @ scores
    # Equation 3.3 of the 2013 paper pairs every product with every other at each lag, so sum over products first.
    by_period = np.zeros((times.max() - times.min() + 1, slopes.shape[1]))
    np.add.at(by_period, times - times.min(), scores)
    lags = int(len(by_period) ** 0.25)
    newey_west = white.copy()
    for lag in range(1, lags + 1):
        cross = by_period[lag:].T @ by_period[:-lag]
        newey_west += (1 - lag / (lags + 1)) * (cross + cross.T)

    spare = len(residuals) - seen.sum()
    variance = residuals @ residuals / spare if spare > 0 else np.nan
    return Covariances(
        classical=variance * bread / size,
        white=bread @ white @ bread.T,
        newey_west=bread @ newey_west @ bread.T,
        undetermined=np.abs(directions[:, ~seen]).max(axis=1, initial=0) > 1e-3,
    )
