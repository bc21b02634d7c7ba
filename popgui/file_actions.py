"""What the File menu does: open, import, refresh, save and export."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox, QWidget

from engine.core.errors import PopGUIError
from engine.core.notes import counted
from engine.core.progress import Progress
from engine.files.project.contents import Project, Source
from engine.files.project.storage import ENDING, open_project, save_project, unread_warning
from engine.files.reading.choices import ImportChoices
from engine.files.reading.importing import Attempt, attempt, refreshed, remembered
from engine.files.reading.workbooks import ENDINGS, read_bytes
from engine.files.writing.exporting import export, write_template
from engine.planning.plan import Plan, make_plan
from engine.planning.settings import Settings
from popgui import preferences
from popgui.assets import Sample
from popgui.dialogs.importing import ImportDialog
from popgui.state.document import Document
from popgui.state.forecaster import finish_typing
from popgui.state.recovery import Orphan, Recovery
from popgui.state.tasks import Runner
from popgui.widgets.controls import choose_file, choose_target, message_box, tell

_SHEETS = f"Spreadsheets and text tables ({' '.join(f'*.{ending}' for ending in ENDINGS)});;All files (*)"
Button = QMessageBox.StandardButton


class FileActions(QObject):
    """`said` carries a line for the status bar. Reading and exporting run side by side."""

    said = Signal(str)

    def __init__(self, window: QWidget, document: Document, recovery: Recovery) -> None:
        super().__init__(window)
        self._window, self._document, self._recovery = window, document, recovery
        self.reading, self.exporting = Runner(self), Runner(self)
        for runner in (self.reading, self.exporting):
            runner.failed.connect(lambda text: tell(window, text))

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
        if path := choose_file(self._window, "Open Project", f"PopGUI projects (*{ENDING});;{_SHEETS}"):
            self.open(path)

    def choose_import(self) -> None:
        if path := choose_file(self._window, "Import Sales", _SHEETS):
            self.open(path)

    def open(self, path: Path) -> None:
        """A project or a sheet, by its ending."""
        if path.suffix.lower() == ENDING:
            self._open_project(path, path.stem, path, lambda: preferences.remember_file(path))
        else:
            self._read(
                path.name, lambda: read_bytes(path), ImportChoices(), lambda read: self._adopt(read, path.stem, path)
            )

    def open_sample(self, sample: Sample) -> None:
        path = sample.path
        self._read(
            path.name,
            lambda: read_bytes(path),
            ImportChoices(),
            lambda read: self._adopt(read, sample.title, None, False),
        )

    def paste_data(self) -> None:
        if text := QGuiApplication.clipboard().text():
            self._read("the clipboard", text.encode, ImportChoices(), self._take_pasted, always_ask=True)
        else:
            tell(self._window, "Copy a table of sales in Excel first, with its headings.")

    def recover(self, orphan: Orphan, done: Callable[[], object]) -> None:
        def take_over() -> None:
            if self._recovery.save_now():
                orphan.discard()
            done()

        self._open_project(orphan.copy, orphan.name, orphan.original, take_over, unsaved=True)

    def refresh(self, ask: bool = False) -> None:
        """Read the source again as before, keeping everything else. `ask` opens the import dialog in any case."""
        source = self._document.project.source
        path = Path(source.path) if source else None
        if not (path and path.is_file()):
            path = choose_file(self._window, f"Where is {path.name} now?" if path else "Take New Sales From", _SHEETS)
        if path:
            choices = source.choices if source else ImportChoices()
            self._read(
                path.name, lambda: read_bytes(path), choices, lambda read: self._merge(read, path), ask, trusted=not ask
            )

    def refresh_from(self) -> None:
        source = self._document.project.source
        if path := choose_file(self._window, "Take New Sales From", _SHEETS):
            choices = source.choices if source else ImportChoices()
            self._read(path.name, lambda: read_bytes(path), choices, lambda read: self._merge(read, path))

    def save(self) -> bool:
        return self.save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        path = choose_target(self._window, "Save Project", self._document.name, "PopGUI project", ENDING)
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        finish_typing()
        self._recovery.save_now()  # So that even a crash during the save loses nothing.
        try:
            save_project(self._document.project, path)
        except PopGUIError as error:
            tell(self._window, str(error))
            return False
        self._document.saved_as(path)
        self._recovery.save_now()
        preferences.remember_file(path)
        self.said.emit(f"Saved {path}")
        return True

    def choose_export(self, ending: str = ".xlsx") -> None:
        if changed := self._document.outdated_by:
            box = message_box(
                self._window, f"The {changed} have changed since this forecast. Export the older forecast?"
            )
            box.setStandardButtons(Button.Yes | Button.Cancel)
            if box.exec() != Button.Yes:
                return
        kind = "Excel workbook" if ending == ".xlsx" else "CSV file"
        if path := choose_target(self._window, "Export Forecast", f"{self._document.name} forecast", kind, ending):
            self.export_to(path)

    def export_to(self, path: Path) -> None:
        project, result = self._document.project, self._document.project.result
        assert result
        reports = [analysis.report for analysis in project.analyses if not analysis.stale]

        def work(progress: Progress) -> None:
            export(
                result.forecast,
                path,
                tables=result.tables,
                service_level=project.service_level,
                scenarios=project.scenarios,
                reports=reports,
                progress=progress,
            )

        self.exporting.wait()
        self.exporting.start(work, lambda _: self.said.emit(f"Exported {path}"), "Exporting")

    def save_template(self) -> None:
        if path := choose_target(self._window, "Save Template", "PopGUI template", "Excel workbook", ".xlsx"):
            self.exporting.start(lambda _: write_template(path), lambda _: self.said.emit(f"Saved {path}"), "Saving")

    def _open_project(
        self, file: Path, name: str, path: Path | None, then: Callable[[], object], unsaved: bool = False
    ) -> None:
        def work(progress: Progress) -> tuple[Project, Plan | None]:
            project = open_project(file)
            return project, make_plan(
                project.result.forecast, project.service_level, progress
            ) if project.result else None

        def done(opened: tuple[Project, Plan | None]) -> None:
            self._document.open(opened[0], name, path, opened[1], unsaved)
            then()
            if warning := unread_warning(opened[0]):
                tell(self._window, warning)

        if self.may_discard():
            self.reading.start(work, done, f"Opening {name}")

    def _read(
        self,
        name: str,
        load: Callable[[], bytes],
        choices: ImportChoices,
        then: Callable[[Attempt], None],
        always_ask: bool = False,
        trusted: bool = False,
    ) -> None:
        """The dialog is skipped for a clean file that is in our own layout, or `trusted` from last time."""

        def work(_: Progress) -> tuple[bytes, Attempt]:
            data = load()
            return data, attempt(name, data, choices)

        def done(outcome: tuple[bytes, Attempt]) -> None:
            data, read = outcome
            market = read.imported and read.imported.market
            if read.sheet is None and read.error and choices == ImportChoices():
                tell(self._window, str(read.error))
                return
            known = {note.code for note in self._document.market.notes} if trusted and self._document.market else set()
            doubts = not market or any(note.warning and note.code not in known for note in market.notes)
            if always_ask or doubts or not (trusted or (read.imported and len(read.imported.sheets) > 1)):
                dialog = ImportDialog(self._window, name, data, read)
                accepted, read = dialog.exec(), dialog.attempt
                dialog.deleteLater()
                if not accepted:
                    return
            then(read)

        self.reading.start(work, done, f"Reading {name}")

    def _source(self, read: Attempt, path: Path | None) -> Source | None:
        assert read.book and read.imported
        if path is None:
            return None
        return Source(str(path.resolve()), remembered(read.book, read.layout, read.choices), read.imported.notes)

    def _adopt(self, read: Attempt, name: str, path: Path | None, unsaved: bool = True) -> None:
        assert read.imported
        if self.may_discard():
            tables, settings = read.imported.tables.with_products_listed(), read.imported.settings or Settings()
            project = Project(tables, settings, source=self._source(read, path))
            self._document.open(project, name, unsaved=unsaved, market=read.imported.market)
            if path:
                preferences.remember_file(path)

    def _take_pasted(self, read: Attempt) -> None:
        if self._document.name:
            self._merge(read, None)
        else:
            self._adopt(read, "Pasted sales", None)

    def _merge(self, read: Attempt, path: Path | None) -> None:
        assert read.imported
        old = self._document.project.tables
        if not any(map(any, old.sales.rows)):  # The placeholder product of a blank table goes.
            old = replace(old, products=old.without_products(old.sales.header[1:]).products)
        tables = refreshed(old, read.imported).with_products_listed()
        self._document.edit("Refresh" if path else "Paste", tables=tables, source=self._source(read, path))
        added = len(tables.sales.rows) - len(old.sales.rows)
        news = f"{counted(added, 'new period')}." if added > 0 else "No changes." if tables == old else "Sales updated."
        self.said.emit(f"{news} Products, settings and scenarios are kept.")
