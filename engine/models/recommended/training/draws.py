"""The random quantities that the simulator is built from."""

import math

import numpy as np
from scipy.signal import lfilter

from engine.core.arrays import Array


class Draws:
    def __init__(self, seed: int | list[int]) -> None:
        self.rng = np.random.default_rng(seed)

    def chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * float(self.rng.random())

    def scale(self, low: float, high: float) -> float:
        """Uniform on a log scale."""
        return math.exp(self.between(math.log(low), math.log(high)))

    def pick(self, weights: tuple[float, ...]) -> int:
        """An index, with odds in proportion to its weight."""
        return int(np.searchsorted(np.cumsum(weights), self.between(0, sum(weights))))

    def around(self, middle: float, spread: float, count: int) -> Array:
        """One value for each generation, alike to within a lognormal `spread`."""
        return middle * self.rng.lognormal(0, spread, count)

    def streaks(self, shape: tuple[int, ...], memory: float) -> Array:
        """Down the first axis: unit variance, and a correlation that fades over `memory` periods."""
        kept, shocks = math.exp(-1 / memory), self.rng.standard_normal(shape)
        shocks[1:] *= math.sqrt(1 - kept**2)
        return np.asarray(lfilter([1], [1, -kept], shocks, axis=0))

    def wander(self, shape: tuple[int, ...], span: float) -> Array:
        """Moves about one unit in `span` periods: partly as a random walk, partly along trends that come and go."""
        smooth = self.between(0, 1)
        jolts = self.rng.standard_t(4, shape) / math.sqrt(2 * span)
        trends = self.streaks(shape, span * self.scale(0.2, 2)) / span
        return np.cumsum((1 - smooth) * jolts + 1.3 * smooth * trends, axis=0)
