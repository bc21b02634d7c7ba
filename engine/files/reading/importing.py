"""From a file, as people keep it, to tables and a market."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from engine.core.errors import InputError, first_of_several
from engine.core.market import Market
from engine.core.notes import Note, about_workbook
from engine.core.notes.joining import folded_alike
from engine.core.periods import Timeline
from engine.files.reading import vocabulary
from engine.files.reading.choices import EVERY_VALUE, ImportChoices
from engine.files.reading.formats.bundles import Content, is_our_export, name_of, open_content, read_content
from engine.files.reading.formats.grid import Book, Grid
from engine.files.reading.layout.period_runs import is_period
from engine.files.reading.layout.table_finding import Area, find_areas
from engine.files.reading.meaning.sales_sheet import SalesReading, read_sales
from engine.files.reading.workbook.assembling import assembled, with_families
from engine.files.reading.workbook.record_sheets import (
    SheetReading,
    has_headings,
    read_settings,
    read_table,
    with_percentages,
)
from engine.files.reading.workbook.returned_grid import GridEdits, read_grid_edits, with_edits
from engine.files.reading.workbook.sales_sheets import find_sales, named_sheets
from engine.files.reading.workbook.series_sheets import read_portfolio_sheet
from engine.files.reading.workbook.unread_parts import around_the_table, sheets_passed_over
from engine.planning.settings import Settings
from engine.tables.cells import Table, name_key
from engine.tables.checking import HEADER, Problem
from engine.tables.registry import SPECS, Tables
from engine.tables.text.period_columns import cell_text
from engine.tables.validation import check

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


@dataclass(frozen=True, eq=False)
class Imported:
    """`market` is None where there are `problems`; the tables then still hold the bad cells, to be mended.

    The `stated` tables lack the families that were only guessed. `sheets` names the tables that the file supplied, and
    `settings` are those of an export. A file `is_workbook` if it has further sheets of the workbook layout.
    `grouping` is how the products with no family were grouped, as chosen or for their number.
    """

    tables: Tables
    stated: Tables
    market: Market | None
    problems: tuple[str, ...]
    notes: tuple[Note, ...]
    sheets: tuple[str, ...]
    settings: Settings | None
    sales: SalesReading
    is_workbook: bool
    edits: GridEdits
    has_bad_sales: bool
    grouping: str | None

    def checked_market(self) -> Market:
        if self.market is None:
            raise first_of_several(self.problems[0], len(self.problems))
        return self.market


@dataclass(frozen=True, eq=False)
class Attempt:
    """How far reading a file got, for the import dialog to show. Either `imported` or `error` is set."""

    choices: ImportChoices
    book: Book | None = None
    sheet: Grid | None = None
    area: Area | None = None
    imported: Imported | None = None
    error: InputError | None = None


def attempt(name: str, data: Content, choices: ImportChoices, book: Book | None = None) -> Attempt:
    """Read as far as possible. `book` is the file as opened by an earlier attempt."""
    sheet = area = None
    try:
        book = book or open_content(name, data, choices)
        area = find_sales(book, choices)
        sheet = book.sheet(area.grid.name) if area else None
        imported = read_book(book, area, choices)
        return Attempt(replace(choices, families=imported.grouping), book, sheet, area, imported)
    except InputError as error:
        if book and book.names and not sheet:
            with contextlib.suppress(InputError):
                sheet = book.sheet(next((name for name in choices.sheets if name in book.names), book.names[0]))
        return Attempt(choices, book, sheet, area, error=error)


def read_market(path: Paths, choices: ImportChoices | None = None) -> Market:
    """Read a workbook, a text file, a folder or a list of files.

    Raises `InputError` naming the cell, or `Question` naming a choice.
    """
    return import_file(path, choices or ImportChoices()).checked_market()


def import_file(path: Paths, choices: ImportChoices) -> Imported:
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    if not paths:
        raise InputError("Name a file to read.")
    book = open_content(name_of(paths), read_content(*paths), choices)
    return read_book(book, find_sales(book, choices), choices)


def _listed_products(book: Book) -> set[str]:
    named = named_sheets(book)
    if "sales" not in named or "products" not in named:
        return set()
    return {name_key(cell_text(row[0])) for row in book.sheet(named["products"]).rows[1:] if row and row[0]}


def _passed_over(book: Book, area: Area | None, read: set[str], is_export: bool) -> Iterator[Note]:
    """An export's other sheets are its own results."""
    unread = [title for title in book.names if title not in read and title not in book.hidden and not is_export]
    if book.paths and unread:
        yield about_workbook.other_layouts(unread)
        unread = []
    with_tables = []
    for title in unread:
        with contextlib.suppress(InputError):
            with_tables += (
                [title] if any(table.substance > 2 for table in find_areas(book.sheet(title), ImportChoices())) else []
            )
    yield from () if is_export else sheets_passed_over(book, read, with_tables)
    for part in area.parts if area else ():
        yield from around_the_table(book.sheet(part.grid.name), part)


def read_book(book: Book, area: Area | None, choices: ImportChoices) -> Imported:
    named = named_sheets(book)
    if area:
        taken = {
            *(part.grid.name for part in area.parts),
            *(title for name, title in named.items() if name != "products"),
        }
        sales = read_sales(area, choices, _listed_products(book), _readable(book, taken))
    else:
        header = tuple(cell_text(cell) for row in book.sheet(named["sales"]).rows for cell in row if cell is not None)
        sales = SalesReading(Table(header), Timeline(heading=header[0]))
    sales_titles = {sales.master or "", *(part.grid.name for part in area.parts)} if area else {named["sales"]}
    others = {name: title for name, title in named.items() if name != "sales" and title not in sales_titles}
    readings, settings, sheet_notes = _other_sheets(book, others, sales, area.grid.name if area else "sales", choices)
    stated = assembled(sales, {name: reading.table for name, reading in readings.items()})
    notes = [*book.notes, *sales.notes, *sheet_notes]
    edits = read_grid_edits(book, choices.decimal)
    if choices.edits == "take":
        stated = replace(stated, overrides=with_edits(stated.overrides, edits.changes))
    tables, grouping, grouping_notes = with_families(stated, choices.families)
    notes += [*grouping_notes, *edits.notes(choices.edits)]
    read = {*sales_titles, *others.values()}
    notes += _passed_over(book, area, read, is_export=settings is not None and "Forecast" in book.names)
    notes = list(folded_alike(notes))
    market, problems = check(tables)
    messages = [_placed(problem, readings, sales) for problem in problems]
    if market:
        market = replace(market, notes=(*notes, *market.notes))
    elif unread := [note.text for note in notes if note.code in ("uncalculated", "error_cells", "unread_column")]:
        messages[0] += f" {unread[0]}"
    supplied = [
        name for name, spec in SPECS.items() if name in ("sales", *readings) or stated.table(name) != spec.blank
    ]
    return Imported(
        tables,
        stated,
        market,
        tuple(messages),
        tuple(notes),
        tuple(supplied),
        settings,
        sales,
        bool(readings),
        edits,
        any(problem.table == "sales" and problem.row != HEADER for problem in problems),
        grouping,
    )


def _readable(book: Book, taken: set[str]) -> list[Grid]:
    """The other sheets, of a workbook that is none of our own exports."""
    sheets = []
    for title in book.names if not is_our_export(book) else ():
        with contextlib.suppress(InputError):
            sheets += [] if title in taken or title in book.hidden else [book.sheet(title)]
    return sheets


def _other_sheets(
    book: Book, titles: dict[str, str], sales: SalesReading, sales_title: str, choices: ImportChoices
) -> tuple[dict[str, SheetReading], Settings | None, list[Note]]:
    readings: dict[str, SheetReading] = {}
    settings, notes, products = None, [], [*sales.table.header[1:], *_listed_products(book)]
    for name, title in titles.items():
        grid = book.sheet(title)
        if not any(map(any, grid.rows)):
            continue
        if name == "settings":
            readings[name], settings = read_settings(grid, choices)
        elif name == "products" and not has_headings(name, grid) and name_key(sales_title) != "sales":
            notes.append(about_workbook.unread_sheet(title, "a heading Product, or the ids that the sales have"))
        elif not SPECS[name].layout:
            readings[name] = read_table(name, grid, sales, choices)
        elif reading := read_portfolio_sheet(name, grid, sales, products, choices):
            readings[name] = reading if SPECS[name].figures else with_percentages(name, reading, book)
        else:
            notes.append(about_workbook.unread_sheet(title, SPECS[name].layout))
    return readings, settings, [*notes, *(note for reading in readings.values() for note in reading.notes)]


def _placed(problem: Problem, readings: dict[str, SheetReading], sales: SalesReading) -> str:
    """A problem, named by its cell in the file where it has one."""
    reading, position = readings.get(problem.table), (problem.row, problem.column)
    if reading and problem.row < len(reading.rows) and problem.column < len(reading.columns):
        return f"{reading.place(*position)}: {problem.reason}"
    if problem.table == "sales" and position in sales.places:
        return f"{sales.places[position]}: {problem.reason}"
    return str(problem)


def remembered(book: Book, area: Area | None, choices: ImportChoices) -> ImportChoices:
    """The choices to repeat next month: this sheet, and a range left open where it took in the last period."""
    if area is None:
        return choices
    sheet = book.sheet(area.grid.name)
    cells = choices.range and choices.range.replace("$", "").strip()
    if cells and area.axis:
        grid, end = (sheet.turn(), area.period_columns[-1]) if area.across else (sheet, area.last)
        line = grid.encoded(area.axis.column if area.axis.part is None else area.axis.part, slice(end + 1, end + 2))
        following = line.cell(0) if len(line) else None
        if not (is_period(following) or vocabulary.part_of_year(following)):
            cells = re.sub(r":[A-Za-z]+", ":", cells) if area.across else re.sub(r"\d+$", "", cells)
    if area.others or book.paths:  # Next month there may be another sheet or file.
        return replace(choices, sheet=choices.sheet or (None if book.paths else EVERY_VALUE), range=cells)
    return replace(choices, sheet=area.grid.name if len(book.names) > 1 else None, range=cells)
