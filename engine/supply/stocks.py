"""Each product's orders and stock: the rule, run along the forecast and along its simulated paths."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.bands import band_percentiles
from engine.core.paths import percentiles
from engine.core.supply import Terms
from engine.supply.articles import Article
from engine.supply.demand import Demand
from engine.supply.endings import (
    LastBuy,
    Spares,
    last_buy_of,
    mean_price,
    paths_with_delays,
    possible_delays,
    spares_of,
)
from engine.supply.policy import NO_ORDER, SPECK, Policy, demand_so_far, order_levels


class Risk(NamedTuple):
    """Its `chance`, and the `units` in question on average over all paths."""

    chance: float
    units: float


@dataclass(frozen=True, eq=False)
class Stock:
    """By period from now. `orders` and `receipts` are those if the forecast comes true; the band of the stock and the
    `shortage_chance` are over all paths, on each of which later orders follow the sales.

    With no new order, it would `run_out` in these periods: the band's two ends and the middle, None if not in sight.
    `shortage` is what no order can prevent any more, and `excess` what is already committed beyond all demand.
    In the `limited` periods, the service level would take more than pays best for all the rest of its life.
    """

    article: Article
    demand: Demand
    levels: Array
    orders: Array
    receipts: Array
    lower: Array
    upper: Array
    shortage_chance: Array
    run_out: tuple[int | None, ...]
    shortage: Risk
    excess: Risk
    left: float
    spare_parts: Spares
    last_buy: LastBuy | None
    limited: range

    @property
    def product(self) -> str:
        return self.article.name

    @property
    def periods(self) -> int:
        return self.article.reach

    @property
    def order_now(self) -> int:
        return round(self.orders[0])

    @property
    def order_up_to(self) -> float:
        return float(max(self.levels[0], 0))

    @property
    def runs_out(self) -> str | None:
        return None if self.run_out[1] is None else self.label(self.run_out[1])

    @property
    def leftover(self) -> float | None:
        """At its end, on average, and beyond its spares."""
        return None if self.article.end is None else self.left

    @property
    def write_off(self) -> float | None:
        terms = self.article.terms
        if self.leftover is None or terms.unit_cost is None:
            return None
        return self.leftover * (terms.unit_cost - (terms.salvage_value or 0))

    @property
    def last_time_buy(self) -> int | None:
        last = self.article.last_order
        if last is None or last < 0:
            return None
        has_ended = self.article.end is not None and self.article.end < 0
        return None if has_ended and not self.orders[last] else round(self.orders[last])

    @property
    def spares(self) -> int | None:
        return self.spare_parts.units if self.article.needs_spares else None

    @property
    def first_order(self) -> int | None:
        """Its period."""
        return int(np.argmax(self.orders > 0)) if self.orders.any() else None

    @property
    def launch_stock(self) -> int | None:
        """The first order of a product that has not sold yet."""
        if self.demand.has_sold(self.article.column) or self.first_order is None:
            return None
        return round(self.orders[self.first_order])

    @property
    def price(self) -> float | None:
        return mean_price(self.demand, self.article.column)

    def sales(self, as_shown: bool) -> Array:
        return (self.demand.shown if as_shown else self.demand.expected)[:, self.article.column]

    def projected(self, as_shown: bool) -> Array:
        """The stock at the end of each period."""
        return np.asarray(self.article.on_hand + np.cumsum(self.receipts - self.sales(as_shown)))

    def label(self, period: int) -> str:
        return self.demand.forecast.market.timeline.label(self.demand.forecast.cutoff + period)

    def named(self, period: int) -> str:
        return self.demand.forecast.market.timeline.named(self.demand.forecast.cutoff + period)


def policy_of(articles: Sequence[Article], levels: Array) -> Policy:
    """An order counts on what is due by the time that it arrives, and a last-time buy on all that is due at all."""
    periods, lead_times = levels.shape[1], np.array([article.lead_time for article in articles])
    committed = np.array([article.committed(periods) for article in articles])
    arrivals = (np.arange(periods) + lead_times[:, None]).clip(None, periods - 1)
    counted_on = np.take_along_axis(committed, arrivals, axis=1)
    for place, article in enumerate(articles):
        if article.last_order is not None:
            counted_on[place, max(article.last_order, 0) :] = article.on_hand + article.on_order
    minimums = np.array([article.terms.minimum_order or 0 for article in articles])
    multiples = np.array([article.terms.order_multiple or 1 for article in articles])
    return Policy(lead_times, minimums, multiples, levels, committed, counted_on)


def stocks_of(articles: Sequence[Article], demand: Demand, terms: Mapping[int, Terms]) -> list[Stock]:
    """For the products of one of the `batches`."""
    columns = np.array([article.column for article in articles])
    paths = demand.paths(columns)
    for place, article in enumerate(articles):
        if len(possible_delays(demand, article.successor)) > 1:
            paths[place] = paths_with_delays(article, demand)
    so_far = demand_so_far(paths, demand.forecast.is_counted)
    lead_times, service = np.array([(article.lead_time, article.service) for article in articles]).T
    levels = order_levels(so_far, lead_times.astype(int), service)
    spares = [spares_of(article, demand) for article in articles]
    limited = [range(0)] * len(articles)
    last_buys: list[LastBuy | None] = [None] * len(articles)
    for place, article in enumerate(articles):
        if article.last_order is not None:
            buy_in = partial(last_buy_of, article, demand, so_far[place], terms)
            last_buys[place] = last_buy = buy_in(max(article.last_order, 0))
            _end_orders(levels[place], article, last_buy, spares[place])
            limited[place] = _limit_earlier_orders(levels[place], article.last_order, buy_in, spares[place])

    policy, band = policy_of(articles, levels), band_percentiles(demand.forecast.settings.level)
    forecast_so_far = demand_so_far(demand.shown[:, columns].T[:, :, None], is_counted=False)
    ordered, projected = (figures[:, :, 0] for figures in policy.run(forecast_so_far))
    orders = np.diff(ordered, prepend=0)
    supplied = projected + forecast_so_far[:, 1:, 0]
    receipts = np.diff(supplied, prepend=[[article.on_hand] for article in articles]).round(9)
    stock = policy.run(so_far)[1]
    lower, upper = percentiles(stock, band)
    chances = _shortage_chances(stock, articles)
    run_out = _run_out(so_far, policy.committed, band)
    return [
        Stock(
            article,
            demand,
            levels[place],
            orders[place],
            receipts[place],
            lower[place],
            upper[place],
            chances[place],
            tuple(period if period < article.reach else None for period in run_out[place]),
            _shortage(article, stock[place]),
            _surplus(article.on_hand + article.on_order - spares[place].units - so_far[place, -1]),
            _surplus(stock[place, -1] - spares[place].units).units,
            spares[place],
            last_buys[place],
            limited[place],
        )
        for place, article in enumerate(articles)
    ]


def _end_orders(levels: Array, article: Article, last_buy: LastBuy, spares: Spares) -> None:
    """An order that would arrive after the end can only be for spares."""
    assert article.last_order is not None and article.end is not None
    levels[max(article.last_order, 0) :] = NO_ORDER
    if article.last_order >= 0 and article.last_order + article.lead_time <= article.end:
        levels[article.last_order] = last_buy.for_sales + spares.units
    elif article.last_order >= 0 and spares.units:
        levels[article.last_order] = min(last_buy.for_sales, article.on_hand + article.on_order) + spares.units


def _limit_earlier_orders(levels: Array, last_order: int, buy_in: Callable[[int], LastBuy], spares: Spares) -> range:
    """No order goes beyond what a last-time buy in its period would. Returns the periods in which that matters."""
    first = last_order
    while first > 0 and (most := buy_in(first - 1).for_sales + spares.units) < levels[first - 1]:
        first -= 1
        levels[first] = most
    return range(first, last_order)


def _shortage_chances(stock: Array, articles: Sequence[Article]) -> Array:
    ends = np.array([stock.shape[1] if article.end is None else article.end for article in articles])
    return np.asarray((stock < -SPECK).mean(axis=2) * (np.arange(stock.shape[1]) <= ends[:, None]))


def _run_out(so_far: Array, committed: Array, band: Sequence[float]) -> list[list[int]]:
    """For each product, the first periods by which the band's lower share of paths, half, and its upper share have."""
    has_run_out = so_far[:, 1:] > committed[:, :, None].astype(so_far.dtype) + SPECK
    for period in range(1, has_run_out.shape[1]):
        has_run_out[:, period] |= has_run_out[:, period - 1]
    percent = 100 * has_run_out.mean(axis=2)
    periods: list[list[int]] = (percent[:, :, None] < [band[0], 50, band[1]]).sum(axis=1).tolist()
    return periods


def periods_beyond_help(article: Article) -> int:
    """Those before an order can arrive; or all, once the last has been placed."""
    on_sale = article.reach if article.end is None else max(article.end + 1, 0)
    return on_sale if article.is_past_its_last_order else min(article.lead_time, on_sale)


def _shortage(article: Article, stock: Array) -> Risk:
    return _surplus(-stock[: periods_beyond_help(article)].min(axis=0, initial=0))


def _surplus(units: Array) -> Risk:
    return Risk(np.count_nonzero(units > SPECK) / len(units), float(units.clip(0).mean(dtype=float)))
