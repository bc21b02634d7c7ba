"""The Market table: the sales of the whole market."""

import numpy as np

from engine.core.adjustments import FAMILY
from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.periods import Timeline
from engine.tables.cells import Table
from engine.tables.checking import CheckedTable, Row
from engine.tables.declaring import NUMBER, PERIOD, TEXT, Column, TableSpec
from engine.tables.inputs.named_rows import families_of, rows_by_family


def _read(table: CheckedTable) -> None:
    for family, rows in rows_by_family(table, "Total market").items():
        table.draft.families[family]["total_market"] = _total_market(rows, table.draft.timeline)


def _total_market(rows: list[Row], timeline: Timeline) -> Array:
    totals: dict[int, float] = {}
    for row in rows:
        period, value = row.period("Period"), row.number("Total market", above=0)
        if period in totals:
            row.reject("Period", f"{timeline.label(period)} is listed twice.")
        elif period is not None and value is not None and period >= 0:
            totals[period] = value
    return np.array([totals.get(period, np.nan) for period in range(max(totals, default=-1) + 1)])


def _write(market: Market) -> Table:
    return SPEC.table(
        (market.timeline.label(period), float(total), family.name or None)
        for family in families_of(market)
        for period, total in enumerate(family.total_market)
        if np.isfinite(total)
    )


SPEC = TableSpec(
    name="market",
    hint="Optional: sales of the whole market, past and future. The population model takes its growth from it.",
    columns=(
        Column("Period", PERIOD, "Past or future.", required=True),
        Column("Total market", NUMBER, "Sales of the whole market, competitors included.", required=True),
        Column(
            "Family", TEXT, "The family whose market it is. Blank: every family that has none of its own.", names=FAMILY
        ),
    ),
    key=("Period", "Family"),
    is_seldom_used=True,
    read=_read,
    write=_write,
)
