"""How a file was read: its periods and products."""

import numpy as np

from engine.core.market import NEVER, Market
from engine.core.notes import counted
from engine.reports.base import ACTUAL, AMOUNT, Chart, Heading, Report, listing
from engine.reports.forecast import series_where
from engine.reports.parts import market_parts


def products(market: Market) -> list[tuple[str, str, str | None, float, str | None]]:
    """Each product's name, launch, end if it has one, total sales and family."""
    label, totals = market.timeline.label, np.nansum(market.sales, axis=0)
    return [
        (own.name, label(own.launch), label(end) if end < NEVER else None, float(f"{total:.14g}"), own.family or None)
        for own, end, total in zip(market.products, market.ends, totals, strict=True)
    ]


def extent(market: Market) -> str:
    timeline, sold = market.timeline, counted(len(market.names), "product")
    if market.has_families:
        sold += f" in {counted(len(market.columns_of), 'family', 'families')}"
    if market.groups:
        sold += f"{',' if market.regions else ' and'} {counted(len(market.groups), 'group')}"
    if market.regions:
        sold += f" {'and' if market.has_families else 'in'} {counted(len(market.regions), 'region')}"
    if not market.periods:
        return f"{sold} and no sales yet."
    span = f"{timeline.label(0)} to {timeline.label(market.periods - 1)}"
    return f"{sold} over {counted(market.periods, timeline.noun)}, {span}."


def market_report(market: Market) -> Report:
    totals = [(part, part.total(market.actual)) for part in market_parts(market, np.nansum(market.actual, axis=0))]
    series = [
        series_where(part.label, sales, np.isfinite(sales), part.colour, style)
        for part, sales in totals
        for style in ("line", ACTUAL)[: 1 + (market.periods < 40)]
    ]
    headings = ["Product", "Launch", "End", Heading("Total", AMOUNT), *["Family"] * market.has_families]
    table = listing("Products", headings, (row[: len(headings)] for row in products(market)))
    chart = Chart("Sales", tuple(series), "", timeline=market.timeline)
    return Report("Reading", (table,), (chart,), "\n".join([extent(market), *(note.text for note in market.notes)]))
