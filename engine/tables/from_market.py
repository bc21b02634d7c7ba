"""The tables that describe a market: the reverse of `validation`."""

import numpy as np

from engine.core.market import PHASES, Market
from engine.tables.cells import COMPETITOR_BASE, OLDER_BASE, Cell, Table, Tables
from engine.tables.period_text import INCOMPLETE


def tables_of(market: Market) -> Tables:
    def label(index: int | None) -> str | None:
        return None if index is None else market.timeline.label(index)

    def number(value: float | None) -> float | None:
        return None if value is None or np.isnan(value) else float(value)

    marks = dict.fromkeys(market.incomplete, f" {INCOMPLETE}")
    sales = tuple(
        (market.timeline.label(index) + marks.get(index, ""), *map(number, row))
        for index, row in enumerate(market.sales.tolist())
    )
    products = [
        (
            p.name,
            label(p.launch),
            label(p.end),
            *map(number, (p.performance, p.price, p.adjustment or None, p.installed_base, p.lifetime_volume)),
            "; ".join(p.similar_to) or None,
        )
        for p in market.products
    ]
    rivals = [
        (label(r.start), number(r.performance), r.name or None, label(r.until), number(r.price))
        for r in market.competitors
    ]
    totals = [(label(index), float(value)) for index, value in enumerate(market.total_market) if np.isfinite(value)]
    indicators: list[tuple[Cell, ...]] = []
    for i in market.indicators:
        described = number(i.lead), float(i.known_ahead), "; ".join(i.phases) if i.phases != PHASES else None
        for position, (period, value) in enumerate(zip(i.periods.tolist(), i.values.tolist(), strict=True)):
            indicators.append((i.product, i.name, label(period), float(value), *(() if position else described)))
    bases = [(COMPETITOR_BASE, number(market.competitor_base)), (OLDER_BASE, number(market.older_base))]
    return Tables(
        Table((market.timeline.heading, *market.names), sales),
        Table.blank("products", products),
        Table.blank("competition", rivals),
        Table.blank("market", totals),
        Table.blank("indicators", indicators),
        Table.blank("settings", bases),
    )
