"""Pick several of a list."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from engine.core.errors import InputError
from popgui.widgets.form_dialog import FormDialog


class ChecklistDialog(FormDialog):
    def __init__(
        self, parent: QWidget, title: str, hint: str, offered: Mapping[str, str], chosen: Collection[str]
    ) -> None:
        super().__init__(parent, title, hint)
        self._keys, self.items = list(offered), QListWidget()
        self.items.setAccessibleName(title)
        for key, text in offered.items():
            QListWidgetItem(text, self.items).setCheckState(
                Qt.CheckState.Checked if key in chosen else Qt.CheckState.Unchecked
            )
        self.items.setMinimumHeight(min(len(offered), 15) * self.items.sizeHintForRow(0) + 8)
        self.form.addRow(self.items)

    @property
    def chosen(self) -> list[str]:
        return [key for row, key in enumerate(self._keys) if self.items.item(row).checkState() == Qt.CheckState.Checked]

    def take(self) -> None:
        if not self.chosen:
            raise InputError("Tick at least one.")


def pick(parent: QWidget, title: str, hint: str, offered: Mapping[str, str], chosen: Collection[str]) -> list[str]:
    """Empty if the user backs out."""
    dialog = ChecklistDialog(parent, title, hint, offered, chosen)
    return dialog.chosen if dialog.exec() else []
