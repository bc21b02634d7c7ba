"""Warn of what lies around the table that was read, and might be sales too, or is hidden in it."""

import itertools
from collections.abc import Collection, Iterator, Sequence

from engine.core.notes import Note, Offer, about_workbook
from engine.core.notes.phrases import CELLS_KEPT
from engine.files.reading import vocabulary
from engine.files.reading.formats.cell_values import is_value
from engine.files.reading.formats.grid import Book, Grid
from engine.files.reading.layout.period_runs import is_year
from engine.files.reading.layout.table_finding import Area
from engine.files.reading.workbook.returned_grid import SENT_SHEET
from engine.tables.cells import cell_address, column_letters

# Fewer stray numbers than this, apart from the table, are a date, a page number or a check sum.
_FEWEST_FIGURES = 3


def around_the_table(sheet: Grid, area: Area) -> Iterator[Note]:
    """`sheet` is the whole one, of which the user's range may have cut the area."""
    beyond = list(itertools.islice(_figures_outside(sheet, area), 10_000))
    touching = any(row == area.last + 1 or column == area.columns[-1] + 1 for row, column in beyond)
    if touching or len(beyond) >= _FEWEST_FIGURES:
        cells = [cell_address(*cell) for cell in beyond[:CELLS_KEPT]]
        yield about_workbook.figures_outside(sheet.name, area.range, cells, len(beyond))
    yield from hidden_lines(sheet, range(area.first, area.last + 1), area.columns)


def hidden_lines(sheet: Grid, rows: Collection[int], columns: Collection[int]) -> Iterator[Note]:
    numbers = [str(row + 1) for row in sorted(sheet.hidden_rows) if row in rows]
    letters = [column_letters(column) for column in columns if column in sheet.hidden_columns]
    for noun, lines in (("row", numbers), ("column", letters)):
        if lines:
            yield about_workbook.hidden_lines(sheet.name, noun, lines)


def _figures_outside(sheet: Grid, area: Area) -> Iterator[tuple[int, int]]:
    inside = set(area.columns)
    others = [column for column in range(len(sheet.columns)) if column not in inside]
    for number, row in enumerate(sheet.rows):
        columns = others if area.top <= number <= area.last else range(len(row))
        figures = [column for column in columns if is_value(row[column]) and not is_year(row[column])]
        if figures and not any(map(vocabulary.says_total, row[: figures[0]])):
            yield from ((number, column) for column in figures)
    if len(sheet.rows) <= area.last + 1 < sheet.height:  # A long sheet, cut short by a range.
        yield area.last + 1, area.columns[-1]


def sheets_passed_over(book: Book, read: Collection[str], with_tables: Sequence[str]) -> Iterator[Note]:
    """`read` names the sheets that were read, and `with_tables` the others that hold something like sales."""
    if hidden := [name for name in book.hidden if name in read]:
        yield about_workbook.hidden_sheets_read(hidden)
    if hidden := [name for name in book.hidden if name not in read and name != SENT_SHEET]:
        yield about_workbook.hidden_sheets_left_out(hidden).offering(Offer("sheet", {name: name for name in hidden}))
    if with_tables:
        yield about_workbook.other_sheets(with_tables)
