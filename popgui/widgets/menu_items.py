"""Each item of a menu has an id, such as `file.refresh`, that outlasts its wording. It is the action's objectName."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

Key = QKeySequence.StandardKey


def with_id(action_id: str, action: QAction) -> QAction:
    action.setObjectName(action_id)
    return action


def add_action(menu: QMenu, action_id: str, text: str, run: Callable[[], object], key: str | Key = "") -> QAction:
    action = with_id(action_id, menu.addAction(text))
    action.setShortcut(QKeySequence(key))
    action.triggered.connect(lambda: run())
    return action


def add_menu(parent: QMenu | QMenuBar, action_id: str, text: str) -> QMenu:
    menu = parent.addMenu(text)
    with_id(action_id, menu.menuAction())
    return menu
