"""The Sales table: a period, then the units of each product."""

import itertools

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import about_tables
from engine.tables.cells import Table, as_cells, name_key
from engine.tables.checking import HEADER, CheckedTable, Unreadable
from engine.tables.declaring import NUMBER, PERIOD, Column, TableSpec
from engine.tables.text.period_columns import PeriodError, read_series
from engine.tables.text.periods import INCOMPLETE, is_incomplete


def _read(table: CheckedTable) -> None:
    cells, draft = table.cells, table.draft
    draft.sales_names = cells.header[1:]
    used = [number for number, row in enumerate(cells.rows) if row.count(None) < len(row)]
    draft.sales = _by_period(table, used) if used else np.empty((0, len(draft.sales_names)))
    columns: dict[str, int] = {}
    for column, name in enumerate(draft.sales_names, 1):
        if not name.strip():
            table.reject(HEADER, column, "The product has no name.")
        elif columns.setdefault(name_key(name), column) != column:
            table.reject(HEADER, column, f"Two products are named “{name}”.")


def _by_period(table: CheckedTable, used: list[int]) -> Array:
    """`used` are the rows that hold anything."""
    values, labels = table.figures(1)[used], [table.cells.rows[row][0] for row in used]
    try:
        series = read_series(labels, table.cells.header[0])
    except InputError as error:
        table.reject(used[error.position if isinstance(error, PeriodError) else 0], 0, str(error))
        raise Unreadable from None
    timeline = table.draft.timeline = series.timeline
    table.draft.fields["incomplete"] = tuple(itertools.compress(series.indexes, map(is_incomplete, labels)))
    row_of: dict[int, int] = {}
    for row, period in zip(used, series.indexes, strict=True):
        if row_of.setdefault(period, row) != row:
            table.reject(row, 0, f"{timeline.label(period)} is already in row {row_of[period] + 2}.")
    sales = np.full((series.length, values.shape[1]), np.nan)
    sales[list(series.indexes)] = values
    # Periods listed ahead of time, with nothing in them yet, are not history.
    sales = sales[: np.flatnonzero(np.isfinite(sales).any(axis=1)).max(initial=-1) + 1]
    if gaps := [timeline.label(period) for period in range(len(sales)) if period not in row_of]:
        table.draft.notes.append(about_tables.periods_without_row(gaps))
    return sales


def _write(market: Market) -> Table:
    marks, label = dict.fromkeys(market.incomplete, f" {INCOMPLETE}"), market.timeline.label
    rows = ((label(period) + marks.get(period, ""), *row) for period, row in enumerate(as_cells(market.sales)))
    return Table((market.timeline.heading, *market.names), tuple(rows))


PERIOD_COLUMN = Column("Period", PERIOD, "Such as 12, 2024 Q1 or Mar 2024.")
SPEC = TableSpec(
    name="sales",
    hint="Type or paste periods down the first column, and each product's sales beside them.",
    columns=(PERIOD_COLUMN,),
    key=("Period",),
    figures=Column("Units", NUMBER, "Units sold in each period. Blank is missing, not zero."),
    adds_up=True,
    read=_read,
    write=_write,
)
