"""Tell what raw cells hold, and turn them into numbers, keeping a record of those that are none."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question
from engine.core.notes import Note, Offer, about_cells
from engine.core.notes.phrases import CELLS_KEPT
from engine.files.reading.formats.coded_columns import Encoded, Raw
from engine.files.reading.formats.grid import UNCALCULATED, Grid, is_error
from engine.tables.cells import Cell
from engine.tables.text.numbers import decimal_mark, is_nothing, looks_numeric, mark_from_neighbours, read_number
from engine.tables.text.period_columns import cell_text

# What statistics offices and reports print where a figure is unavailable or withheld.
_PLACEHOLDER = re.compile(
    r"[(\[]?(?:[^\W\d_]{1,2}|[^\W\d_][./] ?[^\W\d_]\.?|[:*·]+|(?:not? |un)(?:available|avail\.?|known|reported|data)"
    r"|withheld|missing|suppressed|confidential|blank)[)\]]?",
    re.I,
)


@functools.lru_cache(maxsize=50_000)
def is_value(cell: Raw) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and looks_numeric(cell))


@functools.lru_cache(maxsize=50_000)
def is_words(cell: Raw) -> bool:
    return isinstance(cell, str) and not (is_value(cell) or is_nothing(cell) or is_error(cell))


def is_placeholder(cell: Raw) -> bool:
    return isinstance(cell, str) and bool(_PLACEHOLDER.fullmatch(cell)) and not is_nothing(cell)


def in_percent(value: float | str | None, is_a_percentage: bool) -> float | str | None:
    """25 for a cell that shows `25%`, and so was read as 0.25."""
    return round(100 * value, 10) if is_a_percentage and isinstance(value, float) else value


def _number(mark: str, cell: Raw) -> float:
    value = read_number(cell, mark) if isinstance(cell, str) else cell
    return value if isinstance(value, float) else np.nan


class NumberReader:
    """Reads cells with the one decimal mark that they agree on.

    `examples` are cells to judge that by, each with a function that gives its address. A `decimal` that is
    given may be a mere guess, and not `settled`.
    """

    def __init__(
        self, grid: Grid, examples: Iterable[tuple[Raw, Callable[[], str]]], decimal: str | None, settled: bool = True
    ) -> None:
        self._grid, self.settled = grid, settled
        self._uncalculated: list[str] = []
        self._errors: list[tuple[str, str]] = []
        self._placeholders: list[tuple[str, str]] = []
        self._guess: list[Note] = []
        self.decimal = decimal or self._decimal_mark(dict(examples))

    @staticmethod
    def of_cells(grid: Grid, cells: Iterable[tuple[int, int]], decimal: str | None) -> "NumberReader":
        examples = [(grid.rows[row][column], partial(grid.address, row, column)) for row, column in cells]
        return NumberReader(grid, reversed(examples), decimal)  # Of equal cells the first is the one to name.

    def _decimal_mark(self, examples: dict[Raw, Callable[[], str]]) -> str:
        texts = [cell for cell in reversed(examples) if isinstance(cell, str) and not cell.isdecimal()]
        try:
            return decimal_mark(texts, self._grid.decimal, lambda text: f"{self._grid.name}, cell {examples[text]()}")
        except Question as question:
            mark = mark_from_neighbours([cell_text(cell) for cell in examples], self._grid.decimal)
            if mark is None:
                raise
            note = about_cells.guessed_decimal_mark(mark, question.answers[mark])
            self._guess.append(note.offering(Offer("decimal", question.answers)))
            return mark

    def numbers(self, cells: Encoded) -> Array:
        """NaN for whatever is no number."""
        return cells.evaluate(partial(_number, self.decimal), np.nan)

    def other(self, cell: Raw, address: str) -> str | None:
        """What becomes of a cell that is no number: None if it stands for a missing value, or else its text."""
        text = cell_text(cell)
        if is_error(cell) and (cell == UNCALCULATED or text.startswith("=")):
            self._uncalculated.append(address)
        elif is_error(cell):
            self._errors.append((address, text))
        elif is_placeholder(cell):
            self._placeholders.append((address, text))
        elif not is_nothing(text):
            return text
        return None

    def __call__(self, row: int, column: int) -> Cell:
        """A number, None for a missing value, or else the text that could not be read."""
        cell = self._grid.rows[row][column]
        number = _number(self.decimal, cell)
        return self.other(cell, self._grid.address(row, column)) if np.isnan(number) else number

    def notes(self) -> Iterator[Note]:
        yield from self._guess
        sheet = self._grid.name
        if self._errors:
            cells, shown = zip(*self._errors[:CELLS_KEPT], strict=True)
            yield about_cells.errors(sheet, cells, shown, len(self._errors))
        if self._uncalculated:
            yield about_cells.uncalculated_formulas(sheet, self._uncalculated[:CELLS_KEPT], len(self._uncalculated))
        if first_cells := {text: address for address, text in reversed(self._placeholders)}:
            yield about_cells.placeholders(sheet, list(first_cells), list(first_cells.values()))
