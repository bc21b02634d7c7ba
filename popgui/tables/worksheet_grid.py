"""The worksheet's grid. What is typed, pasted or cleared in it becomes overrides."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFont, QFontMetrics, QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QWidget

from engine.core.adjustments import Item, Override
from engine.files.reading.pasting import pasted_entries
from engine.planning.overrides.editing import with_new_overrides, with_reason, without_overrides_of
from engine.planning.overrides.worksheet import FINAL, Line, Span, Worksheet
from engine.reports.worksheet import cell_description, cell_text_of, cell_value, column_label, line_label
from engine.tables.registry import Tables
from engine.tables.text.numbers import for_editing
from popgui.preferences import user_name
from popgui.state.document import Document
from popgui.tables.editable_grid import EditableGrid
from popgui.tables.grid_view import GridModel, Index, Role, Sorting, highlighted, on_two_lines
from popgui.widgets import theme
from popgui.widgets.controls import decimal_mark_here, tip

_PAST_COLUMNS_IN_VIEW = 1
_TOP_LINES = 8
_NARROWEST, _MARGINS = 44, 18  # Pixels.
Entry = tuple[int, int, str]


class _Model(GridModel):
    entered = Signal(int, int, str)
    sheet: Worksheet

    def value(self, row: int, column: int) -> Any:
        return cell_value(self.sheet, self.rows[row], column)

    def text(self, row: int, column: int) -> str:
        return cell_text_of(self.sheet, self.rows[row], column)

    def is_numeric(self, column: int) -> bool:
        return True

    def column_heading(self, column: int) -> str:
        """On two lines where it has two parts, which leaves room for more columns."""
        heading = str(self.headings[column])
        return on_two_lines(heading) if self.sheet.spans[column].is_total else heading.replace(" (", "\n(")

    def row_heading(self, row: int) -> str:
        return line_label(self.sheet, self.rows[row]) if row < len(self.rows) else ""

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical and role == Role.FontRole and section < len(self.rows):
            return self._font(self.rows[section])
        if orientation == Qt.Orientation.Vertical and role == Role.ToolTipRole:
            return tip(self.row_heading(section).strip())
        return super().headerData(section, orientation, role)

    def _font(self, line: Line) -> QFont:
        font = QFont()
        font.setBold(line.figure == FINAL and (self.sheet.every_line or line.item == self.sheet.scope.item))
        return font

    def cell_data(self, row: int, column: int, role: int) -> Any:
        line, span, colours = self.rows[row], self.sheet.spans[column], theme.current()
        if role == Role.EditRole:
            value = self.value(row, column)
            return (
                for_editing(round(value, 2))
                if isinstance(value, float)
                else ""
                if "(" in (value or "")
                else value or ""
            )
        if role == Role.FontRole:
            return self._font(line)
        is_editable = self.sheet.can_edit(line, span)
        if role == Role.ForegroundRole:
            return None if is_editable else QColor(colours.muted)
        if role not in (Role.ToolTipRole, Role.AccessibleDescriptionRole, Role.BackgroundRole):
            return None
        if role != Role.BackgroundRole:
            return highlighted(role, cell_description(self.sheet, line.item, column), colours.base)
        if is_editable and (self.sheet.typed_at if span.is_total else self.sheet.overrides_at)(line.item, span):
            return QColor(colours.notice)
        return None if is_editable else QColor(colours.locked)

    def flags(self, index: Index) -> Qt.ItemFlag:
        can_edit = index.isValid() and self.sheet.can_edit(self.rows[index.row()], self.sheet.spans[index.column()])
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if can_edit else Qt.ItemFlag.NoItemFlags)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if str(value) != self.data(index, Role.EditRole):
            self.entered.emit(index.row(), index.column(), str(value))
        return True


class _TotalsPane(EditableGrid):
    """The columns of totals, which stay in view beside the `grid`. The two share their cells and their selection."""

    def __init__(self, grid: "WorksheetGrid") -> None:
        super().__init__("Totals", grid.cells)
        self._grid = grid
        self.setSelectionModel(grid.selectionModel())
        self.verticalHeader().hide()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        for one, other in ((self, grid), (grid, self)):
            one.verticalScrollBar().valueChanged.connect(other.verticalScrollBar().setValue)
        self.horizontalHeader().sectionClicked.connect(grid.sort_by)

    def paste(self) -> None:
        self._grid.paste()

    def clear_cells(self) -> None:
        self._grid.clear_cells()

    def fit_width(self) -> None:
        scroll_bar = self.verticalScrollBar().sizeHint().width()
        self.setFixedWidth(self.horizontalHeader().length() + scroll_bar + 2 * self.frameWidth())


class WorksheetGrid(EditableGrid):
    """A click on a heading sorts the item's parts by that column."""

    def __init__(self, document: Document) -> None:
        self._model = _Model()
        super().__init__("Worksheet", self._model)
        self._document, self._period_width = document, _NARROWEST
        self._model.entered.connect(self.enter)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setMaximumWidth(220)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sort_on_click()
        self.totals = _TotalsPane(self)
        self.totals.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    @property
    def sheet(self) -> Worksheet:
        return self._model.sheet

    def show_sheet(self, sheet: Worksheet) -> None:
        """With the same lines and columns as before, the selection and any typing go on undisturbed."""
        headings, self._model.sheet = [column_label(sheet, span) for span in sheet.spans], sheet
        has_same_columns = headings == self._model.headings
        if has_same_columns and sheet.lines == self._model.rows:
            self._fit()
            return
        column, scrolled = self.currentIndex().column(), self.horizontalScrollBar().value()
        if not has_same_columns:
            self.show_sorting(None)
        self._model.show_rows(headings, sheet.lines)
        self._fit()
        if has_same_columns and column >= 0:
            self.setCurrentIndex(self._model.index(0, column))
            QTimer.singleShot(0, self, lambda: self.horizontalScrollBar().setValue(scrolled))
            return
        first = next(column for column, span in enumerate(sheet.spans) if span.stop > sheet.now)
        self.setCurrentIndex(self._model.index(0, first))
        leftmost = self._model.index(0, max(first - _PAST_COLUMNS_IN_VIEW, 0))
        QTimer.singleShot(0, self, lambda: self.horizontalScrollBar().setValue(leftmost.column()))

    def _fit(self) -> None:
        """The top item's lines have the largest figures."""
        sheet, bold = self.sheet, self.font()
        bold.setBold(True)
        metrics, top = (
            QFontMetrics(bold),
            [row for row, line in enumerate(sheet.lines[:_TOP_LINES]) if line.item == sheet.scope.item],
        )
        self._period_width = _NARROWEST
        for column, span in enumerate(sheet.spans):
            longest = max((self._model.text(row, column) for row in top), key=len)
            texts = [longest, *self._model.column_heading(column).splitlines()]
            width = max(*map(metrics.horizontalAdvance, texts), _NARROWEST) + _MARGINS
            self.setColumnHidden(column, span.is_total)
            self.totals.setColumnHidden(column, not span.is_total)
            if span.is_total:
                self.totals.setColumnWidth(column, width)
            else:
                self._period_width = max(self._period_width, width)
        self._share_the_width()
        height = max(pane.horizontalHeader().sizeHint().height() for pane in (self, self.totals))
        for pane in (self, self.totals):
            pane.horizontalHeader().setMinimumHeight(height)
            pane.viewport().update()
        self.totals.fit_width()

    def _share_the_width(self) -> None:
        """Whole columns fill the view, since a figure that is cut at its edge reads as a smaller one."""
        header, room = self.horizontalHeader(), self.viewport().width()
        in_view, periods = room // self._period_width, header.count() - header.hiddenSectionCount()
        header.setDefaultSectionSize(room // in_view if 0 < in_view < periods else self._period_width)
        header.setOffsetToSectionPosition(self.horizontalScrollBar().value())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_the_width()

    def show_sorting(self, sorting: Sorting) -> None:
        super().show_sorting(sorting)
        self.totals.horizontalHeader().viewport().update()

    @property
    def current(self) -> tuple[Item, int]:
        """The item and the column."""
        return self.sheet.lines[max(self.currentIndex().row(), 0)].item, max(self.currentIndex().column(), 0)

    def selected_cells(self) -> list[tuple[Item, Span]]:
        """Those that can be overridden, each once. Totals count only where no periods are selected."""
        cells = sorted((index.row(), index.column()) for index in self.selectedIndexes())
        found = ((self.sheet.lines[row].item, self.sheet.spans[column]) for row, column in cells)
        ahead = [(item, span) for item, span in dict.fromkeys(found) if span.stop > self.sheet.now]
        return [(item, span) for item, span in ahead if not span.is_total] or ahead

    def selected_overrides(self) -> set[Override]:
        return {override for item, span in self.selected_cells() for override in self.sheet.meant_at(item, span)}

    def enter(self, row: int, column: int, text: str) -> None:
        """Words that are typed over an override with no reason are its reason."""
        meant = set(self.sheet.meant_at(self.sheet.lines[row].item, self.sheet.spans[column]))
        if not text.strip():
            self._remove(meant)
        elif text.strip()[0].isalpha() and meant and not any(override.reason for override in meant):
            self.set_reason(meant, text.strip())
        else:
            self.with_decimal_mark(partial(self._override, "Override", [(row, column, text)]), typed=True)

    def paste(self) -> None:
        """One figure fills the selection. Blanks, and figures that are as they were, change nothing."""
        block, (rows, columns) = pasted_entries(QGuiApplication.clipboard().text()), self.selected_block()
        if [len(line) for line in block] == [1]:
            cells, sheet = sorted((index.row(), index.column()) for index in self.selectedIndexes()), self.sheet
            wanted = set(self.selected_cells())
            open_ones = [
                (row, at)
                for row, at in cells
                if sheet.can_edit(sheet.lines[row], sheet.spans[at])
                and (sheet.lines[row].item, sheet.spans[at]) in wanted
            ]
            entries = [(row, column, block[0][0]) for row, column in open_ones or cells if block[0][0]]
        else:
            entries = [
                (row, column, text)
                for row, line in enumerate(block, rows.start)
                for column, text in enumerate(line, columns.start)
                if text
            ]
        self.with_decimal_mark(partial(self._override, "Paste", entries, skip_same=True))

    def _override(self, action: str, entries: Sequence[Entry], mark: str | None, skip_same: bool = False) -> None:
        overrides = self.sheet.overrides_for(entries, mark, decimal_mark_here(), skip_same)
        if overrides:
            self._document.edit(
                action, tables=with_new_overrides(self._tables, self.sheet.forecast, overrides, user_name())
            )

    def clear_cells(self) -> None:
        self._remove(self.selected_overrides())

    def _remove(self, overrides: set[Override]) -> None:
        self._edit("Remove Override", lambda: without_overrides_of(self._tables, self.sheet.forecast.market, overrides))

    def set_reason(self, overrides: set[Override], reason: str) -> None:
        self._edit("Reason", lambda: with_reason(self._tables, self.sheet.forecast.market, overrides, reason))

    def _edit(self, action: str, change: Callable[[], Tables]) -> None:
        self.with_decimal_mark(lambda _: self._document.edit(action, tables=change()))

    @property
    def _tables(self) -> Tables:
        return self._document.project.tables

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter stays on the cell, so that its reason can follow."""
        hints = QAbstractItemDelegate.EndEditHint
        super().closeEditor(editor, hints.NoHint if hint == hints.SubmitModelCache else hint)
