"""From a file, as people keep it, to tables and a market."""

import contextlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.market import Market
from engine.core.notes import Note, about_workbook, listed
from engine.core.periods import Timeline
from engine.files.reading import vocabulary
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.grid import UNCALCULATED, Book, Grid
from engine.files.reading.formats.opening import open_book, read_bytes
from engine.files.reading.layout.period_runs import is_period
from engine.files.reading.layout.table_finding import Area, find_areas, of_one_period, without_periods
from engine.files.reading.meaning.sales_sheet import SalesReading, read_sales
from engine.files.reading.workbook.assembling import assembled, with_families
from engine.files.reading.workbook.record_sheets import SheetReading, read_settings, read_table, with_percentages
from engine.files.reading.workbook.returned_grid import GridEdits, read_grid_edits, with_edits
from engine.files.reading.workbook.series_sheets import read_portfolio_sheet
from engine.files.reading.workbook.unread_parts import around_the_table, sheets_passed_over
from engine.planning.settings import Settings
from engine.tables.cells import Table, name_key
from engine.tables.checking import HEADER, Problem
from engine.tables.registry import SPECS, Tables
from engine.tables.text.period_columns import cell_text
from engine.tables.validation import check


@dataclass(frozen=True, eq=False)
class Imported:
    """`market` is None where there are `problems`; the tables then still hold the bad cells, to be mended.

    The `stated` tables lack the families that were only guessed. `sheets` names the tables that the file supplied, and
    `settings` are those of an export. A file `is_workbook` if it has further sheets of the workbook layout.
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

    def checked_market(self) -> Market:
        if self.market is None:
            more = len(self.problems) - 1
            raise InputError(self.problems[0] + f" ({more:,} more to mend after this.)" * bool(more))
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


def attempt(name: str, data: bytes, choices: ImportChoices, book: Book | None = None) -> Attempt:
    """Read as far as possible. `book` is the file as opened by an earlier attempt."""
    sheet = area = None
    try:
        book = book or open_book(name, data, choices)
        area = find_sales(book, choices)
        sheet = book.sheet(area.grid.name) if area else None
        return Attempt(choices, book, sheet, area, read_book(book, area, choices))
    except InputError as error:
        if book and book.names and not sheet:
            with contextlib.suppress(InputError):
                sheet = book.sheet(choices.sheet if choices.sheet in book.names else book.names[0])
        return Attempt(choices, book, sheet, area, error=error)


def read_market(path: str | os.PathLike[str], choices: ImportChoices | None = None) -> Market:
    """Read a workbook or a text file. Raises `InputError` naming the cell, or `Question` naming a choice."""
    return import_file(Path(path), choices or ImportChoices()).checked_market()


def import_file(path: Path, choices: ImportChoices) -> Imported:
    book = open_book(path.name, read_bytes(path), choices)
    return read_book(book, find_sales(book, choices), choices)


def _named_sheets(book: Book) -> dict[str, str]:
    """The sheets of the workbook layout, by table. A lone sheet is Sales whatever its name."""
    visible = [title for title in book.names if title not in book.hidden]
    titles = {name_key(title): title for title in [*book.hidden, *reversed(visible)]}
    titles = {f"{key}s": title for key, title in titles.items() if key in ("event", "override")} | titles
    named = {name: titles[name] for name in SPECS if name in titles and len(book.names) > 1}
    return {name: title for name, title in named.items() if [title] != visible or name == "sales"}


def find_sales(book: Book, choices: ImportChoices) -> Area | None:
    """The one table of sales; None for a template with nothing in it yet."""
    choices.check()
    titles = _sheets_to_search(book, choices)
    found = {title: find_areas(book.sheet(title), choices) for title in titles}
    if not (any(found.values()) or choices.sheet or "sales" in _named_sheets(book)):
        spare = [title for name, title in _named_sheets(book).items() if SPECS[name].layout]
        found = {title: find_areas(book.sheet(title), choices) for title in spare}
    most = max((area.substance for areas in found.values() for area in areas), default=0)
    found = {
        title: kept for title, areas in found.items() if (kept := [area for area in areas if area.substance == most])
    }
    if len(found) > 1:
        raise Question(
            f"Several sheets hold tables: {listed(list(found), 8)}.", "sheet", {title: title for title in found}
        )
    for title, areas in found.items():
        if len(areas) > 1:
            ranges = {area.range: f"{area.range}: {listed(list(filter(None, area.headings)), 4)}" for area in areas}
            raise Question(f"{title} holds several tables: {listed(list(ranges))}.", "range", ranges)
        return areas[0]
    return _table_without_periods(book, titles, choices)


def _sheets_to_search(book: Book, choices: ImportChoices) -> list[str]:
    named = _named_sheets(book)
    if choices.sheet:
        if titles := [title for title in book.names if name_key(title) == name_key(choices.sheet)]:
            return titles[:1]
        raise Question(f"There is no sheet “{choices.sheet}”.", "sheet", {title: title for title in book.names})
    if "sales" in named:
        return [named["sales"]]
    unnamed = [title for title in book.names if title not in named.values()]
    return [title for title in unnamed if title not in book.hidden] or unnamed


def _table_without_periods(book: Book, titles: list[str], choices: ImportChoices) -> Area | None:
    for title in titles:
        lines = [row for row in book.sheet(title).rows if any(row)]
        only_headings = len(lines) == 1 and vocabulary.names_time(lines[0][0]) and any(lines[0][1:])
        if only_headings and title == _named_sheets(book).get("sales"):
            return None
        if area := of_one_period(book.sheet(title), choices) or without_periods(book.sheet(title), choices):
            return area
        if any(UNCALCULATED in row for row in lines):
            raise InputError(
                f"{title} holds formulas that were never calculated. Open it in a spreadsheet and save it."
            )
    where = listed(titles) + (f", {choices.range}" if choices.range else "") or "the file"
    hidden = f" Hidden sheets were not searched: {listed(book.hidden)}." if set(book.hidden) - set(titles) else ""
    cause = f"No table of sales was found in {where}. It needs periods, with numbers beside or below them.{hidden}"
    raise UnreadableTable(cause, "separator" if book.is_text else "sheet", "range", "roles")


def _listed_products(book: Book) -> set[str]:
    named = _named_sheets(book)
    if "sales" not in named or "products" not in named:
        return set()
    return {name_key(cell_text(row[0])) for row in book.sheet(named["products"]).rows[1:] if row and row[0]}


def _passed_over(book: Book, area: Area | None, read: set[str], is_export: bool) -> Iterator[Note]:
    """An export's other sheets are its own results."""
    unread = [title for title in book.names if title not in read and title not in book.hidden and not is_export]
    with_tables = []
    for title in unread:
        with contextlib.suppress(InputError):
            with_tables += (
                [title] if any(own.substance > 2 for own in find_areas(book.sheet(title), ImportChoices())) else []
            )
    yield from sheets_passed_over(book, read, with_tables)
    if area:
        yield from around_the_table(book.sheet(area.grid.name), area)


def read_book(book: Book, area: Area | None, choices: ImportChoices) -> Imported:
    named = _named_sheets(book)
    if area:
        sales = read_sales(area, choices, _listed_products(book))
    else:
        header = tuple(cell_text(cell) for row in book.sheet(named["sales"]).rows for cell in row if cell is not None)
        sales = SalesReading(Table(header), Timeline(heading=header[0]))
    sales_title = area.grid.name if area else named["sales"]
    others = {name: title for name, title in named.items() if name != "sales" and title != sales_title}
    readings, settings, sheet_notes = _other_sheets(book, others, sales, choices)
    stated = assembled(sales, {name: reading.table for name, reading in readings.items()})
    notes = [*book.notes, *sales.notes, *sheet_notes]
    edits = read_grid_edits(book, choices.decimal)
    if choices.edits == "take":
        stated = replace(stated, overrides=with_edits(stated.overrides, edits.changes))
    tables = with_families(stated, choices.families)
    notes += edits.notes(choices.edits)
    read = {sales_title, *(others[name] for name in others if name in readings or SPECS[name].layout)}
    notes += _passed_over(book, area, read, is_export=settings is not None and "Forecast" in book.names)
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
    )


def _other_sheets(
    book: Book, titles: dict[str, str], sales: SalesReading, choices: ImportChoices
) -> tuple[dict[str, SheetReading], Settings | None, list[Note]]:
    readings: dict[str, SheetReading] = {}
    settings, notes, products = None, [], [*sales.table.header[1:], *_listed_products(book)]
    for name, title in titles.items():
        grid = book.sheet(title)
        if not any(map(any, grid.rows)):
            continue
        if name == "settings":
            readings[name], settings = read_settings(grid, choices)
        elif not SPECS[name].layout:
            readings[name] = read_table(name, grid, sales, choices)
        elif reading := read_portfolio_sheet(name, grid, sales, products, choices):
            readings[name] = reading if SPECS[name].figures else with_percentages(name, reading, book)
        else:
            notes.append(about_workbook.unread_sheet(title, SPECS[name].layout))
    return readings, settings, [*notes, *(note for reading in readings.values() for note in reading.notes)]


def _placed(problem: Problem, readings: dict[str, SheetReading], sales: SalesReading) -> str:
    """A problem, named by its cell in the file where it has one."""
    reading, at = readings.get(problem.table), (problem.row, problem.column)
    if reading and problem.row < len(reading.rows) and problem.column < len(reading.columns):
        return f"{reading.place(*at)}: {problem.reason}"
    if problem.table == "sales" and at in sales.places:
        return f"{sales.places[at]}: {problem.reason}"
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
    return replace(choices, sheet=area.grid.name if len(book.names) > 1 else None, range=cells)
