"""A dialog that stays open, and says why, until what is in it makes sense."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from engine.errors import InputError
from popgui.widgets import column, label, show_text


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, hint: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(440)
        self.form, self.hint, self.error = QFormLayout(), label(hint, "muted"), label(role="error")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.error.hide()
        self.setLayout(column(self.hint, self.form, self.error, buttons, margin=14, grow=self.form))

    def add(self, *fields: QWidget) -> None:
        for field in fields:
            field.setMaximumWidth(1000)
            self.form.addRow(field.accessibleName(), field)

    def take(self) -> None:
        """Read the fields, and raise `InputError` if they will not do."""

    def accept(self) -> None:
        try:
            self.take()
        except InputError as error:
            show_text(self.error, str(error))
        else:
            super().accept()
