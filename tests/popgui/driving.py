"""What a user does to the window."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton


def press(text):
    return lambda dialog: next(
        b for b in dialog.findChildren(QAbstractButton) if text in b.text() and b.isVisible()
    ).click()


def pick(choice, value):
    choice.value = value
    choice.activated.emit(choice.currentIndex())


def type_into(qtbot, editor, row, column, text):
    editor.setCurrentIndex(editor.cells.index(row, column))
    editor.edit(editor.currentIndex())
    field = editor.indexWidget(editor.currentIndex())
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)
    qtbot.wait(5)
