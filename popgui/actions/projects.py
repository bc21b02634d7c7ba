"""Open and save projects."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from engine.core.errors import PopGUIError
from engine.core.market import Market
from engine.core.progress import Progress
from engine.files.guards import fingerprint
from engine.files.project.contents import Project
from engine.files.project.storage import BACKUP_ENDING, ENDING, is_backup, is_project, open_project, unread_warning
from engine.planning.plan.making import make_plan
from engine.planning.plan.parts import Plan
from engine.planning.warm_up import ready_to_show
from engine.workflow.saving import save_safely
from engine.workflow.sources import changed_source
from popgui import preferences
from popgui.actions.exporting import Exporter
from popgui.actions.importing import SHEETS, Importer
from popgui.state.document import Document, checked_project
from popgui.state.forecaster import finish_typing
from popgui.state.recovery import Orphan, Recovery
from popgui.state.tasks import Runner
from popgui.widgets.controls import choose_file, choose_target, message_box, tell

Button = QMessageBox.StandardButton


class FileActions(QObject):
    """`said` carries a line for the status bar. Its `importer` and `exporter` do the rest of the File menu.

    `source_changed` names the file that a project's sales came from, if on opening it is no longer as it was read.
    """

    said = Signal(str)
    source_changed = Signal(str)

    def __init__(self, window: QWidget, document: Document, recovery: Recovery) -> None:
        super().__init__(window)
        self._window, self._document, self._recovery = window, document, recovery
        self.reading = Runner(self)
        self.reading.failed.connect(lambda text: tell(window, text))
        self.importer = Importer(window, document, self.reading, lambda: self.may_discard())
        self.exporter = Exporter(window, document)
        self.exporter.said.connect(self.said)

    def may_discard(self) -> bool:
        """Offer to save unsaved work. False if the user backs out, or the save fails."""
        finish_typing()
        if not self._document.modified:
            return True
        box = message_box(self._window, f"Save the changes to “{self._document.name}”?", QMessageBox.Icon.Question)
        box.setStandardButtons(Button.Save | Button.Discard | Button.Cancel)
        box.setDefaultButton(Button.Save)
        answer = box.exec()
        return self.save() if answer == Button.Save else answer == Button.Discard

    def new(self) -> None:
        if self.may_discard():
            self._document.open(Project(), "Untitled")

    def choose_project(self) -> None:
        kinds = f"PopGUI projects and their backups (*{ENDING} *{BACKUP_ENDING});;{SHEETS}"
        if path := choose_file(self._window, "Open Project", kinds):
            self.open(path)

    def open(self, path: Path) -> None:
        """A project, a backup or a sheet, by its ending."""
        if is_backup(path):
            hint = f"{path.name} is a backup, so Save will ask for a name."
            self._open_project(path, f"{path.name[: -len(BACKUP_ENDING)]} backup", lambda: self.said.emit(hint))
        elif is_project(path):
            self._open_project(path, path.stem, lambda: preferences.remember_file(path))
        else:
            self.importer.import_file(path)

    def recover(self, orphan: Orphan, done: Callable[[], object]) -> None:
        def take_over() -> None:
            self._recovery.adopt(orphan)
            done()

        self._open_project(orphan.copy, orphan.name, take_over, orphan)

    def save(self) -> bool:
        path = self._document.path
        if path is None:
            return self.save_as()
        if fingerprint(path) in (None, self._document.fingerprint):
            return self.save_to(path)
        text = (
            f"{path.name} has been saved from elsewhere since you opened it. Saving over it would lose those changes."
        )
        box = message_box(self._window, text)
        keep_both = box.addButton("Save As…", QMessageBox.ButtonRole.AcceptRole)
        replace_it = box.addButton("Save Over It", QMessageBox.ButtonRole.DestructiveRole)
        box.addButton(Button.Cancel)
        box.setDefaultButton(keep_both)
        box.exec()
        if box.clickedButton() is keep_both:
            return self.save_as(f"{self._document.name} (2)")
        return box.clickedButton() is replace_it and self.save_to(path)

    def save_as(self, name: str = "") -> bool:
        path = choose_target(self._window, "Save Project", name or self._document.name, {ENDING: "PopGUI project"})
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        finish_typing()
        self._recovery.save_now()  # So that even a crash during the save loses nothing.
        try:
            written = save_safely(self._document.to_be_saved, path, self._document.fingerprint)
        except PopGUIError as error:
            tell(self._window, str(error))
            return False
        self._document.saved_as(path, written)
        self._recovery.save_now()
        preferences.remember_file(path)
        self.said.emit(f"Saved {path}")
        return True

    def _open_project(self, file: Path, name: str, then: Callable[[], object], orphan: Orphan | None = None) -> None:
        """The file is the project's own, its backup, or the copy that is left of an `orphan`."""

        def work(progress: Progress) -> tuple[Project, Plan | None, Market | None, str | None, Path | None]:
            seen = orphan.fingerprint if orphan else fingerprint(file)
            project = open_project(file)
            forecast = ready_to_show(project.result.forecast, project.tables) if project.result else None
            plan = make_plan(forecast, project.service_level, progress) if forecast else None
            return project, plan, checked_project(project)[0], seen, changed_source(project)

        def done(opened: tuple[Project, Plan | None, Market | None, str | None, Path | None]) -> None:
            project, plan, market, seen, changed = opened
            saved_to = None if is_backup(file) else file
            path = orphan.original if orphan else saved_to
            self._document.open(project, name, path, plan, unsaved=orphan is not None, market=market, fingerprint=seen)
            then()
            if changed:
                self.source_changed.emit(changed.name)
            if warning := unread_warning(project):
                tell(self._window, warning)

        if self.may_discard():
            self.reading.start(work, done, f"Opening {name}")
