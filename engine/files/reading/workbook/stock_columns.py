"""Which column of a stock report, or of a list of open orders, holds what."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.core.lexicon import english
from engine.files.reading import vocabulary
from engine.files.reading.choices import Pairs
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.formats.grid import Grid
from engine.files.reading.workbook.record_sheets import ROWS_SEARCHED, Header, column_positions, has_headings
from engine.tables.cells import name_key
from engine.tables.naming import Naming
from engine.tables.registry import OF_SUPPLY, SPECS
from engine.tables.text.period_columns import cell_text

SUPPLY, OPEN_ORDERS, RESOURCES = OF_SUPPLY
PRODUCT, ON_HAND, DUE, UNITS, RECEIVED, STATUS = "Product", "On hand", "Due", "Units", "Received", "Status"
# What a column can mean. The last two of an order go into no table, and tell how much of it is still open.
MEANINGS = {name: SPECS[name].header for name in OF_SUPPLY} | {
    OPEN_ORDERS: (*SPECS[OPEN_ORDERS].header, RECEIVED, STATUS)
}
_OF_STOCK, _BESIDE_STOCK, _OF_ARRIVAL, _STILL_OPEN, _ORDERED, _RECEIVED = (
    english("supply", kind) for kind in ("stock", "beside_stock", "arrival", "still_open", "ordered", "received")
)
Columns = dict[str, int]


@dataclass(frozen=True, eq=False)
class StockSheet:
    """A sheet that may hold stock or open orders, of a project whose items go by this `naming`."""

    grid: Grid
    naming: Naming

    def guess_columns(self, table: str, top: int) -> Columns:
        """Supposing that it is this table, with its headings in the row `top`."""
        headings = self.grid.rows[top]
        by_words = _of_orders(headings) if table == OPEN_ORDERS else _of_stock(headings)
        named = _by_name(table, headings)
        found = {meaning: at for meaning, at in by_words.items() if at is not None}
        found = named | found if table == OPEN_ORDERS else found | named
        others = [at for meaning, at in found.items() if meaning != PRODUCT]
        product = self._column_of_names(top, others)
        return found | ({} if product is None else {PRODUCT: product})

    def _column_of_names(self, top: int, taken: Sequence[int]) -> int | None:
        """The one that names most of the project's items, since a file may have both codes and descriptions."""
        counts = {
            column: sum(row > top for row in last_rows)
            for column, last_rows in enumerate(self._last_rows_of_names)
            if column not in taken
        }
        return max(counts, key=counts.__getitem__) if any(counts.values()) else None

    @cached_property
    def _last_rows_of_names(self) -> list[list[int]]:
        """For each column, the last row in which each name of an item stands."""
        last_rows = ({cell_text(cell): row for row, cell in enumerate(cells)} for cells in self.grid.columns)
        return [[row for text, row in column.items() if self.naming.meaning(text) is not None] for column in last_rows]


@dataclass(frozen=True, eq=False)
class StockLayout:
    """A sheet as the `table` of that name, with its headings in the row `top`. `columns` are by their meanings."""

    sheet: StockSheet
    table: str
    top: int
    columns: Columns

    @property
    def grid(self) -> Grid:
        return self.sheet.grid

    @property
    def headings(self) -> list[str]:
        return list(map(cell_text, self.grid.rows[self.top]))

    @property
    def header(self) -> Header:
        return self.top, [self.columns.get(meaning) for meaning in SPECS[self.table].header]

    @property
    def read_as(self) -> Pairs:
        """Each heading that is read, with its meaning."""
        return tuple(
            (self.headings[self.columns[meaning]], meaning)
            for meaning in MEANINGS[self.table]
            if meaning in self.columns
        )

    @property
    def unread(self) -> dict[int, str]:
        return {at: heading for at, heading in enumerate(self.headings) if heading and at not in self.columns.values()}


def layout_of(sheet: StockSheet, chosen: Pairs = ()) -> StockLayout | None:
    """Quantities with a date on which they are due are orders, and those without one are stock.

    `chosen` pairs a meaning with a heading, or with nothing. It counts in a row that has any of those headings.
    """
    for top, headings in enumerate(sheet.grid.rows[:ROWS_SEARCHED]):
        given = _given(headings, chosen)
        orders, stock = (_with(given, sheet.guess_columns(table, top), table) for table in (OPEN_ORDERS, SUPPLY))
        has_stock_of_its_own = ON_HAND in stock and stock[ON_HAND] != orders.get(UNITS)
        is_said_to_be_orders, is_said_to_be_stock = given.get(DUE) is not None, given.get(ON_HAND) is not None
        is_stock = is_said_to_be_stock or (has_stock_of_its_own and not is_said_to_be_orders)
        if orders.keys() >= {PRODUCT, DUE, UNITS} and not is_stock:
            return StockLayout(sheet, OPEN_ORDERS, top, orders)
        if PRODUCT in stock and len(stock) > 1:
            return StockLayout(sheet, SUPPLY, top, stock)
        if has_headings(RESOURCES, Grid(sheet.grid.name, [headings])):
            return StockLayout(sheet, RESOURCES, top, _by_name(RESOURCES, headings))
    return None


def first_guess(sheet: StockSheet) -> StockLayout:
    """For a sheet that makes no table as it is. Its headings are the first of the rows with the most text."""
    texts = [sum(isinstance(cell, str) for cell in row) for row in sheet.grid.rows[:ROWS_SEARCHED]]
    top = texts.index(max(texts))
    table = OPEN_ORDERS if DUE in sheet.guess_columns(OPEN_ORDERS, top) else SUPPLY
    return StockLayout(sheet, table, top, sheet.guess_columns(table, top))


def _given(headings: Sequence[Raw], chosen: Pairs) -> dict[str, int | None]:
    places = {name_key(cell_text(heading)): at for at, heading in reversed(list(enumerate(headings))) if heading}
    found = {meaning: places[name_key(heading)] for meaning, heading in chosen if name_key(heading) in places}
    is_for_this_row = found or not any(heading for _, heading in chosen)
    return {meaning: None for meaning, heading in chosen if not heading and is_for_this_row} | found


def _with(given: dict[str, int | None], guessed: Columns, table: str) -> Columns:
    kept = {meaning: at for meaning, at in guessed.items() if at not in given.values()}
    return {meaning: at for meaning, at in (kept | given).items() if at is not None and meaning in MEANINGS[table]}


def _by_name(table: str, headings: list[Raw]) -> Columns:
    named = zip(SPECS[table].header, column_positions(table, headings), strict=True)
    return {meaning: at for meaning, at in named if at is not None}


def _of_orders(headings: Sequence[Raw]) -> dict[str, int | None]:
    still_open = _sole(headings, _counts(_STILL_OPEN))
    return {
        DUE: _sole(headings, _names_arrival),
        UNITS: _first(still_open, _sole(headings, _counts(_ORDERED)), _sole(headings, _names_quantity)),
        RECEIVED: _sole(headings, _counts(_RECEIVED)) if still_open is None else None,
        STATUS: _sole(headings, vocabulary.names_status),
    }


def _of_stock(headings: Sequence[Raw]) -> dict[str, int | None]:
    """A bare quantity beside a date is more likely a sale or an order."""
    has_dates = any(vocabulary.names_time(heading) or _names_arrival(heading) for heading in headings)
    return {
        ON_HAND: _first(_sole(headings, _counts(_OF_STOCK)), None if has_dates else _sole(headings, _names_quantity))
    }


def _first(*columns: int | None) -> int | None:
    return next((column for column in columns if column is not None), None)


def _sole(headings: Sequence[Raw], is_meant: Callable[[Raw], bool]) -> int | None:
    found = [column for column, heading in enumerate(headings) if is_meant(heading)]
    return found[0] if len(found) == 1 else None


def _counts(kind: frozenset[str]) -> Callable[[Raw], bool]:
    """For stock, headings like `Current stock`, but not `Safety stock` or `Stock value`."""

    def is_meant(heading: Raw) -> bool:
        words = set(vocabulary.words_of(heading))
        return bool(words & kind) and words <= kind | _BESIDE_STOCK

    return is_meant


def names_what_is_on_order(heading: Raw) -> bool:
    return _counts(_ORDERED | {"on", "incoming", "transit"})(heading)


def _names_quantity(heading: Raw) -> bool:
    meaning = vocabulary.meaning(heading)
    return meaning.is_plain_sales and not vocabulary.says(heading, "sales") and not vocabulary.names_unit(heading)


def _names_arrival(heading: Raw) -> bool:
    words = set(vocabulary.words_of(heading))
    return bool(words & _OF_ARRIVAL) and (words <= _OF_ARRIVAL or vocabulary.names_time(heading))
