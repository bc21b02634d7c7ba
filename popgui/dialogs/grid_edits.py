"""Choose which of a colleague's changes become overrides."""

from PySide6.QtWidgets import QWidget

from engine.core.notes import counted
from engine.files.project.contents import Project
from engine.files.reading.workbook.returned_grid import GridEdits
from engine.workflow.colleagues import with_grid_edits
from popgui.dialogs.checklist import ChecklistDialog


class GridEditsDialog(ChecklistDialog):
    """Once accepted, `tables` holds the new overrides."""

    def __init__(self, parent: QWidget, name: str, project: Project, edits: GridEdits) -> None:
        offered = {str(number): str(edit) for number, edit in enumerate(edits.changes)}
        hint = f"{counted(len(offered), 'figure')} from the grid of {name} can be taken. Ticked ones become overrides."
        super().__init__(
            parent, "Changes from a Colleague", f"{hint}\n\n{edits.on_the_unread}".strip(), offered, offered
        )
        self.setMinimumWidth(760)
        self.items.setWordWrap(True)
        self._project, self._edits, self._name = project, edits, name

    def take(self) -> None:
        super().take()
        self.tables = with_grid_edits(self._project, [self._edits.changes[int(key)] for key in self.chosen], self._name)
