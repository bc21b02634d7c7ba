"""An editable table of the workbook layout. Bad cells are marked where they stand."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QMenu, QWidget

from engine.core.errors import InputError, Question
from engine.files.reading.pasting import pasted, typed, unused_name
from engine.tables.cells import BY_PRODUCT, COLUMNS, NUMBER, Table, column_kind, name_key
from engine.tables.number_text import for_editing
from engine.tables.period_series import cell_text
from popgui.state.document import Document
from popgui.tables.grid_view import ROOT, GridModel, GridView, Index, Role
from popgui.widgets import theme
from popgui.widgets.controls import ask, decimal_mark_here, tell, tip
from popgui.widgets.form_dialog import ask_name

_SPARE_ROWS = 30
_PERIOD_HELP = "Such as 12, 2024 Q1 or Mar 2024."
_FIGURES = {
    "sales": "Units sold in each period. Blank is missing, not zero.",
    "prices": "The price of one unit from this period on.",
    "regions": "Units sold in this period and region.",
}


class TableModel(GridModel):
    """One of the tables, with the reasons why some of its cells are bad."""

    entered = Signal(int, int, str)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.problems: dict[tuple[int, int], str] = {}

    def text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        return f"{value:,.10g}" if isinstance(value, float) else value or ""

    def is_numeric(self, column: int) -> bool:
        return column_kind(self.name, column) == NUMBER

    def explanation(self, column: int) -> str:
        if self.name in COLUMNS:
            return tip(COLUMNS[self.name][column].help)
        return tip(_FIGURES[self.name] if self.is_numeric(column) else _PERIOD_HELP * (self.name in BY_PRODUCT))

    def row_heading(self, row: int) -> str:
        return str(row + 2)  # As in the workbook, whose first row holds the headings.

    def cell_data(self, row: int, column: int, role: int) -> Any:
        if role == Role.EditRole:
            value = self.value(row, column)
            return for_editing(value) if isinstance(value, float) else cell_text(value)
        if reason := self.problems.get((row, column)):
            if role in (Role.ToolTipRole, Role.AccessibleDescriptionRole):
                return tip(reason) if role == Role.ToolTipRole else reason
            return QColor(theme.current().bad) if role == Role.BackgroundRole else None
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


class TableEditor(GridView):
    """`paste_as_data` asks for the clipboard to be imported, where it is pasted into an empty Sales table."""

    paste_as_data = Signal()

    def __init__(self, document: Document, name: str) -> None:
        self._model = _EditableModel(name)
        super().__init__(f"{name.title()} table", self._model)
        self._document, self._name = document, name
        self._model.spare_rows = _SPARE_ROWS
        self._typed_mark: dict[str, str] = {}  # What someone means by 1,234 is asked once.
        self._tabbed: tuple[int, int] | None = None
        self._model.entered.connect(self.enter)
        self.addAction("Cut", self.cut)
        self.addAction("Paste", self.paste)
        self.addAction("Clear", self.clear_cells)
        self.addAction("Insert Row", self.insert_row)
        self.addAction("Delete Rows", self.delete_rows)
        if name == "sales":
            self.addAction("Rename Column…", lambda: self.rename(self.currentIndex().column()))
            self.addAction("Delete Products", self.delete_products)
            self.horizontalHeader().sectionDoubleClicked.connect(self.rename)
        for header, select in ((self.horizontalHeader(), self.selectColumn), (self.verticalHeader(), self.selectRow)):
            header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            header.customContextMenuRequested.connect(partial(self._show_header_menu, header, select))

    @property
    def table(self) -> Table:
        return self._document.project.tables.table(self._name)

    def start_afresh(self) -> None:
        self._model.show_rows((), ())

    def refresh(self) -> None:
        model, table, at = self._model, self.table, self.currentIndex()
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
        """Go to its column or its first row, if this table has one."""
        across = self._name in BY_PRODUCT
        names = list(map(name_key, self._model.headings if across else (row[0] for row in self._model.rows)))
        if name_key(name) in names:
            at = names.index(name_key(name))
            self.setCurrentIndex(self._model.index(max(self.rowAt(0), 0), at) if across else self._model.index(at, 0))

    def enter(self, row: int, column: int, text: str) -> None:
        def change(mark: str | None) -> Table:
            return typed(self.table, self._name, row, column, text, mark, decimal_mark_here())

        self._change("Typing", change, self._typed_mark)

    def paste(self) -> None:
        text, (rows, columns) = QGuiApplication.clipboard().text(), self.selected_block()
        if self._name == "sales" and self._document.is_blank and text.count("\n") > 1:
            self.paste_as_data.emit()
        elif text:
            self._change(
                "Paste", lambda mark: pasted(self.table, self._name, rows.start, columns.start, text, mark), {}
            )

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def clear_cells(self) -> None:
        cells = [
            (index.row(), index.column()) for index in self.selectedIndexes() if index.row() < len(self.table.rows)
        ]
        self._commit("Clear", self.table.with_cells(dict.fromkeys(cells)))

    def insert_row(self) -> None:
        table, at = self.table, max(self.currentIndex().row(), 0)
        self._commit(
            "Insert Row", Table(table.header, (*table.rows[:at], (None,) * len(table.header), *table.rows[at:]))
        )

    def delete_rows(self) -> None:
        self._commit("Delete Rows", self.table.without(rows={index.row() for index in self.selectedIndexes()}))

    def delete_products(self) -> None:
        names = [self.table.header[column] for column in {index.column() for index in self.selectedIndexes()} - {0}]
        self._document.edit("Delete Products", tables=self._document.project.tables.without_products(names))

    def add_product(self) -> None:
        tables = self._document.project.tables.with_table("sales", self.table.with_column(unused_name(self.table)))
        self._document.edit("Add Product", tables=tables.with_products_listed())
        self.setCurrentIndex(self._model.index(0, len(self.table.header) - 1))

    def rename(self, column: int) -> None:
        old, tables = self.table.header[max(column, 0)], self._document.project.tables
        if not (new := ask_name(self, "Rename Column", old)):
            return
        if name_key(new) != name_key(old) and name_key(new) in map(name_key, self.table.header):
            tell(self, f"There is already a column named “{new}”.")
        elif column > 0 and list(map(name_key, self.table.header)).count(name_key(old)) == 1:
            self._document.edit("Rename Product", tables=tables.with_product_renamed(old, new))
        else:
            header = [new if index == max(column, 0) else name for index, name in enumerate(self.table.header)]
            self._commit("Rename Column", Table(tuple(header), self.table.rows))

    def _show_header_menu(self, header: QHeaderView, select: Callable[[int], None], at: QPoint) -> None:
        select(header.logicalIndexAt(at))
        QMenu.exec(self.actions(), header.mapToGlobal(at))

    def _change(self, text: str, change: Callable[[str | None], Table], answers: dict[str, str]) -> None:
        """Make a change that reads numbers. If the decimal mark is in doubt, ask, unless `answers` holds it."""

        def settle(question: Question) -> None:
            if answer := answers.get(question.choice) or ask(self, question):
                answers[question.choice] = answer
                self._commit(text, change(answer))

        try:
            self._commit(text, change(None))
        except Question as question:
            QTimer.singleShot(0, self, lambda asked=question: settle(asked))  # Once the cell's editor has closed.
        except InputError as error:
            tell(self, str(error))

    def _commit(self, text: str, table: Table) -> None:
        self._document.edit(text, tables=self._document.project.tables.with_table(self._name, table))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Cut):
            self.cut()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear_cells()
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """As in a spreadsheet: Tab moves right, and Enter moves down, back to where the tabbing began."""
        hints, row, column = QAbstractItemDelegate.EndEditHint, self.currentIndex().row(), self.currentIndex().column()
        super().closeEditor(editor, hints.NoHint)
        began = self._tabbed[1] if self._tabbed and self._tabbed[0] == row else column
        self._tabbed = (row, began) if hint == hints.EditNextItem else None
        last = column + 1 == self._model.columnCount()
        moves = {
            hints.SubmitModelCache: (row + 1, began),
            hints.EditNextItem: (row + 1, began) if last else (row, column + 1),
            hints.EditPreviousItem: (row, column - 1),
        }
        if (following := self._model.index(*moves.get(hint, (row, column)))).isValid():
            self.setCurrentIndex(following)
