"""Imported sales are never changed: an edit to one of their figures becomes an event, which lies over it."""

import contextlib
import functools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.adjustments import CORRECTION, INCOMPLETE, LEVELS, PRODUCT
from engine.core.arrays import any_in_column
from engine.core.errors import InputError
from engine.tables.cells import Cell, Table, name_key
from engine.tables.checking import Problem
from engine.tables.registry import Tables
from engine.tables.text.period_columns import cell_text, locate_span, read_series

Place = tuple[int, int]


@dataclass(frozen=True)
class Mark:
    """The event in `row` of the Events table, as it bears on one cell of Sales. It may cover that cell `alone`.

    Unless it `names_product`, it is of the product's family, its group or all.
    """

    row: int
    kind: str
    region: str
    value: Cell
    note: str
    alone: bool
    names_product: bool

    @property
    def corrects(self) -> bool:
        return name_key(self.kind) == CORRECTION and self.names_product and not self.region

    @property
    def label(self) -> str:
        return f"{self.kind.capitalize()} in {self.region}" if self.region else self.kind.capitalize()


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
        rows, members = (
            {period: row for row, period in self._periods.items()},
            functools.cache(lambda: self._members(columns)),
        )
        for number, (product, start, kind, until, region, value, note) in enumerate(self._tables.events.rows):
            with contextlib.suppress(InputError):  # The check of the Events table names those.
                first, last = locate_span(self._timeline, start)[0], locate_span(self._timeline, until or start)[1]
                level, name = self._tables.naming.meaning(product) or ("", "")
                is_own = level == PRODUCT
                alone = is_own and first == last
                mark = Mark(number, cell_text(kind), cell_text(region), value, cell_text(note), alone, is_own)
                marked_rows = [rows[period] for period in range(first, last + 1) if period in rows]
                own_column = [columns[name_key(name)]] if name_key(name) in columns else []
                for column in own_column if is_own else members().get((level, name_key(name)), ()):
                    yield from (((row, column), mark) for row in marked_rows)

    def _members(self, columns: dict[str, int]) -> dict[tuple[str, str], list[int]]:
        """The columns of each item, by its level and `name_key`."""
        tables, members = self._tables, defaultdict(list)
        for product, column in columns.items():
            family, group = tables.family_of.get(product, ""), tables.group_of.get(product, "")
            for level, name in zip(LEVELS, (product, family, group, ""), strict=True):
                members[level, name_key(name)].append(column)
        return members

    def explanation(self, row: int, column: int) -> str:
        imported = self._tables.sales.rows[row][column]
        was = f"{imported:,.10g}" if isinstance(imported, float) else imported or "a blank"
        marks = self.marks.get((row, column), ())
        sentences = [f"Corrected from {was}." if mark.corrects else f"{mark.label}." for mark in marks]
        return " ".join([*sentences, *(mark.note for mark in marks)]).strip()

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
        for row, column in self._imported_cells(table) if is_imported else self.marks:
            imported, value, marks = sales.rows[row][column], table.rows[row][column], self.marks.get((row, column), [])
            if value == self.shown.rows[row][column]:
                if value != imported:
                    restored[row, column] = imported
                continue
            restored[row, column] = imported
            gone += [mark.row for mark in marks if mark.alone and (mark.corrects or value is None)]
            if value != imported and (value is not None or not any(mark.names_product for mark in marks)):
                assert self._timeline
                period, kind = self._timeline.label(self._periods[row]), INCOMPLETE if value is None else CORRECTION
                new.append((sales.header[column], period, kind, None, None, value, None))
        events = self._tables.events.without(gone)
        changed = table.with_cells(restored)
        tables = self._tables if changed == sales else self._tables.with_table("sales", changed)
        return tables.with_table("events", Table(events.header, (*events.rows, *new)))

    def _imported_cells(self, edited: Table) -> Iterator[Place]:
        """Those that are marked, or that the edit has changed."""
        sales, places = self._tables.sales, set(self.marks)
        for row in self._periods:
            if (new := edited.rows[row]) is not (old := self.shown.rows[row]):
                places.update((row, column) for column in range(1, len(old)) if new[column] != old[column])
        is_given, unreadable = np.isfinite(sales.figures[:, 1:]), set(sales.texts)
        has_figures, is_filled = any_in_column(is_given), any_in_column(is_given.T)
        for row, column in sorted(places - unreadable):
            if is_filled[row] and has_figures[column - 1]:
                yield row, column
