"""The workbook layout: the tables as the user sees and edits them, bad cells and all."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace

Cell = float | str | None
TEXT, NUMBER, PERIOD = "text", "number", "period"


@dataclass(frozen=True)
class Column:
    name: str
    kind: str
    help: str
    required: bool = False


COLUMNS = {
    "products": (
        Column("Product", TEXT, "The name, as in the Sales table.", required=True),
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
    ),
    "market": (
        Column("Period", PERIOD, "Past or future.", required=True),
        Column("Total market", NUMBER, "Sales of the whole market, competitors included.", required=True),
    ),
    "indicators": (
        Column("Product", TEXT, "The product whose sales it signals.", required=True),
        Column("Indicator", TEXT, "A name such as Design wins.", required=True),
        Column("Period", PERIOD, "The date of the value. It may lie after the last sales.", required=True),
        Column("Value", NUMBER, "In any unit: its bias is corrected.", required=True),
        Column("Lead", NUMBER, "Periods from a value's date to the sales that it signals. Blank: estimated."),
        Column("Known ahead", NUMBER, "Periods before its date that a value is known. Blank: as far as now."),
        Column("Phases", TEXT, "Use it only in these: pre-launch; ramp-up; ramp-down; end of life. Blank: all."),
    ),
    "settings": (
        Column("Setting", TEXT, "Competitor installed base, or Older products installed base.", required=True),
        Column("Value", NUMBER, "Units in use at the start of the first period. Blank: estimated.", required=True),
    ),
}
COMPETITOR_BASE, OLDER_BASE = "Competitor installed base", "Older products installed base"


def name_key(name: object) -> str:
    """Names match whatever their case and spacing."""
    return re.sub(r"[\s_]+", "", str(name)).casefold()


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

    def with_column(self, name: str) -> Table:
        return Table((*self.header, name), tuple((*row, None) for row in self.rows))

    def without(self, rows: Iterable[int] = (), columns: Iterable[int] = ()) -> Table:
        gone, kept = set(rows), sorted(set(range(len(self.header))) - set(columns))
        remaining = (tuple(row[i] for i in kept) for number, row in enumerate(self.rows) if number not in gone)
        return Table(tuple(self.header[i] for i in kept), tuple(remaining))


@dataclass(frozen=True)
class Tables:
    sales: Table = Table(("Period", "Product 1"))
    products: Table = field(default_factory=lambda: Table.blank("products"))
    competition: Table = field(default_factory=lambda: Table.blank("competition"))
    market: Table = field(default_factory=lambda: Table.blank("market"))
    indicators: Table = field(default_factory=lambda: Table.blank("indicators"))
    settings: Table = field(default_factory=lambda: Table.blank("settings", [[COMPETITOR_BASE], [OLDER_BASE]]))

    def table(self, name: str) -> Table:
        found: Table = getattr(self, name)
        return found

    def with_table(self, name: str, table: Table) -> Tables:
        return replace(self, **{name: table})

    def with_product_renamed(self, old: str, new: str) -> Tables:
        """Rename a product in every table that names it."""

        def renamed(cell: Cell) -> Cell:
            return new if cell is not None and name_key(cell) == name_key(old) else cell

        header = (self.sales.header[0], *(str(renamed(name)) for name in self.sales.header[1:]))
        products = tuple(
            (renamed(row[0]), *row[1:-1], row[-1] and "; ".join(str(renamed(name)) for name in split_list(row[-1])))
            for row in self.products.rows
        )
        indicators = tuple((renamed(row[0]), *row[1:]) for row in self.indicators.rows)
        return replace(
            self,
            sales=replace(self.sales, header=header),
            products=replace(self.products, rows=products),
            indicators=replace(self.indicators, rows=indicators),
        )

    def without_products(self, names: Iterable[str]) -> Tables:
        keys = set(map(name_key, names))
        columns = [index for index, name in enumerate(self.sales.header) if index and name_key(name) in keys]
        products, indicators = (
            table.without(rows=[number for number, row in enumerate(table.rows) if name_key(row[0]) in keys])
            for table in (self.products, self.indicators)
        )
        return replace(self, sales=self.sales.without(columns=columns), products=products, indicators=indicators)

    def with_products_listed(self) -> Tables:
        """Give every product of the Sales table a row in Products."""
        listed = {name_key(row[0]) for row in self.products.rows}
        more = Table.blank("products", [[name] for name in self.sales.header[1:] if name_key(name) not in listed])
        return replace(self, products=Table(more.header, self.products.rows + more.rows))

    def with_product_cell(self, product: str, column: str, value: Cell) -> Tables:
        """Set one cell of a product's row in Products, adding the row if there is none."""
        keys = [name_key(row[0]) for row in self.products.rows]
        row = keys.index(name_key(product)) if name_key(product) in keys else len(keys)
        cells = {(row, 0): product, (row, self.products.header.index(column)): value}
        return replace(self, products=self.products.with_cells(cells))


TABLE_NAMES = tuple(table.name for table in fields(Tables))


def column_kind(table: str, column: int) -> str:
    if table == "sales":
        return NUMBER if column else PERIOD
    return COLUMNS[table][column].kind


def split_list(cell: Cell) -> list[str]:
    return [part.strip() for part in str(cell or "").split(";") if part.strip()]
