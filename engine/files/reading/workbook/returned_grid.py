"""What a colleague has changed in the forecast grid of an export.

A hidden sheet holds the grid as it was sent, so that only their own changes count, whatever was forecast since.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from engine.core.adjustments import REVENUE
from engine.core.errors import InputError
from engine.core.notes import Note, Offer, about_workbook
from engine.files.reading.choices import ANSWERS, ImportChoices
from engine.files.reading.formats.cell_values import NumberReader
from engine.files.reading.formats.grid import UNCALCULATED, Book, Grid
from engine.files.reading.formats.opening import open_book, read_bytes
from engine.tables.cells import Cell, Table, name_key
from engine.tables.registry import SPECS
from engine.tables.text.numbers import is_a_change
from engine.tables.text.period_columns import cell_text

GRID_SHEET, SENT_SHEET = "Forecast grid", "Grid as sent"
ITEM_HEADING, REASON_HEADING = "Item", "Reason for a change"
# On the hidden sheet, the first row has the grid's headings, and the second the measure and the periods' labels.
# The first column has the items, and the second the item that each adds up to.
FIRST_SENT_ROW = FIRST_PERIOD_COLUMN = 2
_NO_REASON = "Changed in the exported grid"
_ROUNDING = 1e-9
_DOUBTFUL_SHARE = 0.25


@dataclass(frozen=True)
class GridEdit:
    """The `caution` says how it would meet the planner's own overrides."""

    item: str
    period: str
    measure: str
    sent: float
    returned: float
    reason: str
    caution: str = ""

    def __str__(self) -> str:
        are_whole = float(self.sent).is_integer() and float(self.returned).is_integer()
        decimals = (
            0 if are_whole or min(abs(self.returned - self.sent), max(self.sent, self.returned) / 100) >= 1 else 2
        )
        text = f"{self.item}, {self.period}: from {self.sent:,.{decimals}f} to {self.returned:,.{decimals}f}"
        if self.measure == REVENUE:
            text += " in revenue"
        if 0 < self.returned < _DOUBTFUL_SHARE * self.sent:  # A spreadsheet keeps a typed +200 as 200.
            text += " (a total, or was a change meant?)"
        if self.reason != _NO_REASON:
            text += f" ({self.reason})"
        return f"{text}. {self.caution}" if self.caution else text


@dataclass(frozen=True)
class GridEdits:
    """`unread` says which changes could not be understood."""

    changes: tuple[GridEdit, ...] = ()
    unread: tuple[str, ...] = ()

    @property
    def on_the_unread(self) -> str:
        return about_workbook.grid_edits_not_taken(self.unread).text if self.unread else ""

    def notes(self, answer: str | None) -> Iterator[Note]:
        if self.changes:
            note = about_workbook.grid_edits(GRID_SHEET, len(self.changes), str(self.changes[0]), answer == "take")
            yield replace(note, warning=answer is None).offering(Offer("edits", ANSWERS["edits"]))
        if self.unread:
            yield about_workbook.grid_edits_not_taken(self.unread)


def edits_in_file(path: Path) -> GridEdits:
    book = open_book(path.name, read_bytes(path), ImportChoices())
    if lacking := [name for name in (GRID_SHEET, SENT_SHEET) if name not in book.names]:
        raise InputError(f"{path.name} has no sheet “{lacking[0]}”. Ask for the whole workbook that PopGUI exported.")
    return read_grid_edits(book)


def grid_alone(book: Book) -> Grid:
    """The products of the grid, by the periods that were sent, without its totals."""
    grid, sent = (
        book.sheet(GRID_SHEET).in_full(),
        book.sheet(SENT_SHEET).in_full() if SENT_SHEET in book.names else None,
    )
    if sent is None or ITEM_HEADING not in grid.rows[0]:
        return grid
    labels = dict(zip(sent.rows[0][FIRST_PERIOD_COLUMN:], sent.rows[1][FIRST_PERIOD_COLUMN:], strict=True))
    columns = [
        grid.rows[0].index(ITEM_HEADING),
        *(column for column, heading in enumerate(grid.rows[0]) if heading in labels),
    ]
    wholes = {row[1] for row in sent.rows[FIRST_SENT_ROW:]}
    body = [
        [row[column] for column in columns]
        for row in grid.rows[1:]
        if row[columns[0]] not in wholes and row[columns[-1]] is not None
    ]
    return Grid.of(GRID_SHEET, [["Product", *(labels[grid.rows[0][column]] for column in columns[1:])], *body])


def read_grid_edits(book: Book, decimal: str | None = None) -> GridEdits:
    if GRID_SHEET not in book.names or SENT_SHEET not in book.names:
        return GridEdits()
    grid, sent = book.sheet(GRID_SHEET).in_full(), book.sheet(SENT_SHEET).in_full()
    top = next((number for number, row in enumerate(grid.rows) if ITEM_HEADING in row), None)
    if top is None or len(sent.rows) < FIRST_SENT_ROW:
        return GridEdits(unread=(f"{GRID_SHEET} has lost its heading “{ITEM_HEADING}”",))
    comparison = _Comparison(grid, top, sent, decimal, book.percent_cells(GRID_SHEET))
    changes = [edit for row in range(top + 1, len(grid.rows)) for edit in comparison.edits_in(row)]
    return GridEdits(tuple(_without_mere_sums(changes, sent)), tuple(comparison.unread))


class _Comparison:
    """Rows go by their item and columns by their heading, since either may have been moved, added or deleted."""

    def __init__(
        self, grid: Grid, top: int, sent: Grid, decimal: str | None, percent_cells: set[tuple[int, int]]
    ) -> None:
        self._percent_cells = percent_cells
        self._grid, self._headings, self._labels = grid, grid.rows[top], sent.rows[1]
        self._sent = {name_key(cell_text(row[0])): row for row in sent.rows[FIRST_SENT_ROW:]}
        self._seen: set[str] = set()
        self._wholes = {name_key(cell_text(row[1])) for row in sent.rows[FIRST_SENT_ROW:] if row[1]}
        periods = {heading: column for column, heading in enumerate(sent.rows[0]) if column >= FIRST_PERIOD_COLUMN}
        self._columns = {
            column: periods.pop(heading) for column, heading in enumerate(self._headings) if heading in periods
        }
        cells = [(row, column) for row in range(top + 1, len(grid.rows)) for column in self._columns]
        self._number = NumberReader.of_cells(grid, cells, decimal)
        self.unread = [
            f"the column for {self._labels[column]} is gone, or has another heading" for column in periods.values()
        ]

    def edits_in(self, row: int) -> Iterator[GridEdit]:
        cells = self._grid.rows[row]
        name = cell_text(cells[self._headings.index(ITEM_HEADING)])
        sent = self._sent.get(name_key(name))
        if sent is None or name_key(name) in self._seen:
            if any(cells[column] is not None for column in self._columns):
                self.unread.append(f"row {row + 1} (“{name}”) was not in the grid that was sent")
            return
        self._seen.add(name_key(name))
        reason = cell_text(cells[self._headings.index(REASON_HEADING)]) if REASON_HEADING in self._headings else ""
        is_touched = False
        for column, sent_column in self._columns.items():
            before = figure if isinstance(figure := sent[sent_column], float) else 0.0
            if (
                cells[column] == UNCALCULATED and name_key(name) in self._wholes
            ):  # Our sum, saved by a program that cannot add.
                continue
            after = 0.0 if cells[column] is None and not before else self._total(row, column)
            if isinstance(after, str):
                self.unread.append(f"cell {self._grid.address(row, column)} {after}")
            elif math.isclose(before, after, rel_tol=_ROUNDING, abs_tol=_ROUNDING):
                continue
            else:
                period, measure = cell_text(self._labels[sent_column]), cell_text(self._labels[0])
                yield GridEdit(cell_text(sent[0]), period, measure, before, after, reason or _NO_REASON)
            is_touched = True
        if reason and not is_touched:
            self.unread.append(f"row {row + 1} (“{name}”) has a reason, “{reason}”, but no changed figure")

    def _total(self, row: int, column: int) -> float | str:
        """The figure in a cell, or why it holds none."""
        cell = self._grid.rows[row][column]
        if isinstance(cell, float) and (row, column) in self._percent_cells:
            cell = f"{100 * cell:g}%"
        if cell is None:
            return "is blank (for no sales, type 0)"
        if cell == UNCALCULATED:
            return "holds a formula that was never calculated"
        if is_a_change(cell):
            return f"holds “{cell}”, a change and not a total"
        figure = cell if isinstance(cell, float) else self._number(row, column)
        return figure if isinstance(figure, float) and figure >= 0 else f"holds “{cell_text(cell)}”"


def _without_mere_sums(changes: list[GridEdit], sent: Grid) -> Iterator[GridEdit]:
    """A total that has only followed its parts, by a formula or by hand, is no decision of its own."""
    wholes = {cell_text(row[0]): cell_text(row[1]) for row in sent.rows[FIRST_SENT_ROW:]}

    def above(item: str) -> list[str]:
        return [wholes[item], *above(wholes[item])] if wholes.get(item) else []

    from_parts: dict[tuple[str, str], float] = defaultdict(float)
    for edit in sorted(changes, key=lambda change: -len(above(change.item))):
        unexplained = edit.returned - edit.sent - from_parts[edit.item, edit.period]
        if not from_parts[edit.item, edit.period] or abs(unexplained) > 1:
            yield edit
            for whole in above(edit.item):
                from_parts[whole, edit.period] += unexplained


def with_edits(overrides: Table, edits: Sequence[GridEdit]) -> Table:
    """Each takes the place of any override of just that item and period."""
    edited = {(name_key(edit.item), edit.period) for edit in edits}
    kept = [
        (item, start, until, region, *rest)
        for item, start, until, region, *rest in overrides.rows
        if region or until not in (None, start) or (name_key(item), start) not in edited
    ]
    new: list[dict[str, Cell]] = [
        {"Item": edit.item, "From": edit.period, "Reason": edit.reason, edit.measure: edit.returned} for edit in edits
    ]
    return SPECS["overrides"].table([*kept, *([cells.get(name) for name in overrides.header] for cells in new)])
