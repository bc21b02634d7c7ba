"""What to order: each product in one row, and the list of orders for an ERP."""

import functools
from collections.abc import Sequence

import numpy as np

from engine.analysis.attention import SHORTAGE
from engine.analysis.supply_findings import IN_A_WORD, finding_of
from engine.core.notes import Note, counted, narrowed
from engine.planning.result import Scope
from engine.reports.base import AMOUNT, COUNT, Heading, Listing, listing
from engine.reports.terms import counted_as
from engine.supply.plan import SupplyPlan
from engine.supply.stocks import Stock
from engine.tables.text.numbers import spoken

_NOT_IN_SIGHT = "later"


def stocks_in(plan: SupplyPlan, scope: Scope) -> list[Stock]:
    """What is most pressing comes first: shortages, then orders by their value."""
    market = plan.demand.forecast.market
    kept = [stock for stock in plan.products if market.holds(scope.item, stock.article.terms.item)]

    def urgency(stock: Stock) -> tuple[float, ...]:
        finding = finding_of(stock)
        shortage = (finding.money or 0, finding.stake) if finding and finding.kind == SHORTAGE else (0, 0)
        return *shortage, _value_now(stock) or 0, stock.order_now, stock.write_off or 0

    return sorted(kept, key=urgency, reverse=True)


def notes_on(plan: SupplyPlan, stocks: Sequence[Stock]) -> list[Note]:
    """Where only some of the products are in view, just what is said of those."""
    names = {stock.product for stock in stocks}
    if len(names) == len(plan.products):
        return list(plan.notes)
    return [narrowed(note, names) for note in plan.notes if not names.isdisjoint(note.products)]


def money(plan: SupplyPlan, value: float) -> str:
    currency = plan.demand.forecast.settings.currency
    return f"{spoken(value, is_counted=True)} {currency or ''}".rstrip()


def _value_now(stock: Stock) -> float | None:
    cost = stock.article.terms.unit_cost
    return None if cost is None else stock.order_now * cost


def run_out_range(stock: Stock) -> str:
    """Like `Mar 2027 (Feb 2027 – May 2027)`; empty if that is not in sight, or it is yet to be stocked."""
    if not (stock.demand.has_sold(stock.article.column) or stock.article.on_hand or stock.article.on_order):
        return ""
    early, middle, late = (_NOT_IN_SIGHT if period is None else stock.label(period) for period in stock.run_out)
    if stock.run_out[1] is None:
        return "" if stock.run_out[0] is None else f"Perhaps from {early}"
    return middle if early == late else f"{middle} ({early} – {late})"


def orders_headline(plan: SupplyPlan, stocks: Sequence[Stock], whose: str | None = None) -> str:
    """`whose` is the family or group, if these are not all the products."""
    forecast = plan.demand.forecast
    now, ordered = forecast.market.timeline.named(forecast.cutoff), [stock for stock in stocks if stock.order_now]
    values = list(map(_value_now, ordered))
    units = counted_as(spoken(sum(stock.order_now for stock in ordered), True), forecast.settings.unit or "units")
    worth = "" if None in values else f", at a cost of {money(plan, sum(filter(None, values)))}"
    sentences = [
        f"To order at the start of {now}: {units} of {counted(len(ordered), 'product')}{worth}."
        if ordered
        else f"Nothing needs to be ordered at the start of {now}."
    ]
    kinds = [finding.kind for finding in map(finding_of, stocks) if finding]
    if short := kinds.count(SHORTAGE):
        sentences.append(f"{counted(short, 'product')} may run out before an order can help.")
    if excess := len(kinds) - short:
        sentences.append(f"{counted(excess, 'product has', 'products have')} more stock than is likely to sell.")
    return " ".join([*([f"{whose}."] if whose else []), *sentences])


def stock_listing(plan: SupplyPlan, stocks: Sequence[Stock]) -> Listing:
    """A column that no product has a figure in is left out."""
    settings = plan.demand.forecast.settings
    findings = list(map(finding_of, stocks))
    columns: list[tuple[Heading, list]] = [
        (Heading("Product"), [stock.product for stock in stocks]),
        (Heading("On hand", COUNT), [stock.article.on_hand for stock in stocks]),
        (Heading("On order", COUNT, "Its open orders."), [stock.article.on_order or None for stock in stocks]),
        (Heading("Lead time", COUNT), [stock.article.terms.lead_time for stock in stocks]),
        (Heading("Order now", COUNT), [stock.order_now for stock in stocks]),
        (Heading("Cost", COUNT, "Of the order now."), [_value_now(stock) or None for stock in stocks]),
        (
            Heading("Runs out", help=f"With no new order. In brackets, the {settings.level:g}% range."),
            [run_out_range(stock) or None for stock in stocks],
        ),
        (
            Heading("Risk", help="A shortage that no order can prevent, or more stock than will sell."),
            [IN_A_WORD[finding.kind] if finding else None for finding in findings],
        ),
        (Heading("Last-time buy", COUNT, "With its spares."), [stock.last_time_buy for stock in stocks]),
        (Heading("Left at end", COUNT, "On average, beyond its spares."), [stock.leftover for stock in stocks]),
        (Heading("Write-off", COUNT, "What is left, at cost less salvage."), [stock.write_off for stock in stocks]),
    ]
    headings, cells = zip(
        *(column for column in columns if not stocks or column[1].count(None) < len(stocks)), strict=True
    )
    return listing("Stock and orders", headings, zip(*cells, strict=True))


def order_list(plan: SupplyPlan, stocks: Sequence[Stock], only_now: bool = False) -> Listing:
    """One row for each order of these products. Later ones assume that the forecast comes true."""
    forecast, names = plan.demand.forecast, {stock.product for stock in stocks}
    orders = (order for order in plan.orders if order.product in names and not (only_now and order.from_now))
    dated = functools.cache(lambda from_now: forecast.market.timeline.dated(forecast.cutoff + from_now))
    rows = (
        (
            order.product,
            dated(order.from_now),
            dated(order.from_now + order.lead_time),
            order.units,
            order.kind,
            order.unit_cost,
            np.nan if order.unit_cost is None else round(order.units * order.unit_cost, 2),
        )
        for order in orders
    )
    figures = Heading("Units", COUNT), "Kind", Heading("Unit cost", AMOUNT), Heading("Cost", AMOUNT)
    return listing("Order list", ["Product", "Order date", "Due date", *figures], rows)
