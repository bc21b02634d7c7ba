"""Bring sales in: from a file, a sample or the clipboard, and again each month."""

import os
from collections.abc import Callable
from dataclasses import replace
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
from engine.files.reading.refreshing import what_changed
from engine.files.reading.workbook.returned_grid import GridEdits, edits_in_file
from engine.planning.settings import Settings
from engine.workflow.rounds import after_refresh, source_of, still_open
from popgui import preferences
from popgui.assets import Sample
from popgui.dialogs.grid_edits import GridEditsDialog
from popgui.dialogs.importing import ImportDialog
from popgui.state.document import Document
from popgui.state.tasks import Runner
from popgui.widgets.controls import choose_file, tell

SHEETS = f"Spreadsheets and text tables ({' '.join(f'*.{ending}' for ending in ENDINGS)});;All files (*)"


class Importer(QObject):
    """`refreshed` says what has changed. `may_discard` asks whether the open project may be replaced."""

    refreshed = Signal(str)
    overridden = Signal()

    def __init__(self, window: QWidget, document: Document, runner: Runner, may_discard: Callable[[], bool]) -> None:
        super().__init__(window)
        self._window, self._document, self._runner, self._may_discard = window, document, runner, may_discard

    def choose_file(self) -> None:
        if path := choose_file(self._window, "Import Sales", SHEETS):
            self.import_file(path)

    def import_file(self, path: Path) -> None:
        self._read(
            path.name,
            partial(read_bytes, path),
            ImportChoices(),
            partial(self._adopt, path.stem, path),
            self._is_plain_workbook,
        )

    def open_sample(self, sample: Sample) -> None:
        adopt = partial(self._adopt, sample.title, None, unsaved=False)
        self._read(sample.path.name, partial(read_bytes, sample.path), ImportChoices(), adopt, lambda _: True)

    def paste(self) -> None:
        """Into a blank table, a clean paste needs no dialog: nothing can be lost, and Undo takes it back."""
        text, into_blank = QGuiApplication.clipboard().text(), self._document.is_blank
        if not text.strip():
            tell(self._window, "Copy a table of sales in Excel first, with its headings.")
            return
        take = partial(self._merge, None) if self._document.name else partial(self._adopt, "Pasted sales", None)
        self._read("the clipboard", text.encode, ImportChoices(), take, lambda read: into_blank and not _warnings(read))

    def refresh(self, ask: bool = False) -> None:
        """Read the source again as before, keeping everything else. `ask` opens the import dialog in any case."""
        path: Path | None = next(iter(self._document.project.source_files), None)
        if not (path and os.path.isfile(path)):  # noqa: PTH113
            path = choose_file(self._window, f"Where is {path.name} now?" if path else "Take New Sales From", SHEETS)
        if path:
            self._refresh(path, lambda read: not ask and self._has_nothing_new(read))

    def refresh_from(self) -> None:
        if path := choose_file(self._window, "Take New Sales From", SHEETS):
            self._refresh(path, self._is_plain_workbook)

    def _refresh(self, path: Path, needs_no_look: Callable[[Imported], bool]) -> None:
        source = self._document.project.source
        choices = source.choices if source else ImportChoices()
        self._read(path.name, partial(read_bytes, path), choices, partial(self._merge, path), needs_no_look)

    def _is_plain_workbook(self, imported: Imported) -> bool:
        return imported.is_workbook and not _warnings(imported)

    def _has_come_back(self, imported: Imported) -> bool:
        """Whether it is an export of the open project's products, with changes in its grid."""
        forecast, source = self._document.forecast, self._document.project.source
        shares_products = forecast and set(forecast.market.names) & set(imported.tables.product_names)
        is_the_source = source and any(note.code == "grid_edits" for note in source.notes)
        return bool(imported.edits.changes and shares_products and not is_the_source)

    def _has_nothing_new(self, imported: Imported) -> bool:
        """Whether the planner has seen each of its warnings before, word for word."""
        return _warnings(imported) <= {
            note.text for note in (self._document.market.notes if self._document.market else ())
        }

    def _read(
        self,
        name: str,
        load: Callable[[], bytes],
        choices: ImportChoices,
        then: Callable[[Attempt], None],
        needs_no_look: Callable[[Imported], bool],
    ) -> None:
        def work(_: Progress) -> tuple[bytes, Attempt]:
            data = load()
            return data, attempt(name, data, choices)

        def done(outcome: tuple[bytes, Attempt]) -> None:
            data, read = outcome
            if (
                read.sheet is None
                and not isinstance(read.error, Question | UnreadableTable)
                and choices == ImportChoices()
            ):
                tell(self._window, str(read.error))
            elif read.imported and self._has_come_back(read.imported):
                self._offer_edits(name, read.imported.edits)
            elif read.imported and read.imported.market and needs_no_look(read.imported):
                then(read)
            else:
                dialog = ImportDialog(self._window, name, data, read)
                accepted, read = dialog.exec(), dialog.attempt
                dialog.deleteLater()
                if accepted:
                    then(read)

        self._runner.start(work, done, f"Reading {name}")

    def _adopt(self, name: str, path: Path | None, read: Attempt, unsaved: bool = True) -> None:
        assert read.imported
        if self._may_discard():
            tables, settings = read.imported.tables.with_products_listed(), read.imported.settings or Settings()
            project = Project(tables, settings, source=source_of(read, path))
            self._document.open(project, name, unsaved=unsaved, market=read.imported.market)
            if path:
                preferences.remember_file(path)

    def _merge(self, path: Path | None, read: Attempt) -> None:
        assert read.imported
        old, was_blank = self._document.project, self._document.is_blank
        if was_blank:  # The placeholder product of a blank table goes.
            old = replace(old, tables=old.tables.without_products(old.tables.sales.header[1:]))
        try:
            new = after_refresh(old, self._document.market, read, source_of(read, path) if path else None)
        except InputError as error:
            tell(self._window, str(error))
            return
        changes = {name: getattr(new, name) for name in ("tables", "source", "refresh", "reviewed")}
        self._document.edit("Refresh" if path else "Paste", **changes)
        if not was_blank:
            self.refreshed.emit(what_changed(old.tables, new.tables, read.imported, new.settings))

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


def _warnings(imported: Imported) -> set[str]:
    return {note.text for note in (imported.market.notes if imported.market else imported.notes) if note.warning}
