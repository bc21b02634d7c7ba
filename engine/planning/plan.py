"""What a planner needs from a forecast: peaks, volumes, totals and capacity, with ranges from simulated paths."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.bands import Uncertainty, band_percentiles
from engine.core.errors import InputError
from engine.core.parallel import parallel_map
from engine.core.periods import FOUR_WEEKS, MONTH, PARTS_OF_YEAR, QUARTER, YEAR
from engine.core.progress import SILENT, Progress
from engine.core.results import LaterLife
from engine.planning.result import Forecast
from engine.planning.settings import Settings
from engine.tables.items import groups_shown
from engine.tables.naming import ALL_PRODUCTS

PATHS = 1000
# Sales below this share of their peak count as over.
_FADED = 0.02
_FAMILIES_AT_A_TIME = 50
_DOING = "Simulating the plan"


@dataclass(frozen=True)
class Range:
    """The forecast's own value, and the band around it."""

    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class ProductPlan:
    """Times are indexes. The lifetime volume runs to the end of life, or if it `ends_later` than the model can see, to
    the horizon. For one that `peaks_later`, the peak is only its highest point up to the horizon.
    """

    product: str
    launch: int
    launch_sales: Range
    peak_time: Range
    peak_volume: Range
    sold: float
    lifetime_volume: Range
    ends_later: bool
    peaks_later: bool = False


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
    """`capacities` begins with all products together. `total_band` is that of their sales in each period.

    Where there are several families, each has a plan of its own in `families`. `groups` has the totals and the
    capacity of each group as a whole.
    """

    service_level: float
    products: tuple[ProductPlan, ...]
    totals: tuple[Total, ...]
    capacities: tuple[Capacity, ...]
    total_band: tuple[Array, Array]
    families: dict[str, "Plan"] = field(default_factory=dict)
    groups: dict[str, "Plan"] = field(default_factory=dict)


def make_plan(forecast: Forecast, service_level: float = 95, progress: Progress = SILENT) -> Plan:
    """`service_level` is the chance, in percent, that production covers demand."""
    if not 50 <= service_level <= 99.9:
        raise InputError("The service level must be from 50 to 99.9 percent.")
    spans = _calendar_spans(forecast)
    if len(forecast.fits) == 1:
        return _Planner(forecast, service_level, spans).simulate(progress)[0]
    plans, everything, members = (
        {},
        np.zeros((forecast.periods - forecast.cutoff, PATHS)),
        list(forecast.families.items()),
    )

    group_of = {family: group for group, families in groups_shown(forecast.market).items() for family in families}
    group_paths: dict[str, Array] = {}

    def simulate(member: tuple[str, Forecast], progress: Progress) -> tuple[Plan, Array]:
        return _Planner(member[1], service_level, spans).simulate(progress)

    for first in range(0, len(members), _FAMILIES_AT_A_TIME):  # So that only a few families' paths are held at once.
        batch = members[first : first + _FAMILIES_AT_A_TIME]
        part = progress.part(first / len(members), (first + len(batch)) / len(members))
        for (name, _), (plan, paths) in zip(
            batch, parallel_map(simulate, batch, part, _DOING, threads_only=True), strict=True
        ):
            plans[name] = plan
            everything += paths
            if name in group_of and forecast.scope.group is None:
                group_paths[group_of[name]] = group_paths.get(group_of[name], 0) + paths
    order = {name: index for index, name in enumerate(forecast.market.names)}
    products = sorted(
        (product for plan in plans.values() for product in plan.products), key=lambda own: order[own.product]
    )
    totals = [total for plan in plans.values() for total in plan.totals if total.product != ALL_PRODUCTS]
    capacities = [capacity for plan in plans.values() for capacity in plan.capacities[1:]]
    of_groups = {
        group: _Planner(forecast.of_group(group), service_level, spans).whole(group_paths[group], [], [], [])
        for group in forecast.market.groups
        if group in group_paths
    }
    whole = _Planner(forecast, service_level, spans).whole(everything, products, totals, capacities)
    return replace(whole, families=plans, groups=of_groups)


def plan_of_product(forecast: Forecast, plan: Plan, product: str) -> Plan:
    """A family's plan, narrowed to one of its products, which then stands first in place of all."""
    index, nothing = forecast.market.names.index(product), np.zeros(forecast.periods - forecast.cutoff)
    ended = Capacity(product, nothing, nothing, nothing, nothing, 0.0)
    return Plan(
        plan.service_level,
        tuple(own for own in plan.products if own.product == product),
        tuple(total for total in plan.totals if total.product == product),
        (next((own for own in plan.capacities[1:] if own.product == product), ended),),
        (forecast.lower[forecast.cutoff :, index], forecast.upper[forecast.cutoff :, index]),
    )


def total_bands(
    predicted: Array, uncertainty: Uncertainty, families: Sequence[str], settings: Settings
) -> tuple[Array, Array]:
    """For sales that all lie ahead: the band of each product's total, and that of the total of all."""
    ends, labels = band_percentiles(settings.level), np.array(families)
    bands, everything = np.zeros((len(families), 2)), np.zeros(PATHS)
    for family in dict.fromkeys(families):
        columns = np.flatnonzero(labels == family)
        for index, _, sales, _ in uncertainty.of(columns).paths(predicted[:, columns], 0, PATHS, settings.seed, family):
            bands[columns[index]] = _percentiles(sales.sum(axis=0), ends)
            everything += sales.sum(axis=0)
    return bands, _percentiles(everything, ends)


def total_units(forecast: Forecast) -> list[str]:
    """The calendar units into which these periods can be added."""
    per_year = forecast.market.timeline.per_year or 0
    units = (QUARTER, YEAR) if forecast.market.timeline.unit == FOUR_WEEKS else (MONTH, QUARTER, YEAR)
    return [unit for unit in units if per_year >= PARTS_OF_YEAR[unit]]


class _Span(NamedTuple):
    """A month, quarter or year that reaches into the forecast, from the period `first` up to `stop`."""

    unit: str
    label: str
    first: int
    stop: int
    partial: bool


def _calendar_spans(forecast: Forecast) -> list[_Span]:
    now, spans = forecast.cutoff, []
    for unit in total_units(forecast):
        earliest = max(now - 366, 0)
        labels = [forecast.market.timeline.group(index, unit) for index in range(earliest, forecast.periods + 1)]
        for label in dict.fromkeys(labels[now - earliest : -1]):
            first = earliest + labels.index(label)
            spans.append(
                _Span(unit, label, first, min(first + labels.count(label), forecast.periods), labels[-1] == label)
            )
    return spans or [_Span("forecast", "Whole forecast", now, forecast.periods, False)]


def _percentiles(paths: Array, levels: Sequence[float]) -> Array:
    """Like `np.percentile` along the last axis, and several times quicker for so few paths."""
    ordered, places = np.sort(paths), np.array(levels) / 100 * (paths.shape[-1] - 1)
    below = places.astype(int)
    low, high = ordered[..., below], ordered[..., np.minimum(below + 1, paths.shape[-1] - 1)]
    return (low + (high - low) * (places - below)).T


class _Planner:
    """Paths are periods by paths, and begin at the period `start`."""

    def __init__(self, forecast: Forecast, service_level: float, spans: list[_Span]) -> None:
        self.forecast, self.service_level, self.now, self._spans = forecast, service_level, forecast.cutoff, spans
        self.band = band_percentiles(forecast.settings.level)
        self.past = np.nan_to_num(forecast.known_actual[: self.now])

    def simulate(self, progress: Progress) -> tuple[Plan, Array]:
        """The plan of one family, and the paths of its total."""
        forecast, now, names = self.forecast, self.now, self.forecast.market.names
        everything, nothing = np.zeros((forecast.periods - now, PATHS)), np.zeros((1, 1))
        products, totals, capacities = {}, {}, []
        paths = forecast.uncertainty.paths(
            forecast.predicted, now, PATHS, forecast.settings.seed, forecast.fits[0].family
        )
        for index, span, sales, level in paths:
            progress.advance(index / len(names), _DOING)
            everything[span.start - now : span.stop - now] += sales
            expected = forecast.predicted[now:, index]
            products[index] = self.product(index, span.start, sales, level)
            totals[index] = self.totals(names[index], self.past[:, index], expected, sales, span.start)
            capacities.append(self.capacity(names[index], expected, sales, span.start))
        for index in set(range(len(names))) - set(products):  # One that has ended still counts in the year under way.
            products[index] = self.product(index, now, nothing, nothing)
            totals[index] = self.totals(names[index], self.past[:, index], nothing[:0, 0], nothing[:0], now)
        launched = [products[index] for index in forecast.shown.tolist() if products[index].launch < forecast.periods]
        return self.whole(
            everything, launched, [total for index in sorted(totals) for total in totals[index]], capacities
        ), everything

    def whole(self, paths: Array, products: list[ProductPlan], totals: list[Total], capacities: list[Capacity]) -> Plan:
        expected = self.forecast.predicted[self.now :].sum(axis=1)
        lower, upper = _percentiles(paths, self.band)
        return Plan(
            self.service_level,
            tuple(products),
            (*self.totals(ALL_PRODUCTS, self.past.sum(axis=1), expected, paths, self.now), *totals),
            (self.capacity(ALL_PRODUCTS, expected, paths, self.now), *capacities),
            (np.minimum(lower, expected), np.maximum(upper, expected)),
        )

    def _range(self, value: float, draws: Array) -> Range:
        lower, upper = _percentiles(draws, self.band) if np.size(draws) > 1 else (value, value)
        return Range(float(value), float(min(lower, value)), float(max(upper, value)))

    def product(self, index: int, start: int, sales: Array, level: Array) -> ProductPlan:
        """Peaks are those of the level of sales, since the luck of one period cannot be planned for."""
        forecast, past = self.forecast, self.past[:, index]
        expected, launch = np.append(past, forecast.predicted[self.now :, index]), int(forecast.market.launches[index])
        best, heights = past.max(initial=0), level.max(axis=0)
        times = np.where(heights > best, start + level.argmax(axis=0), np.append(past, 0).argmax())
        peak_time = self._range(int(expected.argmax()), times)
        first_sales = expected[np.clip(launch, 0, len(expected) - 1)]
        sells_on = bool(forecast.known.ends[index] >= forecast.periods and expected[-1] > _FADED * expected.max())
        later = forecast.fit.output(LaterLife)
        remaining = later.remaining[index] * forecast.factors[-1, index] if later else np.nan
        at_the_edge = expected.argmax() >= self.now and expected[-1] >= (1 - _FADED) * expected.max()
        # What comes after the horizon errs as the level at its end does.
        to_come = np.nan_to_num(remaining) * (ratio(level[-1], level[-1].mean(), 1) if sells_on else 1)
        return ProductPlan(
            forecast.market.names[index],
            launch,
            self._range(first_sales, sales[0] if launch == start else first_sales),
            Range(peak_time.value, round(peak_time.lower), round(peak_time.upper)),
            self._range(expected.max(), np.maximum(heights, best)),
            float(past.sum()),
            self._range(expected.sum() + np.nan_to_num(remaining), past.sum() + sales.sum(axis=0) + to_come),
            sells_on and bool(np.isnan(remaining)),
            sells_on and bool(at_the_edge or (later and later.peaks_later[index] and expected.argmax() >= self.now)),
        )

    def totals(self, name: str, past: Array, expected: Array, paths: Array, start: int) -> list[Total]:
        """For the spans in which it sells, or has sold."""
        ahead = range(start, start + len(paths))
        spans = [
            span
            for span in self._spans
            if (ahead and span.stop > start and span.first < ahead.stop) or past[span.first :].any()
        ]
        draws = [paths[max(span.first - start, 0) : max(span.stop - start, 0)].sum(axis=0) for span in spans]
        totals = []
        for span, (lower, upper) in zip(
            spans, _percentiles(np.array(draws), self.band).T.tolist() if spans else [], strict=True
        ):
            sold = float(past[span.first :].sum())
            to_come = float(expected[max(span.first - self.now, 0) : span.stop - self.now].sum())
            total = Range(sold + to_come, sold + min(lower, to_come), sold + max(upper, to_come))
            totals.append(Total(span.unit, span.label, name, sold, total, span.partial))
        return totals

    def capacity(self, name: str, expected: Array, paths: Array, start: int) -> Capacity:
        levels = _percentiles(np.cumsum(paths, axis=0), [*self.band, self.service_level])
        # Nothing is needed before it sells, and no more after it has ended.
        sold_for = np.arange(len(expected)) - (start - self.now)
        lower, upper, production = np.where(sold_for >= 0, levels[:, sold_for.clip(0, len(paths) - 1)], 0)
        demand, peak_rate = np.cumsum(expected), float(_percentiles(paths.max(axis=0), [self.service_level])[0])
        return Capacity(name, demand, np.minimum(lower, demand), np.maximum(upper, demand), production, peak_rate)
