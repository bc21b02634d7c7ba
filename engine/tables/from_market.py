"""The tables that describe a market: the reverse of `validation`."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.adjustments import ODD
from engine.core.arrays import Array
from engine.core.market import PHASES, Family, Market
from engine.core.periods import Timeline
from engine.tables.adjustment_tables import event_row, override_row
from engine.tables.cells import COMPETITOR_BASE, OLDER_BASE, REGION_LABELS, Cell, Table, Tables
from engine.tables.items import ItemNames
from engine.tables.text.periods import INCOMPLETE


def tables_of(market: Market) -> Tables:
    timeline, names = market.timeline, ItemNames(market)
    common = Family("", "", market.competitors, market.total_market, market.competitor_base, market.older_base)
    families = (common, *market.families)

    def label(index: int | None) -> str | None:
        return None if index is None else timeline.label(index)

    marks = dict.fromkeys(market.incomplete, f" {INCOMPLETE}")
    sales = tuple((timeline.label(i) + marks.get(i, ""), *row) for i, row in enumerate(as_cells(market.sales)))
    products = [
        (
            p.name,
            p.family or None,
            label(p.launch),
            label(p.end),
            *map(_number, (p.performance, p.price, p.adjustment or None, p.installed_base, p.lifetime_volume)),
            "; ".join(p.similar_to) or None,
        )
        for p in market.products
    ]
    rivals = [
        (label(r.start), _number(r.performance), r.name or None, label(r.until), _number(r.price), family.name or None)
        for family in families
        for r in family.competitors
    ]
    totals = [
        (label(index), float(value), family.name or None)
        for family in families
        for index, value in enumerate(family.total_market)
        if np.isfinite(value)
    ]
    bases = [
        (setting, _number(value), family.name or None)
        for family in families
        for setting, value in ((COMPETITOR_BASE, family.competitor_base), (OLDER_BASE, family.older_base))
        if value is not None or family is common
    ]
    return Tables(
        Table((timeline.heading, *market.names), sales),
        Table.blank("products", products),
        Table.blank("competition", rivals),
        Table.blank("market", totals),
        Table.blank("indicators", _indicator_rows(market)),
        Table.blank("settings", bases),
        Table.blank("families", [(family.name, family.model) for family in market.families if family.model]),
        by_product_table(timeline, market.names, market.prices),
        regions_table(timeline, market.names, market.regions, market.regional_sales),
        Table.blank("events", [event_row(event, names, timeline) for event in market.events if event.kind != ODD]),
        Table.blank("overrides", [override_row(override, names, timeline) for override in market.overrides]),
        by_product_table(timeline, market.names, market.advertising),
    )


def as_cells(values: Array) -> list[list[Cell]]:
    """Rows of numbers, with blanks for NaN."""
    cells = values.astype(object)
    cells[np.isnan(values)] = None
    rows: list[list[Cell]] = cells.tolist()
    return rows


def by_product_table(timeline: Timeline, names: Sequence[str], prices: Array | None) -> Table:
    if prices is None:
        return Tables().prices
    given = np.flatnonzero(np.isfinite(prices).any(axis=1)).tolist()
    rows = zip(map(timeline.label, given), as_cells(prices[given]), strict=True)
    return Table((timeline.heading, *names), tuple((label, *row) for label, row in rows))


def regions_table(timeline: Timeline, names: Sequence[str], regions: Sequence[str], sales: Array | None) -> Table:
    """`sales` are periods by products by regions. A product has no row for a region in which it never sold."""
    if sales is None:
        return Tables().regions
    products, places = np.nonzero(np.nan_to_num(sales).any(axis=0))
    rows = zip(products.tolist(), places.tolist(), as_cells(sales[:, products, places].T), strict=True)
    header = (*REGION_LABELS, *map(timeline.label, range(len(sales))))
    return Table(header, tuple((names[product], regions[place], *row) for product, place, row in rows))


def _number(value: float | None) -> float | None:
    return None if value is None or np.isnan(value) else float(value)


def _indicator_rows(market: Market) -> Iterator[tuple[Cell, ...]]:
    for i in market.indicators:
        described = _number(i.lead), float(i.known_ahead), "; ".join(i.phases) if i.phases != PHASES else None
        for position, (period, value) in enumerate(zip(i.periods.tolist(), i.values.tolist(), strict=True)):
            issued = None if i.issued is None else market.timeline.label(int(i.issued[position]))
            dated = i.product, i.name, market.timeline.label(period), float(value)
            yield (*dated, *([None] * len(described) if position else described), issued)
