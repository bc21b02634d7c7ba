"""Cells that are typed or pasted into a table. They follow the same rules as those of a file."""

import csv
import io
from collections.abc import Iterable

from engine.core.errors import InputError
from engine.core.limits import MAX_PRODUCTS
from engine.files.reading.formats.cell_values import NumberReader, in_percent, is_placeholder
from engine.files.reading.formats.grid import Grid, is_error
from engine.files.reading.formats.text_files import text_grid
from engine.tables.cells import Table, as_csv_text, name_key
from engine.tables.declaring import NUMBER
from engine.tables.registry import SPECS
from engine.tables.text.numbers import POINT, is_a_change, plain, typed_mark
from engine.tables.text.period_columns import cell_text


def typed(
    table: Table, name: str, row: int, column: int, text: str, decimal: str | None = None, usual: str = POINT
) -> Table:
    """Unless the `decimal` mark is given, `1,234` is a `Question`, and so is `1.234` where the `usual` mark is a
    comma.
    """
    numeric = SPECS[name].column(column).kind == NUMBER
    decimal = decimal or (typed_mark(text, usual) if numeric else POINT)
    return _entered(table, name, row, column, Grid.of("", [[text]]), decimal)


def pasted(
    table: Table,
    name: str,
    row: int,
    column: int,
    text: str,
    decimal: str | None = None,
    selected: tuple[int, int] = (1, 1),
) -> Table:
    """A block from the clipboard. Sales grows sideways to take it, and a row of the table's own headings is dropped.

    A single value fills the rows and columns that are `selected`.
    """
    grid = text_grid("The clipboard", text, "\t").in_full()
    if (len(grid.rows), len(grid.columns)) == (1, 1) and max(selected) > 1:
        return _entered(
            table, name, row, column, Grid.of(grid.name, [[*grid.rows[0]] * selected[1]] * selected[0]), decimal
        )
    if (
        grid.rows
        and [name_key(cell) for cell in grid.rows[0]]
        == [name_key(heading) for heading in table.header[column:]][: len(grid.rows[0])]
    ):
        grid = Grid(grid.name, grid.rows[1:])
    width = column + len(grid.columns)
    if width > (MAX_PRODUCTS + 1 if name == "sales" else len(table.header)):
        raise InputError(f"The clipboard has {len(grid.columns)} columns, which do not fit from here.")
    while len(table.header) < width:
        table = table.with_column(unused_name(table))
    return _entered(table, name, row, column, grid, decimal)


def pasted_entries(text: str) -> list[list[str]]:
    """A block from the clipboard, as the texts that would have been typed."""
    return [list(map(str.strip, row)) for row in csv.reader(io.StringIO(text.rstrip("\r\n")), delimiter="\t")]


def unused_name(sales: Table) -> str:
    names = (f"Product {number}" for number in range(len(sales.header), 2 * len(sales.header) + 1))
    return next(name for name in names if name_key(name) not in map(name_key, sales.header))


def _entered(table: Table, name: str, row: int, column: int, grid: Grid, decimal: str | None) -> Table:
    places = [(down, across) for down in range(len(grid.rows)) for across in range(len(grid.columns))]
    numeric = {across for across in range(len(grid.columns)) if SPECS[name].column(column + across).kind == NUMBER}
    number = NumberReader.of_cells(grid, [place for place in places if place[1] in numeric], decimal)
    cells = {}
    for down, across in places:
        raw = grid.rows[down][across]
        # Errors and stray letters stay as text, so that they are marked where they stand.
        readable = across in numeric and not is_error(raw) and not is_placeholder(raw)
        readable &= not (SPECS[name].column(column + across).is_total and is_a_change(raw))
        value = number(down, across) if readable else cell_text(raw) or None
        if SPECS[name].column(column + across).in_percent:
            value = in_percent(value, "%" in cell_text(raw))
        cells[row + down, column + across] = value
    return table.with_cells(cells)


def clipboard_text(rows: Iterable[Iterable[object]], decimal_point: str = ".") -> str:
    """Rows as a spreadsheet takes them, with the decimal mark that it expects."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [plain(cell).replace(".", decimal_point) if isinstance(cell, float) else as_csv_text(cell) for cell in row]
        for row in rows
    )
    return text.getvalue()
