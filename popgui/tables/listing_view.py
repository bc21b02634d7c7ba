"""A table of results."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QWidget

from engine.core.arrays import Array
from engine.reports.base import TEXT, Listing, formatted
from engine.reports.columns import Row
from engine.reports.sorting import sorted_order
from popgui.tables.grid_view import GridModel, GridView, Role, on_two_lines
from popgui.widgets.controls import column, label, show_text, tip

_CELLS_LOOKED_AT = 2000
_ALWAYS_WHOLE = 14  # Letters.


class _InOrder(Sequence[Row]):
    """Some of the rows, in another order. Those that have been looked at are kept, since a view asks cell by cell."""

    def __init__(self, rows: Sequence[Row], order: Array) -> None:
        self.order, self._row = order, functools.cache(rows.__getitem__)

    def __len__(self) -> int:
        return len(self.order)

    def __getitem__(self, index: Any) -> Any:
        return self._row(int(self.order[index]))


class _ListingModel(GridModel):
    listing = Listing("", (), ())
    wraps_headings = False

    def column_heading(self, column: int) -> str:
        heading = super().column_heading(column)
        return on_two_lines(heading) if self.wraps_headings else heading

    def text(self, row: int, column: int) -> str:
        return formatted(self.rows[row][column], self.listing.headings[column].kind)

    def is_numeric(self, column: int) -> bool:
        return self.listing.headings[column].kind != TEXT

    def explanation(self, column: int) -> str:
        return tip(self.listing.headings[column].help)

    def cell_data(self, row: int, column: int, role: int) -> Any:
        return tip(text) if role == Role.ToolTipRole and len(text := self.text(row, column)) > _ALWAYS_WHOLE else None


class ListingView(QWidget):
    """A click on a heading sorts by it. The headings wrap where width is short.

    With `sentences`, the last column instead takes all spare width, and wraps. A `snug` one is no taller than its rows.
    The first column and the others can be so `widest`, in pixels.
    `arranged` follows each new order, with the row that was current before it.
    """

    arranged = Signal(int)

    def __init__(self, sentences: bool = False, snug: bool = False, widest: tuple[int, int] = (420, 420)) -> None:
        super().__init__()
        self._widest = widest
        self._model, self._sentences, self._snug = _ListingModel(), sentences, snug
        self.table, self._remark = GridView("Results", self._model), label(role="muted")
        self.table.setProperty("role", "listing")
        self.table.verticalHeader().hide()
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setWordWrap(sentences)
        self.table.horizontalHeader().setStretchLastSection(sentences)
        self.table.sort_on_click()
        self.table.sorted.connect(self._arrange)
        self._kept: Array | None = None
        self._widths: list[int] = []
        self._tight_widths: list[int] = []
        self.table.viewport().installEventFilter(self)
        self.setLayout(column(self.table, self._remark, grow=self.table))

    @property
    def listing(self) -> Listing:
        return self._model.listing

    def show_listing(self, listing: Listing, kept: Array | None = None) -> None:
        """The sorting stays while the headings do."""
        if listing.headings != self.listing.headings:
            self.table.show_sorting(None)
        self._model.listing, self._kept = listing, kept
        self._arrange()
        self.table.setAccessibleName(listing.title)
        cells = (cell for row in listing.rows[: _CELLS_LOOKED_AT // len(listing.headings) + 1] for cell in row)
        self.table.set_lines_per_row(2 if self._sentences or any("\n" in str(cell) for cell in cells) else 1)
        self._widths = self._needed_widths(self._model.headings)
        self._tight_widths = self._needed_widths(list(map(on_two_lines, self._model.headings)))
        self._fill_width()
        show_text(self._remark, listing.remark)
        self._limit_height()

    def _needed_widths(self, headings: Sequence[str]) -> list[int]:
        first, *others = self.table.needed_widths(headings, most=max(self._widest))
        return [min(first, self._widest[0]), *(min(width, self._widest[1]) for width in others)]

    def show_only(self, kept: Array) -> None:
        """The rows of the listing that are `kept`."""
        self._kept = kept
        self._arrange()

    def _arrange(self) -> None:
        rows, sorting, current = self.listing.rows, self.table.sorting, self.current_row
        order = sorted_order(rows, *sorting) if sorting else np.arange(len(rows))
        if self._kept is not None:
            order = order[np.isin(order, self._kept)]
        self._model.show_rows([heading.label for heading in self.listing.headings], _InOrder(rows, order))
        self.arranged.emit(current)

    @property
    def current_row(self) -> int:
        """As the listing counts its rows; -1 with none."""
        at = self.table.currentIndex().row()
        return int(self._model.rows.order[at]) if at >= 0 else -1

    def select_row(self, row: int) -> None:
        """One of the listing's, or if that is not shown, the first."""
        self.table.selectRow(int(np.argmax(self._model.rows.order == row)) if len(self._model.rows) else -1)

    def choose_by_rows(self) -> None:
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def _limit_height(self) -> None:
        if not self._snug:
            return
        rows = len(self.listing.rows) * self.table.verticalHeader().defaultSectionSize()
        remark = self._remark.heightForWidth(max(self.width(), 700)) + 8 if self.listing.remark else 0
        self.setMaximumHeight(rows + self.table.horizontalHeader().sizeHint().height() + 4 + remark)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fill_width()
        return False

    def _fill_width(self) -> None:
        if self._sentences:
            for index, width in enumerate(self._widths[:-1]):
                self.table.setColumnWidth(index, width)
            return
        room = self.table.viewport().width()
        is_tight = sum(self._widths) > max(room, sum(self._tight_widths))
        if is_tight != self._model.wraps_headings and self._widths:
            self._model.wraps_headings = is_tight
            self._model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self._widths) - 1)
            self.table.updateGeometries()
            self._limit_height()
        widths = self._tight_widths if is_tight else self._widths
        spare = max(room - sum(widths), 0)
        if widths and widths[0] == self._widest[0]:  # Its names are cut short, so they get all the room that is left.
            widths, spare = [widths[0] + spare, *widths[1:]], 0
        for index, width in enumerate(widths):
            self.table.setColumnWidth(index, width + spare // len(widths))
