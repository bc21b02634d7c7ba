"""The uncertainty around a forecast, and the bands and simulated paths that follow from it."""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np

from engine.core.arrays import Array, ratio

# The share of the lasting error's variance that a family's products have in common, as when the market turns.
_SHARED = 0.25
# Of that, the share that a company's families have in common too.
_COMPANY_WIDE = 0.2
# Beyond this coefficient of variation a gamma law puts most of its weight on zero.
_MOST_SKEW = 0.8


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Standard deviations in units of sales, periods by products.

    `lasting` is the error in a product's level, from the parameters and the model; it does not average out.
    `noise` is that of single periods, and `autocorrelation` its correlation from one period to the next.
    `skew` is a sixth of the skewness. Where it is missing or NaN, it is that of a gamma law which starts at zero.
    """

    lasting: Array
    noise: Array
    autocorrelation: float = 0.0
    skew: Array | None = None

    @property
    def skews(self) -> Array:
        return np.full_like(self.lasting, np.nan, dtype=float) if self.skew is None else self.skew

    def scaled(self, factors: Array | float) -> Uncertainty:
        return replace(self, lasting=self.lasting * factors, noise=self.noise * factors)

    def of(self, products: Array | int) -> Uncertainty:
        return Uncertainty(
            self.lasting[:, products], self.noise[:, products], self.autocorrelation, self.skews[:, products]
        )

    def band(self, predicted: Array, level: float) -> tuple[Array, Array]:
        """The central prediction band that holds `level` percent, always around the forecast."""
        z = NormalDist().inv_cdf(0.5 + level / 200)
        deviation = np.hypot(self.lasting, self.noise)
        lower, upper = (_skewed(predicted, deviation, self.skews, score) for score in (-z, z))
        return np.minimum(lower, predicted), np.maximum(upper, predicted)

    def paths(
        self, predicted: Array, start: int, count: int, seed: int, family: str = ""
    ) -> Iterator[tuple[int, slice, Array, Array]]:
        """For each product that sells from `start` on: its index, its periods, its sales and their noiseless level.

        Sales and level are periods by paths. Each period follows the same law as `band`.
        A named `family` draws its own random numbers, so that no other family's change can alter its paths.
        """
        rng = np.random.default_rng(seed)
        horizon = len(predicted) - start
        shared = _wander(rng, horizon, count)
        if family:
            rng = np.random.default_rng([seed, zlib.crc32(family.encode(errors="replace"))])
            shared = _COMPANY_WIDE**0.5 * shared + (1 - _COMPANY_WIDE) ** 0.5 * _wander(rng, horizon, count)
        skews = self.skews
        for product in range(predicted.shape[1]):
            live = np.flatnonzero(predicted[start:, product] + self.noise[start:, product] > 0)
            if not live.size:
                continue
            ahead = slice(live[0], live[-1] + 1)
            span = slice(start + ahead.start, start + ahead.stop)
            mean, lasting, noise, skew = (
                own[span, product, None] for own in (predicted, self.lasting, self.noise, skews)
            )
            drift = _SHARED**0.5 * shared[ahead] + (1 - _SHARED) ** 0.5 * _wander(rng, len(mean), count)
            deviation = np.hypot(lasting, noise)
            z = ratio(lasting * drift + noise * _streaks(rng, len(mean), count, self.autocorrelation), deviation)
            yield product, span, _skewed(mean, deviation, skew, z), _skewed(mean, lasting, skew, drift)


def band_percentiles(level: float) -> list[float]:
    """The two ends of the central band that holds `level` percent."""
    return [50 - level / 2, 50 + level / 2]


def standard_value(z: Any, skew: Any) -> Any:
    """The value at normal score z of a gamma law with mean 0 and variance 1 (Wilson-Hilferty).

    With u = z - k it is ((1 + k u)^3 - 1) / 3k, written so that the skew k may be zero or negative.
    """
    u = z - skew
    return u + skew * u**2 + skew**2 * u**3 / 3


def _skewed(mean: Array, deviation: Array, skew: Array, z: Array | float) -> Array:
    from_zero = ratio(deviation, np.maximum(mean, deviation / _MOST_SKEW)) / 3
    return np.maximum(mean + deviation * standard_value(z, np.where(np.isnan(skew), from_zero, skew)), 0)


def _wander(rng: np.random.Generator, periods: int, count: int) -> Array:
    """A random walk scaled to unit variance: near periods err alike, far ones less so."""
    walk = np.cumsum(rng.standard_normal((periods, count)), axis=0)
    return walk / np.sqrt(np.arange(1, periods + 1))[:, None]


def _streaks(rng: np.random.Generator, periods: int, count: int, autocorrelation: float) -> Array:
    values = rng.standard_normal((periods, count))
    for period in range(1, periods):
        values[period] = autocorrelation * values[period - 1] + (1 - autocorrelation**2) ** 0.5 * values[period]
    return values
