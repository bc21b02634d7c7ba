"""A text field claims keys that belong to the menus. This hands them back, wherever the focus is."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

Key = QKeySequence.StandardKey


class ShortcutsFirst(QObject):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def _watch(self, _: QWidget | None, widget: QWidget | None) -> None:
        if isinstance(widget, QLineEdit) and widget.window() is self._window:
            widget.installEventFilter(self)

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        assert isinstance(field, QLineEdit)
        if event.matches(Key.Undo) or event.matches(Key.Redo):
            is_being_typed = field.isModified() and not field.isClearButtonEnabled()
            return not (is_being_typed and (field.isUndoAvailable() or field.isRedoAvailable()))
        if event.matches(Key.Copy):
            return not field.hasSelectedText()
        # On Linux a field takes Ctrl+E for the end of its line.
        return event.key() == Qt.Key.Key_E and event.modifiers() == Qt.KeyboardModifier.ControlModifier
