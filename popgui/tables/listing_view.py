"""A table of results."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QWidget

from engine.reports.base import TEXT, Listing, formatted
from popgui.tables.grid_view import GridModel, GridView, Role
from popgui.widgets.controls import column, label, show_text, tip

_ROWS_LOOKED_AT = 200


def _on_two_lines(heading: str) -> str:
    """Broken after the space or hyphen nearest to its middle."""
    breaks = [at + 1 for at, letter in enumerate(heading) if letter in " -"]
    if not breaks or "\n" in heading:
        return heading
    at = min(breaks, key=lambda place: max(len(heading[:place].rstrip()), len(heading[place:])))
    return f"{heading[:at].rstrip()}\n{heading[at:]}"


class _ListingModel(GridModel):
    listing = Listing("", (), ())
    wraps_headings = False

    def column_heading(self, column: int) -> str:
        heading = super().column_heading(column)
        return _on_two_lines(heading) if self.wraps_headings else heading

    def text(self, row: int, column: int) -> str:
        return formatted(self.rows[row][column], self.listing.headings[column].kind)

    def is_numeric(self, column: int) -> bool:
        return self.listing.headings[column].kind != TEXT

    def explanation(self, column: int) -> str:
        return tip(self.listing.headings[column].help)

    def cell_data(self, row: int, column: int, role: int) -> Any:
        return tip(text) if role == Role.ToolTipRole and len(text := self.text(row, column)) > 40 else None


class ListingView(QWidget):
    """Its headings wrap where width is short.

    With `sentences`, the last column instead takes all spare width, and wraps. A `snug` one is no taller than its rows.
    """

    def __init__(self, sentences: bool = False, snug: bool = False) -> None:
        super().__init__()
        self._model, self._sentences, self._snug = _ListingModel(), sentences, snug
        self.table, self._remark = GridView("Results", self._model), label(role="muted")
        self.table.setProperty("role", "listing")
        self.table.verticalHeader().hide()
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setWordWrap(sentences)
        self.table.horizontalHeader().setStretchLastSection(sentences)
        self._widths: list[int] = []
        self._tight_widths: list[int] = []
        self.table.viewport().installEventFilter(self)
        self.setLayout(column(self.table, self._remark, grow=self.table))

    @property
    def listing(self) -> Listing:
        return self._model.listing

    def show_listing(self, listing: Listing) -> None:
        self._model.listing = listing
        self._model.show_rows([heading.label for heading in listing.headings], listing.rows)
        self.table.setAccessibleName(listing.title)
        self.table.fit_columns()
        cells = (cell for row in listing.rows[:_ROWS_LOOKED_AT] for cell in row)
        self.table.set_lines_per_row(2 if self._sentences or any("\n" in str(cell) for cell in cells) else 1)
        self._widths = [self.table.columnWidth(index) for index in range(len(listing.headings))]
        self._tight_widths = self.table.needed_widths(list(map(_on_two_lines, self._model.headings)))
        self._fill_width()
        show_text(self._remark, listing.remark)
        self._limit_height()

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
        for index, width in enumerate(widths):
            self.table.setColumnWidth(index, width + spare // len(widths))
