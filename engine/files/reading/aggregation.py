"""Gather a sheet's figures by period and product."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from engine.core.errors import InputError, Question
from engine.core.limits import MAX_PRODUCTS
from engine.core.notes import Note, listed, warning
from engine.files.reading.choices import ANSWERS, IGNORE, PART, PERIOD, PRODUCT, ImportChoices
from engine.files.reading.grid import Raw, is_error
from engine.files.reading.layout import Layout
from engine.tables.cells import Cell, name_key
from engine.tables.period_series import PeriodSeries


@dataclass(frozen=True)
class Record:
    """Cells of one row that share a period. `products` names each of its `columns`."""

    row: int
    period: Raw
    columns: list[int]
    products: list[str]


class Collector:
    """Gathers figures by period and product, and decides what a second figure for the same pair means."""

    def __init__(self, layout: Layout, series: PeriodSeries, choices: ImportChoices) -> None:
        self._layout, self._series, self._choices = layout, series, choices
        self._long = bool(layout.having(PRODUCT))
        self._extras = [column.index for column in layout.having(IGNORE) if column.why in ("", "it holds text")]
        self._positions: dict[object, int] = {}
        self._cells: dict[int, dict[int, Cell]] = {}
        self._seen: dict[tuple, int] = {}
        self._repeats: list[str] = []
        self._summed = False
        self._last: tuple[list[str], list[int]] = ([], [])
        self.names: list[str] = []
        self.places: dict[tuple[int, int], str] = {}

    def _position(self, name: str, row: int, column: int) -> int:
        by_name = self._long or self._layout.grouped or name == "Sales"
        key = name_key(name) if by_name else column
        if key not in self._positions:
            if len(self.names) == MAX_PRODUCTS:
                raise InputError(
                    f"{self._layout.grid.place(row, column)}: there are more than {MAX_PRODUCTS} products."
                )
            self._positions[key] = len(self.names)
            self.places[-1, len(self.names)] = self._layout.grid.place(max(self._layout.first - 1, 0), column)
            self.names.append(name)
        return self._positions[key]

    def add(self, record: Record, index: int, values: list[Cell]) -> None:
        grid, cells = self._layout.grid, self._cells.setdefault(index, {})
        if record.products is not self._last[0]:
            pairs = zip(record.products, record.columns, strict=True)
            self._last = record.products, [self._position(name, record.row, column) for name, column in pairs]
        positions = self._last[1]
        extras = [grid.rows[record.row][column] for column in self._extras]
        key = (record.period if self._choices.roll_up else index, positions[0], *extras)
        replacing = self._seen.setdefault(key, record.row) != record.row and self._repeated(
            record, index, self._seen[key]
        )
        for position, column, value in zip(positions, record.columns, values, strict=True):
            held = None if replacing else cells.get(position)
            if isinstance(value, str):
                self.places[index, position] = grid.place(record.row, column)
            elif value is None and isinstance(raw := grid.rows[record.row][column], str) and is_error(raw):
                value = math.nan  # One unknown part makes the whole sum unknown.
            if held is None or isinstance(value, str):
                cells[position] = value
            elif isinstance(held, float) and value is not None:
                cells[position], self._summed = held + value, True

    def _repeated(self, record: Record, index: int, earlier: int) -> bool:
        """Whether this row takes the place of the earlier one. Lists by product often hold several orders a period."""
        layout = self._layout
        column = (layout.having(PART) or layout.having(PERIOD) or layout.columns)[0].index
        if not (self._choices.duplicates or self._long):
            label, first = self._series.timeline.label(index), layout.grid.address(earlier, column)
            cause = f"{layout.grid.place(record.row, column)}: {label} is a duplicate of cell {first}."
            raise Question(cause, "duplicates", ANSWERS["duplicates"])
        self._repeats.append(layout.grid.address(record.row, column))
        return self._choices.duplicates == "last"

    def values(self) -> dict[int, list[Cell]]:
        positions = range(len(self.names))
        rows = {index: map(cells.get, positions) for index, cells in self._cells.items()}
        return {index: [value if value == value else None for value in row] for index, row in rows.items()}

    def notes(self) -> Iterator[Note]:
        if self._repeats:
            done = "the last is kept" if self._choices.duplicates == "last" else "they are added up"
            yield warning("duplicates", f"{listed(self._repeats)}: duplicate periods; {done}.")
        elif self._summed and not self._choices.roll_up:
            yield warning("summed", "Several figures for the same period and product, such as regions, are added up.")
