"""Read the sheets with fixed columns, such as Products, Events and Settings."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from engine.core.adjustments import CORRECTION
from engine.core.errors import InputError
from engine.core.lexicon import in_english
from engine.core.notes import Note, about_supply, about_workbook
from engine.core.periods import DAY, MONTH, WEEK, YEAR, Timeline
from engine.files.reading import vocabulary
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.cell_values import NumberReader, in_percent
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.formats.grid import Book, Grid, is_error
from engine.files.reading.meaning.sales_sheet import SalesReading
from engine.files.reading.workbook.unread_parts import hidden_lines
from engine.planning.settings import OPTIONS, Settings
from engine.planning.settings_text import read_setting
from engine.tables.cells import Cell, Table, name_key
from engine.tables.checking import HEADER
from engine.tables.declaring import NUMBER, PERIOD
from engine.tables.inputs.starting_base import BASES
from engine.tables.registry import SPECS
from engine.tables.text.numbers import is_a_change, is_nothing
from engine.tables.text.period_columns import cell_text, date_order, locate, locate_span

_DAYS_IN = {DAY: 1, WEEK: 7, MONTH: 365.25 / 12, YEAR: 365.25}
# So that 31 days are one month.
_SLACK = 0.025
ROWS_SEARCHED = 30
# The row of the headings, and the sheet's column for each of the table's.
Header = tuple[int, list[int | None]]


@dataclass(frozen=True, eq=False)
class SheetReading:
    """`rows` and `columns` say where each row and column of the table stands on the sheet."""

    table: Table
    grid: Grid
    rows: list[int]
    columns: list[int | None]
    notes: tuple[Note, ...] = ()

    def place(self, row: int, column: int) -> str:
        index = self.columns[column]
        if row == HEADER:
            return self.grid.name
        return (
            f"{self.grid.name}, row {self.rows[row] + 1}" if index is None else self.grid.place(self.rows[row], index)
        )


def column_positions(name: str, headings: list[Raw]) -> list[int | None]:
    keys = [name_key(cell_text(heading).split("(")[0].rstrip("*: ")) for heading in headings]
    found = [
        next((keys.index(key) for key in map(name_key, (column.name, *column.also)) if key in keys), None)
        for column in SPECS[name].columns
    ]
    for position, column in enumerate(SPECS[name].columns):
        if column.name == "Period" and found[position] is None:  # It may bear any name, such as Week.
            spare = [index for index, key in enumerate(keys) if key and index not in found]
            found[position] = min(spare, key=lambda index: not vocabulary.names_time(headings[index]), default=None)
    return found


def has_headings(name: str, grid: Grid) -> bool:
    try:
        return bool(_header(name, grid))
    except InputError:
        return False


def _header(name: str, grid: Grid) -> Header:
    required = [position for position, column in enumerate(SPECS[name].columns) if column.required]
    for row, cells in enumerate(grid.rows[:ROWS_SEARCHED]):
        found = column_positions(name, cells)
        if all(found[position] is not None for position in required):
            return row, found
    needed = " and ".join(SPECS[name].columns[position].name for position in required)
    raise InputError(f"The sheet {grid.name} needs a row of headings with {needed}. Add them, or rename the sheet.")


def period_reader(
    dates: list[Raw], sales: SalesReading, choices: ImportChoices, keep_spans: bool = False
) -> Callable[[Raw], str | None]:
    """Spells periods as the sales do. One that cannot be read stays as written, and validation names it."""
    order = choices.dates or (sales.order if sales.order_known else date_order(dates))

    def period(raw: Raw) -> str | None:
        if is_error(raw):
            return cell_text(raw)
        if is_nothing(cell_text(raw)):
            return None
        try:
            if keep_spans and len(set(locate_span(sales.timeline, raw, order))) > 1:
                return cell_text(raw)
            return sales.timeline.label(locate(sales.timeline, raw, order))
        except InputError:
            return cell_text(raw)

    return period


def read_table(
    name: str, grid: Grid, sales: SalesReading, choices: ImportChoices, header: Header | None = None
) -> SheetReading:
    grid = grid.in_full()
    top, columns = header or _header(name, grid)
    used = [index for index in columns if index is not None]
    rows = [row for row in range(top + 1, len(grid.rows)) if any(grid.rows[row][index] is not None for index in used)]
    kinds = [(column.kind, index) for column, index in zip(SPECS[name].columns, columns, strict=True)]
    numeric = [(row, index) for row in rows for kind, index in kinds if kind == NUMBER and index is not None]
    number = NumberReader.of_cells(grid, numeric, choices.decimal)
    dates = [grid.rows[row][index] for row in rows for kind, index in kinds if kind == PERIOD and index is not None]
    period, span = (period_reader(dates, sales, choices, keep_spans) for keep_spans in (False, True))

    def cell(row: int, position: int) -> Cell:
        column, index = SPECS[name].columns[position], columns[position]
        raw = None if index is None else grid.rows[row][index]
        if raw is None or index is None:
            return None
        if column.kind == PERIOD:
            return span(raw) if column.span_end else period(raw)
        is_figure = column.kind == NUMBER and not (column.is_total and is_a_change(raw))
        return number(row, index) if is_figure else cell_text(raw)

    table = SPECS[name].table([[cell(row, position) for position in range(len(columns))] for row in rows])
    unread = () if header else _unread_columns(name, grid, top, rows, used)
    notes = (*number.notes(), *hidden_lines(grid, rows, used), *unread)
    reading = SheetReading(table, grid, rows, columns, notes)
    for position, (column, index) in enumerate(zip(SPECS[name].columns, columns, strict=True)):
        if column.is_duration and index is not None:
            reading = _in_periods(reading, position, (top, index), sales.timeline)
    return reading


def _in_periods(reading: SheetReading, position: int, heading_at: tuple[int, int], timeline: Timeline) -> SheetReading:
    """A column like `Lead time (days)`, in the periods of the sales."""
    heading = cell_text(reading.grid.rows[heading_at[0]][heading_at[1]])
    unit = next((word.removesuffix("s") for word in in_english(heading) if word.removesuffix("s") in _DAYS_IN), None)
    if unit in (None, timeline.noun):
        return reading
    if not timeline.per_year:
        raise InputError(f"{reading.grid.place(*heading_at)}: the sales have no calendar, so give this in periods.")
    lengths = reading.table.figures[:, position] * _DAYS_IN[unit] * timeline.per_year / _DAYS_IN[YEAR]
    cells: dict[tuple[int, int], Cell] = {
        (row, position): float(math.ceil(length - _SLACK)) for row, length in enumerate(lengths.tolist()) if length > 0
    }
    note = about_supply.converted(heading, timeline.noun)
    return replace(reading, table=reading.table.with_cells(cells), notes=(*reading.notes, note))


def _unread_columns(name: str, grid: Grid, top: int, rows: list[int], used: list[int]) -> Iterator[Note]:
    unread = [
        cell_text(heading)
        for index, heading in enumerate(grid.rows[top])
        if heading is not None and index not in used and any(grid.rows[row][index] is not None for row in rows)
    ]
    if unread and SPECS[name].is_strict:
        yield about_workbook.unread_columns(grid.name, unread, SPECS[name].header)


def with_percentages(name: str, reading: SheetReading, book: Book) -> SheetReading:
    """A spreadsheet holds `25%` as 0.25. That is 25 in a column of percentages, and no number in one of totals."""
    columns = SPECS[name].columns
    cells = [
        (row, column, (sheet_row, sheet_column))
        for column, sheet_column in enumerate(reading.columns)
        for row, sheet_row in enumerate(reading.rows)
        if sheet_column is not None
        and (columns[column].in_percent or columns[column].is_total)
        and isinstance(reading.table.rows[row][column], float)
    ]
    formatted = book.percent_cells(reading.grid.name) if cells else set()
    values: dict[tuple[int, int], Cell] = {}
    doubts = []
    for row, column, place in cells:
        value = reading.table.figures[row, column].item()
        is_a_percentage = place in formatted or "%" in cell_text(reading.grid.rows[place[0]][place[1]])
        if columns[column].is_total:
            values[row, column] = f"{100 * value:g}%" if is_a_percentage else value
            continue
        values[row, column] = in_percent(value, is_a_percentage)
        if 0 < abs(value) < 1 and not is_a_percentage and name_key(reading.table.rows[row][2]) != CORRECTION:
            doubts.append(about_workbook.small_percentage(reading.grid.place(*place), value))
    return replace(reading, table=reading.table.with_cells(values), notes=(*reading.notes, *doubts[:1]))


def read_settings(grid: Grid, choices: ImportChoices) -> tuple[SheetReading, Settings | None]:
    """The installed bases, and the fit's settings if an export has written them."""
    top, columns = _header("settings", grid)
    label, value, family = columns[0] or 0, columns[1] or 0, columns[2]
    base_names = {name_key(name): name for name in BASES}
    bases = {(name, ""): top for name in base_names.values()}
    options = {name_key(key): name for name, option in OPTIONS.items() for key in (name, option.label)}
    chosen: dict[str, Any] = {}
    notes = []
    for row in range(top + 1, len(grid.rows)):
        name, raw = grid.rows[row][label], grid.rows[row][value]
        try:
            if name_key(name) in base_names:
                bases[base_names[name_key(name)], "" if family is None else cell_text(grid.rows[row][family])] = row
            elif name_key(name) in options and raw is not None:
                chosen[options[name_key(name)]] = read_setting(options[name_key(name)], cell_text(raw))
                replace(Settings(), **chosen)
            elif name is not None and raw is not None:
                notes.append(about_workbook.unknown_setting(grid.place(row, label), str(name)))
        except InputError as error:
            raise InputError(f"{grid.place(row, value)}: {error}") from None
    rows = list(bases.values())
    number = NumberReader.of_cells(grid, [(row, value) for row in rows], choices.decimal)
    given = [(name, None if row == top else number(row, value), whose or None) for (name, whose), row in bases.items()]
    reading = SheetReading(SPECS["settings"].table(given), grid, rows, columns, (*notes, *number.notes()))
    return reading, Settings(**chosen) if chosen else None
