"""How a file was read: its periods and products."""

import numpy as np

from engine.core.market import NEVER, Market
from engine.core.notes import counted
from engine.reports.base import ACTUAL, AMOUNT, Chart, Heading, Report, colour, listing
from engine.reports.forecast import series_where


def products(market: Market) -> list[tuple[str, str, str | None, float]]:
    """Each product's name, launch, end if it has one, and total sales."""
    label, totals = market.timeline.label, np.nansum(market.sales, axis=0)
    return [
        (name, label(launch), label(end) if end < NEVER else None, float(f"{total:.14g}"))
        for name, launch, end, total in zip(market.names, market.launches, market.ends, totals, strict=True)
    ]


def extent(market: Market) -> str:
    timeline, sold = market.timeline, counted(len(market.names), "product")
    if not market.periods:
        return f"{sold} and no sales yet."
    span = f"{timeline.label(0)} to {timeline.label(market.periods - 1)}"
    return f"{sold} over {counted(market.periods, timeline.noun)}, {span}."


def market_report(market: Market) -> Report:
    series = [
        series_where(name, sales, np.isfinite(sales), colour(index), style)
        for index, (name, sales) in enumerate(zip(market.names, market.actual.T, strict=True))
        for style in ("line", ACTUAL)[: 1 + (market.periods < 40)]
    ]
    table = listing("Products", ["Product", "Launch", "End", Heading("Total", AMOUNT)], products(market))
    chart = Chart("Sales", tuple(series), "", timeline=market.timeline)
    return Report("Reading", (table,), (chart,), "\n".join([extent(market), *(note.text for note in market.notes)]))
