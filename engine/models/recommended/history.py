"""The sales as the members see them: with the season taken out, and the recent periods weighted."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.market import Market
from engine.models.recommended.season import seasonal_factors
from engine.models.recommended.smoothing import local_line, roughness
from engine.models.recommended.tuning import Tuning

_GENERATIONS_REMEMBERED = 12


class History:
    """Members predict `periods` in all, of which only those from `now` on are used."""

    def __init__(self, market: Market, periods: int, tuning: Tuning) -> None:
        self.periods, self.now, self.tuning = periods, market.periods, tuning
        self.season = seasonal_factors(market, periods)[:, None]
        self.market = market = replace(market, sales=market.sales / self.season[: self.now])
        self.noise = roughness(market.actual)
        self.ages = np.maximum(self.now - market.launches, 0)
        self.ahead = np.maximum(np.arange(periods) - self.now + 1.0, 0)

        # The noisier the sales, the longer the memory; but a young product changes fast, so its memory is short.
        memory = np.minimum(tuning.memory * self.noise, market.observed.sum(axis=0) / 4)
        later = np.cumsum(market.observed[::-1], axis=0)[::-1] - 1
        self.recent = np.where(market.observed, (memory / (1 + memory)) ** np.maximum(later, 0), 0)
        launched = market.has_sales
        rank = np.cumsum(launched[::-1])[::-1]
        self.recency = launched * (rank <= _GENERATIONS_REMEMBERED) * tuning.recency**rank

    def no_view(self) -> Array:
        """What a member returns, and leaves in place for the products of which it knows nothing."""
        return np.full((self.periods, len(self.market.names)), np.nan)

    def anchors(self, curves: Array) -> Array:
        """For each product, the factor that brings a curve to its recent sales; NaN with nothing to go by."""
        sold = (self.recent * np.nan_to_num(self.market.actual)).sum(axis=0).clip(0)
        return ratio(sold, (self.recent * np.nan_to_num(curves[: self.now])).sum(axis=0), np.nan)

    def by_age(self, values: Array) -> Array:
        """Ages by products, for the generations remembered. One under way when the table begins has no known age."""
        market = self.market
        table = np.full((self.periods - min(market.launches[0], 0) + 1, len(market.names)), np.nan)
        for index in np.flatnonzero((self.recency > 0) & (~market.already_selling | (market.launches < 0))):
            own = values[max(market.launches[index], 0) :, index]
            table[max(-market.launches[index], 0) :][: len(own), index] = own
        return table

    def from_each_launch(self, by_age: Array) -> Array:
        """One curve by age, laid on the calendar for every product."""
        return by_age[np.clip(np.arange(self.periods)[:, None] - self.market.launches, 0, len(by_age) - 1)]

    def smoothed(self) -> Array:
        """The sales so far without their noise, season included."""
        curves = np.zeros_like(self.market.sales)
        for index in np.flatnonzero(self.market.has_sales):
            width = np.clip(2 * self.tuning.memory * self.noise, 0.7, 0.7 + self.market.observed[:, index].sum() / 12)
            curves[:, index] = np.nan_to_num(local_line(self.market.actual[:, index], width)).clip(0)
        return curves * self.season[: self.now] * self.market.on_sale(self.now)
