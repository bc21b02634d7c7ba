"""A sheet's cells as they stand in the file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from engine.core.errors import InputError
from engine.core.limits import MAX_CELLS
from engine.core.notes import Note
from engine.tables.cells import cell_address

Raw = float | str | date | None
UNCALCULATED = "#UNCALCULATED!"
_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]|#N/?[AVD]|#{3,}|Err:\d+", re.I)


def is_error(cell: Raw) -> bool:
    """Whether a cell holds a spreadsheet's error, or a formula with no result."""
    return isinstance(cell, str) and (bool(_ERROR.fullmatch(cell)) or (cell[:1] == "=" and len(cell) > 1))


def refuse_if_too_large(sheet: str, rows: int, columns: int, filled: int, farthest: str) -> None:
    """Readers lay a sheet out in full, so one stray cell far away would cost as much as a full sheet."""
    if rows * columns > 200_000 and rows * columns > 200 * filled:
        raise InputError(f"{sheet}, cell {farthest} lies far from the other cells. Clear it, and save the file again.")
    if rows * columns > MAX_CELLS:
        raise InputError(f"{sheet} reaches to cell {farthest}, beyond the limit of {MAX_CELLS:,} cells.")


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of equal length, with None for blanks. A `turned` grid has its rows and columns exchanged.

    `decimal` is the mark that the file's format makes likely; `lengths` are those of a text file's lines.
    """

    name: str
    rows: list[list[Raw]]
    decimal: str | None = None
    lengths: tuple[int, ...] = ()
    turned: bool = False

    @staticmethod
    def of(name: str, rows: Iterable[Iterable[object]], decimal: str | None = None) -> Grid:
        cleaned = [[cell if type(cell) is float else _cleaned(cell) for cell in row] for row in rows]
        width = max(map(len, cleaned), default=0)
        for row in cleaned:
            row += [None] * (width - len(row))
        return Grid(name, cleaned, decimal)

    @cached_property
    def columns(self) -> list[list[Raw]]:
        return [list(column) for column in zip(*self.rows, strict=True)]

    def turn(self) -> Grid:
        turned = Grid(self.name, self.columns, self.decimal, turned=not self.turned)
        turned.__dict__["columns"] = self.rows  # Fills the cached property, which spares a second copy.
        return turned

    def address(self, row: int, column: int) -> str:
        return cell_address(column, row) if self.turned else cell_address(row, column)

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, cell {self.address(row, column)}"

    def line(self, column: int) -> str:
        """The letter of a column, or the number of the row that it is in the file."""
        return str(column + 1) if self.turned else cell_address(0, column)[:-1]

    def within(self, cells: str) -> Grid:
        """The same sheet, blank outside a range, so that every cell keeps its address."""
        match = re.fullmatch(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{0,3})(\d{0,7})", re.sub(r"[\s$]", "", cells).upper())
        if not match:
            raise InputError(f"“{cells}” is not a range such as B4:F20.")
        top, left = int(match[2]) - 1, _column_number(match[1]) - 1
        bottom, right = int(match[4] or len(self.rows)), _column_number(match[3]) or len(self.columns)
        rows = [
            [cell if number >= top and column >= left else None for column, cell in enumerate(row[:right])]
            for number, row in enumerate(self.rows[:bottom])
        ]
        return replace(self, rows=rows, lengths=())


@dataclass(frozen=True, eq=False)
class Book:
    """A file's sheets, each loaded when first asked for."""

    names: tuple[str, ...]
    sheet: Callable[[str], Grid]
    notes: tuple[Note, ...] = ()


def _cleaned(cell: object) -> Raw:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff\u200e\u200f").strip() or None
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    return cell if cell is None or isinstance(cell, date) else str(cell)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def cell_position(address: str) -> tuple[int, int]:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, _column_number(letters) - 1
