"""The simple forecasts of a level, and their weights: from each product's backtests, and more from the portfolio's.

A member is an exponentially weighted mean, with no trend, with the portfolio's, or with the product's own.
Slow movers come out with long memories by themselves, and steady growth with a trend.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.levels.origins import Origins

# In years. The product's own trend goes with one of them, and trends are measured with the memory of another.
_HALF_LIVES = np.array([1 / 24, 1 / 12, 1 / 6, 1 / 3, 2 / 3, 1.5, 4])
_WITH_OWN_TREND, _TREND_MEMORY = 3, 4
# As shares of the level in a year: how far the portfolio's trend is expected to lie from zero, how far a product's
# from that, and the steepest that is believed.
_PORTFOLIO_SPREAD, _PRODUCT_SPREAD, _STEEPEST = 0.05, 0.15, 1.5
# A product's own trend counts half at this value of its t statistic.
_TREND_EVIDENCE = 2.0
# A member's weight falls with these powers of its squared error: the product's own, and the portfolio's typical one.
_OWN_POWER, _PORTFOLIO_POWER = 2.0, 20.0
# The portfolio's power needs products to stand on. With so many, it is halved.
_HALF_A_PORTFOLIO = 0.5
# The log of the prior weight of the one member with the product's own trend.
_OWN_TREND_PRIOR = 1.0


@dataclass(frozen=True, eq=False)
class Members:
    """`levels` and `trends` are members by origins by products; `weights` are members by products."""

    levels: Array
    trends: Array
    weights: Array

    def at_origins(self, reach: Array | float) -> Array:
        """The weighted level from every origin, after so many years of trend."""
        return np.asarray(np.einsum("mop,mp->op", self.levels * _grown(self.trends * np.float32(reach)), self.weights))

    def from_origin(self, origin: int, reach: Array) -> Array:
        """The weighted level for each `reach`, by products."""
        grown = _grown(self.trends[:, origin, None] * reach[:, None])
        return np.asarray(np.einsum("mtp,mp->tp", grown, self.levels[:, origin] * self.weights))


def members_of(origins: Origins) -> Members:
    memories = origins.memory(_HALF_LIVES)
    exposures = memories @ origins.exposure
    # Single precision halves the time. Sales are taken as multiples of their usual level, so that any unit fits.
    unit = np.where(origins.usual > 0, origins.usual, 1)
    means, lags = (
        (total / (exposures + 1e-300)).astype(np.float32)
        for total in (memories @ (origins.sales / unit), (memories * origins.ages) @ origins.exposure)
    )
    shared, by_product = _trends(origins, memories[_TREND_MEMORY])
    count = len(_HALF_LIVES)
    places = [*range(count), *range(count), _WITH_OWN_TREND]
    trends = np.zeros((len(places), *by_product.shape), np.float32)
    trends[count:], trends[-1] = shared, by_product
    # A mean lags behind a trend by the mean age of its periods.
    levels = means[places] * _grown(trends * lags[places])

    misses = levels * _grown(trends * origins.reach.astype(np.float32)) - (origins.outcome / unit).astype(np.float32)
    errors = np.einsum("mop,op->mp", misses * misses, origins.weights.astype(np.float32))
    return Members(levels, trends, _weights(origins, errors.astype(float)) * unit)


def _grown(change: Array) -> Array:
    """Growth is linear, so that it cannot explode, and decline is geometric, so that it stays above zero."""
    return np.asarray(np.exp(np.minimum(change, 0)) + np.maximum(change, 0))


def _trends(origins: Origins, memory: Array) -> tuple[Array, Array]:
    """From each origin: the portfolio's yearly trend and each product's, shrunk as far as they are uncertain."""
    sales, exposure, ages = origins.sales, origins.exposure, origins.ages
    total = memory @ exposure
    level, age = ratio(memory @ sales, total), ratio((memory * ages) @ exposure, total)
    age_variance = ratio((memory * ages**2) @ exposure, total) - age**2
    age_variance *= age_variance > 1e-9
    covariance = ratio((memory * ages) @ sales, total) - age * level
    slope = ratio(-covariance, age_variance * level)
    residual = ratio(memory @ ratio(sales**2, exposure), total) - level**2 - ratio(covariance**2, age_variance)
    spare_periods = ratio(total**2, memory**2 @ exposure) - 2
    variance = ratio(residual.clip(0) + 1e-4 * level**2, age_variance * level**2 * spare_periods.clip(0), 1e6)

    say = origins.say(level) / (variance + _PRODUCT_SPREAD**2)
    shared = (say * slope).sum(axis=1, keepdims=True) / (say.sum(axis=1, keepdims=True) + _PORTFOLIO_SPREAD**-2)
    # In a short history, a season looks like a trend of all products.
    years = origins.times[:, None] / origins.year
    shared *= years**2 / (years**2 + 1)
    apart = slope - shared
    by_product = shared + apart * apart**2 / (apart**2 + _TREND_EVIDENCE**2 * variance + 1e-12)
    return shared, by_product.clip(-_STEEPEST, _STEEPEST)


def _weights(origins: Origins, errors: Array) -> Array:
    """`errors` are members by products, in multiples of the usual level."""
    logs, years = np.log(errors + 1e-4 * origins.weights.sum(axis=0) + 1e-12), origins.years_tested
    logs -= logs.mean(axis=0)
    say = np.minimum(years, 1) * origins.say(origins.usual)
    typical = logs @ say / (say.sum() + _HALF_A_PORTFOLIO)
    scores = -_OWN_POWER * logs * years / (years + 0.5) - _PORTFOLIO_POWER * typical[:, None]
    scores[-1] += _OWN_TREND_PRIOR
    weights = np.exp(scores - scores.max(axis=0))
    return np.asarray(weights / weights.sum(axis=0))
