"""Read a plan's figures off simulated paths, for many products at once. Paths are products by periods by paths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.bands import band_percentiles
from engine.core.paths import Paths, accumulated, percentiles
from engine.core.results import LaterLife
from engine.planning.plan.parts import Capacity, ProductPlan, Range, Total
from engine.planning.plan.spans import calendar_spans
from engine.planning.result import Forecast

# Sales below this share of their peak count as over.
_FADED = 0.02


@dataclass(frozen=True, eq=False)
class Demand:
    """That of a product or of several together. `band` is that of its sales in each period."""

    totals: list[Total]
    capacity: Capacity
    band: tuple[Array, Array]

    def named(self, name: str) -> "Demand":
        totals = [Total(total.unit, total.label, name, total.sold, total.total, total.partial) for total in self.totals]
        return Demand(totals, replace(self.capacity, product=name), self.band)


class Figures:
    def __init__(self, forecast: Forecast, service_level: float) -> None:
        self._forecast, self._service_level, self._now = forecast, service_level, forecast.cutoff
        self._band, self._spans = band_percentiles(forecast.settings.level), calendar_spans(forecast)
        self._past, self._expected = (
            np.nan_to_num(forecast.known_actual[: self._now]).T,
            forecast.predicted[self._now :].T,
        )
        periods = np.arange(forecast.periods)[:, None]
        self._in_span = (periods >= [span.first for span in self._spans]) & (
            periods < [span.stop for span in self._spans]
        )
        self._remaining, self._peaks_later = _later_lives(forecast)

    @property
    def span_count(self) -> int:
        return len(self._spans)

    def of_products(self, columns: Array, paths: Array) -> list[Demand]:
        """Each for the spans in which it sells, or has sold."""
        expected, names = self._expected[columns], [self._forecast.market.names[index] for index in columns.tolist()]
        is_live = (
            np.logical_or.accumulate(expected > 0, axis=1)
            & np.logical_or.accumulate(expected[:, ::-1] > 0, axis=1)[:, ::-1]
        )
        return list(self._demands(names, self._past[columns], expected, is_live, paths))

    def of_whole(self, name: str, columns: Array, paths: Array) -> Demand:
        """`paths` are those of the products' sum."""
        past, expected = (figures[columns].sum(axis=0, keepdims=True) for figures in (self._past, self._expected))
        return next(self._demands([name], past, expected, np.ones(expected.shape, dtype=bool), paths[None]))

    def _demands(
        self, names: Sequence[str], past: Array, expected: Array, is_live: Array, paths: Array
    ) -> Iterator[Demand]:
        before, ahead = self._in_span[: self._now], self._in_span[self._now :]
        sold, to_come, is_listed = past @ before, expected @ ahead, ((past != 0) @ before) | (is_live @ ahead)
        lower, upper = percentiles(paths, self._band)
        # A span of one period has that period's band, which spares sorting its paths again.
        is_longer, first_period = ahead.sum(axis=0) > 1, ahead.argmax(axis=0)
        lows, highs = lower[:, first_period], upper[:, first_period]
        lows[:, is_longer], highs[:, is_longer] = percentiles(
            ahead[:, is_longer].T.astype(paths.dtype) @ paths, self._band
        )
        ranges = np.stack(
            [sold, sold + to_come, sold + np.minimum(lows, to_come), sold + np.maximum(highs, to_come)], -1
        )

        demand, peak_rates = np.cumsum(expected, axis=1), percentiles(paths.max(axis=1), [self._service_level])[0]
        least, most, production = percentiles(accumulated(paths), [*self._band, self._service_level])
        least, most, lower, upper = (
            np.minimum(least, demand),
            np.maximum(most, demand),
            np.minimum(lower, expected),
            np.maximum(upper, expected),
        )
        for at, (name, figures, listed) in enumerate(zip(names, ranges.tolist(), is_listed.tolist(), strict=True)):
            totals = [
                Total(span.unit, span.label, name, already, Range(value, low, high), span.partial)
                for span, (already, value, low, high), is_wanted in zip(self._spans, figures, listed, strict=True)
                if is_wanted
            ]
            capacity = Capacity(name, demand[at], least[at], most[at], production[at], float(peak_rates[at]))
            yield Demand(totals, capacity, (lower[at], upper[at]))

    def lives(self, columns: Array, paths: Paths) -> Iterator[ProductPlan]:
        """Peaks are those of the level of sales, since the luck of one period cannot be planned for."""
        forecast, now, rows = self._forecast, self._now, np.arange(len(columns))
        past, launches = self._past[columns], forecast.market.launches[columns]
        course = np.hstack([past, self._expected[columns]])
        peak, peak_time, best = course.max(axis=1), course.argmax(axis=1), past.max(axis=1, initial=0)[:, None]
        heights, times = _peaks(paths.level)
        times = np.where(heights > best, now + times, np.pad(past, [(0, 0), (0, 1)]).argmax(axis=1)[:, None])
        first_sales = course[rows, launches.clip(0, forecast.periods - 1)]
        at_launch = paths.sales[rows, (launches - now).clip(0, forecast.periods - now - 1)]

        sells_on = (forecast.known.ends[columns] >= forecast.periods) & (course[:, -1] > _FADED * peak)
        remaining, last_level = np.nan_to_num(self._remaining[columns]), paths.level[:, -1]
        # What comes after the horizon errs as the level at its end does.
        to_come = remaining[:, None] * np.where(sells_on[:, None], ratio(last_level, course[:, -1:], 1), 1)
        sold = past.sum(axis=1)
        is_still_rising = (peak_time >= now) & ((course[:, -1] >= (1 - _FADED) * peak) | self._peaks_later[columns])
        fields = (
            [forecast.market.names[index] for index in columns.tolist()],
            launches.tolist(),
            self._ranges(first_sales, np.where((launches >= now)[:, None], at_launch, first_sales[:, None])),
            [Range(time.value, round(time.lower), round(time.upper)) for time in self._ranges(peak_time, times)],
            self._ranges(peak, np.maximum(heights, best)),
            sold.tolist(),
            self._ranges(course.sum(axis=1) + remaining, sold[:, None] + paths.sales.sum(axis=1) + to_come),
            (sells_on & np.isnan(self._remaining[columns])).tolist(),
            (sells_on & is_still_rising).tolist(),
        )
        return map(ProductPlan, *fields)

    def _ranges(self, values: Array, draws: Array) -> list[Range]:
        lower, upper = percentiles(draws, self._band)
        return list(map(Range, *np.array([values, np.minimum(lower, values), np.maximum(upper, values)]).tolist()))


def _later_lives(forecast: Forecast) -> tuple[Array, Array]:
    """For each product: what it sells after the horizon, in the scope's terms, and whether it peaks then."""
    count = len(forecast.market.names)
    remaining, peaks_later = np.full(count, np.nan), np.zeros(count, dtype=bool)
    for family, later in forecast.outputs_by_family(LaterLife).items():
        columns = forecast.market.columns_of[family]
        remaining[columns], peaks_later[columns] = later.remaining, later.peaks_later
    return remaining * forecast.factors[-1], peaks_later


def _peaks(paths: Array) -> tuple[Array, Array]:
    """The height of each path, and the first period in which it is reached."""
    heights = paths.max(axis=1)
    countdown = np.arange(paths.shape[1], 0, -1, dtype=np.int16)[:, None]
    return heights, paths.shape[1] - ((paths == heights[:, None]) * countdown).max(axis=1).astype(np.int32)
