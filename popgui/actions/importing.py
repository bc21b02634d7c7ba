"""Bring sales in: from a file, a sample or the clipboard, and again each month."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.progress import Progress
from engine.files.project.contents import Project
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.bundles import Content, name_of, read_content
from engine.files.reading.formats.opening import ENDINGS, read_bytes
from engine.files.reading.importing import Attempt, Imported, attempt
from engine.files.reading.workbook.returned_grid import GridEdits, edits_in_file
from engine.planning.warm_up import ready_to_list
from engine.tables.items import ItemNames
from engine.workflow.colleagues import still_open
from engine.workflow.habits import as_last_time, remember
from engine.workflow.refresh import refreshed
from engine.workflow.sources import Rereading, new_project, read_again, reasons_to_ask
from popgui import preferences
from popgui.assets import Sample
from popgui.dialogs.grid_edits import GridEditsDialog
from popgui.dialogs.importing import ImportDialog
from popgui.state.document import Document
from popgui.state.forecaster import finish_typing
from popgui.state.tasks import Runner
from popgui.widgets.controls import ask, choose_file, choose_files, choose_folder, tell

SHEETS = f"Spreadsheets and text tables ({' '.join(f'*.{ending}' for ending in ENDINGS)});;All files (*)"
_CLIPBOARD = "the clipboard"
_AS_LAST_TIME = "It is read as you read the last file with these headings. Start Over reads it afresh."


class Importer(QObject):
    """`refreshed` follows each merge. `may_discard` asks whether the open project may be replaced."""

    refreshed = Signal()
    overridden = Signal()

    def __init__(self, window: QWidget, document: Document, runner: Runner, may_discard: Callable[[], bool]) -> None:
        super().__init__(window)
        self._window, self._document, self._runner, self._may_discard = window, document, runner, may_discard

    def choose_file(self) -> None:
        if paths := choose_files(self._window, "Import Sales", SHEETS):
            self.import_file(*paths)

    def choose_folder(self) -> None:
        if folder := choose_folder(self._window, "Import a Folder of Sales"):
            self.import_file(folder)

    def import_file(self, path: Path, *more: Path) -> None:
        """A file, several of one layout, or a folder of them."""
        adopt = partial(self._adopt, path.resolve().parent.name if more else path.stem, path)
        self._read_afresh(name_of([path, *more]), partial(read_content, path, *more), adopt, _is_plain_workbook)

    def open_sample(self, sample: Sample) -> None:
        adopt = partial(self._adopt, sample.title, None, unsaved=False)
        self._read_afresh(sample.path.name, partial(read_bytes, sample.path), adopt, lambda _: True)

    def paste(self) -> None:
        """Into a blank table, a clean paste needs no dialog: nothing can be lost, and Undo takes it back."""
        text = QGuiApplication.clipboard().text()
        if not text.strip():
            tell(self._window, "Copy a table of sales in Excel first, with its headings.")
        elif self._document.is_blank:
            take = partial(self._merge, None) if self._document.name else partial(self._adopt, "Pasted sales", None)
            self._read_afresh(_CLIPBOARD, text.encode, take, lambda imported: not _has_warnings(imported))
        else:
            self._read_again(_CLIPBOARD, text.encode, None, always_ask=True)

    def refresh(self, always_ask: bool = False) -> None:
        """Read the last file again as before. `always_ask` opens the import dialog in any case."""
        source = self._document.project.source
        paths = source.paths if source else []
        gone = next((path for path in paths if not os.path.exists(path)), None)  # noqa: PTH110
        if gone or not paths:
            paths = choose_files(self._window, f"Where is {gone.name} now?" if gone else "Take New Sales From", SHEETS)
        if paths:
            self.refresh_from(*paths, always_ask=always_ask)

    def choose_source(self) -> None:
        if paths := choose_files(self._window, "Take New Sales From", SHEETS):
            self.refresh_from(*paths)

    def choose_source_folder(self) -> None:
        if folder := choose_folder(self._window, "Take New Sales From"):
            self.refresh_from(folder)

    def refresh_from(self, path: Path, *more: Path, always_ask: bool = False) -> None:
        finish_typing()
        self._read_again(name_of([path, *more]), partial(read_content, path, *more), path, always_ask)

    def _read_afresh(
        self,
        name: str,
        load: Callable[[], Content],
        then: Callable[[Attempt], None],
        needs_no_look: Callable[[Imported], bool],
    ) -> None:
        def is_plain(read: Attempt) -> bool:
            return bool(read.imported and read.imported.market and needs_no_look(read.imported))

        def work(_: Progress) -> tuple[Content, Attempt, Attempt | None]:
            data = load()
            read = attempt(name, data, ImportChoices())
            if read.imported and read.imported.market:
                ready_to_list(read.imported.market)
            return data, read, None if is_plain(read) else as_last_time(preferences.readings_file(), name, data, read)

        def done(outcome: tuple[Content, Attempt, Attempt | None]) -> None:
            data, read, again = outcome
            self._confirm(name, data, again or read, then, not is_plain(read), _AS_LAST_TIME if again else "")

        self._runner.start(work, done, f"Reading {name}")

    def _read_again(self, name: str, load: Callable[[], Content], path: Path | None, always_ask: bool) -> None:
        project = self._document.project

        def work(_: Progress) -> tuple[Content, Rereading]:
            data = load()
            return data, read_again(project, name, data, path)

        def done(outcome: tuple[Content, Rereading]) -> None:
            data, rereading = outcome
            reasons = [] if always_ask else reasons_to_ask(project, rereading)
            self._confirm(
                name, data, rereading.read, partial(self._merge, path), always_ask or bool(reasons), " ".join(reasons)
            )

        self._runner.start(work, done, f"Reading {name}")

    def _confirm(
        self, name: str, data: Content, read: Attempt, then: Callable[[Attempt], None], must_ask: bool, reason: str = ""
    ) -> None:
        if (
            read.sheet is None
            and not isinstance(read.error, Question | UnreadableTable)
            and read.choices == ImportChoices()
        ):
            tell(self._window, str(read.error))
        elif read.imported and self._has_come_back(read.imported):
            self._offer_edits(name, read.imported.edits)
        elif not must_ask:
            then(read)
        else:
            dialog = ImportDialog(self._window, name, data, read, reason)
            accepted, read = dialog.exec(), dialog.attempt
            dialog.deleteLater()
            if accepted:
                remember(preferences.readings_file(), read)
                then(read)

    def _has_come_back(self, imported: Imported) -> bool:
        """Whether it is an export of the open project's products, with changes in its grid."""
        forecast, source = self._document.forecast, self._document.project.source
        shares_products = forecast and any(map(ItemNames.of(forecast.market).item, imported.tables.product_names))
        is_the_source = source and any(note.code == "grid_edits" for note in source.notes)
        return bool(imported.edits.changes and shares_products and not is_the_source)

    def _adopt(self, name: str, path: Path | None, read: Attempt, unsaved: bool = True) -> None:
        assert read.imported
        if self._may_discard():
            self._document.open(new_project(read, path), name, unsaved=unsaved, market=read.imported.market)
            if path:
                preferences.remember_file(path)

    def _merge(self, path: Path | None, read: Attempt, history: str | None = None) -> None:
        old, was_blank = self._document.project, self._document.is_blank

        def work(_: Progress) -> Project | Question:
            try:
                return refreshed(old, read, path, history)
            except Question as question:
                return question

        def done(outcome: Project | Question) -> None:
            if self._document.project is not old:  # The planner has gone on working.
                self._merge(path, read, history)
            elif isinstance(outcome, Project):
                self._document.edit_to("Refresh" if path else "Paste", outcome)
                if not was_blank:
                    self.refreshed.emit()
            elif answer := ask(self._window, outcome):
                self._merge(path, read, answer)

        self._runner.start(work, done, "Merging")

    def choose_edits(self) -> None:
        if path := choose_file(self._window, "Import a Colleague's Changes", SHEETS):
            self._runner.start(lambda _: edits_in_file(path), partial(self._offer_edits, path.name), "Reading")

    def _offer_edits(self, name: str, edits: GridEdits) -> None:
        project = self._document.project
        try:
            edits = still_open(project, edits)
        except InputError as error:
            tell(self._window, f"{name} is not of this project. {error}")
            return
        if not edits.changes:
            tell(
                self._window,
                f"No figure in the forecast grid of {name} can become an override. {edits.on_the_unread}"
                if edits.unread
                else f"No figure has been changed in the forecast grid of {name}. Its other sheets are not read.",
            )
        elif (dialog := GridEditsDialog(self._window, name, project, edits)).exec():
            self._document.edit("Import Changes", tables=dialog.tables)
            self.overridden.emit()


def _has_warnings(imported: Imported) -> bool:
    return any(note.warning for note in (imported.market.notes if imported.market else imported.notes))


def _is_plain_workbook(imported: Imported) -> bool:
    return imported.is_workbook and not _has_warnings(imported)
