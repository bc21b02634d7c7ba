"""Imported sales are never changed: an edit to one of their figures becomes an event, which lies over it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.core.adjustments import CORRECTION, INCOMPLETE
from engine.core.errors import InputError
from engine.tables.cells import Cell, Table, Tables, name_key
from engine.tables.items import NAMES_OF_ALL, names_of_family
from engine.tables.problems import Problem
from engine.tables.text.period_columns import cell_text, locate_span, read_series

Place = tuple[int, int]


@dataclass(frozen=True)
class Mark:
    """The event in `row` of the Events table, as it bears on one cell of Sales. It may cover that cell `alone`.

    One that is not the product's `own` is of its family, or of all.
    """

    row: int
    kind: str
    region: str
    value: Cell
    note: str
    alone: bool
    own: bool

    @property
    def corrects(self) -> bool:
        return name_key(self.kind) == CORRECTION and self.own and not self.region


class SalesOverlay:
    """The Sales table as it is shown, with its events. It needs no market, so that it works among bad cells too."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._timeline = tables, None
        self._periods: dict[int, int] = {}
        with contextlib.suppress(InputError):
            if dated := [number for number, row in enumerate(tables.sales.rows) if row[0] is not None]:
                series = read_series([tables.sales.rows[number][0] for number in dated], tables.sales.header[0])
                self._timeline, self._periods = series.timeline, dict(zip(dated, series.indexes, strict=True))
        self.marks: dict[Place, list[Mark]] = {}
        for place, mark in self._marks():
            self.marks.setdefault(place, []).append(mark)
        corrected = {place: mark.value for place, marks in self.marks.items() for mark in marks if mark.corrects}
        self.shown = tables.sales.with_cells(corrected) if corrected else tables.sales

    def _marks(self) -> Iterator[tuple[Place, Mark]]:
        sales = self._tables.sales
        if self._timeline is None or not self._tables.events.rows:
            return
        columns = {name_key(name): column for column, name in enumerate(sales.header) if column}
        rows, groups = {period: row for row, period in self._periods.items()}, self._groups(columns)
        for number, (product, start, kind, until, region, value, note) in enumerate(self._tables.events.rows):
            with contextlib.suppress(InputError):  # The check of the Events table names those.
                first, last = locate_span(self._timeline, start)[0], locate_span(self._timeline, until or start)[1]
                own = name_key(product) in columns
                alone = own and first == last
                mark = Mark(number, cell_text(kind), cell_text(region), value, cell_text(note), alone, own)
                marked_rows = [rows[period] for period in range(first, last + 1) if period in rows]
                for column in [columns[name_key(product)]] if own else groups.get(name_key(product), ()):
                    yield from (((row, column), mark) for row in marked_rows)

    def _groups(self, columns: dict[str, int]) -> dict[str, list[int]]:
        """The columns that each name of a family, or of all, stands for."""
        family_of = {name_key(product): cell_text(family) for product, family, *_ in self._tables.products.rows}
        groups: dict[str, list[int]] = {}
        for product, column in columns.items():
            for name in {*NAMES_OF_ALL, *names_of_family(family_of.get(product, ""))}:
                groups.setdefault(name_key(name), []).append(column)
        return groups

    def explanation(self, row: int, column: int) -> str:
        imported = self._tables.sales.rows[row][column]
        was = f"{imported:,.10g}" if isinstance(imported, float) else imported or "a blank"
        sentences = [
            f"Corrected from {was}."
            if mark.corrects
            else f"{mark.kind.capitalize()}{f' in {mark.region}' * bool(mark.region)}."
            for mark in self.marks.get((row, column), ())
        ]
        return " ".join([*sentences, *(mark.note for mark in self.marks.get((row, column), ()))]).strip()

    def where_typed(self, problem: Problem) -> Problem:
        """A correction that is no number is a problem of the cell that shows it."""
        if problem.table == "events" and self._tables.events.header[problem.column] == "Value":
            for (row, column), marks in self.marks.items():
                if any(mark.row == problem.row and mark.corrects and isinstance(mark.value, str) for mark in marks):
                    return Problem("sales", row, column, problem.reason)
        return problem

    def edited(self, table: Table, is_imported: bool = True) -> Tables:
        """The tables after `shown` has been edited into `table`, with the same rows and columns or more.

        New periods, new products and the mending of unreadable cells go into Sales itself. Clearing a cell takes back
        its marks, or if it has none, leaves its figure out. Sales that were typed, not imported, are edited in place.
        """
        sales = self._tables.sales
        restored: dict[Place, Cell] = {}
        gone, new = [], []
        for row, column in self._imported_cells() if is_imported else self.marks:
            imported, value, marks = sales.rows[row][column], table.rows[row][column], self.marks.get((row, column), [])
            if value == self.shown.rows[row][column]:
                if value != imported:
                    restored[row, column] = imported
                continue
            restored[row, column] = imported
            gone += [mark.row for mark in marks if mark.alone and (mark.corrects or value is None)]
            if value != imported and (value is not None or not any(mark.own for mark in marks)):
                assert self._timeline
                period, kind = self._timeline.label(self._periods[row]), INCOMPLETE if value is None else CORRECTION
                new.append((sales.header[column], period, kind, None, None, value, None))
        events = self._tables.events.without(gone)
        return replace(
            self._tables, sales=table.with_cells(restored), events=Table(events.header, (*events.rows, *new))
        )

    def _imported_cells(self) -> Iterator[Place]:
        sales = self._tables.sales
        is_given = np.isfinite(sales.figures[:, 1:])
        columns, unreadable = (np.flatnonzero(is_given.any(axis=0)) + 1).tolist(), set(sales.texts)
        for row in self._periods:
            if is_given[row].any():
                yield from ((row, column) for column in columns if (row, column) not in unreadable)
