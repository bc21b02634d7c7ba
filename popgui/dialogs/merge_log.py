"""What the last refresh did, and its conflicts, of which the planner may settle some in the file's favour."""

from PySide6.QtWidgets import QWidget

from engine.files.project.contents import Project
from engine.workflow.refresh import summary_of, with_files_side_of
from popgui.dialogs.checklist import Checklist
from popgui.widgets.controls import button, label, row
from popgui.widgets.form_dialog import FormDialog

_MOST_SET_ASIDE = 8


class MergeLogDialog(FormDialog):
    """Once accepted, `project` holds the outcome."""

    def __init__(self, parent: QWidget, project: Project) -> None:
        log = project.merge_log
        set_aside = [f"• {note.text}" for note in log.set_aside[:_MOST_SET_ASIDE]]
        super().__init__(
            parent, "The Last Refresh", "Tick those in which the file is right. The others stay as you have them."
        )
        self.project, self._before = project, project
        self.summary = label("\n".join([summary_of(log) or "There has been no refresh yet.", *set_aside]))
        self.conflicts = Checklist("Conflicts", most_rows=10)
        self.conflicts.offer({str(number): conflict.note.text for number, conflict in enumerate(log.conflicts)}, ())
        self.conflicts.setWordWrap(True)
        self.tick_all = button("Tick All", self.conflicts.tick_all)
        self.tick_all.setAutoDefault(False)
        self.form.addRow(self.summary)
        self.form.addRow(self.conflicts)
        self.form.addRow(row(self.hint, self.tick_all, grow=self.hint))
        for part in (self.conflicts, self.hint, self.tick_all):
            part.setVisible(bool(log.conflicts))
        self.setMinimumWidth(760 if log.conflicts or set_aside else 440)

    def take(self) -> None:
        conflicts = self._before.merge_log.conflicts
        self.project = with_files_side_of(self._before, [conflicts[int(key)] for key in self.conflicts.chosen])
