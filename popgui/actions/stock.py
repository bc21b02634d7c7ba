"""Bring in a file of stock or of open orders, and write the order list."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from engine.core.errors import Question
from engine.core.progress import Progress
from engine.files.guards import refuse_to_replace
from engine.files.project.contents import Project, Source
from engine.files.reading.workbook.stock_columns import StockLayout
from engine.files.reading.workbook.stock_sheets import layout_to_confirm
from engine.files.writing.exporting import export_orders
from engine.planning.scenarios.changes import Scenario
from engine.workflow.ordering import supply_plan_of
from engine.workflow.stock_files import StockFile, earlier_source, files_of, open_stock, with_stock_from
from popgui.actions.importing import SHEETS
from popgui.dialogs.stock_columns import StockColumnsDialog
from popgui.state.document import Document
from popgui.state.forecaster import finish_typing
from popgui.state.tasks import Runner
from popgui.widgets.controls import ask, choose_file, choose_target, decimal_mark_here, tell

_BOTH_FILES = {"replace": "It Takes Its Place", "add": "Add Them Up"}
_ORDER_FILES = {".csv": "CSV list for your ERP", ".xlsx": "Excel workbook with the reasons"}
_WHICH_ORDERS = {"now": "Those to Place Now", "all": "All Planned Orders"}


class StockFiles(QObject):
    """`merged` follows each file that was brought in, and `said` carries a line for the status bar."""

    merged = Signal()
    said = Signal(str)

    def __init__(self, window: QWidget, document: Document, runner: Runner) -> None:
        super().__init__(window)
        self._window, self._document, self._runner = window, document, runner

    def choose_stock(self) -> None:
        finish_typing()
        if path := choose_file(self._window, "Import Stock or Open Orders", SHEETS):
            self.import_stock(path)

    def import_stock(self, path: Path) -> None:
        project = self._document.project

        def work(_: Progress) -> tuple[StockFile, StockLayout | None]:
            file = open_stock(project, path)
            return file, layout_to_confirm(file.book, project.tables.naming, file.choices)

        self._runner.start(work, lambda found: self._confirm(*found), f"Reading {path.name}")

    def _confirm(self, file: StockFile, layout: StockLayout | None) -> None:
        project, name = self._document.project, file.paths[0].name
        if layout:
            dialog = StockColumnsDialog(self._window, name, layout)
            if not dialog.exec():
                return
            file = file.with_choices(stock_columns=dialog.chosen)
        self._runner.start(lambda _: earlier_source(project, file), partial(self._place, file), f"Reading {name}")

    def _place(self, file: StockFile, earlier: Source | None) -> None:
        """It may be next month's file, or another warehouse's."""
        (path,) = file.paths
        if earlier is None or path.resolve() in earlier.paths:
            self._merge(file, added_to=earlier)
        elif answer := ask(self._window, Question(f"{path.name} is like {files_of(earlier)}.", "files", _BOTH_FILES)):
            self._merge(file, added_to=earlier if answer == "add" else None)

    def _merge(self, file: StockFile, added_to: Source | None) -> None:
        old = self._document.project

        def work(_: Progress) -> Project | Question:
            try:
                return with_stock_from(old, file.added_to(added_to) if added_to else file)
            except Question as question:
                return question

        def done(outcome: Project | Question) -> None:
            if self._document.project is not old:  # The planner has gone on working.
                self._merge(file, added_to)
            elif isinstance(outcome, Project):
                self._document.edit_to("Import Stock", outcome)
                self.merged.emit()
            elif answer := ask(self._window, outcome):
                self._merge(replace(file, choices=file.choices.answered(outcome.choice, answer)), added_to)

        self._runner.start(work, done, f"Reading {file.paths[0].name}")

    def choose_orders(self, scenario: Scenario | None = None) -> None:
        result = self._document.project.result
        if not (result and result.tables.has_supply):
            tell(self._window, "There are no orders without stock. Enter it under Supply.")
            return
        doubts = [f"The {changed} have changed since this forecast."] if (changed := self._document.outdated_by) else []
        doubts += [f"These are the orders of the scenario “{scenario.name}”."] if scenario else []
        question = " ".join([*doubts, "Which orders go into the file, for all products?"])
        which = ask(self._window, Question(question, "orders", _WHICH_ORDERS))
        name = f"{self._document.name} orders {result.forecast.market.timeline.label(result.forecast.cutoff)}"
        if which and (path := choose_target(self._window, "Export Orders", name, _ORDER_FILES)):
            self.export_orders(path, which == "now", scenario)

    def export_orders(self, path: Path, only_now: bool, scenario: Scenario | None = None) -> None:
        project, decimal = self._document.project, decimal_mark_here()

        def work(progress: Progress) -> None:
            refuse_to_replace(path, project.source_files)
            if plan := supply_plan_of(project, scenario, progress):
                export_orders(plan, path, only_now=only_now, decimal=decimal)

        self._runner.start(work, lambda _: self.said.emit(f"Exported {path}"), "Exporting")
