"""The Prices, Promotions and Advertising tables: a period, then a figure for each product."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.periods import Timeline
from engine.tables.cells import Table, as_cells
from engine.tables.checking import CheckedTable
from engine.tables.declaring import NUMBER, Column, TableSpec
from engine.tables.inputs.named_rows import product_positions
from engine.tables.inputs.sales import PERIOD_COLUMN

_LAYOUT = "a column of periods, then a column for each product, headed by its name"


def _read(figure: str, table: CheckedTable, is_share: bool = False) -> None:
    """Periods by products, NaN where none is given. A figure from before the sales holds at their start."""
    draft, figures = table.draft, table.figures(1)
    for row, column in np.argwhere(figures < 0).tolist():
        table.reject(row, column + 1, f"{figure} cannot be below zero.")
    for row, column in np.argwhere((figures > 1) & is_share).tolist():
        table.reject(
            row, column + 1, "Write 1 for a promotion, or the share of the period or of the shops that had it."
        )
    rows: dict[int, int] = {}
    for row in np.flatnonzero(np.isfinite(figures).any(axis=1)).tolist():
        period = table.period(row, 0, label := table.cells.rows[row][0])
        if label is None:
            table.reject(row, 0, "The period is missing.")
        elif period is not None and rows.setdefault(period, row) != row:
            table.reject(row, 0, f"{draft.timeline.label(period)} is listed twice.")
    if not rows:
        return
    positions = product_positions(table, table.cells.header[1:], np.isfinite(figures).sum(axis=0) > 0)
    values = np.full((max(*rows, 0) + 1, len(draft.products)), np.nan)
    for period in sorted(rows):
        given = np.isfinite(figures[rows[period]]) & (positions >= 0)
        values[max(period, 0), positions[given]] = figures[rows[period], given]
    draft.fields[table.name] = values


def by_product_table(timeline: Timeline, names: Sequence[str], figures: Array | None) -> Table:
    if figures is None:
        return Table((PERIOD_COLUMN.name,))
    given = np.flatnonzero(np.isfinite(figures).any(axis=1)).tolist()
    rows = zip(map(timeline.label, given), as_cells(figures[given]), strict=True)
    return Table((timeline.heading, *names), tuple((label, *row) for label, row in rows))


PRICES = TableSpec(
    name="prices",
    hint="Optional: prices by period, for revenue. Each holds until the next, and future rows are the price plan.",
    columns=(PERIOD_COLUMN,),
    key=("Period",),
    figures=Column("Price", NUMBER, "The price of one unit from this period on."),
    layout=_LAYOUT,
    read=partial(_read, "A price"),
    write=lambda market: by_product_table(market.timeline, market.names, market.prices),
)
PROMOTIONS = TableSpec(
    name="promotions",
    hint="Optional: 1 where a product is on promotion. The uplift is learned, and future rows are the plan.",
    columns=(PERIOD_COLUMN,),
    key=("Period",),
    figures=Column("Promotion", NUMBER, "1 for a promotion, or the share of the period or of the shops that had it."),
    layout=_LAYOUT,
    is_seldom_used=True,
    is_exported_empty=False,
    read=partial(_read, "A promotion", is_share=True),
    write=lambda market: by_product_table(market.timeline, market.names, market.promotions),
)
ADVERTISING = TableSpec(
    name="advertising",
    hint="Optional: spending by period, for the generalised Bass model. Future rows are the plan.",
    columns=(PERIOD_COLUMN,),
    key=("Period",),
    figures=Column("Spending", NUMBER, "What is spent in each period from this one on, in any unit."),
    layout=_LAYOUT,
    is_seldom_used=True,
    read=partial(_read, "Advertising"),
    write=lambda market: by_product_table(market.timeline, market.names, market.advertising),
)
