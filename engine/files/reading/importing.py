"""From a file, as people keep it, to tables and a market."""

import contextlib
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from engine.core.errors import InputError, Question
from engine.core.market import Market
from engine.core.notes import Note, listed
from engine.core.periods import Timeline
from engine.files.reading import vocabulary
from engine.files.reading.choices import ANSWERS, PART, PERIOD, ImportChoices
from engine.files.reading.detection import find_layouts, substance, without_periods
from engine.files.reading.grid import UNCALCULATED, Book, Grid
from engine.files.reading.layout import Layout
from engine.files.reading.other_sheets import SheetReading, read_settings, read_table
from engine.files.reading.period_runs import is_period
from engine.files.reading.sales_sheet import SalesReading, read_sales
from engine.files.reading.workbooks import open_book, read_bytes
from engine.planning.settings import Settings
from engine.tables.cells import COLUMNS, TABLE_NAMES, Table, Tables, name_key
from engine.tables.period_series import cell_text
from engine.tables.validation import check


@dataclass(frozen=True, eq=False)
class Imported:
    """`market` is None where there are `problems`; the tables then still hold the bad cells, to be mended.

    `sheets` names the tables that the file supplied, and `settings` are those of an export.
    """

    tables: Tables
    market: Market | None
    problems: tuple[str, ...]
    notes: tuple[Note, ...]
    sheets: tuple[str, ...]
    settings: Settings | None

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
    layout: Layout | None = None
    imported: Imported | None = None
    error: InputError | None = None


def attempt(name: str, data: bytes, choices: ImportChoices, book: Book | None = None) -> Attempt:
    """Read as far as possible. `book` is the file as opened by an earlier attempt."""
    sheet = layout = None
    try:
        book = book or open_book(name, data, choices)
        layout = find_sales(book, choices)
        sheet = book.sheet(layout.grid.name) if layout else None
        return Attempt(choices, book, sheet, layout, read_book(book, layout, choices))
    except InputError as error:
        if book and book.names and not sheet:
            with contextlib.suppress(InputError):
                sheet = book.sheet(choices.sheet if choices.sheet in book.names else book.names[0])
        return Attempt(choices, book, sheet, layout, error=error)


def read_market(path: str | os.PathLike[str], choices: ImportChoices | None = None) -> Market:
    """Read a workbook or a text file. Raises `InputError` naming the cell, or `Question` naming a choice."""
    return import_file(Path(path), choices or ImportChoices()).checked_market()


def import_file(path: Path, choices: ImportChoices) -> Imported:
    book = open_book(path.name, read_bytes(path), choices)
    return read_book(book, find_sales(book, choices), choices)


def _named_sheets(book: Book) -> dict[str, str]:
    """The sheets of the workbook layout, by table. A lone sheet is Sales whatever its name."""
    titles = {name_key(title): title for title in reversed(book.names)}
    return {name: titles[name] for name in TABLE_NAMES if name in titles and len(book.names) > 1}


def find_sales(book: Book, choices: ImportChoices) -> Layout | None:  # noqa: C901
    """The one table of sales; None for a template with nothing in it yet."""
    for name, answers in ANSWERS.items():
        if getattr(choices, name) not in (None, *answers):
            raise InputError(f"The choice {name} must be one of {', '.join(answers)}.")
    named = _named_sheets(book)
    titles = [named["sales"]] if "sales" in named else [title for title in book.names if title not in named.values()]
    if choices.sheet:
        titles = [title for title in book.names if name_key(title) == name_key(choices.sheet)][:1]
        if not titles:
            raise InputError(f"There is no sheet “{choices.sheet}”. The sheets are {listed(book.names, 20)}.")
    products = set()
    if "sales" in named and "products" in named:
        products = {name_key(cell_text(row[0])) for row in book.sheet(named["products"]).rows[1:] if row and row[0]}
    found = {title: layouts for title in titles if (layouts := find_layouts(book.sheet(title), choices, products))}
    most = max((substance(layout) for layouts in found.values() for layout in layouts), default=0)
    found = {title: kept for title, all_ in found.items() if (kept := [own for own in all_ if substance(own) == most])}
    if len(found) > 1:
        raise Question(
            f"Several sheets hold tables: {listed(list(found), 8)}.", "sheet", {title: title for title in found}
        )
    for title, layouts in found.items():
        if len(layouts) > 1:
            ranges = {
                layout.range: f"{layout.range}: {listed([c.heading for c in layout.columns if c.heading], 4)}"
                for layout in layouts
            }
            raise Question(f"{title} holds several tables: {listed(list(ranges))}.", "range", ranges)
        return layouts[0]
    for title in titles:
        if layout := without_periods(book.sheet(title), choices):
            return layout
        lines = [row for row in book.sheet(title).rows if any(row)]
        if len(lines) == 1 and vocabulary.names_time(lines[0][0]) and any(lines[0][1:]) and title == named.get("sales"):
            return None
        if any(UNCALCULATED in row for row in lines):
            raise InputError(
                f"{title} holds formulas that were never calculated. Open it in a spreadsheet and save it."
            )
    where = listed(titles) + (f", {choices.range}" if choices.range else "") or "the file"
    raise InputError(f"No table of sales was found in {where}. It needs periods, with numbers beside or below them.")


def read_book(book: Book, layout: Layout | None, choices: ImportChoices) -> Imported:
    named = _named_sheets(book)
    if layout:
        sales = read_sales(layout, choices)
    else:
        header = tuple(cell_text(cell) for row in book.sheet(named["sales"]).rows for cell in row if cell is not None)
        sales = SalesReading(Table(header), Timeline(heading=header[0]), "dmy", False, {}, ())
    tables, settings, notes = Tables(sales.table), None, [*book.notes, *sales.notes]
    readings: dict[str, SheetReading] = {}
    for name in COLUMNS:
        if (
            name in named
            and (not layout or named[name] != layout.grid.name)
            and any(map(any, book.sheet(named[name]).rows))
        ):
            if name == "settings":
                readings[name], settings = read_settings(book.sheet(named[name]), choices)
            else:
                readings[name] = read_table(name, book.sheet(named[name]), sales, choices)
            tables = tables.with_table(name, readings[name].table)
            notes += readings[name].notes
    market, problems = check(tables)
    messages = []
    for problem in problems:
        at = problem.row, problem.column
        place = readings[problem.table].place(*at) if problem.table in readings else sales.places.get(at)
        messages.append(f"{place}: {problem.reason}" if place else str(problem))
    if market:
        market = replace(market, notes=(*notes, *market.notes))
    elif unread := [note.text for note in notes if note.code in ("uncalculated", "error_cells")]:
        messages[0] += f" {unread[0]}"
    return Imported(tables, market, tuple(messages), tuple(notes), ("sales", *readings), settings)


def remembered(book: Book, layout: Layout | None, choices: ImportChoices) -> ImportChoices:
    """The choices to repeat next month: this sheet, and a range left open where it took in the last period."""
    if layout is None:
        return choices
    sheet = book.sheet(layout.grid.name)
    grid, stamps = sheet.turn() if layout.grid.turned else sheet, layout.having(PART) or layout.having(PERIOD)
    following = grid.rows[layout.last + 1][stamps[0].index] if stamps and layout.last + 1 < len(grid.rows) else None
    cells = choices.range and choices.range.replace("$", "").strip()
    if cells and not (is_period(following) or vocabulary.part_of_year(following)):
        cells = re.sub(r":[A-Za-z]+", ":", cells) if layout.grid.turned else re.sub(r"\d+$", "", cells)
    return replace(choices, sheet=layout.grid.name if len(book.names) > 1 else None, range=cells)


def refreshed(current: Tables, imported: Imported) -> Tables:
    """New sales, with what the planner has entered kept. The file's other sheets add rows and fill blanks."""
    tables = replace(current, sales=imported.tables.sales)
    for name in imported.sheets[1:]:
        width = {"indicators": 3}.get(name, 1)
        keyed = name in ("products", "settings", "market", "indicators")
        rows = {
            tuple(map(name_key, row[:width] if keyed else row[:2])): row for row in current.table(name).rows if any(row)
        }
        for row in imported.tables.table(name).rows:
            key = tuple(map(name_key, row[:width] if keyed else row[:2]))
            # Series are the file's to correct; descriptions of products are the planner's.
            first, second = (row, rows.get(key, row)) if name in ("market", "indicators") else (rows.get(key, row), row)
            rows[key] = tuple(other if cell is None else cell for cell, other in zip(first, second, strict=True))
        tables = tables.with_table(name, Table.blank(name, rows.values()))
    return tables
