"""Read a file that holds only stock or open orders, as an ERP exports them, for a project that has its sales."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.core.errors import InputError, Question, UnreadableTable, first_of_several
from engine.core.market import Market
from engine.core.notes import Note, about_supply
from engine.files.reading.choices import EVERY_VALUE, ImportChoices, Pairs
from engine.files.reading.formats.grid import Book, Grid
from engine.files.reading.meaning.sales_sheet import SalesReading
from engine.files.reading.workbook.record_sheets import SheetReading, read_table
from engine.files.reading.workbook.stock_columns import (
    OPEN_ORDERS,
    SUPPLY,
    StockLayout,
    StockSheet,
    first_guess,
    layout_of,
)
from engine.files.reading.workbook.stock_lines import lines_that_count, one_row_each
from engine.tables.cells import Table, name_key
from engine.tables.naming import Naming
from engine.tables.registry import OF_SUPPLY, SPECS, Tables
from engine.tables.validation import check_supply


@dataclass(frozen=True)
class StockReading:
    """The `tables` are by their names. `columns` pairs each heading that was read with what it was read as."""

    tables: dict[str, Table]
    columns: Pairs
    notes: tuple[Note, ...]


def read_stock(book: Book, project: Tables, market: Market, choices: ImportChoices) -> StockReading:
    """Raises `InputError` naming the cell, or a `Question`."""
    sales, layouts = SalesReading(project.sales, market.timeline), layouts_in(book, project.naming, choices)
    if not layouts:
        raise UnreadableTable(
            f"There is no stock in {book.names[0] if book.is_text else 'this workbook'}. It needs a column that names "
            "the products as the sales do, and one headed On hand; or for open orders, Due and Units.",
            "stock_columns",
        )
    _ask_about_rivals(layouts, choices)
    parts, notes = defaultdict[str, list[Table]](list), list(book.notes)
    for layout in layouts:
        reading = read_table(layout.table, layout.grid, sales, choices, layout.header)
        reading = lines_that_count(reading, layout, project.naming, choices)
        _refuse_bad_cells(layout.table, reading, project, market)
        parts[layout.table].append(reading.table)
        notes += [
            about_supply.columns_read(layout.grid.name, SPECS[layout.table].label, layout.read_as),
            *reading.notes,
        ]
    tables = {
        name: one_row_each(of_sheets)
        if name == SUPPLY
        else SPECS[name].table(row for part in of_sheets for row in part.rows)
        for name, of_sheets in parts.items()
    }
    return StockReading(tables, columns_of(layouts), tuple(notes))


def columns_of(layouts: Sequence[StockLayout]) -> Pairs:
    return tuple(pair for read_as in dict.fromkeys(layout.read_as for layout in layouts) for pair in read_as)


def layouts_in(book: Book, naming: Naming, choices: ImportChoices) -> list[StockLayout]:
    layouts = (layout_of(StockSheet(grid, naming), choices.stock_columns) for grid in _grids(book, choices))
    return [layout for layout in layouts if layout]


def layout_to_confirm(book: Book, naming: Naming, choices: ImportChoices) -> StockLayout | None:
    """That of a file with one table of stock or of orders, however little of it was understood."""
    layouts = layouts_in(book, naming, choices)
    layouts = layouts or [first_guess(StockSheet(grid, naming)) for grid in _grids(book, choices) if grid.rows][:1]
    return layouts[0] if len(layouts) == 1 and layouts[0].table in (SUPPLY, OPEN_ORDERS) else None


def _grids(book: Book, choices: ImportChoices) -> list[Grid]:
    """Of a whole workbook of ours, only the sheets that bear the tables' names."""
    chosen = [title for title in choices.sheets if title != EVERY_VALUE]
    if lacking := [title for title in chosen if title not in book.names]:
        raise InputError(f"There is no sheet “{lacking[0]}”.")
    keys = {name_key(title): title for title in book.names}
    named = [keys[name_key(name)] for name in OF_SUPPLY if name_key(name) in keys]
    titles = chosen or (named if "sales" in keys else [title for title in book.names if title not in book.hidden])
    return [book.sheet(title).in_full() for title in titles]


def _ask_about_rivals(layouts: Sequence[StockLayout], choices: ImportChoices) -> None:
    for table in OF_SUPPLY if not choices.sheets else ():
        if len(titles := [layout.grid.name for layout in layouts if layout.table == table]) > 1:
            answers = {title: title for title in titles} | {EVERY_VALUE: "Add them up"}
            raise Question(
                f"Both {titles[0]} and {titles[1]} could be the {SPECS[table].label} table.", "sheet", answers
            )


def _refuse_bad_cells(table: str, reading: SheetReading, project: Tables, market: Market) -> None:
    alone = replace(project, **{name: SPECS[name].blank for name in OF_SUPPLY}).with_table(table, reading.table)  # type: ignore[arg-type]
    if problems := check_supply(alone, market)[1]:
        first = problems[0]
        raise first_of_several(f"{reading.place(first.row, first.column)}: {first.reason}", len(problems))
