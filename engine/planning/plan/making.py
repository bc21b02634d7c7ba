"""Simulate a forecast's products, a batch at a time, and add them up to the plans of families, groups and the whole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from engine.core.arrays import Array, any_in_column
from engine.core.bands import Uncertainty, band_percentiles
from engine.core.collecting import collection_paused
from engine.core.errors import InputError
from engine.core.parallel import parallel_map
from engine.core.paths import PATHS, Paths, Simulator, batches, percentiles
from engine.core.progress import SILENT, Progress
from engine.planning.plan.figures import Demand, Figures
from engine.planning.plan.parts import Capacity, Plan, ProductPlan
from engine.planning.result import Forecast
from engine.planning.settings import Settings
from engine.tables.inputs.supply import LEAST_SERVICE, MOST_SERVICE
from engine.tables.items import groups_shown
from engine.tables.naming import ALL_PRODUCTS

_BATCHES_HELD = 40
_DOING = "Simulating the plan"


def check_service_level(service_level: float) -> None:
    if not LEAST_SERVICE <= service_level <= MOST_SERVICE:
        raise InputError(f"The service level must be from {LEAST_SERVICE} to {MOST_SERVICE} percent.")


@collection_paused()
def make_plan(forecast: Forecast, service_level: float = 95, progress: Progress = SILENT) -> Plan:
    """`service_level` is the chance, in percent, that production covers demand."""
    check_service_level(service_level)
    market, planner = forecast.market, _Planner(forecast, Figures(forecast, service_level), service_level)
    families = [fitted.family for fitted in forecast.fits if fitted.fit]
    group_of = {family: group for group, members in groups_shown(market).items() for family in members}
    sums: dict[str | None, Array] = defaultdict(planner.no_paths)
    plans = {}
    for family, paths in planner.simulate(families, progress):
        plans[family] = planner.plan_of(market.columns_of[family], paths)
        sums[None] += paths
        if family in group_of and forecast.scope.group is None:
            sums[group_of[family]] += paths
    if len(forecast.fits) == 1:
        return plans[families[0]]

    def columns_of(chosen: Sequence[str]) -> Array:
        return np.concatenate([market.columns_of[family] for family in chosen if family in plans])

    groups = {
        group: planner.plan_of(columns_of(members), sums[group], with_products=False)
        for group, members in market.groups.items()
        if group in sums
    }
    return replace(
        planner.plan_of(columns_of(families), sums[None]),
        families={name: plans[name] for name in families},
        groups=groups,
    )


@dataclass
class _Planner:
    """It keeps the figures of the products that it has simulated, by their indexes."""

    forecast: Forecast
    figures: Figures
    service_level: float
    lives: dict[int, ProductPlan] = field(default_factory=dict)
    demands: dict[int, Demand] = field(default_factory=dict)

    def no_paths(self) -> Array:
        return np.zeros((self.forecast.periods - self.forecast.cutoff, PATHS))

    def simulate(self, families: list[str], progress: Progress) -> Iterator[tuple[str, Array]]:
        """Each family with the paths of its total, as soon as its products are done."""
        forecast, market, now = self.forecast, self.forecast.market, self.forecast.cutoff
        sells, simulator = (
            any_in_column(forecast.predicted[now:] > 0),
            Simulator(forecast.periods - now, forecast.settings.seed),
        )
        columns = np.concatenate([market.columns_of[family] for family in families])
        if (idle := columns[~sells[columns]]).size:
            nothing = np.zeros((len(idle), forecast.periods - now, 1))
            self._keep(idle, Paths(nothing, nothing))
        waiting = {family: int(sells[market.columns_of[family]].sum()) for family in families}
        yield from ((family, self.no_paths()) for family in families if not waiting[family])

        sums: dict[str, Array] = {}
        work = list(batches(columns[sells[columns]], forecast.autocorrelations, forecast.periods - now))
        for first in range(0, len(work), _BATCHES_HELD):
            held = work[first : first + _BATCHES_HELD]
            part = progress.part(first / len(work), (first + len(held)) / len(work))
            for simulated in parallel_map(partial(self._simulated, simulator), held, part, _DOING, threads_only=True):
                for family, sales in simulated:
                    sums[family] = sums[family] + sales if family in sums else sales
                    waiting[family] -= 1
                    if not waiting[family]:
                        yield family, sums.pop(family)

    def _simulated(self, simulator: Simulator, batch: tuple[Array, float], _: Progress) -> list[tuple[str, Array]]:
        """Each product's family and its paths."""
        (columns, autocorrelation), forecast = batch, self.forecast
        cells, errors = np.s_[forecast.cutoff :, columns], forecast.uncertainty
        products = [forecast.market.products[index] for index in columns.tolist()]
        names, families = [product.name for product in products], [product.family for product in products]
        uncertainty = Uncertainty(errors.lasting[cells], errors.noise[cells], autocorrelation)
        paths = simulator.paths(forecast.predicted[cells], uncertainty, names, families)
        self._keep(columns, paths)
        return list(zip(families, paths.sales, strict=True))

    def _keep(self, columns: Array, paths: Paths) -> None:
        self.lives.update(zip(columns.tolist(), self.figures.lives(columns, paths), strict=True))
        self.demands.update(zip(columns.tolist(), self.figures.of_products(columns, paths.sales), strict=True))

    def plan_of(self, columns: Array, paths: Array, with_products: bool = True) -> Plan:
        """One that has ended still counts in the year under way."""
        forecast, members = self.forecast, columns.tolist() if with_products else []
        demands = [self.demands[index] for index in members]
        if len(demands) == 1 and len(demands[0].totals) == self.figures.span_count:
            whole = demands[0].named(ALL_PRODUCTS)
        else:
            whole = self.figures.of_whole(ALL_PRODUCTS, columns, paths)
        lives = [self.lives[index] for index in sorted(members) if forecast.covered[index]]
        return Plan(
            self.service_level,
            tuple(life for life in lives if life.launch < forecast.periods),
            (*whole.totals, *(total for demand in demands for total in demand.totals)),
            (whole.capacity, *(demand.capacity for demand in demands if demand.capacity.demand[-1] > 0)),
            whole.band,
        )


def plan_of_product(forecast: Forecast, plan: Plan, product: str) -> Plan:
    """A family's plan, narrowed to one of its products, which then stands first in place of all."""
    index, nothing = forecast.market.names.index(product), np.zeros(forecast.periods - forecast.cutoff)
    ended = Capacity(product, nothing, nothing, nothing, nothing, 0.0)
    return Plan(
        plan.service_level,
        tuple(figures for figures in plan.products if figures.product == product),
        tuple(total for total in plan.totals if total.product == product),
        (next((capacity for capacity in plan.capacities[1:] if capacity.product == product), ended),),
        (forecast.lower[forecast.cutoff :, index], forecast.upper[forecast.cutoff :, index]),
    )


def total_bands(
    predicted: Array, uncertainty: Uncertainty, names: Sequence[str], families: Sequence[str], settings: Settings
) -> tuple[Array, Array]:
    """For sales that all lie ahead: the band of each product's total, and that of the total of all."""
    simulator, ends = Simulator(len(predicted), settings.seed), band_percentiles(settings.level)
    bands, everything = np.zeros((len(names), 2)), np.zeros(PATHS)
    for batch, _ in batches(np.arange(len(names)), np.zeros(len(names)), len(predicted)):
        products = [names[index] for index in batch], [families[index] for index in batch]
        totals = simulator.sales(predicted[:, batch], uncertainty.of(batch), *products).sum(axis=1)
        bands[batch] = percentiles(totals, ends).T
        everything += totals.sum(axis=0)
    return bands, percentiles(everything, ends)
