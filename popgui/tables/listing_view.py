"""A table of results."""

from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QWidget

from engine.reports.base import TEXT, Listing, formatted
from popgui.tables.grid_view import GridModel, GridView, Role
from popgui.widgets.controls import column, label, show_text, tip

_ROWS_LOOKED_AT = 200


class _ListingModel(GridModel):
    listing = Listing("", (), ())

    def text(self, row: int, column: int) -> str:
        return formatted(self.rows[row][column], self.listing.headings[column].kind)

    def is_numeric(self, column: int) -> bool:
        return self.listing.headings[column].kind != TEXT

    def explanation(self, column: int) -> str:
        return tip(self.listing.headings[column].help)

    def cell_data(self, row: int, column: int, role: int) -> Any:
        return tip(text) if role == Role.ToolTipRole and len(text := self.text(row, column)) > 40 else None


class ListingView(QWidget):
    """With `sentences`, the last column takes all spare width, and wraps."""

    def __init__(self, sentences: bool = False) -> None:
        super().__init__()
        self._model, self._sentences = _ListingModel(), sentences
        self.table, self._remark = GridView("Results", self._model), label(role="muted")
        self.table.setProperty("role", "listing")
        self.table.verticalHeader().hide()
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setWordWrap(sentences)
        self.table.horizontalHeader().setStretchLastSection(sentences)
        self._widths: list[int] = []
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
        self._fill_width()
        show_text(self._remark, listing.remark)

    def no_taller_than_needed(self) -> None:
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
        spare = max(self.table.viewport().width() - sum(self._widths), 0)
        for index, width in enumerate(self._widths):
            self.table.setColumnWidth(index, width + spare // len(self._widths))
