"""Rename a product, a family or a group, and merge two products."""

from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError
from engine.core.name_order import natural_order
from engine.files.project.contents import Project
from engine.workflow.identity import NameInUse, with_name_changed
from engine.workflow.joining import with_products_merged
from popgui.state.document import Document
from popgui.widgets.controls import STRETCH, Choice, button, entry, label, row, show_text
from popgui.widgets.form_dialog import FormDialog


class RenameDialog(FormDialog):
    """Once accepted, `project` has the new name, or the planner has asked to `merge` two products."""

    def __init__(self, parent: QWidget, project: Project, level: str, old: str) -> None:
        hint = "Overrides, events, scenarios and versions follow. Your files may go on using the old name."
        super().__init__(parent, f"Rename a {level.title()}", hint)
        self.project, self._level, self._old = project, level, old
        self.merge: NameInUse | None = None
        self.name = entry("Name", old)
        self.add(self.name)
        self.name.selectAll()

    def take(self) -> None:
        try:
            self.project = with_name_changed(self.project, self._level, self._old, self.name.text())
        except NameInUse as clash:
            self.merge = clash


class MergeDialog(FormDialog):
    """Once accepted, `project` has the two as one, whose name is in `kept`."""

    def __init__(self, parent: QWidget, project: Project, product: str, into: str) -> None:
        hint = (
            "The two become one product, with the sales, overrides and published figures of both. "
            "Your files may go on using either name."
        )
        super().__init__(parent, "Merge Two Products", hint)
        self.project = project
        names = {name: name for name in sorted(project.tables.product_names, key=natural_order)}
        self.product, self.kept = Choice("Merge", names), Choice("Into", names, "Its name and its entries hold.")
        self.product.value, self.kept.value = product, into
        self.add(self.product, self.kept)
        self.form.addRow("", row(button("Keep the Other Name", self.swap), STRETCH))
        self.outcome = label()
        self.form.addRow(self.outcome)
        for choice in (self.product, self.kept):
            choice.activated.connect(self._show_outcome)
        self._show_outcome()

    def swap(self) -> None:
        self.product.value, self.kept.value = self.kept.value, self.product.value
        self._show_outcome()

    def take(self) -> None:
        self.project = with_products_merged(self.project, self.product.value, self.kept.value)[0]

    def _show_outcome(self) -> None:
        try:
            notes = with_products_merged(self.project, self.product.value, self.kept.value)[1]
        except InputError:  # It is said when OK is pressed.
            notes = []
        show_text(self.outcome, "\n".join(note.text for note in notes))
        self.error.hide()


def rename(parent: QWidget, document: Document, level: str, name: str) -> None:
    dialog = RenameDialog(parent, document.project, level, name)
    if not dialog.exec():
        return
    if dialog.merge:
        merge(parent, document, dialog.merge.product, dialog.merge.other)
    else:
        document.edit_to(f"Rename {level.title()}", dialog.project)


def merge(parent: QWidget, document: Document, product: str, into: str) -> None:
    dialog = MergeDialog(parent, document.project, product, into)
    if dialog.exec():
        document.edit_to("Merge Products", dialog.project)
