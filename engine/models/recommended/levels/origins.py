"""The past periods from which the portfolio is forecast again, and what then sold."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Array, ratio, running_totals
from engine.core.periods import FEWEST_IN_A_YEAR
from engine.models.season import LEAST_INDEX

_MOST_ORIGINS = 48
_ORIGINS_A_YEAR, _ORIGINS_IN_A_SHORT_HISTORY = 12, 24
# In years: the half-life of an origin's weight, and how long a trend takes to fade to 1 / e.
_MEMORY, _TREND_LASTS = 3.0, 2.0


def damped(years: Array) -> Array:
    """How many years of a trend's present pace have accrued after so many years."""
    return np.asarray(-_TREND_LASTS * np.expm1(-years / _TREND_LASTS))


@dataclass(frozen=True, eq=False)
class Origins:
    """`sales` and `exposure` are periods by products, and both zero where a figure is unknown. Exposure is the seasonal
    index, so any sum of sales over that of exposure is a level without the season.

    The other arrays are origins by products. The last of the `times` is now. From each, the next year sold the level
    `outcome` in the exposure `covered`; a trend had `reach` years to act on it; and its error counts by `weights`.
    """

    sales: Array
    exposure: Array
    year: float
    step: int
    times: Array
    outcome: Array
    covered: Array
    reach: Array
    weights: Array

    @staticmethod
    def of(sales: Array, season: Array, year: float) -> "Origins":
        now, year, is_known = len(sales), max(year, FEWEST_IN_A_YEAR), np.isfinite(sales) | _waiting(sales)
        figures, exposure = np.nan_to_num(sales).clip(0), season[:now].clip(LEAST_INDEX) * is_known
        step = max(min(round(year) // _ORIGINS_A_YEAR, now // _ORIGINS_IN_A_SHORT_HISTORY), 1)
        times = np.arange(now, 0, -step)[:_MOST_ORIGINS][::-1]
        ahead = np.arange(now) - times[:, None] + 1
        is_tested = (ahead > 0) & (ahead <= round(year))
        covered = is_tested @ exposure
        reach = ratio(np.where(is_tested, damped(ahead.clip(0) / year), 0) @ exposure, covered)
        has_sold = running_totals(figures)[times] > 0
        weights = has_sold * covered / round(year) * 0.5 ** ((now - times[:, None]) / (_MEMORY * year))
        return Origins(
            figures, exposure, year, step, times, ratio(is_tested @ figures, covered), covered, reach, weights
        )

    @cached_property
    def ages(self) -> Array:
        """Origins by periods: the years from each period to the origin's last one. Later periods are negative."""
        return np.asarray((self.times[:, None] - 1 - np.arange(len(self.sales))) / self.year)

    def memory(self, half_lives: Array | float) -> Array:
        """The weights of an exponentially weighted mean, origins by periods, for one half-life in years or for each."""
        ages = self.ages
        return np.where(ages >= 0, 0.5 ** (ages.clip(0) / np.asarray(half_lives)[..., None, None]), 0)

    @property
    def years_tested(self) -> Array:
        """For each product, how much evidence its backtests hold."""
        return np.asarray(self.weights.sum(axis=0) * self.step / self.year)

    @cached_property
    def usual(self) -> Array:
        return ratio(self.sales.sum(axis=0), self.exposure.sum(axis=0))

    def say(self, levels: Array) -> Array:
        """How much a product at such a level counts for the portfolio: more if it is large, but not alone."""
        return ratio(levels, self.usual + self.usual[self.usual > 0].mean())


def _waiting(sales: Array) -> Array:
    """A slow mover's record begins with a sale, which flatters it. It is taken to have waited half a pause for that."""
    is_known, times = np.isfinite(sales), np.arange(len(sales))[:, None]
    usual_pause = ratio((sales <= 0).sum(axis=0), (sales > 0).sum(axis=0))
    start = is_known.argmax(axis=0)
    return np.asarray((times < start) & (times >= start - usual_pause / 2))
