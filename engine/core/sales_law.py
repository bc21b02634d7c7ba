"""The law of one period's sales, given their mean and their standard deviation.

Sales are proportional to max(z + a, 0)³, where z is a normal score. For a large offset a, that is nearly a gamma law
(Wilson and Hilferty). As a falls, more and more periods sell nothing, as slow movers do. The offset is chosen to give
the deviation, and the scale to give the mean, so no clipping ever moves either.
"""

import functools
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, ratio

# At the lowest, one period in 700 sells anything.
_OFFSETS = np.concatenate([np.geomspace(1e7, 6.2, 200), np.linspace(6, -3, 181)])


class _Table(NamedTuple):
    """For each offset: the coefficient of variation, and the cube root of the mean of max(z + a, 0)³."""

    variation: Array
    unit: Array


class Law(NamedTuple):
    """Sales at the normal score z are max(centre + slope z, 0)³."""

    centre: Array
    slope: Array

    @staticmethod
    def of(mean: Array, deviation: Array) -> "Law":
        table, variation = _table(), variation_of(mean, deviation)
        slope = np.interp(variation, table.variation, 1 / table.unit) * (variation > 0)
        centre = np.interp(variation, table.variation, _OFFSETS / table.unit)
        size = np.cbrt(np.maximum(mean, 0))
        return Law(size * centre, size * slope)

    def at(self, score: Array | float) -> Array:
        root = np.maximum(self.centre + self.slope * score, 0)
        return np.asarray(root * root * root)


def variation_of(mean: Array, deviation: Array) -> Array:
    """The coefficient of variation. It is infinite for a mean that has all but faded to 0, which a `Law` accepts."""
    with np.errstate(over="ignore"):
        return ratio(deviation, mean)


@functools.cache
def _table() -> _Table:
    scores = np.linspace(-8, 10, 451)
    density = np.exp(-(scores**2) / 2)
    density /= density.sum()
    cubes = np.maximum(scores + _OFFSETS[:, None], 0) ** 3
    means = cubes @ density
    return _Table(np.sqrt((cubes / means[:, None] - 1) ** 2 @ density), np.cbrt(means))
