"""Read a table's cells so that each bad one is recorded, and gather what the good ones say."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, Question
from engine.core.limits import MAX_PERIODS, MAX_VALUE
from engine.core.notes import Note
from engine.core.periods import Timeline
from engine.core.products import Alias, Product
from engine.tables.cells import Cell, Table, cell_address
from engine.tables.naming import Naming
from engine.tables.text.period_columns import cell_text, locate, locate_span

HEADER = -1
_MOST_YEARS = 5


def sheet_title(table: str) -> str:
    return table.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Problem:
    """A bad cell. `row` counts the table's rows from 0; the header is `HEADER`."""

    table: str
    row: int
    column: int
    reason: str

    def __str__(self) -> str:
        return f"{sheet_title(self.table)}, cell {cell_address(self.row + 1, self.column)}: {self.reason}"


@dataclass
class MarketDraft:
    """What the tables have said so far. `listed` has every name in them, also of what is left out of the market.

    `sales` are periods by the `sales_names`, and once Products has been read, by the `products`. `fields` gathers
    the market's further fields, and `families` those of each `Family`.
    """

    listed: Naming
    timeline: Timeline
    sales_names: Sequence[str] = ()
    sales: Array = field(default_factory=lambda: np.empty((0, 0)))
    products: list[Product] = field(default_factory=list)
    regions: tuple[str, ...] = ()
    aliases: list[Alias] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)
    families: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


class Unreadable(Exception):
    """A problem has been recorded that makes the check of further tables pointless."""


class CheckedTable:
    """One table under its check."""

    def __init__(self, name: str, cells: Table, required: Sequence[str], draft: MarketDraft) -> None:
        self.name, self.cells, self.draft, self._required = name, cells, draft, required
        self._located: dict[Cell, int] = {}

    def reject(self, row: int, column: int, reason: str) -> None:
        self.draft.problems.append(Problem(self.name, row, column, reason))

    def period(self, row: int, column: int, cell: Cell) -> int | None:
        try:
            if cell is not None and cell not in self._located:
                self._located[cell] = locate(self.draft.timeline, cell)
            return self._located.get(cell)
        except InputError as error:
            advice = " Write it like 2024-03-31." if isinstance(error, Question) else ""
            self.reject(row, column, f"{error}{advice}")
            return None

    def figures(self, first_column: int) -> Array:
        """The numbers from one column on, NaN where a cell is blank or bad."""
        table = self.cells
        for row, column in [*table.texts, *np.argwhere(np.abs(table.figures) >= MAX_VALUE).tolist()]:
            if column >= first_column:
                self.reject(row, column, not_a_number(table.rows[row][column]))
        return table.figures[:, first_column:]

    def rows(self, value_optional: str = "") -> Iterator["Row"]:
        """The rows that hold anything, and whose required cells are filled."""
        for index, cells in enumerate(self.cells.rows):
            row = Row(self, index, dict(zip(self.cells.header, cells, strict=True)))
            if all(cell is None for cell in cells) or (value_optional and row.cells[value_optional] is None):
                continue
            if missing := [heading for heading in self._required if row.cells[heading] is None]:
                row.reject(missing[0], f"{missing[0]} is missing.")
            else:
                yield row


@dataclass(frozen=True)
class Row:
    """One row of a table with fixed columns. Reading a bad cell records a problem and gives None."""

    table: CheckedTable
    index: int
    cells: dict[str, Cell]

    def reject(self, column: str, reason: str) -> None:
        self.table.reject(self.index, list(self.cells).index(column), reason)

    def text(self, column: str) -> str:
        return cell_text(self.cells[column]).strip()

    def number(self, column: str, above: float | None = None, at_least: float | None = None) -> float | None:
        value = self.cells[column]
        if value is None:
            return None
        if isinstance(value, str) or not abs(value) < MAX_VALUE:
            self.reject(column, not_a_number(value))
        elif above is not None and value <= above:
            self.reject(column, f"{column} must be above {above:g}, not {value:g}.")
        elif at_least is not None and value < at_least:
            self.reject(column, f"{column} must be at least {at_least:g}, not {value:g}.")
        else:
            return float(value)
        return None

    def duration(self, column: str) -> int | None:
        """In periods. A part of one counts as a whole."""
        periods, timeline = self.number(column, at_least=0), self.table.draft.timeline
        if periods is not None and periods > (_MOST_YEARS * timeline.per_year if timeline.per_year else MAX_PERIODS):
            self.reject(column, f"{column} counts {timeline.noun}s, and {periods:g} are too many. Are these days?")
            return None
        return None if periods is None else math.ceil(periods)

    def period(self, column: str) -> int | None:
        return self.table.period(self.index, list(self.cells).index(column), self.cells[column])

    def span(self, column: str) -> tuple[int, int] | None:
        """The first and the last period, where a cell may name a whole quarter or year."""
        return None if self.period(column) is None else locate_span(self.table.draft.timeline, self.cells[column])

    def last_period(self, column: str) -> int | None:
        return span[1] if (span := self.span(column)) else None


def not_a_number(value: Cell) -> str:
    return f"“{value}” is not a number." if isinstance(value, str) else f"{value:g} is too large."
