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
from engine.files.reading.formats.opening import ENDINGS, read_bytes
from engine.files.reading.importing import Attempt, Imported, attempt
from engine.files.reading.workbook.returned_grid import GridEdits, edits_in_file
from engine.tables.items import ItemNames
from engine.workflow.colleagues import still_open
from engine.workflow.refresh import refreshed
from engine.workflow.sources import Rereading, new_project, read_again, reasons_to_ask
from popgui import preferences
from popgui.assets import Sample
from popgui.dialogs.grid_edits import GridEditsDialog
from popgui.dialogs.importing import ImportDialog
from popgui.state.document import Document
from popgui.state.forecaster import finish_typing
from popgui.state.tasks import Runner
from popgui.widgets.controls import ask, choose_file, tell

SHEETS = f"Spreadsheets and text tables ({' '.join(f'*.{ending}' for ending in ENDINGS)});;All files (*)"
_CLIPBOARD = "the clipboard"


class Importer(QObject):
    """`refreshed` follows each merge. `may_discard` asks whether the open project may be replaced."""

    refreshed = Signal()
    overridden = Signal()

    def __init__(self, window: QWidget, document: Document, runner: Runner, may_discard: Callable[[], bool]) -> None:
        super().__init__(window)
        self._window, self._document, self._runner, self._may_discard = window, document, runner, may_discard

    def choose_file(self) -> None:
        if path := choose_file(self._window, "Import Sales", SHEETS):
            self.import_file(path)

    def import_file(self, path: Path) -> None:
        self._read_afresh(
            path.name, partial(read_bytes, path), partial(self._adopt, path.stem, path), _is_plain_workbook
        )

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
        path: Path | None = next(iter(self._document.project.source_files), None)
        if not (path and os.path.isfile(path)):  # noqa: PTH113
            path = choose_file(self._window, f"Where is {path.name} now?" if path else "Take New Sales From", SHEETS)
        if path:
            self.refresh_from(path, always_ask)

    def choose_source(self) -> None:
        if path := choose_file(self._window, "Take New Sales From", SHEETS):
            self.refresh_from(path)

    def refresh_from(self, path: Path, always_ask: bool = False) -> None:
        finish_typing()
        self._read_again(path.name, partial(read_bytes, path), path, always_ask)

    def _read_afresh(
        self,
        name: str,
        load: Callable[[], bytes],
        then: Callable[[Attempt], None],
        needs_no_look: Callable[[Imported], bool],
    ) -> None:
        def work(_: Progress) -> tuple[bytes, Attempt]:
            data = load()
            return data, attempt(name, data, ImportChoices())

        def done(outcome: tuple[bytes, Attempt]) -> None:
            data, read = outcome
            is_plain = bool(read.imported and read.imported.market and needs_no_look(read.imported))
            self._confirm(name, data, read, then, must_ask=not is_plain)

        self._runner.start(work, done, f"Reading {name}")

    def _read_again(self, name: str, load: Callable[[], bytes], path: Path | None, always_ask: bool) -> None:
        project = self._document.project

        def work(_: Progress) -> tuple[bytes, Rereading]:
            data = load()
            return data, read_again(project, name, data, path)

        def done(outcome: tuple[bytes, Rereading]) -> None:
            data, rereading = outcome
            reasons = [] if always_ask else reasons_to_ask(project, rereading)
            self._confirm(
                name, data, rereading.read, partial(self._merge, path), always_ask or bool(reasons), " ".join(reasons)
            )

        self._runner.start(work, done, f"Reading {name}")

    def _confirm(
        self, name: str, data: bytes, read: Attempt, then: Callable[[Attempt], None], must_ask: bool, reason: str = ""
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
