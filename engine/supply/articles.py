"""The products whose supply is planned, each with its terms settled. Periods are counted from now."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.adjustments import Item
from engine.core.arrays import Array
from engine.core.market import NEVER
from engine.core.notes import Note, about_supply
from engine.core.supply import Supply, Terms
from engine.models.recommended.outputs import Profiles
from engine.planning.price_paths import periods_in_year
from engine.supply.demand import Demand
from engine.supply.spares import USUAL_RETIREMENT

YEARS_WITHOUT_END = 3


@dataclass(frozen=True, eq=False)
class Article:
    """`column` is its place in the demand, and `receipts` are its open orders by period. `service` is a share.

    `end` is its last period on sale, and `last_order` that of its last-time buy; each is None if it has none in sight.
    It takes so many periods to `reach` the end of its story. `successor` is the column of the first to replace it.
    """

    column: int
    terms: Terms
    receipts: dict[int, float]
    service: float
    end: int | None
    last_order: int | None
    reach: int
    successor: int | None

    @property
    def name(self) -> str:
        return self.terms.item.product or ""

    @property
    def lead_time(self) -> int:
        return self.terms.lead_time or 0

    @property
    def on_hand(self) -> float:
        return self.terms.on_hand or 0.0

    @property
    def on_order(self) -> float:
        return sum(self.receipts.values())

    @property
    def is_past_its_last_order(self) -> bool:
        return self.last_order is not None and self.last_order < 0

    @property
    def needs_spares(self) -> bool:
        return self.terms.support_until is not None and self.terms.failure_rate is not None

    def committed(self, periods: int) -> Array:
        """The stock and the open orders that are there by each period."""
        arriving = np.zeros(periods)
        arriving[0] = self.on_hand
        for due, units in self.receipts.items():
            if due < periods:
                arriving[due] += units
        return np.cumsum(arriving)


def terms_by_column(demand: Demand, supply: Supply, lead_time: int | None) -> dict[int, Terms]:
    """For each product that any row speaks of. A `lead_time` serves all that have none of their own."""
    ordered, found = {order.product for order in supply.open_orders}, {}
    for column, product in enumerate(demand.products):
        item = Item(product.family, product.name)
        terms = supply.terms_of(item, product.group)
        is_implied = product.name in ordered or lead_time is not None or (supply.terms and not demand.has_sold(column))
        if terms or is_implied:
            found[column] = terms or Terms(item)
            if lead_time is not None:
                found[column] = found[column].filled_from(Terms(item, lead_time=lead_time))
    return found


def articles_of(demand: Demand, supply: Supply, terms: dict[int, Terms], service_level: float) -> list[Article]:
    """Those with an entry or an order of their own, and those yet to launch. If nobody's stock is given, all."""
    receipts: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for order in supply.open_orders:
        receipts[order.product][max(order.due - demand.forecast.cutoff, 0)] += order.units
    is_any_stock_given, successors = any(row.on_hand is not None for row in supply.terms), _successors(demand)
    articles = []
    for column, of_product in terms.items():
        item = of_product.item
        is_named = supply.by_item.get(item, Terms(item)) != Terms(item) or item.product in receipts
        is_meant = not (is_any_stock_given and demand.has_sold(column)) and demand.expected[:, column].any()
        if demand.forecast.covered[demand.like[column]] and (is_named or is_meant):
            due = dict(receipts.get(item.product or "", {}))
            service = (of_product.service_level or service_level) / 100
            ending = _ending(demand, column, of_product)
            articles.append(Article(column, of_product, due, service, *ending, successors.get(column)))
    return articles


def _ending(demand: Demand, column: int, terms: Terms) -> tuple[int | None, int | None, int]:
    """The `end`, the `last_order` and the `reach`. A last order beyond the forecast is no matter for today."""
    forecast, lead_time = demand.forecast, terms.lead_time or 0
    now, given_end = forecast.cutoff, demand.products[column].end
    found_end = int(forecast.known.ends[column]) if demand.has_sold(column) else NEVER
    end = (found_end if given_end is None else given_end) - now
    last_order = min(max(end - lead_time, 0), NEVER if terms.last_order is None else terms.last_order - now)
    if last_order >= demand.periods:
        return None, None, max(demand.periods, lead_time + 1)
    if end + now == NEVER:
        end = max(last_order, 0) + lead_time + YEARS_WITHOUT_END * periods_in_year(forecast.market) - 1
    return end, last_order, max(end, last_order + lead_time, 0) + 1


def _successors(demand: Demand) -> dict[int, int]:
    forecast, successors = demand.forecast, dict[int, int]()
    market, replaced = forecast.market, dict[int, Sequence[str]]()
    for family, profiles in forecast.outputs_by_family(Profiles).items():
        replaced.update(zip(market.columns_of[family].tolist(), profiles.replaces, strict=True))
    for column in sorted(range(len(market.names)), key=lambda place: demand.products[place].launch):
        for name in replaced.get(column, market.products[column].replaces or ()):
            if name in market.index_of:
                successors.setdefault(market.index_of[name], column)
    return successors


def assumptions(demand: Demand, supply: Supply, articles: Sequence[Article]) -> Iterator[Note]:
    forecast, planned = demand.forecast, {article.column for article in articles}
    selling = [article for article in articles if demand.expected[:, article.column].any()]
    cases = {
        about_supply.taken_as_empty: [
            article.name for article in selling if article.terms.on_hand is None and demand.has_sold(article.column)
        ],
        about_supply.without_lead_time: [article.name for article in selling if article.terms.lead_time is None],
        about_supply.without_cost: [article.name for article in articles if article.terms.unit_cost is None],
        about_supply.spares_need_both: [
            article.name
            for article in articles
            if (article.terms.support_until is None) != (article.terms.failure_rate is None)
        ],
        about_supply.without_forecast: [
            name
            for name in (row.item.product for row in supply.terms)
            if name and not forecast.covered[forecast.market.index_of[name]]
        ],
        about_supply.without_stock: [
            demand.products[column].name
            for column in np.flatnonzero(demand.expected.any(axis=0)).tolist()
            if column not in planned
        ],
    }
    yield from (note(names) for note, names in cases.items() if names)
    timeline = forecast.market.timeline
    if slow := [
        article.name for article in selling if timeline.per_year and article.lead_time > max(timeline.per_year / 2, 2)
    ]:
        yield about_supply.long_lead_time(slow, timeline.noun)
    if late := list(dict.fromkeys(order.product for order in supply.open_orders if order.due < forecast.cutoff)):
        yield about_supply.overdue(late, timeline.named(forecast.cutoff))
    if endless := [
        article.name for article in selling if article.end is not None and demand.products[article.column].end is None
    ]:
        yield about_supply.without_end(endless, YEARS_WITHOUT_END)
    if retiring := [
        article.name for article in articles if article.needs_spares and article.terms.retirement_rate is None
    ]:
        yield about_supply.usual_retirement(retiring, USUAL_RETIREMENT)
