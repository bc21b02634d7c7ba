"""An editable table of the workbook layout. Bad cells are marked where they stand."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHeaderView, QMenu

from engine.core.errors import InputError
from engine.files.reading.pasting import pasted, typed, unused_name
from engine.reports.sorting import sorted_order
from engine.tables.cells import Table, name_key
from engine.tables.corrections import SalesOverlay
from engine.tables.declaring import NUMBER
from engine.tables.registry import SPECS, Tables
from engine.tables.renaming import without_products
from engine.tables.text.numbers import for_editing
from engine.tables.text.period_columns import cell_text
from engine.workflow.identity import NameInUse, after_regrouping
from engine.workflow.table_edits import with_table_edited, without_rows
from popgui.state.document import Document
from popgui.tables.editable_grid import EditableGrid
from popgui.tables.grid_view import ROOT, GridModel, Index, Role, highlighted
from popgui.widgets import theme
from popgui.widgets.controls import decimal_mark_here, tell, tip
from popgui.widgets.form_dialog import ask_name
from popgui.widgets.menu_items import with_id

_SPARE_ROWS = 30


def _reordered(table: Table, order: Sequence[int]) -> Table:
    """Rows beyond the `order` stay where they are."""
    return Table(table.header, (*(table.rows[row] for row in order), *table.rows[len(order) :])) if order else table


class TableModel(GridModel):
    """One of the tables, with the reasons why some of its cells are bad."""

    entered = Signal(int, int, str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.problems: dict[tuple[int, int], str] = {}
        self.overlay: SalesOverlay | None = None
        self.heads_rows_by_name = False
        self.order: list[int] = []

    def in_table(self, row: int) -> int:
        """The table's row that is shown in this one."""
        return self.order[row] if 0 <= row < len(self.order) else row

    def text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        return f"{value:,.10g}" if isinstance(value, float) else value or ""

    def is_numeric(self, column: int) -> bool:
        return SPECS[self.name].column(column).kind == NUMBER

    def explanation(self, column: int) -> str:
        return tip(SPECS[self.name].column(column).help)

    def row_heading(self, row: int) -> str:
        if self.heads_rows_by_name:
            return self.text(row, 0)
        return str(self.in_table(row) + 2)  # As in the workbook, whose first row holds the headings.

    def cell_data(self, row: int, column: int, role: int) -> Any:
        if role == Role.EditRole:
            value = self.value(row, column)
            return for_editing(value) if isinstance(value, float) else cell_text(value)
        row = self.in_table(row)
        if reason := self.problems.get((row, column)):
            return highlighted(role, reason, theme.current().bad)
        if self.overlay and (row, column) in self.overlay.marks:
            return highlighted(role, self.overlay.explanation(row, column), theme.current().notice)
        return None


class _EditableModel(TableModel):
    def resize_rows(self, rows: Any) -> None:
        count, more = self.rowCount(), len(rows) - len(self.rows)
        if more > 0:
            self.beginInsertRows(ROOT, count, count + more - 1)
        else:
            self.beginRemoveRows(ROOT, count + more, count - 1)
        self.rows = rows
        (self.endInsertRows if more > 0 else self.endRemoveRows)()
        self.layoutChanged.emit()

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if str(value) != self.data(index, Role.EditRole):
            self.entered.emit(index.row(), index.column(), str(value))
        return True


class TableEditor(EditableGrid):
    """`paste_as_data` asks for the clipboard to be imported, where it is pasted into an empty Sales table.

    `marking` asks for an event, with the product and the first and last period that are selected in Sales.
    `renaming` asks for a product's new name, and `merging` whether two that were given one name are one.
    """

    paste_as_data = Signal()
    marking = Signal(str, str, str)
    renaming = Signal(str)
    merging = Signal(str, str)

    def __init__(self, document: Document, name: str) -> None:
        self._model = _EditableModel(name)
        super().__init__(f"{SPECS[name].label} table", self._model)
        self._document, self._name = document, name
        self._model.spare_rows = _SPARE_ROWS
        self._overlay: tuple[Tables, SalesOverlay] | None = None
        self._model.entered.connect(self.enter)
        with_id("table.insert_row", self.addAction("Insert Row", self.insert_row))
        with_id("table.delete_rows", self.addAction("Delete Rows", self.delete_rows))
        if name == "sales":
            self.insertAction(self.actions()[0], with_id("grid.mark", self.addAction("Mark an Event…", self.mark)))
            with_id("table.rename", self.addAction("Rename Column…", lambda: self.rename(self.currentIndex().column())))
            with_id("table.delete_products", self.addAction("Delete Products", self.delete_products))
            self.horizontalHeader().sectionDoubleClicked.connect(self.rename)
        if SPECS[name].has_products_across:  # There a click selects a product, and periods are best kept in order.
            with_id(
                "table.sort", self.addAction("Sort by This Column", lambda: self.sort_by(self.currentIndex().column()))
            )
        else:
            self.sort_on_click()
        self.sorted.connect(self._sort)
        if SPECS[name].figures or SPECS[name].describes:
            self.horizontalScrollBar().valueChanged.connect(self._keep_names_in_view)
        for header, select in ((self.horizontalHeader(), self.selectColumn), (self.verticalHeader(), self.selectRow)):
            header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            header.customContextMenuRequested.connect(partial(self._show_header_menu, header, select))

    @property
    def table(self) -> Table:
        return self._document.project.tables.table(self._name)

    @property
    def overlay(self) -> SalesOverlay | None:
        tables = self._document.project.tables
        if self._name == "sales" and (self._overlay is None or self._overlay[0] is not tables):
            self._overlay = tables, SalesOverlay(tables)
        return self._overlay[1] if self._overlay else None

    @property
    def shown(self) -> Table:
        """Sales are shown with their corrections. Sorting changes only the order in which the rows are shown."""
        return _reordered(self._unsorted, self._model.order)

    @property
    def _unsorted(self) -> Table:
        return self.overlay.shown if self.overlay else self.table

    def _sort(self) -> None:
        self._model.order = sorted_order(self._unsorted.rows, *self.sorting).tolist() if self.sorting else []
        self.refresh()
        self.verticalHeader().viewport().update()

    def _stop_sorting(self) -> None:
        self.show_sorting(None)
        self._model.order = []

    def go_to(self, row: int, column: int) -> None:
        """A cell of the table, wherever it is shown."""
        order = self._model.order
        self.setCurrentIndex(self._model.index(order.index(row) if row < len(order) else row, column))

    def _selected_rows(self) -> list[int]:
        """As the table counts them."""
        return sorted({self._model.in_table(index.row()) for index in self.selectedIndexes()})

    def _keep_names_in_view(self, scrolled: int) -> None:
        """Once the first column has scrolled away, its periods or names take the place of the row numbers."""
        if self._model.heads_rows_by_name != (scrolled > 0):
            self._model.heads_rows_by_name = scrolled > 0
            self._model.headerDataChanged.emit(Qt.Orientation.Vertical, 0, self._model.rowCount() - 1)

    def mark(self) -> None:
        columns, table = self.selected_block()[1], self.table
        rows = [table.rows[row] for row in self._selected_rows() if row < len(table.rows)]
        if periods := [cell_text(row[0]) for row in rows if row[0] is not None]:
            self.marking.emit(table.header[columns.start] if len(columns) == 1 else "", periods[0], periods[-1])

    def start_afresh(self) -> None:
        self._stop_sorting()
        self._model.show_rows((), ())

    def refresh(self) -> None:
        if len(self.table.rows) < len(self._model.order):
            self._stop_sorting()
        model, table, at = self._model, self.shown, self.currentIndex()
        model.overlay = self.overlay
        model.problems = {(p.row, p.column): p.reason for p in self._document.problems if p.table == self._name}
        if table.header == model.headings and len(table.rows) == len(model.rows):
            model.rows = table.rows
            self.viewport().update()
            return
        if table.header == model.headings and at.isValid():
            model.resize_rows(table.rows)  # A reset would close the cell's editor and lose the place.
            return
        model.show_rows(table.header, table.rows)
        self.fit_columns(least=88)

    def find_product(self, name: str) -> None:
        """Go to its latest figure or its first row, if this table has one."""
        across = SPECS[self._name].has_products_across
        names = list(map(name_key, self._model.headings if across else (row[0] for row in self._model.rows)))
        if name_key(name) in names:
            at = names.index(name_key(name))
            latest = max((number for number, row in enumerate(self._model.rows) if across and row[at]), default=0)
            self.setCurrentIndex(self._model.index(latest, at) if across else self._model.index(at, 0))
            # Scrolling widens the row headings, which can push the cell out of view again.
            QTimer.singleShot(0, self, lambda: self.scrollTo(self.currentIndex()))

    def enter(self, row: int, column: int, text: str) -> None:
        def change(mark: str | None) -> None:
            self._commit_cells("Typing", typed(self.shown, self._name, row, column, text, mark, decimal_mark_here()))

        self.with_decimal_mark(change, typed=True)

    def paste(self) -> None:
        text, (rows, columns) = QGuiApplication.clipboard().text(), self.selected_block()
        if self._name == "sales" and self._document.is_blank and text.count("\n") > 1:
            self.paste_as_data.emit()
        elif text:
            selected = (
                min(len(rows), max(len(self.table.rows) - rows.start, 1))
                if len(rows) == self._model.rowCount()
                else len(rows),
                len(columns),
            )
            block = partial(pasted, self.shown, self._name, rows.start, columns.start, text, selected=selected)
            self.with_decimal_mark(lambda mark: self._commit_cells("Paste", block(mark)))

    def clear_cells(self) -> None:
        cells = [
            (index.row(), index.column()) for index in self.selectedIndexes() if index.row() < len(self.table.rows)
        ]
        self._commit_cells("Clear", self.shown.with_cells(dict.fromkeys(cells)))

    def insert_row(self) -> None:
        table, at = self.table, max(self._model.in_table(self.currentIndex().row()), 0)
        self._stop_sorting()
        self._commit(
            "Insert Row", Table(table.header, (*table.rows[:at], (None,) * len(table.header), *table.rows[at:]))
        )

    def delete_rows(self) -> None:
        rows, project = set(self._selected_rows()), self._document.project
        self._document.edit_to("Delete Rows", without_rows(project, self._name, rows))

    def delete_products(self) -> None:
        names = [self.table.header[column] for column in {index.column() for index in self.selectedIndexes()} - {0}]
        project = self._document.project
        self._document.edit_to("Delete Products", after_regrouping(project, without_products(project.tables, names)))

    def add_product(self) -> None:
        tables = self._document.project.tables.with_table("sales", self.table.with_column(unused_name(self.table)))
        self._document.edit("Add Product", tables=tables.with_products_listed())
        self.setCurrentIndex(self._model.index(0, len(self.table.header) - 1))

    def rename(self, column: int) -> None:
        """The heading of the periods, or of one of two columns that share a name, is no product's name."""
        header, column = self.table.header, max(column, 0)
        if column and header[column].strip() and list(map(name_key, header)).count(name_key(header[column])) == 1:
            self.renaming.emit(header[column])
        elif new := ask_name(self, "Rename Column", header[column]):
            self._commit("Rename Column", Table((*header[:column], new, *header[column + 1 :]), self.table.rows))

    def _show_header_menu(self, header: QHeaderView, select: Callable[[int], None], at: QPoint) -> None:
        select(header.logicalIndexAt(at))
        QMenu.exec(self.actions(), header.mapToGlobal(at))

    def _commit_cells(self, text: str, table: Table) -> None:
        """In sales that were imported, an edit becomes a correction, which a refresh leaves alone."""
        table = _reordered(table, np.argsort(self._model.order).tolist())
        if self.overlay:
            self._document.edit(text, tables=self.overlay.edited(table, bool(self._document.project.sources)))
        else:
            self._commit(text, table)

    def _commit(self, text: str, table: Table) -> None:
        try:
            self._document.edit_to(text, with_table_edited(self._document.project, self._name, table))
        except NameInUse as clash:  # Not at once: the cell's editor is still closing.
            QTimer.singleShot(0, self, partial(self.merging.emit, clash.product, clash.other))
        except InputError as error:
            tell(self, str(error))
