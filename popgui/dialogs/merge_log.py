"""What the last refresh did, and its conflicts, of which the planner may settle some in the file's favour."""

from dataclasses import replace

from PySide6.QtWidgets import QListWidget, QWidget

from engine.files.project.contents import Project
from engine.workflow.refresh import summary_of
from engine.workflow.settling import open_conflicts, settled
from popgui.dialogs.checklist import Checklist
from popgui.widgets.controls import button, label, row
from popgui.widgets.form_dialog import FormDialog


class MergeLogDialog(FormDialog):
    """Once accepted, `project` has every conflict settled."""

    def __init__(self, parent: QWidget, project: Project) -> None:
        hint = "Tick those in which the file is right. OK keeps the others as they are; Cancel leaves them all open."
        super().__init__(parent, "The Last Refresh", hint)
        log, notes = project.merge_log, open_conflicts(project)
        self.project, self._open = project, list(notes)
        self.summary = label(summary_of(replace(log, conflicts=tuple(notes))) or "There has been no refresh yet.")
        self.changes = QListWidget()
        self.changes.setAccessibleName("Changes")
        self.changes.addItems([note.text for note in (*log.set_aside, *log.details)])
        self.conflicts = Checklist("Conflicts", most_rows=8)
        self.conflicts.offer({str(number): note.text for number, note in enumerate(notes.values())}, ())
        self.tick_all, caption = button("Tick All", self.conflicts.tick_all), label("To settle", "strong")
        for part in (self.summary, self.changes, caption, self.conflicts):
            self.form.addRow(part)
        self.form.addRow(row(self.hint, self.tick_all, grow=self.hint))
        for listing in (self.changes, self.conflicts):
            listing.setWordWrap(True)
            listing.setVisible(bool(listing.count()))
        for widget in (caption, self.hint, self.tick_all):
            widget.setVisible(bool(notes))
        self.setMinimumWidth(760 if notes or self.changes.count() else 440)

    def take(self) -> None:
        self.project = settled(self.project, [self._open[int(key)] for key in self.conflicts.chosen])
