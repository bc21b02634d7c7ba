"""A transition on one page: the old product's last orders, the new one's first, and what a late launch does."""

from collections.abc import Iterator

import numpy as np

from engine.core.notes import counted
from engine.reports.base import COUNT, PERCENT, Heading, Listing, Report, listing
from engine.reports.supply.orders import money
from engine.reports.supply.stock import stock_band, stock_chart
from engine.supply.plan import SupplyPlan
from engine.supply.transitions import Transition
from engine.tables.text.numbers import chance, in_full

# A transition is shown until so many periods after the old product's end.
_PERIODS_AFTER = 3


def transition_report(plan: SupplyPlan, transition: Transition) -> Report:
    old, new = transition.old, transition.new
    periods = max(old.periods, min(old.periods + _PERIODS_AFTER, new.periods))
    listings = [_delays_listing(transition)] if len(transition.handovers) > 1 else []
    return Report(
        f"{old.product} to {new.product}",
        (*listings, _orders_listing(transition, periods)),
        (stock_chart([old, new], periods),),
        " ".join([*_on_the_orders(transition), *_on_the_risks(plan, transition)]),
    )


def _on_the_orders(transition: Transition) -> Iterator[str]:
    old, new = transition.old, transition.new
    if old.article.last_order is None:
        yield f"{old.product} has no End or Last order in sight, so it gets no last-time buy."
    elif old.last_time_buy:
        spares = f", which allows for {old.spares:,} spares" if old.spares else ""
        yield f"{old.product}: a last-time buy of {old.last_time_buy:,} in {old.named(old.article.last_order)}{spares}."
    else:
        yield f"{old.product} {'is past its last order' if old.last_time_buy is None else 'needs no last-time buy'}."
    if (first := new.first_order) is not None:
        kind = "next order" if new.launch_stock is None else "launch stock"
        yield (
            f"{new.product}: its {kind} is {in_full(new.orders[first], True)}, placed in {new.named(first)} "
            f"for {new.named(first + new.article.lead_time)}."
        )


def _on_the_risks(plan: SupplyPlan, transition: Transition) -> Iterator[str]:
    old, (on_time, *late) = transition.old, transition.handovers
    noun = plan.demand.forecast.market.timeline.noun
    if late and old.article.end is not None:
        slip = transition.handovers[transition.allowed_for - 1].delay
        allowing = f", allowing for a launch up to {counted(slip, noun)} late" if slip else ""
        yield f"The chance of a gap between them is {chance(transition.gap_chance)}{allowing}."
    if old.leftover is not None:
        write_off = "" if old.write_off is None else f", a write-off of {money(plan, old.write_off)}"
        yield f"On average {in_full(old.leftover, True)} of {old.product} will be left{write_off}."
    if late:
        last, launch = late[-1], f"A launch {counted(late[-1].delay, noun)} late"
        if last.margin is not None and on_time.margin is not None and round(on_time.margin - last.margin) > 0:
            yield f"{launch} costs {money(plan, on_time.margin - last.margin)} of margin."
        elif (lost := round(on_time.sold - last.sold)) > 0:
            yield f"{launch} loses sales of {lost:,}."
        else:
            yield f"{launch} loses no sales of the two together."


def _delays_listing(transition: Transition) -> Listing:
    on_time, noun = transition.handovers[0], transition.old.demand.forecast.market.timeline.noun
    headings = [
        "Launch",
        Heading(
            "Chance of a gap", PERCENT, "That the old product is sold out or withdrawn before the new one is there."
        ),
        Heading("Sales lost", COUNT, "Of both products together, against a launch on time."),
        Heading("Left at end", COUNT, "Of the old product, on average."),
        Heading("Write-off", COUNT, "What is left, at cost less salvage."),
        Heading("Cost of delay", COUNT, "The margin of both products after the write-off, against a launch on time."),
    ]
    rows = [
        (
            f"{counted(handover.delay, noun)} late" if handover.delay else "On time",
            handover.gap_chance,
            on_time.sold - handover.sold if handover.delay else None,
            handover.left,
            handover.write_off,
            None
            if not handover.delay or handover.margin is None or on_time.margin is None
            else on_time.margin - handover.margin,
        )
        for handover in transition.handovers
    ]
    kept = len(headings) - (on_time.margin is None) - (on_time.write_off is None)
    remark = "Orders stay as planned. A delay also sells the old product in place of the new, at its own margin."
    if transition.allowed_for > 1:
        remark += " The gap and the leftover above are means over these delays."
    return listing("If the launch is late", headings[:kept], (row[:kept] for row in rows), remark)


def _orders_listing(transition: Transition, periods: int) -> Listing:
    old, headings, columns = transition.old, list[Heading](), list[list[float]]()
    for stock in (old, transition.new):
        headings += [Heading(f"{what} {stock.product}", COUNT) for what in ("Order", "Demand for", "Stock of")]
        for figures in (np.where(stock.orders, stock.orders, np.nan), stock.sales(True), stock_band(stock)[0]):
            columns.append([*figures[: stock.periods].tolist(), *[np.nan] * periods])
    rows = zip(map(old.label, range(periods)), *columns, strict=False)
    return listing("Orders of both", [old.demand.forecast.market.timeline.noun.title(), *headings], rows)
