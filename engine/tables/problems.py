"""Bad cells, and reading a table's rows so that each of them is recorded."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, Question
from engine.core.limits import MAX_VALUE
from engine.core.notes import Note
from engine.core.periods import Timeline
from engine.tables.cells import COLUMNS, Cell, Tables, cell_address
from engine.tables.text.period_columns import cell_text, locate, locate_span

HEADER = -1


@dataclass(frozen=True)
class Problem:
    """A bad cell. `row` counts the table's rows from 0; the header is `HEADER`."""

    table: str
    row: int
    column: int
    reason: str

    def __str__(self) -> str:
        return f"{self.table.title()}, cell {cell_address(self.row + 1, self.column)}: {self.reason}"


class Checker:
    """What the checks of the several tables share."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.problems: list[Problem] = []
        self.notes: list[Note] = []
        self.timeline = Timeline(heading=tables.sales.header[0])
        self._located: dict[Cell, int] = {}

    def period(self, table: str, row: int, column: int, cell: Cell) -> int | None:
        try:
            if cell is not None and cell not in self._located:
                self._located[cell] = locate(self.timeline, cell)
            return self._located.get(cell)
        except InputError as error:
            reason = f"{error} Write it like 2024-03-31." if isinstance(error, Question) else str(error)
            self.problems.append(Problem(table, row, column, reason))
            return None

    def figures(self, name: str, first_column: int) -> Array:
        """A table's numbers from one column on, NaN where a cell is blank or bad."""
        table = self.tables.table(name)
        bad = [*table.texts, *np.argwhere(np.abs(table.figures) >= MAX_VALUE).tolist()]
        self.problems += [
            Problem(name, row, at, not_a_number(table.rows[row][at])) for row, at in bad if at >= first_column
        ]
        return table.figures[:, first_column:]

    def rows(self, name: str, value_optional: str = "") -> Iterator["Row"]:
        """The rows that hold anything, and whose required cells are filled."""
        table = self.tables.table(name)
        for index, cells in enumerate(table.rows):
            row = Row(self, name, index, dict(zip(table.header, cells, strict=True)))
            if all(cell is None for cell in cells) or (value_optional and row.cells[value_optional] is None):
                continue
            missing = [column.name for column in COLUMNS[name] if column.required and row.cells[column.name] is None]
            if missing:
                row.reject(missing[0], f"{missing[0]} is missing.")
            else:
                yield row


@dataclass(frozen=True)
class Row:
    """One row of a table with fixed columns. Reading a bad cell records a problem and gives None."""

    checker: Checker
    table: str
    index: int
    cells: dict[str, Cell]

    def reject(self, column: str, reason: str) -> None:
        self.checker.problems.append(Problem(self.table, self.index, list(self.cells).index(column), reason))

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

    def period(self, column: str) -> int | None:
        return self.checker.period(self.table, self.index, list(self.cells).index(column), self.cells[column])

    def span(self, column: str) -> tuple[int, int] | None:
        """The first and the last period, where a cell may name a whole quarter or year."""
        return None if self.period(column) is None else locate_span(self.checker.timeline, self.cells[column])

    def last_period(self, column: str) -> int | None:
        return span[1] if (span := self.span(column)) else None


def not_a_number(value: Cell) -> str:
    return f"“{value}” is not a number." if isinstance(value, str) else f"{value:g} is too large."
