"""The uncertainty around a forecast, and the bands that follow from it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.sales_law import Law

# The standard deviation, as a share, of sales that are entered where a model expects far fewer. A small addition may
# err by so much more.
_ERROR_OF_A_GUESS, _ERROR_OF_A_NUDGE = 0.5, 2.0
# Beyond this coefficient of variation, the law of sales puts more and more of its weight on zero.
_MOST_VARIATION = 0.8


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Standard deviations in units of sales, periods by products.

    `lasting` is the error in a product's level, from the parameters and the model; it does not average out.
    `noise` is that of single periods, and `autocorrelation` its correlation from one period to the next.
    Only a forecast that an earlier release has saved has a `skew`, and it keeps the band that it was shown with.
    """

    lasting: Array
    noise: Array
    autocorrelation: float = 0.0
    skew: Array | None = None

    @property
    def deviation(self) -> Array:
        return np.asarray(np.sqrt(self.lasting**2 + self.noise**2))

    def scaled(self, factors: Array | float) -> Uncertainty:
        return replace(self, lasting=self.lasting * factors, noise=self.noise * factors)

    def moved(self, before: Array, after: Array) -> Uncertainty:
        """For sales that were expected `before`, and are put at `after`. Errors keep their share of the sales.

        But what is added errs no more than a guess does, or a tiny baseline's large share would blow up the band.
        """
        guess = (_ERROR_OF_A_GUESS + _ERROR_OF_A_NUDGE * ratio(before, after)) * np.maximum(after - before, 0)
        kept = self.scaled(ratio(after, before, 1))
        is_guess = (after > before) & ((before <= 0) | (kept.deviation > self.deviation + guess))
        lasting, noise = (
            np.where(is_guess, self.lasting + guess, kept.lasting),
            np.where(is_guess, self.noise, kept.noise),
        )
        return replace(self, lasting=lasting, noise=noise)

    def of(self, products: Array | slice | int) -> Uncertainty:
        skew = None if self.skew is None else self.skew[:, products]
        return Uncertainty(self.lasting[:, products], self.noise[:, products], self.autocorrelation, skew)

    def band(self, predicted: Array, level: float, knows_zeros: Array | bool = False) -> tuple[Array, Array]:
        """The central prediction band that holds `level` percent, always around the forecast.

        Where a model `knows_zeros`, an error far above the forecast means rare sales, and the band ends low. Under any
        other it means that a curve may have faded too soon, so the band reaches as far as the error does.
        """
        score, deviation = NormalDist().inv_cdf(0.5 + level / 200), self.deviation
        if self.skew is not None:
            lower, upper = (_as_saved(predicted, deviation, self.skew, end) for end in (-score, score))
            return np.minimum(lower, predicted), np.maximum(upper, predicted)
        doubt = np.where(knows_zeros, 0, np.maximum(deviation / _MOST_VARIATION - predicted, 0))
        law = Law.of(predicted + doubt, deviation)
        return np.clip(law.at(-score) - doubt, 0, predicted), np.maximum(law.at(score) - doubt, predicted)


def band_percentiles(level: float) -> list[float]:
    """The two ends of the central band that holds `level` percent."""
    return [50 - level / 2, 50 + level / 2]


def _as_saved(mean: Array, deviation: Array, skew: Array, score: float) -> Array:
    """Wilson and Hilferty's gamma law, cut off at zero. `skew` is a sixth of the skewness, or NaN to start at zero."""
    skew = np.where(np.isnan(skew), ratio(deviation, np.maximum(mean, deviation / _MOST_VARIATION)) / 3, skew)
    shifted = score - skew
    return np.asarray(np.maximum(mean + deviation * (shifted + skew * shifted**2 + skew**2 * shifted**3 / 3), 0))
