"""Pick several of a list."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from engine.core.errors import InputError
from popgui.widgets.form_dialog import FormDialog


class Checklist(QListWidget):
    """Labels with a box to tick, each standing for a key."""

    def __init__(self, name: str, most_rows: int = 15) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._keys: list[str] = []
        self._most_rows = most_rows

    def offer(self, offered: Mapping[str, str], chosen: Collection[str]) -> None:
        self._keys = list(offered)
        self.clear()
        for key, text in offered.items():
            QListWidgetItem(text, self).setCheckState(
                Qt.CheckState.Checked if key in chosen else Qt.CheckState.Unchecked
            )
        self.setMinimumHeight(min(len(offered), self._most_rows) * self.sizeHintForRow(0) + 8)

    def tick_all(self) -> None:
        for row in range(self.count()):
            self.item(row).setCheckState(Qt.CheckState.Checked)

    @property
    def chosen(self) -> list[str]:
        return [key for row, key in enumerate(self._keys) if self.item(row).checkState() == Qt.CheckState.Checked]


class ChecklistDialog(FormDialog):
    def __init__(
        self, parent: QWidget, title: str, hint: str, offered: Mapping[str, str], chosen: Collection[str]
    ) -> None:
        super().__init__(parent, title, hint)
        self.items = Checklist(title)
        self.items.offer(offered, chosen)
        self.form.addRow(self.items)

    @property
    def chosen(self) -> list[str]:
        return self.items.chosen

    def take(self) -> None:
        if not self.chosen:
            raise InputError("Tick at least one.")


def pick(parent: QWidget, title: str, hint: str, offered: Mapping[str, str], chosen: Collection[str]) -> list[str]:
    """Empty if the user backs out."""
    dialog = ChecklistDialog(parent, title, hint, offered, chosen)
    return dialog.chosen if dialog.exec() else []
