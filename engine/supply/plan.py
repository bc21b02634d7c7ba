"""The supply plan of a whole forecast."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from engine.core.collecting import collection_paused
from engine.core.errors import InputError
from engine.core.limits import MAX_PERIODS
from engine.core.notes import Note, about_supply
from engine.core.parallel import parallel_map
from engine.core.paths import batches
from engine.core.progress import SILENT, Progress
from engine.core.supply import Supply, Terms
from engine.planning.plan.making import check_service_level
from engine.planning.result import Forecast
from engine.planning.run import lengthened
from engine.planning.scenarios.changes import Scenario
from engine.supply.articles import Article, articles_of, assumptions, terms_by_column
from engine.supply.demand import Demand
from engine.supply.resources import Load, loads_of
from engine.supply.stocks import Stock, stocks_of

ORDER, LAUNCH_STOCK, LAST_TIME_BUY = "Order", "Launch stock", "Last-time buy"


@dataclass(frozen=True)
class Order:
    """To be placed at the start of its `period`, so many periods `from_now`. It can be sold from its `due` one on."""

    product: str
    period: str
    due: str
    units: int
    kind: str
    unit_cost: float | None
    from_now: int
    lead_time: int


@dataclass(frozen=True, eq=False)
class SupplyPlan:
    """`terms` are by the columns of the `demand`, also for products that have no stock planned."""

    demand: Demand
    service_level: float
    terms: Mapping[int, Terms]
    products: tuple[Stock, ...]
    resources: tuple[Load, ...]
    notes: tuple[Note, ...]

    @cached_property
    def orders(self) -> tuple[Order, ...]:
        """The earliest first."""
        timeline, now = self.demand.forecast.market.timeline, self.demand.forecast.cutoff
        labels = [
            timeline.label(now + period) for period in range(max((stock.periods for stock in self.products), default=0))
        ]
        orders = (order for stock in self.products for order in _orders_of(stock, labels))
        return tuple(sorted(orders, key=lambda order: order.from_now))


def _orders_of(stock: Stock, labels: Sequence[str]) -> Iterator[Order]:
    article, launching = stock.article, None if stock.launch_stock is None else stock.first_order
    for period in np.flatnonzero(stock.orders).tolist():
        kind = LAST_TIME_BUY if period == article.last_order else LAUNCH_STOCK if period == launching else ORDER
        units, due = round(stock.orders[period]), labels[period + article.lead_time]
        yield Order(article.name, labels[period], due, units, kind, article.terms.unit_cost, period, article.lead_time)


@collection_paused()
def plan_supply(
    forecast: Forecast,
    service_level: float = 95,
    progress: Progress = SILENT,
    *,
    lead_time: int | None = None,
    scenario: Scenario | None = None,
    supply: Supply | None = None,
) -> SupplyPlan:
    """The `service_level`, in percent, and the `lead_time`, in periods, serve the products that have none of their own.

    The `supply` is by default that of the forecast's market.
    """
    check_terms(service_level, lead_time)
    supply, demand = supply or forecast.market.supply, Demand.of(forecast, scenario.changes if scenario else ())
    terms = terms_by_column(demand, supply, lead_time)
    articles = articles_of(demand, supply, terms, service_level)
    jobs = list(_jobs([article for article in articles if article.reach <= demand.periods], demand))
    if far := [article for article in articles if article.reach > demand.periods]:
        longer = lengthened(forecast, max(article.reach for article in far), progress.part(0, 0.3))
        jobs += _jobs(far, Demand.of(longer, demand.changes))
    planned = parallel_map(
        partial(_planned, terms), jobs, progress.part(0.3, 0.9), "Planning supply", threads_only=True
    )
    stocks = sorted((stock for batch in planned for stock in batch), key=lambda stock: stock.article.column)
    loads = tuple(loads_of(demand, supply, terms, service_level, progress))
    notes = [*assumptions(demand, supply, articles), *_doubts(stocks, loads)] if terms else []
    return SupplyPlan(
        demand, service_level, terms, tuple(stocks), loads, tuple(sorted(notes, key=lambda note: not note.warning))
    )


def check_terms(service_level: float, lead_time: int | None) -> None:
    check_service_level(service_level)
    if lead_time is not None and lead_time not in range(MAX_PERIODS):
        raise InputError(f"The lead time must be a whole number of periods, from 0 to {MAX_PERIODS - 1:,}.")


def _jobs(articles: Sequence[Article], demand: Demand) -> Iterator[tuple[list[Article], Demand]]:
    by_column = {article.column: article for article in articles}
    for columns, _ in batches(np.array(list(by_column), dtype=int), demand.autocorrelations, demand.periods):
        yield [by_column[column] for column in columns.tolist()], demand


def _planned(terms: Mapping[int, Terms], job: tuple[list[Article], Demand], _: Progress) -> list[Stock]:
    return stocks_of(*job, terms)


def _doubts(stocks: Sequence[Stock], loads: Sequence[Load]) -> Iterator[Note]:
    buys = {
        stock.product: stock.last_buy.economics
        for stock in stocks
        if stock.last_buy and stock.last_buy.demand and stock.last_time_buy is not None
    }
    cases: dict[Callable[[list[str]], Note], list[str]] = {
        about_supply.last_buy_by_service_level: [name for name, unit in buys.items() if unit is None],
        about_supply.sold_at_a_loss: [name for name, unit in buys.items() if unit and unit.price <= unit.cost],
        about_supply.without_capacity: [load.resource for load in loads if np.isnan(load.capacity).all()],
    }
    return (note(names) for note, names in cases.items() if names)
