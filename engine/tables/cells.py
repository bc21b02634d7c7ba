"""The workbook layout: the tables as the user sees and edits them, bad cells and all."""

from __future__ import annotations

import itertools
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Array

Cell = float | str | None
TEXT, NUMBER, PERIOD = "text", "number", "period"


@dataclass(frozen=True)
class Column:
    name: str
    kind: str
    help: str
    required: bool = False
    in_percent: bool = False
    """Whether `25%` stands for 25 here, and not for 0.25."""
    also: tuple[str, ...] = ()
    """Other headings that it may have in a file."""


_FROM = ("Start", "Period")
_UNTIL = Column("Until", PERIOD, "Its last period. Blank: only the first.", also=("To", "Through", "End"))
COLUMNS = {
    "products": (
        Column("Product", TEXT, "The name, as in the Sales table.", required=True),
        Column("Family", TEXT, "Products of a family replace each other. Blank: with all others that have none."),
        Column("Launch", PERIOD, "First period on sale. Blank: its first sale. A future period plans a product."),
        Column("End", PERIOD, "Last period on sale, past or planned. Blank: when its sales stop."),
        Column("Performance", NUMBER, "Any score where more is better, on the same scale as the competition."),
        Column("Price", NUMBER, "In any one currency."),
        Column("Adjustment", NUMBER, "Appeal that the score misses: 30% or 0.3 makes the product 30% stronger."),
        Column("Installed base", NUMBER, "Units in use at the start of the first period."),
        Column("Lifetime volume", NUMBER, "The units that you expect it to sell in all. Blank: estimated."),
        Column("Similar to", TEXT, "Earlier products whose life cycle it should follow, separated by semicolons."),
    ),
    "competition": (
        Column("From", PERIOD, "First period on sale.", required=True),
        Column("Performance", NUMBER, "On the same scale as your own products.", required=True),
        Column("Name", TEXT, "For your own reference."),
        Column("Until", PERIOD, "Last period on sale. Blank: until the next one starts."),
        Column("Price", NUMBER, "In the same currency as your own products."),
        Column("Family", TEXT, "The family that this row is for. Blank: the products that have none."),
    ),
    "market": (
        Column("Period", PERIOD, "Past or future.", required=True),
        Column("Total market", NUMBER, "Sales of the whole market, competitors included.", required=True),
        Column("Family", TEXT, "The family whose market it is. Blank: every family that has none of its own."),
    ),
    "indicators": (
        Column("Product", TEXT, "The product whose sales it signals.", required=True),
        Column("Indicator", TEXT, "A name such as Design wins.", required=True),
        Column("Period", PERIOD, "The date of the value. It may lie after the last sales.", required=True),
        Column("Value", NUMBER, "In any unit: its bias is corrected.", required=True),
        Column("Lead", NUMBER, "Periods from a value's date to the sales that it signals. Blank: estimated."),
        Column("Known ahead", NUMBER, "Periods before its date that a value is known. Blank: as far as now."),
        Column("Phases", TEXT, "Use it only in these: pre-launch; ramp-up; ramp-down; end of life. Blank: all."),
        Column("Issued", PERIOD, "For a forecast that is made anew each period: when this value was given."),
    ),
    "settings": (
        Column("Setting", TEXT, "Competitor installed base, or Older products installed base.", required=True),
        Column("Value", NUMBER, "Units in use at the start of the first period. Blank: estimated.", required=True),
        Column("Family", TEXT, "The family that this row is for. Blank: the products that have none."),
    ),
    "events": (
        Column(
            "Product", TEXT, "A product; or a family or All, for each of their products.", required=True, also=("Item",)
        ),
        Column("From", PERIOD, "Its first period, past or future.", required=True, also=_FROM),
        Column("Kind", TEXT, "promotion, stock-out, one-off, incomplete, correction or real.", required=True),
        _UNTIL,
        Column("Region", TEXT, "Blank: all regions."),
        Column(
            "Value",
            NUMBER,
            "A correction's right figure, or a promotion's uplift in percent, such as 25.",
            in_percent=True,
        ),
        Column("Note", TEXT, "For your own reference.", also=("Reason", "Comment")),
    ),
    "overrides": (
        Column("Item", TEXT, "A product, a family or All.", required=True, also=("Product",)),
        Column("From", PERIOD, "Its first period.", required=True, also=_FROM),
        _UNTIL,
        Column("Region", TEXT, "Blank: all regions."),
        Column("Units", NUMBER, "The total over its periods, with what has already been sold in them."),
        Column(
            "Percent", NUMBER, "In place of Units: the change from the baseline, such as 10 or -5.", in_percent=True
        ),
        Column("Revenue", NUMBER, "In place of Units: the total revenue over its periods."),
        Column("Reason", TEXT, "Why the baseline will not do.", also=("Note", "Comment")),
    ),
    "families": (
        Column("Family", TEXT, "The name, as in the Products table.", required=True),
        Column("Model", TEXT, "Its own model, such as bass or flat. Blank: the one chosen for the forecast."),
    ),
}
# Tables with a period, then a column for each product.
BY_PRODUCT = ("sales", "prices", "advertising")
REGION_LABELS = ("Product", "Region")
_PRODUCT_FIRST = ("products", "indicators", "regions", "events", "overrides")
COMPETITOR_BASE, OLDER_BASE = "Competitor installed base", "Older products installed base"


def name_key(name: object) -> str:
    """Names match whatever their case, their spacing and the way that their accents are stored."""
    return unicodedata.normalize("NFC", "".join(str(name).split())).replace("_", "").casefold()


def cell_address(row: int, column: int) -> str:
    """`B3` for row 2 and column 1, counted from 0."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


@dataclass(frozen=True)
class Table:
    """Numbers are floats and periods are text. A number that could not be read stays as the text typed."""

    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...] = ()

    @staticmethod
    def blank(name: str, rows: Iterable[Sequence[Cell]] = ()) -> Table:
        header = tuple(column.name for column in COLUMNS[name])
        return Table(header, tuple((*row, *[None] * (len(header) - len(row))) for row in rows))

    @cached_property
    def figures(self) -> Array:
        """Every cell as a number, NaN for blanks and text.

        It is kept, since most edits leave most tables as they are.
        """
        values = np.full((len(self.rows), len(self.header)), np.nan)
        for number, row in enumerate(self.rows):
            values[number] = [None if isinstance(cell, str) else cell for cell in row]
        return values

    @cached_property
    def texts(self) -> list[tuple[int, int]]:
        """The row and column of every cell that holds text."""
        unknown = np.argwhere(np.isnan(self.figures)).tolist()
        return [(row, column) for row, column in unknown if self.rows[row][column] is not None]

    def with_cells(self, cells: dict[tuple[int, int], Cell]) -> Table:
        """A copy with the given (row, column) cells set, grown downward as needed."""
        rows = list(self.rows)
        rows += [(None,) * len(self.header)] * (max((row for row, _ in cells), default=-1) + 1 - len(rows))
        changed = {row: list(rows[row]) for row in {row for row, _ in cells}}
        for (row, column), value in cells.items():
            changed[row][column] = value
        for row, values in changed.items():
            rows[row] = tuple(values)
        return replace(self, rows=tuple(rows))

    def with_rows(self, new_rows: Iterable[tuple[Cell, ...]]) -> Table:
        """A copy with these rows at the end, and no blank ones before them."""
        return Table(self.header, (*filter(any, self.rows), *new_rows))

    def with_column(self, name: str) -> Table:
        return Table((*self.header, name), tuple((*row, None) for row in self.rows))

    def without(self, rows: Iterable[int] = (), columns: Iterable[int] = ()) -> Table:
        gone, kept = set(rows), sorted(set(range(len(self.header))) - set(columns))
        remaining = (tuple(row[i] for i in kept) for number, row in enumerate(self.rows) if number not in gone)
        return Table(tuple(self.header[i] for i in kept), tuple(remaining))


@dataclass(frozen=True)
class Tables:
    """`regions` has a row for each product and region, and a column for each period."""

    sales: Table = Table(("Period", "Product 1"))
    products: Table = field(default_factory=lambda: Table.blank("products"))
    competition: Table = field(default_factory=lambda: Table.blank("competition"))
    market: Table = field(default_factory=lambda: Table.blank("market"))
    indicators: Table = field(default_factory=lambda: Table.blank("indicators"))
    settings: Table = field(default_factory=lambda: Table.blank("settings", [[COMPETITOR_BASE], [OLDER_BASE]]))
    families: Table = field(default_factory=lambda: Table.blank("families"))
    prices: Table = Table(("Period",))
    regions: Table = Table(REGION_LABELS)
    events: Table = field(default_factory=lambda: Table.blank("events"))
    overrides: Table = field(default_factory=lambda: Table.blank("overrides"))
    advertising: Table = Table(("Period",))

    def table(self, name: str) -> Table:
        found: Table = getattr(self, name)
        return found

    def with_table(self, name: str, table: Table) -> Tables:
        return replace(self, **{name: table})

    def fit_alike(self, other: Tables) -> bool:
        """Whether they differ in their overrides at most, which no model sees."""
        return replace(self, overrides=other.overrides) == other

    @property
    def product_names(self) -> list[str]:
        """Those in Sales, then those that are only planned."""
        listed = [str(row[0]) for row in self.products.rows if row[0] is not None]
        return list({name_key(name): name for name in [*reversed(listed), *self.sales.header[1:]]}.values())

    def with_product_renamed(self, old: str, new: str) -> Tables:
        """Rename a product in every table that names it."""

        def renamed(cell: Cell) -> Cell:
            return new if cell is not None and name_key(cell) == name_key(old) else cell

        tables = self
        for name in BY_PRODUCT:
            period, *products = self.table(name).header
            tables = tables.with_table(
                name, replace(self.table(name), header=(period, *map(str, map(renamed, products))))
            )
        for name in _PRODUCT_FIRST:
            rows = tuple((renamed(row[0]), *row[1:]) for row in self.table(name).rows)
            tables = tables.with_table(name, replace(self.table(name), rows=rows))
        at = self.products.header.index("Similar to")
        similar: dict[tuple[int, int], Cell] = {
            (number, at): "; ".join(str(renamed(name)) for name in split_list(row[at]))
            for number, row in enumerate(self.products.rows)
            if row[at]
        }
        return replace(tables, products=tables.products.with_cells(similar))

    def without_products(self, names: Iterable[str]) -> Tables:
        keys, tables = set(map(name_key, names)), self
        for name in BY_PRODUCT:
            columns = [index for index, own in enumerate(self.table(name).header) if index and name_key(own) in keys]
            tables = tables.with_table(name, self.table(name).without(columns=columns))
        for name in _PRODUCT_FIRST:
            rows = [number for number, row in enumerate(self.table(name).rows) if name_key(row[0]) in keys]
            tables = tables.with_table(name, self.table(name).without(rows=rows))
        return tables

    def with_products_listed(self) -> Tables:
        """Give every product of the Sales table a row in Products, and a column in Prices and Advertising."""
        listed = {name_key(row[0]) for row in self.products.rows}
        more = Table.blank("products", [[name] for name in self.sales.header[1:] if name_key(name) not in listed])
        tables = replace(self, products=Table(more.header, self.products.rows + more.rows))
        products = [str(row[0]) for row in tables.products.rows if row[0] is not None]
        for name in BY_PRODUCT[1:]:
            table = self.table(name)
            present = set(map(name_key, table.header[1:]))
            if lacking := [product for product in products if name_key(product) not in present]:
                rows = tuple((*row, *[None] * len(lacking)) for row in table.rows)
                tables = tables.with_table(name, Table((*table.header, *lacking), rows))
        return tables

    def with_product_cell(self, product: str, column: str, value: Cell) -> Tables:
        return self.with_named_cells("products", column, {product: value})

    def with_named_cells(self, name: str, column: str, values: Mapping[str, Cell]) -> Tables:
        """Set one column in the rows that begin with the given names, adding those that are not there."""
        table = self.table(name)
        rows = {name_key(row[0]): number for number, row in reversed(list(enumerate(table.rows)))}
        new_rows = itertools.count(len(table.rows))
        cells: dict[tuple[int, int], Cell] = {}
        for key, value in values.items():
            row = rows[name_key(key)] if name_key(key) in rows else next(new_rows)
            cells[row, 0], cells[row, table.header.index(column)] = key, value
        return self.with_table(name, table.with_cells(cells))


TABLE_NAMES = (
    *("sales", "products", "events", "overrides", "prices", "regions"),
    *("families", "advertising", "competition", "market", "indicators", "settings"),
)


def column_kind(table: str, column: int) -> str:
    if table in BY_PRODUCT:
        return NUMBER if column else PERIOD
    if table == "regions":
        return TEXT if column < len(REGION_LABELS) else NUMBER
    return COLUMNS[table][column].kind


def is_in_percent(table: str, column: int) -> bool:
    return table in COLUMNS and COLUMNS[table][column].in_percent


def holds_totals(table: str, column: int) -> bool:
    """Whether it is a column in which a change, such as `10%`, might be typed by mistake."""
    return table == "overrides" and COLUMNS[table][column].name in ("Units", "Revenue")


def split_list(cell: Cell) -> list[str]:
    return [part.strip() for part in str(cell or "").split(";") if part.strip()]


def as_csv_text(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula; a leading apostrophe keeps it text."""
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) and not cell[1:].isdigit()
    return f"'{cell}" if risky else cell
