"""A sheet's cells as they stand in the file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, UnreadableTable
from engine.core.limits import MAX_CELLS
from engine.core.notes import Note
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw
from engine.tables.cells import cell_address, column_letters

# Of a sheet that is longer than this, only the first rows are searched for the table, and shown.
LONG_SHEET, HEAD_ROWS = 6_000, 1_000
UNCALCULATED = "#UNCALCULATED!"
_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]|#N/?[AVD]|#{3,}|Err:\d+", re.I)


def is_error(cell: Raw) -> bool:
    """Whether a cell holds a spreadsheet's error, or a formula with no result."""
    return isinstance(cell, str) and (bool(_ERROR.fullmatch(cell)) or (cell[:1] == "=" and len(cell) > 1))


def refuse_if_too_large(sheet: str, rows: int, columns: int, filled: int, farthest: str, most: int = MAX_CELLS) -> None:
    """Readers lay a sheet out in full, so one stray cell far away would cost as much as a full sheet."""
    if rows * columns > 200_000 and rows * columns > 200 * filled:
        raise InputError(f"{sheet}, cell {farthest} lies far from the other cells. Clear it, and save the file again.")
    if rows * columns > most:
        advice = "Remove the columns that are not needed" + (", or save it as CSV." if most == MAX_CELLS else ".")
        raise InputError(f"{sheet} reaches to cell {farthest}, beyond the limit of {most:,} cells. {advice}")


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of equal length, with None for blanks. A `turned` grid has its rows and columns exchanged.

    `decimal` is the mark that the file's format makes likely; `lengths` are those of a text file's lines.
    Of a long sheet `rows` holds only the head, and `whole` every column in full.
    """

    name: str
    rows: list[list[Raw]]
    decimal: str | None = None
    lengths: tuple[int, ...] = ()
    turned: bool = False
    whole: tuple[Encoded, ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()

    @staticmethod
    def of(name: str, rows: Iterable[Iterable[object]], decimal: str | None = None) -> Grid:
        tidy = [[cell if type(cell) is float else cleaned(cell) for cell in row] for row in rows]
        width = max(map(len, tidy), default=0)
        for row in tidy:
            row += [None] * (width - len(row))
        if len(tidy) <= LONG_SHEET:
            return Grid(name, tidy, decimal)
        whole = tuple(Encoded.of(row[index] for row in tidy) for index in range(width))
        return Grid(name, _head(whole), decimal, whole=whole)

    @staticmethod
    def of_columns(name: str, whole: tuple[Encoded, ...], decimal: str | None) -> Grid:
        is_long = bool(whole) and len(whole[0]) > LONG_SHEET
        return Grid(name, _head(whole), decimal, whole=whole if is_long else ())

    @property
    def height(self) -> int:
        return len(self.whole[0]) if self.whole else len(self.rows)

    def in_full(self) -> Grid:
        """With every row in `rows`, however long the sheet."""
        if not self.whole:
            return self
        return replace(self, rows=_rows(self.whole, slice(None)), whole=())

    def encoded(self, column: int, rows: Array | slice) -> Encoded:
        return (self.whole[column] if self.whole else Encoded.of(self.columns[column])).take(rows)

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
        return str(column + 1) if self.turned else column_letters(column)

    def bounds(self, cells: str) -> tuple[int, int, int, int]:
        """A range's first row and column, and the first row and column beyond it."""
        match = re.fullmatch(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{0,3})(\d{0,7})", re.sub(r"[\s$]", "", cells).upper())
        if not match:
            raise UnreadableTable(f"“{cells}” is not a range such as B4:F20.", "range")
        top, left = int(match[2]) - 1, _column_number(match[1]) - 1
        return top, left, int(match[4] or self.height), _column_number(match[3]) or len(self.columns)

    def within(self, cells: str) -> Grid:
        """The same sheet, blank outside a range, so that every cell keeps its address."""
        top, left, bottom, right = self.bounds(cells)
        if self.whole:
            above = np.arange(min(bottom, self.height)) < top
            columns = enumerate(self.whole[:right])
            whole = tuple(
                column_cells.take(slice(bottom)).blanked(above | (index < left)) for index, column_cells in columns
            )
            return replace(self, rows=_head(whole), whole=whole, lengths=())
        rows = [
            [cell if number >= top and column >= left else None for column, cell in enumerate(row[:right])]
            for number, row in enumerate(self.rows[:bottom])
        ]
        return replace(self, rows=rows, lengths=())


@dataclass(frozen=True, eq=False)
class Book:
    """A file's sheets, each loaded when first asked for. `names` includes those that are `hidden`."""

    names: tuple[str, ...]
    sheet: Callable[[str], Grid]
    notes: tuple[Note, ...] = ()
    hidden: tuple[str, ...] = ()
    is_text: bool = False
    fingerprint: str = ""
    paths: tuple[Path, ...] = ()
    """Where several files or a folder were chosen, those."""
    percent_cells: Callable[[str], set[tuple[int, int]]] = lambda _: set()
    """The rows and columns of a sheet's numbers that are known to be shown as percentages."""


def _head(whole: tuple[Encoded, ...]) -> list[list[Raw]]:
    """The rows down to some way below the first that holds anything; all of them, if the sheet is not long."""
    height = len(whole[0]) if whole else 0
    top = min((int(np.argmax(column.codes != BLANK)) for column in whole if column.codes.any()), default=0)
    stop = height if height - top <= LONG_SHEET else top + HEAD_ROWS
    blank_row: list[Raw] = [None] * len(whole)
    return [blank_row] * top + _rows(whole, slice(top, stop))


def _rows(whole: tuple[Encoded, ...], rows: slice) -> list[list[Raw]]:
    return list(map(list, zip(*(column.take(rows).tolist() for column in whole), strict=True)))


def cleaned(cell: object) -> Raw:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\ufeff\u200e\u200f\x1a\x00").strip() or None
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if isinstance(cell, datetime):
        return cell.date()
    return cell if cell is None or isinstance(cell, date) else str(cell)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def cell_position(address: str) -> tuple[int, int]:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, _column_number(letters) - 1
