"""A column of cells, held as a code for each. Work is done once for each distinct cell, and spread by NumPy."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from engine.core.arrays import Array

Raw = float | str | date | None
BLANK = 0


@dataclass(frozen=True, eq=False)
class Encoded:
    """Cell i is `values[codes[i]]`, and the code `BLANK` is None.

    Only in columns of figures and of identifiers may the same value have several codes.
    """

    codes: Array
    values: Sequence[Any] | Array

    @staticmethod
    def of(cells: Iterable[Any]) -> Encoded:
        known: dict[Any, int] = {None: BLANK}
        codes = [known.setdefault(cell, len(known)) for cell in cells]
        return Encoded(np.array(codes, dtype=np.int32), list(known))

    @staticmethod
    def joined(parts: Sequence[Encoded]) -> Encoded:
        """One below the other. Equal cells share a code."""
        known: dict[Any, int] = {None: BLANK}
        codes = [part.evaluate(lambda cell: known.setdefault(cell, len(known)), np.int32(BLANK)) for part in parts]
        return Encoded(np.concatenate(codes), list(known))

    @staticmethod
    def repeated(cell: Any, count: int) -> Encoded:
        return Encoded(np.full(count, cell is not None, dtype=np.int32), [None, cell])

    def __len__(self) -> int:
        return len(self.codes)

    def cell(self, position: int) -> Any:
        return self.values[code] if (code := self.codes[position]) else None

    def tolist(self) -> list[Any]:
        return [self.values[code] if code else None for code in self.codes.tolist()]

    def take(self, positions: Array | slice) -> Encoded:
        return Encoded(self.codes[positions], self.values)

    @cached_property
    def used(self) -> Array:
        """The codes that occur, blanks aside."""
        seen = np.zeros(len(self.values), dtype=bool)
        seen[self.codes] = True
        return np.flatnonzero(seen[1:]) + 1

    @property
    def distinct(self) -> list[Any]:
        return [self.values[code] for code in self.used.tolist()]

    def sample(self, most: int) -> list[Any]:
        """Cells that are not blank, evenly spaced from the first to the last."""
        filled = self.codes[self.codes != BLANK]
        return [self.values[code] for code in filled[evenly_spaced(len(filled), most)].tolist()]

    def evaluate(self, function: Callable[[Any], Any], blank: Any) -> Array:
        """The function's value for every cell. The array has the type of `blank`."""
        results = np.full(len(self.values), blank)
        results[self.used] = [function(value) for value in self.distinct]
        return results[self.codes]

    def mapped(self, function: Callable[[Any], Any]) -> Encoded:
        """Every cell that is not blank put through the function. Equal results share a code."""
        results = Encoded.of(map(function, self.distinct))
        new_codes = np.zeros(len(self.values), dtype=np.int32)
        new_codes[self.used] = results.codes
        return Encoded(new_codes[self.codes], results.values)

    def filled_down(self) -> Encoded:
        """Each blank replaced by the cell before it, as under a merged cell."""
        last_filled = np.maximum.accumulate(np.where(self.codes != BLANK, np.arange(len(self)), 0))
        return self.take(last_filled)

    def blanked(self, where: Array) -> Encoded:
        return Encoded(np.where(where, BLANK, self.codes), self.values)

    def paired(self, other: Encoded) -> Encoded:
        """Each cell as a pair with the other column's; blank where either is."""
        both = (self.codes != BLANK) & (other.codes != BLANK)
        keys, codes = np.unique(
            self.codes[both].astype(np.int64) * len(other.values) + other.codes[both], return_inverse=True
        )
        pairs = [divmod(key, len(other.values)) for key in keys.tolist()]
        all_codes = np.zeros(len(self), dtype=np.int32)
        all_codes[both] = codes + 1
        return Encoded(
            all_codes, [None, *((self.values[code], other.values[other_code]) for code, other_code in pairs)]
        )


def evenly_spaced(count: int, most: int) -> Array:
    return np.arange(count) if count <= most else np.linspace(0, count - 1, most).astype(int)


def combined(columns: Iterable[Array], length: int) -> Array:
    """One whole number for each row, equal where all the given codes are."""
    keys, size = np.zeros(length, dtype=np.int64), 1
    for codes in columns:
        count = int(codes.max(initial=0)) + 1
        if size * count > 2**62:
            keys, size = np.unique(keys, return_inverse=True)[1], length
        keys, size = keys * count + codes, size * count
    return keys


def count_distinct(keys: Array) -> int:
    ordered = np.sort(keys)
    return int(np.count_nonzero(ordered[1:] != ordered[:-1])) + bool(len(keys))
