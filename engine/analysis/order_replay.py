"""Order through the latest of the planner's own history, with only what was known then, beside the textbook rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist

import numpy as np

from engine.core.adjustments import Item
from engine.core.arrays import Array, ratio
from engine.core.errors import InputError, PopGUIError
from engine.core.market import Market
from engine.core.parallel import parallel_map
from engine.core.paths import batches
from engine.core.progress import SILENT, Progress
from engine.core.supply import Terms
from engine.planning.history.window import Window, fit_window
from engine.planning.price_paths import periods_in_year
from engine.planning.run import forecast_in
from engine.planning.settings import Settings
from engine.supply.demand import Demand
from engine.supply.plan import check_terms
from engine.supply.policy import NO_ORDER, SPECK, Policy, demand_so_far, order_levels

_MOST_ORIGINS, _FEWEST_KNOWN = 26, 6


@dataclass(frozen=True, eq=False)
class Replayed:
    """Products by the periods of the replay: the `stock` at the end of each, negative where demand is waiting."""

    stock: Array
    sales: Array

    @property
    def is_covered(self) -> Array:
        return np.asarray(self.stock >= -SPECK)

    @property
    def late(self) -> Array:
        """The units of each period's demand that had to wait."""
        return np.asarray(np.minimum((-self.stock).clip(0), self.sales))


@dataclass(frozen=True, eq=False)
class OrderReplay:
    """Orders were placed in the `origins`. A period `counts` for a product once an order for it could have arrived.

    `service` is each product's level, as a share. Its `prices` are NaN where unknown.
    """

    market: Market
    origins: range
    terms: Sequence[Terms]
    service: Array
    prices: Array
    counts: Array
    ours: Replayed
    textbook: Replayed


def textbook_levels(last_year: Array, lead_times: Array | int, service: Array | float) -> Array:
    """mean (L + 1) + z sd √(L + 1), from sales that are periods by products."""
    known = np.isfinite(last_year).sum(axis=0)
    mean = ratio(np.nansum(last_year, axis=0), known)
    deviation = np.sqrt(ratio(np.nansum((last_year - mean) ** 2, axis=0), known - 1))
    scores = np.vectorize(NormalDist().inv_cdf)(service)
    return np.asarray(mean * (lead_times + 1) + scores * deviation * np.sqrt(lead_times + 1))


def replay_orders(
    market: Market,
    settings: Settings,
    service_level: float = 95,
    lead_time: int | None = None,
    product: str | None = None,
    progress: Progress = SILENT,
) -> OrderReplay:
    """Both rules begin with no stock. A product takes part from the period after its first sale.

    A year of weeks or days is cut to its last `_MOST_ORIGINS` periods.
    """
    check_terms(service_level, lead_time)
    terms = [_terms_of(market, index, lead_time) for index in range(len(market.names))]
    lead_times = np.array([of_product.lead_time for of_product in terms])
    service = np.array([of_product.service_level or service_level for of_product in terms]) / 100
    (first, now), year = fit_window(market, settings), periods_in_year(market)
    origins = range(max(now - min(year, _MOST_ORIGINS), first + _FEWEST_KNOWN), now)
    sales = market.actual[:now].clip(0)
    has_begun = np.cumsum(sales > 0, axis=0)[max(origins.start - 1, 0) : -1].T > 0

    placed = np.arange(len(origins)) - lead_times[:, None]
    counts = (placed >= 0) & np.isfinite(sales[origins.start :].T)
    counts &= np.take_along_axis(has_begun, placed.clip(0), axis=1) if origins else False
    if product is not None:
        market.family_of(product)
        counts &= (np.array(market.names) == product)[:, None]
    # All begin together, once the slowest order could have arrived, unless that costs over half of the periods.
    counts[:, : min(lead_times[counts.any(axis=1)].max(initial=0), len(origins) // 2)] = False
    if not counts.any():
        raise InputError("There are too few periods of sales to replay orders with this lead time.")

    at_origin = partial(_levels_at, market, settings, first, lead_times, service)
    ours, prices = np.array(parallel_map(at_origin, origins, progress, "Replaying")).transpose(1, 2, 0)
    theirs = np.transpose([textbook_levels(sales[max(at - year, first) : at], lead_times, service) for at in origins])
    minimums, multiples = np.array(
        [(of_product.minimum_order or 0, of_product.order_multiple or 1) for of_product in terms]
    ).T
    sold, nothing = np.nan_to_num(sales[origins.start :].T), np.zeros(ours.shape)

    def replayed(levels: Array) -> Replayed:
        policy = Policy(lead_times, minimums, multiples, np.where(has_begun, levels, NO_ORDER), nothing, nothing)
        return Replayed(policy.run(demand_so_far(sold[:, :, None], is_counted=False))[1][:, :, 0], sold)

    return OrderReplay(market, origins, terms, service, prices[:, -1], counts, replayed(ours), replayed(theirs))


def _terms_of(market: Market, index: int, lead_time: int | None) -> Terms:
    terms = market.supply.terms_of(market.item_of(index), market.products[index].group) or Terms(market.item_of(index))
    return terms.filled_from(Terms(Item(), lead_time=lead_time or 0))


def _levels_at(
    market: Market, settings: Settings, first: int, lead_times: Array, service: Array, origin: int, progress: Progress
) -> Array:
    """Each product's level to order up to, and its price then."""
    found = np.array([np.full(len(market.names), NO_ORDER), np.full(len(market.names), np.nan)])
    known = replace(market.until(origin), overrides=()).without_totals_from(origin)
    try:
        window = Window(first, origin, origin + int(lead_times.max()) + 1)
        demand = Demand.of(forecast_in(known, settings, window, progress.quiet()))
    except PopGUIError:
        return found
    for columns, _ in batches(np.arange(len(market.names)), demand.autocorrelations, demand.periods):
        so_far = demand_so_far(demand.paths(columns), market.is_counted)
        found[0, columns] = order_levels(so_far, lead_times[columns], service[columns])[:, 0]
    found[1] = demand.prices[0]
    return found
