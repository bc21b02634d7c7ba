"""One product's stock: why it gets its orders, and how it runs from period to period."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.analysis.supply_findings import finding_of
from engine.core.arrays import Array
from engine.core.notes import listed
from engine.planning.price_paths import periods_in_year
from engine.reports.base import (
    BAND,
    COUNT,
    DIAMOND,
    INK,
    PERCENT,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.reports.supply.orders import money
from engine.supply.plan import SupplyPlan
from engine.supply.stocks import Stock
from engine.tables.items import span_label
from engine.tables.text.numbers import a_chance, in_full

_FADING, _YEARS_OF_STOCK = 0.5, 2
_units = partial(in_full, is_counted=True)


def stock_report(plan: SupplyPlan, stock: Stock) -> Report:
    summary = f"{stock.product}. {explanation(plan, stock)}"
    return Report(stock.product, (periods_listing(stock),), (stock_chart([stock]),), summary)


def explanation(plan: SupplyPlan, stock: Stock) -> str:
    finding = finding_of(stock)
    return " ".join([*_on_the_next_order(stock), *on_the_end(plan, stock), *([finding.text] if finding else [])])


def _span(stock: Stock, first: int, last: int) -> str:
    now = stock.demand.forecast.cutoff
    return span_label(stock.demand.forecast.market.timeline, now + first, now + last)


def _on_the_next_order(stock: Stock) -> Iterator[str]:
    article, first = stock.article, stock.first_order
    if article.last_order is not None and article.last_order <= 0:
        return
    if not stock.sales(as_shown=False).any():
        yield "No sales are expected, so there is nothing to order."
    elif stock.launch_stock is not None and first is not None:
        when, arrival = "now" if first == 0 else f"in {stock.named(first)}", first + article.lead_time
        yield f"Order {_units(stock.launch_stock)} {when} as launch stock, to arrive for {stock.named(arrival)}."
        yield _reason(stock, first)
    elif stock.order_now:
        yield f"Order {_units(stock.order_now)} now, to arrive for {stock.named(article.lead_time)}."
        yield _reason(stock, 0)
    else:
        yield "Order nothing now."
        yield _reason(stock, 0)
        if first is not None and first != article.last_order:
            yield f"The next order is {_units(stock.orders[first])}, in {stock.named(first)}."


def _reason(stock: Stock, period: int) -> str:
    """For an order that no other has gone before, and that nothing has sold before."""
    article, arrival = stock.article, period + stock.article.lead_time
    level, committed = max(stock.levels[period], 0), article.committed(arrival + 1)[-1]
    due = f", and {_units(committed - article.on_hand)} more are due by then" if committed > article.on_hand else ""
    aim = (
        f"but so near its end it pays to have no more than {_units(level)}"
        if period in stock.limited
        else f"and {100 * article.service:g}% service takes {_units(level)}"
    )
    return (
        f"The forecast for {_span(stock, period, arrival)} is {_units(stock.sales(True)[period : arrival + 1].sum())}, "
        f"{aim}. You have {_units(article.on_hand)}{due}." + _on_the_lots(stock, period, level - committed)
    )


def _on_the_lots(stock: Stock, period: int, need: float) -> str:
    terms = stock.article.terms
    if not stock.orders[period] or stock.orders[period] - need < 1:
        return ""
    if need < (terms.minimum_order or 0):
        return f" The minimum order is {_units(terms.minimum_order or 0)}."
    return f" Orders come in multiples of {_units(terms.order_multiple)}." if terms.order_multiple else ""


def on_the_end(plan: SupplyPlan, stock: Stock) -> Iterator[str]:
    article, spares = stock.article, stock.spare_parts
    if article.is_past_its_last_order:
        yield "Its last order has passed."
    elif article.last_order is not None:
        yield from _on_the_last_buy(stock, article.last_order)
    elif unsold := _never_sold(stock):
        yield (
            f"It is fading, and these orders would leave about {_units(unsold)} unsold. "
            "Give it an End or a Last order, for a last-time buy that weighs this."
        )
    if spares.units and article.terms.support_until is not None:
        until = stock.demand.forecast.market.timeline.named(article.terms.support_until)
        fate = "will be a part of its last-time buy" if article.last_order is None else "are set aside"
        yield f"{_units(spares.units)} spares {fate}, for {_units(spares.failures)} failures expected until {until}."
    if stock.leftover and round(stock.leftover):
        write_off = f", a write-off of {money(plan, stock.write_off)}" if stock.write_off else ""
        yield f"On average {_units(stock.leftover)} will be left at its end{write_off}."


def _never_sold(stock: Stock) -> float:
    """The stock that orders leave at the horizon, if that would last for years at the rate of its last quarter."""
    sales, left = stock.sales(as_shown=False), stock.projected(as_shown=True)[-1]
    year = periods_in_year(stock.demand.forecast.market)
    last_rate = sales[-max(year // 4, 1) :].mean()
    is_fading = len(sales) >= year and sales[-year:].sum() < _FADING * sales[:year].sum()
    return float(left) if is_fading and stock.orders.any() and left > _YEARS_OF_STOCK * year * last_rate else 0


def _on_the_last_buy(stock: Stock, period: int) -> Iterator[str]:
    buy, article = stock.last_buy, stock.article
    assert buy and article.end is not None
    when = "now" if period == 0 else f"in {stock.named(period)}"
    if period + article.lead_time > article.end:
        yield "It no longer sells." if article.end < 0 else "An order would arrive after its end."
        yield from [f"Order {_units(stock.last_time_buy)} {when}, for spares."] if stock.last_time_buy else []
        return
    yield (
        f"Its last-time buy is {_units(stock.last_time_buy)}, {when}."
        if stock.last_time_buy
        else f"It needs no last-time buy, which would be {'now' if period == 0 else when}."
    )
    if buy.economics is None:
        aim = f"{100 * article.service:g}% service takes {_units(buy.for_sales)}"
    else:
        unit = buy.economics
        facts = [f"a price of {in_full(unit.price)}", f"a cost of {in_full(unit.cost)}"]
        facts += [f"a salvage value of {in_full(unit.salvage)}"] if unit.salvage else []
        facts += [f"{article.terms.switching:.0%} of missed buyers switching"] if unit.recovered else []
        aim = (
            f"at {listed(facts)}, it pays best to have {_units(buy.for_sales)} for that, "
            f"with {a_chance(buy.chance)} that this is enough{' without the spares' if stock.spares else ''}"
        )
    yield f"The forecast for {_span(stock, period, article.end)} is {_units(buy.demand)}; {aim}."


def stock_band(stock: Stock) -> tuple[Array, Array, Array]:
    """The projected stock, and a band that holds it although orders come in lots."""
    projected = stock.projected(as_shown=True)
    bands = projected, np.minimum(stock.lower.round(), projected), np.maximum(stock.upper.round(), projected)
    value, lower, upper = (figures[: stock.periods] for figures in bands)
    return value, lower, upper


def periods_listing(stock: Stock) -> Listing:
    timeline = stock.demand.forecast.market.timeline
    headings = [
        timeline.noun.title(),
        Heading("Order", COUNT, "To be placed at its start, if the forecast comes true."),
        Heading("Arrives", COUNT, "Open orders and planned ones."),
        Heading("Demand", COUNT, "The forecast."),
        Heading("Stock", COUNT, "At its end. Below zero, demand is waiting."),
        *(
            Heading(end, COUNT, "The band of the stock, where later orders follow the sales.")
            for end in ("Low", "High")
        ),
        Heading("Risk", PERCENT, "The chance of having too little."),
    ]
    orders, receipts = (np.where(figures, figures, np.nan) for figures in (stock.orders, stock.receipts))
    labels = map(stock.label, range(stock.periods))
    columns = labels, orders, receipts, stock.sales(as_shown=True), *stock_band(stock), stock.shortage_chance
    return listing("By period", headings, zip(*columns, strict=False))


def stock_chart(stocks: list[Stock], periods: int | None = None) -> Chart:
    """Each line begins with the stock on hand, and runs for so many `periods` at most."""
    forecast, series = stocks[0].demand.forecast, list[Series]()
    now, remarks = forecast.cutoff, []
    for place, stock in enumerate(stocks):
        value, lower, upper = (np.append(stock.article.on_hand, figures[:periods]) for figures in stock_band(stock))
        times, shade = np.arange(len(value)) + now - 1, colour(place)
        label = stock.product if len(stocks) > 1 else "Projected stock"
        series += [Series(label, times, upper, shade, BAND, lower), Series(label, times, value, shade)]
        arrivals = np.flatnonzero(stock.receipts[: len(value) - 1])
        remarks += [(now + at, f"{stock.product}: {_units(stock.receipts[at])} arrive") for at in arrivals.tolist()]
        if stock.last_time_buy and (last := stock.article.last_order) is not None:
            arrival = np.array([last + stock.article.lead_time + 1]).clip(None, len(value) - 1)
            series.append(Series("Last-time buy arrives", times[arrival], value[arrival], INK, DIAMOND))
    title = "Stock of " + " and ".join(stock.product for stock in stocks)
    timeline = forecast.market.timeline
    return Chart(title, tuple(series), "Stock", "", timeline, remarks=tuple(remarks), is_counted=True)
