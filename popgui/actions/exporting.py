"""Write the workbook, the CSV file and the template."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from engine.core.progress import Progress
from engine.files.guards import refuse_to_blank, refuse_to_replace
from engine.files.writing.exporting import export, write_template
from popgui import preferences
from popgui.state.document import Document
from popgui.state.tasks import Runner
from popgui.widgets.controls import choose_target, decimal_mark_here, message_box, tell

Button = QMessageBox.StandardButton


class Exporter(QObject):
    """`said` carries a line for the status bar."""

    said = Signal(str)

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document, self.runner = window, document, Runner(self)
        self.runner.failed.connect(lambda text: tell(window, text))

    def choose_export(self, ending: str = ".xlsx") -> None:
        if changed := self._document.outdated_by:
            box = message_box(
                self._window, f"The {changed} have changed since this forecast. Export the older forecast?"
            )
            box.setStandardButtons(Button.Yes | Button.Cancel)
            if box.exec() != Button.Yes:
                return
        kind = "Excel workbook" if ending == ".xlsx" else "CSV file"
        name = f"{self._document.name}{' revenue' if self._document.scope.revenue else ''} forecast"
        if path := choose_target(self._window, "Export Forecast", name, {ending: kind}):
            self.export_to(path)

    def export_to(self, path: Path) -> None:
        project, result = self._document.project, self._document.project.result
        assert result
        decimal, revenue = decimal_mark_here(), self._document.scope.revenue and result.forecast.prices is not None
        name, diagnostics = self._document.name, preferences.exports_diagnostics()
        reports = [analysis.report for analysis in project.analyses if not analysis.stale]

        def work(progress: Progress) -> None:
            refuse_to_replace(path, project.source_files)
            export(
                result.forecast,
                path,
                tables=result.tables,
                service_level=project.service_level,
                scenarios=project.scenarios,
                reports=reports,
                decimal=decimal,
                revenue=revenue,
                name=name,
                diagnostics=diagnostics,
                versions=project.versions,
                budget=project.budget,
                unhide=diagnostics,
                progress=progress,
            )

        self.runner.wait()
        self.runner.start(work, lambda _: self.said.emit(f"Exported {path}"), "Exporting")

    def save_template(self) -> None:
        def work(path: Path, _: Progress) -> None:
            refuse_to_blank(path)
            write_template(path)

        if path := choose_target(self._window, "Save Template", "PopGUI template", {".xlsx": "Excel workbook"}):
            self.runner.wait()
            self.runner.start(partial(work, path), lambda _: self.said.emit(f"Saved {path}"), "Saving")
