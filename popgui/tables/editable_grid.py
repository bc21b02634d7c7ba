"""A grid that is typed into like a spreadsheet."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QWidget

from engine.core.errors import InputError, Question
from popgui.tables.grid_view import GridModel, GridView
from popgui.widgets.controls import ask, tell
from popgui.widgets.menu_items import with_id


class EditableGrid(GridView):
    def __init__(self, name: str, model: GridModel) -> None:
        super().__init__(name, model)
        self._typed_mark: str | None = None
        self._tabbed: tuple[int, int] | None = None
        with_id("grid.cut", self.addAction("Cut", self.cut))
        with_id("grid.paste", self.addAction("Paste", self.paste))
        with_id("grid.clear", self.addAction("Clear", self.clear_cells))

    def paste(self) -> None:
        raise NotImplementedError

    def clear_cells(self) -> None:
        raise NotImplementedError

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def with_decimal_mark(self, change: Callable[[str | None], None], typed: bool = False) -> None:
        """Make a change that reads numbers, and ask if their decimal mark is in doubt; for `typed` ones, only once."""

        def settle(question: Question) -> None:
            if mark := (typed and self._typed_mark) or ask(self, question):
                self._typed_mark = mark if typed else self._typed_mark
                self.with_decimal_mark(lambda _: change(mark))

        try:
            change(None)
        except Question as question:
            QTimer.singleShot(0, self, lambda asked=question: settle(asked))  # Once the cell's editor has closed.
        except InputError as error:
            tell(self, str(error))

    def event(self, event: QEvent) -> bool:
        """Here F2 edits the cell, as in a spreadsheet. Anywhere else it renames the item."""
        if (
            event.type() == QEvent.Type.ShortcutOverride
            and isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_F2
        ):
            event.accept()
            return True
        return super().event(event)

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
        last = column + 1 == self.cells.columnCount()
        moves = {
            hints.SubmitModelCache: (row + 1, began),
            hints.EditNextItem: (row + 1, began) if last else (row, column + 1),
            hints.EditPreviousItem: (row, column - 1),
        }
        if (following := self.cells.index(*moves.get(hint, (row, column)))).isValid():
            self.setCurrentIndex(following)
