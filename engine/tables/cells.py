"""A table as the user sees and edits it, bad cells and all."""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Array
from engine.core.lexicon import folded

Cell = float | str | None
_STROKED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe"})
_LIST_ENTRY = re.compile(r'\s*(?:"((?:[^"]|"")*;(?:[^"]|"")*)"\s*(?=;|$)|([^;]+))')


@functools.lru_cache(maxsize=2**16, typed=True)
def name_key(name: object) -> str:
    """Names match whatever their case, their spacing and the way that their accents are stored."""
    return unicodedata.normalize("NFC", "".join(str(name).split())).replace("_", "").casefold()


def cell_address(row: int, column: int) -> str:
    """`B3` for row 2 and column 1, counted from 0."""
    return f"{column_letters(column)}{row + 1}"


def column_letters(column: int) -> str:
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


@dataclass(frozen=True)
class Table:
    """Numbers are floats and periods are text. A number that could not be read stays as the text typed."""

    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...] = ()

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

    def column(self, heading: str) -> list[Cell]:
        at = self.header.index(heading)
        return [row[at] for row in self.rows]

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


def split_list(cell: Cell) -> list[str]:
    """Names with semicolons between. One that holds a semicolon itself stands in double quotes."""
    entries = (quoted.replace('""', '"') or bare.strip() for quoted, bare in _LIST_ENTRY.findall(str(cell or "")))
    return list(filter(None, entries))


def joined_list(names: Iterable[str]) -> str | None:
    return "; ".join('"{}"'.format(name.replace('"', '""')) if ";" in name else name for name in names) or None


def list_without(cell: Cell, keys: Container[str]) -> Cell:
    """Less the names that have these `name_key`s. A list that has none of them stays as it was typed."""
    names = split_list(cell)
    kept = [name for name in names if name_key(name) not in keys]
    return cell if kept == names else joined_list(kept)


def as_cells(values: Array) -> list[list[Cell]]:
    """Rows of numbers, with blanks for NaN."""
    cells = values.astype(object)
    cells[np.isnan(values)] = None
    rows: list[list[Cell]] = cells.tolist()
    return rows


def as_cell(value: float | None) -> float | None:
    return None if value is None or np.isnan(value) else float(value)


def as_csv_text(cell: object) -> object:
    """A spreadsheet would run text that begins like a formula; a leading apostrophe keeps it text."""
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) and not cell[1:].isdigit()
    return f"'{cell}" if risky else cell


def sum_of_cells(cells: Iterable[Cell]) -> Cell:
    """The same in any order. Text, which is a bad cell, takes the sum's place so that it is not hidden."""
    given = [cell for cell in cells if cell is not None]
    figures = [cell for cell in given if not isinstance(cell, str)]
    if len(given) < 2 or len(figures) < len(given):
        return next((cell for cell in given if isinstance(cell, str)), given[0] if given else None)
    return float(f"{math.fsum(figures):.14g}")


@functools.lru_cache(maxsize=2**16)
def search_key(text: str) -> str:
    """A search also passes over accents."""
    return name_key(text) if text.isascii() else folded(name_key(text)).translate(_STROKED)
