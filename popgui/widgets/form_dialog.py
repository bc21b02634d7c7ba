"""A dialog that stays open, and says why, until what is in it makes sense."""

import itertools

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from engine.core.errors import InputError
from popgui.widgets.controls import column, entry, label, show_text


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, hint: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self.form, self.hint, self.error = QFormLayout(), label(hint, "muted"), label(role="error")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._buttons = buttons
        self.error.hide()
        self.setLayout(column(self.hint, self.form, self.error, buttons, margin=14, grow=self.form))

    def add(self, *fields: QWidget) -> None:
        for field in fields:
            field.setMaximumWidth(1000)
            self.form.addRow(field.accessibleName(), field)

    def showEvent(self, event: QShowEvent) -> None:
        """The buttons are made first, but typing starts in the first field."""
        items = (self.form.itemAt(row, QFormLayout.ItemRole.FieldRole) for row in range(self.form.rowCount()))
        fields = [widget for item in items if item and (widget := item.widget())]
        for before, after in itertools.pairwise([*fields, *self._buttons.buttons()]):
            self.setTabOrder(before, after)
        fields[0].setFocus()
        super().showEvent(event)

    def take(self) -> None:
        """Read the fields, and raise `InputError` if they will not do."""

    def accept(self) -> None:
        try:
            self.take()
        except InputError as error:
            show_text(self.error, str(error))
        else:
            super().accept()


def ask_name(parent: QWidget, title: str, old: str) -> str:
    """Empty if the user backs out."""
    dialog, field = FormDialog(parent, title), entry("Name", old)
    dialog.hint.hide()
    dialog.add(field)
    field.selectAll()
    return field.text().strip() if dialog.exec() else ""
