"""The input tables in the project file. Each has the key of its declaration."""

from functools import partial
from typing import Any

from engine.core.arrays import Array
from engine.files.project.kinds import ARRAY, CELLS, NAMES, TEXT, WHOLE, Attachments, Held, Kind, in_order, many, record
from engine.tables.cells import Table, as_cells
from engine.tables.declaring import TableSpec
from engine.tables.registry import SPECS, Tables

_ROWS = record(Table, columns=Held("header", NAMES), rows=many(CELLS))


def _from_figures(header: tuple[str, ...], figures: Array, texts: tuple[tuple[int, int, str], ...]) -> Table:
    table = Table(header, tuple(map(tuple, as_cells(figures))))
    return table.with_cells({(row, column): text for row, column, text in texts})


SERIES = record(
    _from_figures,
    columns=Held("header", NAMES),
    figures=ARRAY,
    texts=Held(
        lambda table: [(row, column, table.rows[row][column]) for row, column in table.texts],
        many(in_order(WHOLE, WHOLE, TEXT)),
    ),
)


def _read_table(spec: TableSpec, found: Any, beside: Attachments) -> Table:
    """Fixed columns are found by their headings, so that a table may gain some."""
    table: Table = (SERIES if "figures" in found else _ROWS).read(found, beside)
    if not table.header or any(len(row) != len(table.header) for row in table.rows):
        raise ValueError(f"the table {spec.name} is out of shape")
    if spec.figures:
        return table
    beside.unread += [heading for heading in table.header if heading not in spec.header]
    by_heading = (dict(zip(table.header, row, strict=True)) for row in table.rows)
    return Table(spec.header, tuple(tuple(map(cells.get, spec.header)) for cells in by_heading))


def _tables(series_as: Kind) -> Kind:
    def kind(spec: TableSpec) -> Kind:
        return Kind((series_as if spec.figures else _ROWS).write, partial(_read_table, spec))

    tables = {spec.saved_as or name: Held(name, kind(spec)) for name, spec in SPECS.items()}
    return record(Tables, **tables, identities=many(in_order(TEXT, TEXT)))


TABLES = _tables(series_as=_ROWS)
# What files have said keeps its series in arrays, which are stored once however many readings share them.
AS_READ = _tables(series_as=SERIES)
