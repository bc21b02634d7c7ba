"""How far a level forecast errs: the noise of single periods, and the drift of the level, both from its backtests."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.levels.origins import Origins

# The half-life, in years, of a period's weight in the noise, and in the recent level.
_NOISE_MEMORY, _LEVEL_MEMORY = 2.0, 2 / 3
# Errors do not vanish with the forecast: they go by it plus this share of the product's recent level.
_FLOOR = 0.2
# The variance of noise rises with this power of the sales, between that of counts and that of shares.
_NOISE_POWER = 1.5
# A product's noise starts from this share of its level, and the portfolio's drift from this share in a year.
_USUAL_NOISE, _USUAL_DRIFT = 0.3, 0.15
# The portfolio's noise counts as so many of a product's periods, and its drift as so many years of backtests.
_PERIODS_POOLED, _YEARS_POOLED = 0.5, 1.0
# The backtests' yearly misses also hold streaks of noise, so only this share of them is taken for drift.
_OF_DRIFT = 0.5
_MOST_DRIFT = 4.0
# Today's level is itself a guess. Its error, that of so many years of drift, lasts, though backtests count it as noise.
_YEARS_OF_DOUBT = 0.5


@dataclass(frozen=True, eq=False)
class Errors:
    """For each product: the variances of its `noise` and its `drift` in a year, over its `recent` level squared."""

    recent: Array
    noise: Array
    drift: Array

    def deviations(self, expected: Array, season: Array, years: Array) -> tuple[Array, Array]:
        """The lasting error and the noise of `expected` sales, which include their `season` and lie `years` ahead."""
        drift_a_year = _OF_DRIFT * self.drift * (expected + _FLOOR * self.recent * season) ** 2
        noise = self.noise * _size(expected, self.recent)
        of_the_level = np.minimum(_YEARS_OF_DOUBT * drift_a_year, noise)
        return np.sqrt(drift_a_year * years[:, None] + of_the_level), np.sqrt(noise - of_the_level)


def errors_of(origins: Origins, levels: Array, expected: Array) -> Errors:
    """From each origin, the members gave `levels` for the next period and `expected` for the year."""
    memory = origins.memory(_LEVEL_MEMORY)[-1]
    recent = ratio(memory @ origins.sales, memory @ origins.exposure)
    noise = _noise(origins, levels, recent)

    luck = ratio(noise * _size(expected, recent), origins.covered)
    excess = (((origins.outcome - expected) ** 2 - luck) * origins.weights).sum(axis=0)
    yardstick = ((expected + _FLOOR * recent) ** 2 * origins.reach * origins.weights).sum(axis=0)
    years, scale = origins.years_tested, ratio(origins.say(origins.usual), origins.usual) ** 2
    measured = np.clip(ratio(excess @ scale, yardstick @ scale), 0, _MOST_DRIFT)
    pooled = (years.sum() * measured + _YEARS_POOLED * _USUAL_DRIFT**2) / (years.sum() + _YEARS_POOLED)
    by_product = ratio(excess, yardstick).clip(0, _MOST_DRIFT)
    return Errors(recent, noise, (years * by_product + _YEARS_POOLED * pooled) / (years + _YEARS_POOLED))


def _size(expected: Array, recent: Array) -> Array:
    """What the variance of noise is proportional to."""
    return np.asarray(((ratio(expected, recent) + _FLOOR) / (1 + _FLOOR)) ** _NOISE_POWER * recent**2)


def _noise(origins: Origins, levels: Array, recent: Array) -> Array:
    """The geometric mean of two estimates, by squared and by absolute misses, so that one spike does not decide it."""
    periods = np.arange(origins.times[0], len(origins.sales))
    level = levels[np.searchsorted(origins.times, periods, "right") - 1]
    expected, exposure = level * origins.exposure[periods], origins.exposure[periods]
    weights = ((level > 0) & (exposure > 0)) * origins.memory(_NOISE_MEMORY)[-1, periods, None]
    misses, sizes, count = np.abs(origins.sales[periods] - expected), _size(expected, recent), weights.sum(axis=0)
    by_squares = ratio((weights * misses**2).sum(axis=0), (weights * sizes).sum(axis=0))
    by_distances = np.sqrt(np.pi / 2) * ratio((weights * misses).sum(axis=0), (weights * np.sqrt(sizes)).sum(axis=0))
    by_product = np.sqrt(by_squares) * by_distances
    pooled = np.exp((count @ np.log(by_product + 1e-3) + 2 * np.log(_USUAL_NOISE**2)) / (count.sum() + 2))
    return np.asarray((count * by_product + _PERIODS_POOLED * pooled) / (count + _PERIODS_POOLED))
