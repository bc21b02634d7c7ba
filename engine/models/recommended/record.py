"""A family's sales as the network sees them: without the season, without gaps, and quick to average."""

from functools import cached_property

import numpy as np

from engine.core.arrays import Array, interpolated
from engine.core.market import Market
from engine.models.recommended.smoothing import roughness


class Record:
    """Time counts from the first period with a figure, and `now` is the first without.

    A product whose launch has passed without a sale is taken to launch now.
    """

    def __init__(self, market: Market, season: Array) -> None:
        self.start = int(market.observed.any(axis=1).argmax())
        self.now, self.per_year = market.periods - self.start, market.timeline.per_year or 0.0
        sales = (market.actual / season[: market.periods, None])[self.start :].clip(0)
        self.is_launched = market.has_sold
        self.launches = np.where(self.is_launched, market.launches, market.launches.clip(market.periods)) - self.start
        self.noise = roughness(sales)
        on_sale = market.on_sale(market.periods)[self.start :]
        for index in np.flatnonzero((on_sale & np.isnan(sales)).any(axis=0)):
            sales[:, index] = interpolated(sales[:, index])
        self.sales = np.where(on_sale, sales, 0.0)

    @cached_property
    def launch_dates(self) -> Array:
        return np.unique(self.launches)

    @cached_property
    def generations(self) -> Array:
        """Each product's place among the launch dates."""
        return np.searchsorted(self.launch_dates, self.launches)

    @cached_property
    def gap(self) -> float:
        """The usual time between launches; with one launch, the length of the record."""
        return float(np.median(np.diff(self.launch_dates))) if len(self.launch_dates) > 1 else float(self.now)

    @cached_property
    def own(self) -> "Series":
        return Series(self.sales)

    @cached_property
    def from_each_on(self) -> "Series":
        """Column i adds product i and all that are newer. So the first is the family's total, and the last is zero."""
        newest_first = np.column_stack([np.zeros(self.now), self.sales[:, ::-1]])
        return Series(np.cumsum(newest_first, axis=1)[:, ::-1])

    def total(self, start: Array | float, stop: Array | float) -> Array:
        return self.from_each_on.mean(0, start, stop)


class Series:
    """Columns of sales, which can be averaged over any stretch of time, whole periods or not."""

    def __init__(self, sales: Array) -> None:
        self._periods = len(sales)
        self._sales = np.vstack([sales, sales[-1:]])
        self._to_date = np.cumsum(self._sales, axis=0) - self._sales

    def mean(self, columns: Array | int, start: Array | float, stop: Array | float) -> Array:
        """The arguments broadcast. A stretch that lies outside the record gives the nearest period."""
        stop = np.minimum(np.maximum(stop, 1.0), self._periods)
        start = np.maximum(np.minimum(start, stop - 1), 0.0)
        return np.maximum(self._until(columns, stop) - self._until(columns, start), 0) / (stop - start)

    def _until(self, columns: Array | int, time: Array) -> Array:
        whole = time.astype(int)
        return self._to_date[whole, columns] + (time - whole) * self._sales[whole, columns]
