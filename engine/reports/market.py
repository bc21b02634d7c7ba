"""How a file was read: its periods and products."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import ratio, row_totals
from engine.core.market import NEVER, Market
from engine.core.notes import counted
from engine.core.notes.about_columns import units_text
from engine.reports.base import AMOUNT, JOINED, Chart, Heading, Report, colour, listing
from engine.reports.parts import market_parts
from engine.reports.sales_charts import series_where

_BARS, _MOST_BARS, _MOST_AT_A_GLANCE = " ▁▂▃▄▅▆▇█", 60, 4


def products(market: Market) -> list[tuple[str, str, str | None, float, str | None]]:
    """Each product's name, launch, end if it has one, total sales and family."""
    label, totals = market.timeline.label, np.nansum(market.sales, axis=0)
    return [
        (
            product.name,
            label(product.launch),
            label(end) if end < NEVER else None,
            float(f"{total:.14g}"),
            product.family or None,
        )
        for product, end, total in zip(market.products, market.ends, totals, strict=True)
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
    if market.periods == 1:
        return f"{sold}, only for {timeline.named(0)}."
    span = f"{timeline.label(0)} to {timeline.label(market.periods - 1)}"
    return f"{sold} over {counted(market.periods, timeline.noun)}, {span}."


def total_sold(market: Market) -> float:
    return float(f"{np.nansum(market.sales):.14g}")


def overview(market: Market) -> str:
    return f"{units_text(total_sold(market))} in all: {extent(market)}" if market.periods else extent(market)


def sketch(market: Market) -> str:
    """The total of each period, or the mean of a few, as a line of bars for a terminal."""
    totals = np.nansum(market.sales, axis=1).clip(0)
    means = np.array(
        [part.mean() for part in np.array_split(totals, min(len(totals), _MOST_BARS))] if len(totals) else []
    )
    return "".join(_BARS[int(height)] for height in np.ceil(ratio(means, means.max(initial=0)) * (len(_BARS) - 1)))


def glance(market: Market) -> Chart:
    """For a small space: a few products or families, or else their total."""
    chart = market_report(market).charts[0]
    if len(market.columns_of if len(market.columns_of) > 1 else market.names) <= _MOST_AT_A_GLANCE:
        return chart
    totals = row_totals(market.sales)
    return replace(
        chart, y_label="All products", series=(series_where("Total", totals, np.isfinite(totals), colour(0), JOINED),)
    )


def market_report(market: Market) -> Report:
    totals = [(part, part.total(market.actual)) for part in market_parts(market, np.nansum(market.actual, axis=0))]
    series = [series_where(part.label, sales, np.isfinite(sales), part.colour, JOINED) for part, sales in totals]
    headings = ["Product", "Launch", "End", Heading("Total", AMOUNT)]
    if market.has_families:
        headings.append("Family")
    table = listing("Products", headings, (row[: len(headings)] for row in products(market)))
    chart = Chart("Sales", tuple(series), "", timeline=market.timeline)
    return Report("Reading", (table,), (chart,), "\n".join([overview(market), *(note.text for note in market.notes)]))
