"""What a planner needs from a forecast: peaks, volumes, totals and capacity, with ranges from simulated paths."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.bands import band_percentiles
from engine.core.errors import InputError
from engine.core.periods import FOUR_WEEKS, MONTH, PARTS_OF_YEAR, QUARTER, YEAR
from engine.core.progress import SILENT, Progress
from engine.planning.result import Forecast

ALL_PRODUCTS = "All products"
PATHS = 1000


@dataclass(frozen=True)
class Range:
    """The forecast's own value, and the band around it."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class ProductPlan:
    """Times are indexes. The lifetime volume runs to the end of the forecast; `ends_later` says that it sells on."""

    product: str
    launch: int
    launch_sales: Range
    peak_time: Range
    peak_volume: Range
    sold: float
    lifetime_volume: Range
    ends_later: bool


@dataclass(frozen=True)
class Total:
    """A month, quarter or year. `sold` is the part that is already history; a `partial` one is cut by the horizon."""

    unit: str
    label: str
    product: str
    sold: float
    total: Range
    partial: bool


@dataclass(frozen=True, eq=False)
class Capacity:
    """From the first forecast period: cumulative demand with its band, and what meets it at the service level."""

    product: str
    demand: Array
    lower: Array
    upper: Array
    production: Array
    peak_rate: float


@dataclass(frozen=True, eq=False)
class Plan:
    """`capacities` begins with all products together. `total_band` is that of their sales in each period."""

    service_level: float
    products: tuple[ProductPlan, ...]
    totals: tuple[Total, ...]
    capacities: tuple[Capacity, ...]
    total_band: tuple[Array, Array]


def make_plan(forecast: Forecast, service_level: float = 95, progress: Progress = SILENT) -> Plan:
    """`service_level` is the chance, in percent, that production covers demand."""
    if not 50 <= service_level <= 99.9:
        raise InputError("The service level must be from 50 to 99.9 percent.")
    planner = _Planner(forecast, service_level)
    now, names = forecast.cutoff, forecast.market.names
    horizon = forecast.periods - now
    everything = np.zeros((horizon, PATHS))
    nothing = np.zeros((1, 1))
    products = {index: planner.product(index, now, nothing, nothing) for index in range(len(names))}
    totals, capacities = [], []
    for index, span, sales, level in forecast.uncertainty.paths(forecast.predicted, now, PATHS, forecast.settings.seed):
        progress.advance(index / len(names), "Simulating the plan")
        everything[span.start - now : span.stop - now] += sales
        products[index] = planner.product(index, span.start, sales, level)
        totals += planner.totals(
            names[index], planner.past[:, index], forecast.predicted[now:, index], sales, span.start
        )
        capacities.append(planner.capacity(names[index], forecast.predicted[now:, index], sales, span.start))
    expected = forecast.predicted[now:].sum(axis=1)
    lower, upper = np.percentile(everything, planner.band, axis=1)
    return Plan(
        service_level,
        tuple(plan for plan in products.values() if plan.launch < forecast.periods),
        (*planner.totals(ALL_PRODUCTS, planner.past.sum(axis=1), expected, everything, now), *totals),
        (planner.capacity(ALL_PRODUCTS, expected, everything, now), *capacities),
        (np.minimum(lower, expected), np.maximum(upper, expected)),
    )


def total_units(forecast: Forecast) -> list[str]:
    """The calendar units into which these periods can be added."""
    per_year = forecast.market.timeline.per_year or 0
    units = (QUARTER, YEAR) if forecast.market.timeline.unit == FOUR_WEEKS else (MONTH, QUARTER, YEAR)
    return [unit for unit in units if per_year >= PARTS_OF_YEAR[unit]]


class _Planner:
    """Paths are periods by paths, and begin at the period `start`."""

    def __init__(self, forecast: Forecast, service_level: float) -> None:
        self.forecast, self.service_level, self.now = forecast, service_level, forecast.cutoff
        self.band = band_percentiles(forecast.settings.level)
        self.past = np.nan_to_num(forecast.known.actual)
        self._groups: list[tuple[str, str, int, int, bool]] = []
        for unit in total_units(forecast):
            first = max(self.now - 366, 0)
            labels = [forecast.market.timeline.group(index, unit) for index in range(first, forecast.periods + 1)]
            for label in dict.fromkeys(labels[self.now - first : -1]):
                start = first + labels.index(label)
                stop = min(start + labels.count(label), forecast.periods)
                self._groups.append((unit, label, start, stop, labels[-1] == label))
        if not self._groups:
            self._groups.append(("forecast", "Whole forecast", self.now, forecast.periods, False))

    def _range(self, value: float, draws: Array) -> Range:
        lower, upper = np.percentile(draws, self.band) if np.size(draws) > 1 else (value, value)
        return Range(float(value), float(min(lower, value)), float(max(upper, value)))

    def product(self, index: int, start: int, sales: Array, level: Array) -> ProductPlan:
        """Peaks are those of the level of sales, since the luck of one period cannot be planned for."""
        forecast, past = self.forecast, self.past[:, index]
        expected, launch = np.append(past, forecast.predicted[self.now :, index]), int(forecast.market.launches[index])
        best, heights = past.max(initial=0), level.max(axis=0)
        times = np.where(heights > best, start + level.argmax(axis=0), np.append(past, 0).argmax())
        peak_time = self._range(int(expected.argmax()), times)
        first_sales = expected[np.clip(launch, 0, len(expected) - 1)]
        return ProductPlan(
            forecast.market.names[index],
            launch,
            self._range(first_sales, sales[0] if launch == start else first_sales),
            Range(peak_time.value, round(peak_time.lower), round(peak_time.upper)),
            self._range(expected.max(), np.maximum(heights, best)),
            float(past.sum()),
            self._range(expected.sum(), past.sum() + sales.sum(axis=0)),
            bool(forecast.known.ends[index] >= forecast.periods and expected[-1] > 0.02 * expected.max()),
        )

    def totals(self, name: str, past: Array, expected: Array, paths: Array, start: int) -> list[Total]:
        totals = []
        for unit, label, first, stop, partial in self._groups:
            if stop > start and first < start + len(paths):
                sold = float(past[first:stop].sum())
                value = sold + expected[max(first - self.now, 0) : stop - self.now].sum()
                draws = sold + paths[max(first - start, 0) : stop - start].sum(axis=0)
                totals.append(Total(unit, label, name, sold, self._range(value, draws), partial))
        return totals

    def capacity(self, name: str, expected: Array, paths: Array, start: int) -> Capacity:
        levels = np.percentile(np.cumsum(paths, axis=0), [*self.band, self.service_level], axis=1)
        before, after = start - self.now, len(expected) - (start - self.now) - len(paths)
        lower, upper, production = np.pad(np.pad(levels, [(0, 0), (0, after)], mode="edge"), [(0, 0), (before, 0)])
        demand, peak_rate = np.cumsum(expected), float(np.percentile(paths.max(axis=0), self.service_level))
        return Capacity(name, demand, np.minimum(lower, demand), np.maximum(upper, demand), production, peak_rate)
