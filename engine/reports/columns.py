"""The rows of a long table, kept as columns. Hundreds of thousands of tuples would take seconds to make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np

from engine.core.arrays import Array

Value = str | float | None
Row = tuple[Value, ...]
_ROWS_AT_A_TIME = 10_000


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of text, as each row's place among the `texts`."""

    texts: Sequence[str | None]
    places: Array


class Columns(Sequence[Row]):
    """Each column is `Labels`, or an array of figures with NaN for a blank."""

    def __init__(self, *columns: Labels | Array) -> None:
        self.columns = columns

    def __len__(self) -> int:
        first = self.columns[0]
        return len(first.places if isinstance(first, Labels) else first)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | Sequence[Row]:
        if isinstance(index, slice):
            return tuple(zip(*(_cells(column, index) for column in self.columns), strict=True))
        row = range(len(self))[index]
        return self[row : row + 1][0]

    def __iter__(self) -> Iterator[Row]:
        for first in range(0, len(self), _ROWS_AT_A_TIME):
            yield from self[first : first + _ROWS_AT_A_TIME]


def _cells(column: Labels | Array, rows: slice) -> list[Value]:
    if isinstance(column, Labels):
        return [column.texts[place] for place in column.places[rows].tolist()]
    cells: list[Value] = column[rows].tolist()
    for blank in np.flatnonzero(np.isnan(column[rows])).tolist():
        cells[blank] = None
    return cells
