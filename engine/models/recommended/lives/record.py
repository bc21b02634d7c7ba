"""Successions' sales as the network sees them: without the season, without gaps, and quick to average."""

import numpy as np

from engine.core.arrays import Array, any_in_column, bridged, group_sums, running_totals
from engine.models.recommended.lives.roadmap import Roadmap
from engine.models.smoothing import roughness


class Record:
    """Any number of successions side by side. Every array has an entry, or a column, for each product.

    Each succession has a clock of its own, which counts from `start`, its first period with a figure. `now` is the
    period after its last: later ones that are missing or left out are forecast, since filled in they would stall a
    ramp. A product whose launch has passed without a sale is taken to launch now.
    """

    def __init__(self, sales: Array, on_sale: Array, launches: Array, lines: Array, per_year: Array) -> None:
        """`sales` are NaN where unknown. `lines` numbers the successions from 0, each with its products together and
        in order of launch. Each must have sold something.
        """
        self.lines, self.per_year, self.is_launched = lines, per_year, any_in_column(sales > 0)
        has_figure = group_sums(np.isfinite(sales), lines) > 0
        is_gap = (group_sums(on_sale, lines) > 0) & ~has_figure
        self.start = has_figure.argmax(axis=0)[lines]
        stop = len(sales) - is_gap[::-1].argmin(axis=0)[lines]
        self.now = stop - self.start
        self.launches = np.where(self.is_launched, launches, np.maximum(launches, stop)) - self.start
        self.roadmap = Roadmap(self.launches, lines, self.now)

        rows = np.arange(self.now.max())[:, None] + self.start
        is_inside, cells = rows < stop, (rows.clip(0, len(sales) - 1), np.arange(len(lines)))
        shifted = np.where(is_inside, sales[cells], np.nan).clip(0)
        self.noise = roughness(shifted, lines)[lines]
        self.sales = np.where(is_inside & on_sale[cells], bridged(shifted), 0)

        self.first_of_line = np.searchsorted(lines, lines)
        self.last_of_line = np.searchsorted(lines, lines, "right") - 1
        self.is_lone = self.first_of_line == self.last_of_line
        self.by_product = Series(self.sales, self.now)
        self.from_each_on = Series(self._with_newer(), self.now)

    def _with_newer(self) -> Array:
        """Each product's sales, plus those of all that are newer in its succession."""
        added, newer_count = self.sales.copy(), self.last_of_line - np.arange(len(self.lines))
        for count in range(1, newer_count.max() + 1):
            columns = np.flatnonzero(newer_count == count)
            added[:, columns] += added[:, columns + 1]
        return added

    def total(self, products: Array, start: Array | float, stop: Array | float) -> Array:
        """The mean sales of these products' successions."""
        return self.from_each_on.mean(self.first_of_line[products], start, stop)

    def in_line(self, values: Array) -> Array:
        """For each product, the sum over its succession."""
        return np.asarray(group_sums(values, self.lines)[..., self.lines])


class Series:
    """Columns of sales, each of its own length, which can be averaged over any stretch, of whole periods or not."""

    def __init__(self, sales: Array, lengths: Array) -> None:
        self._lengths, self._rows = lengths, len(sales) + 1
        self._to_date = running_totals(sales).T.ravel()
        self._sales = np.vstack([sales, sales[-1:]]).T.ravel()

    def mean(self, columns: Array, start: Array | float, stop: Array | float) -> Array:
        """The arguments broadcast. A stretch that lies outside the record gives the nearest period."""
        stop = np.minimum(np.maximum(stop, 1.0), self._lengths[columns])
        start = np.maximum(np.minimum(start, stop - 1), 0.0)
        return np.asarray(np.maximum(self._until(columns, stop) - self._until(columns, start), 0) / (stop - start))

    def _until(self, columns: Array, time: Array) -> Array:
        whole = time.astype(int)
        cells = columns * self._rows + whole
        return np.asarray(self._to_date[cells] + (time - whole) * self._sales[cells])
