"""What a user does to the window."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton

NEXT = 12  # The worksheet's first column to come.


def press(text):
    def press(dialog):
        buttons = dialog.findChildren(QAbstractButton)
        found = [button for button in buttons if text in button.text() and button.isVisible()]
        assert found and found[0].isEnabled(), f"“{dialog.windowTitle()}” offers no {text}"
        found[0].click()

    return press


def reading(words, then="OK"):
    """Find the words in a message, and press a button."""

    def reading(box):
        assert words in box.text()
        press(then)(box)

    return reading


def choose(widget, action_id):
    """An item of the window's menus, or of a grid's or a plot's."""
    (action,) = widget.findChildren(QAction, action_id)
    assert action.isEnabled(), action_id
    action.trigger()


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


def fill(**texts):
    def fill(dialog):
        for name, text in texts.items():
            field = getattr(dialog, name)
            field.setText(text) if hasattr(field, "setText") else pick(field, text)
        dialog.accept()

    return fill
