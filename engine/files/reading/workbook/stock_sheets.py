"""Read a file that holds only stock or open orders, as an ERP exports them, for a project that has its sales."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from engine.core.errors import InputError, Question
from engine.core.lexicon import english
from engine.core.market import Market
from engine.core.notes import Note, about_supply, counted
from engine.files.reading import vocabulary
from engine.files.reading.choices import ANSWERS, IGNORE, ImportChoices, Pairs
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.formats.grid import Book, Grid
from engine.files.reading.meaning.sales_sheet import SalesReading
from engine.files.reading.workbook.record_sheets import (
    ROWS_SEARCHED,
    Header,
    SheetReading,
    column_positions,
    has_headings,
    read_table,
)
from engine.tables.cells import Table, name_key
from engine.tables.naming import Naming
from engine.tables.registry import OF_SUPPLY, SPECS, Tables
from engine.tables.text.period_columns import cell_text
from engine.tables.validation import check_supply

SUPPLY, OPEN_ORDERS, RESOURCES = OF_SUPPLY
_OF_STOCK, _BESIDE_STOCK, _OF_ARRIVAL = (english("supply", kind) for kind in ("stock", "beside_stock", "arrival"))


@dataclass(frozen=True)
class StockReading:
    """The `tables` are by their names. `columns` pairs each heading that was read with what it was read as."""

    tables: dict[str, Table]
    columns: Pairs
    notes: tuple[Note, ...]


def read_stock(book: Book, project: Tables, market: Market, choices: ImportChoices) -> StockReading:
    """Raises `InputError` naming the cell, or a `Question` about products that the `project` lacks."""
    sales, readings = SalesReading(project.sales, market.timeline), dict[str, SheetReading]()
    columns, notes = list[tuple[str, str]](), list(book.notes)
    for grid in (book.sheet(title).in_full() for title in _titles(book, choices)):
        name, (top, positions) = _table_on(grid, project.naming) or ("", (0, []))
        if name in readings:
            raise Question(
                f"Both {readings[name].grid.name} and {grid.name} could be the {SPECS[name].label} table.",
                "sheet",
                {title: title for title in (readings[name].grid.name, grid.name)},
            )
        if name:
            reading = read_table(name, grid, sales, choices, (top, positions))
            readings[name] = reading if name == RESOURCES else _of_known_products(reading, project.naming, choices)
            headings = zip(positions, SPECS[name].header, strict=True)
            read_as = [(cell_text(grid.rows[top][at]), heading) for at, heading in headings if at is not None]
            notes += [about_supply.columns_read(grid.name, SPECS[name].label, read_as), *readings[name].notes]
            columns += read_as
    if not readings:
        raise InputError(
            "There is no stock in this file. It needs a column that names the products as the sales do, and one headed "
            "On hand; or for open orders, Due and Units."
        )
    _refuse_bad_cells(readings, project, market)
    return StockReading({name: reading.table for name, reading in readings.items()}, tuple(columns), tuple(notes))


def _titles(book: Book, choices: ImportChoices) -> Sequence[str]:
    """Of a whole workbook of ours, only the sheets that bear the tables' names."""
    if lacking := [title for title in choices.sheets if title not in book.names]:
        raise InputError(f"There is no sheet “{lacking[0]}”.")
    keys = {name_key(title): title for title in book.names}
    named = [keys[name_key(name)] for name in OF_SUPPLY if name_key(name) in keys]
    return choices.sheets or (named if "sales" in keys else [own for own in book.names if own not in book.hidden])


def _table_on(grid: Grid, naming: Naming) -> tuple[str, Header] | None:
    """Quantities with a date on which they are due are orders, and those without one are stock."""
    for top, headings in enumerate(grid.rows[:ROWS_SEARCHED]):
        orders, terms = (column_positions(name, headings) for name in (OPEN_ORDERS, SUPPLY))
        due = _first(orders[1], _sole(headings, _names_arrival))
        units = _first(orders[2], _sole(headings, _names_quantity))
        on_hand = _first(terms[1], _sole(headings, _names_stock))
        are_orders = due is not None and units is not None and on_hand is None
        has_dates = any(map(vocabulary.names_time, headings))
        terms[1] = on_hand if has_dates else _first(on_hand, units)
        others = [due, units] if are_orders else terms[1:]
        if any(column is not None for column in others):
            product = _first(_column_of_names(grid, top, naming, others), terms[0])
            if product is not None:
                return OPEN_ORDERS if are_orders else SUPPLY, (top, [product, *others])
        if has_headings(RESOURCES, Grid(grid.name, [headings])):
            return RESOURCES, (top, column_positions(RESOURCES, headings))
    return None


def _first(*columns: int | None) -> int | None:
    return next((column for column in columns if column is not None), None)


def _sole(headings: Sequence[Raw], is_meant: Callable[[Raw], bool]) -> int | None:
    found = [column for column, heading in enumerate(headings) if is_meant(heading)]
    return found[0] if len(found) == 1 else None


def _names_stock(heading: Raw) -> bool:
    """Like `Current stock`, but not `Safety stock` or `Stock value`."""
    words = set(vocabulary.words_of(heading))
    return bool(words & _OF_STOCK) and words <= _OF_STOCK | _BESIDE_STOCK


def _names_quantity(heading: Raw) -> bool:
    meaning = vocabulary.meaning(heading)
    return meaning.is_plain_sales and not vocabulary.says(heading, "sales") and not vocabulary.names_unit(heading)


def _names_arrival(heading: Raw) -> bool:
    words = set(vocabulary.words_of(heading))
    return bool(words & _OF_ARRIVAL) and (words <= _OF_ARRIVAL or vocabulary.names_time(heading))


def _column_of_names(grid: Grid, top: int, naming: Naming, taken: Sequence[int | None]) -> int | None:
    """The one that names most of the project's items, since a file may have both codes and descriptions."""
    counts = {
        column: sum(naming.meaning(text) is not None for text in {cell_text(cell) for cell in cells[top + 1 :]})
        for column, cells in enumerate(grid.columns)
        if column not in taken
    }
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def _of_known_products(reading: SheetReading, naming: Naming, choices: ImportChoices) -> SheetReading:
    """A row of totals goes without a question."""
    names = [cell_text(row[0]) for row in reading.table.rows]
    dropped = [row for row, name in enumerate(names) if naming.meaning(name) is None]
    unknown = [row for row in dropped if not vocabulary.says_total(names[row])]
    notes = list(_on_the_unknown(reading, unknown, choices))
    left_out = set(dropped)
    rows = [number for row, number in enumerate(reading.rows) if row not in left_out]
    return SheetReading(reading.table.without(dropped), reading.grid, rows, reading.columns, (*reading.notes, *notes))


def _on_the_unknown(reading: SheetReading, rows: Sequence[int], choices: ImportChoices) -> Iterator[Note]:
    names = [cell_text(reading.table.rows[row][0]) for row in rows]
    if rows and choices.unknown != IGNORE:
        cause = f"There is no product “{names[0]}”." if names[0] else "This row names no product."
        others = f" The same goes for {counted(len(rows) - 1, 'other row')}." if len(rows) > 1 else ""
        raise Question(f"{reading.place(rows[0], 0)}: {cause}{others}", "unknown", ANSWERS["unknown"])
    if rows:
        yield about_supply.unknown_left_out(reading.grid.name, [name or "(blank)" for name in dict.fromkeys(names)])


def _refuse_bad_cells(readings: dict[str, SheetReading], project: Tables, market: Market) -> None:
    for name in OF_SUPPLY:
        project = project.with_table(name, readings[name].table if name in readings else SPECS[name].blank)
    if problems := check_supply(project, market)[1]:
        first, more = problems[0], f" ({len(problems) - 1:,} more to mend after this.)" if problems[1:] else ""
        raise InputError(f"{readings[first.table].place(first.row, first.column)}: {first.reason}{more}")
