"""Turn raw cells into numbers, keeping a record of those that are none."""

from collections.abc import Iterable, Iterator
from datetime import date

from engine.core.errors import Question
from engine.core.notes import Note, listed, warning
from engine.files.reading.grid import UNCALCULATED, Grid, is_error
from engine.tables.cells import Cell
from engine.tables.number_text import decimal_mark, is_nothing, mark_from_sizes, read_number
from engine.tables.period_series import cell_text


class NumberReader:
    """Reads the given (row, column) cells of a grid with the one decimal mark that they agree on."""

    def __init__(self, grid: Grid, cells: Iterable[tuple[int, int]], decimal: str | None) -> None:
        self._grid = grid
        self._errors: dict[bool, list[str]] = {True: [], False: []}
        self._guess = ""
        self.decimal = decimal or self._decimal_mark(list(cells))

    def _decimal_mark(self, cells: list[tuple[int, int]]) -> str:
        grid = self._grid
        marked = ((r, c, cell) for r, c in cells if isinstance(cell := grid.rows[r][c], str) and not cell.isdecimal())
        try:
            return decimal_mark(((grid.place(r, c), text) for r, c, text in marked), grid.decimal)
        except Question as question:
            mark = mark_from_sizes([cell_text(grid.rows[row][column]) for row, column in cells])
            if mark is None:
                raise
            self._guess = f"Judging by the other values, {question.answers[mark]}. If not, set the decimal mark."
            return mark

    def __call__(self, row: int, column: int) -> Cell:
        """A number, None for a blank or an error, or else the text that could not be read."""
        cell = self._grid.rows[row][column]
        if cell is None or isinstance(cell, float):
            return cell
        if isinstance(cell, date):
            return cell_text(cell)
        if (number := read_number(cell, self.decimal)) is not None:
            return number
        if is_error(cell):
            uncalculated = cell == UNCALCULATED or cell.startswith("=")
            self._errors[uncalculated].append(self._grid.address(row, column) + f" ({cell})" * (not uncalculated))
            return None
        return None if is_nothing(cell) else cell

    def notes(self) -> Iterator[Note]:
        if self._guess:
            yield warning("thousands", self._guess)
        if cells := self._errors[False]:
            yield warning("error_cells", f"{self._grid.name}: errors in {listed(cells)} count as missing, not as zero.")
        if cells := self._errors[True]:
            text = f"{self._grid.name}: the formulas in {listed(cells)} were never calculated, and count as missing."
            yield warning("uncalculated", f"{text} Open the file in a spreadsheet and save it.")
