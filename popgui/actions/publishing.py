"""Publish a version."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from engine.files.project.contents import Project
from engine.workflow.publishing import cautions_on_publishing, new_version, suggested_name
from popgui.state.document import Document
from popgui.state.forecaster import Forecaster, finish_typing
from popgui.widgets.controls import entry
from popgui.widgets.form_dialog import FormDialog


class PublishDialog(FormDialog):
    def __init__(self, parent: QWidget, project: Project) -> None:
        hint = "The forecast is kept as it stands, overrides included, to be held against the sales to come."
        cautions = [note.text for note in cautions_on_publishing(project)]
        super().__init__(
            parent, "Publish a Version", "\n\n".join([f"{hint} It cannot be changed afterwards.", *cautions])
        )
        self._project, self.name = project, entry("Name", suggested_name(project))
        self.add(self.name)
        self.name.selectAll()

    def take(self) -> None:
        self.version = new_version(self._project, self.name.text())


class Publisher(QObject):
    """`said` carries a line for the status bar."""

    said = Signal(str)

    def __init__(self, window: QWidget, document: Document, forecaster: Forecaster, save: Callable[[], bool]) -> None:
        super().__init__(window)
        self._window, self._document, self._forecaster, self._save = window, document, forecaster, save

    def publish(self) -> None:
        """An outdated forecast is made anew first. A project that has a file is saved."""
        finish_typing()
        if self._document.outdated_by or not self._document.forecast:
            self._forecaster.start(then=self.publish)
            return
        dialog = PublishDialog(self._window, self._document.project)
        if dialog.exec():
            self._document.add_version(dialog.version)
            is_saved = self._document.path is not None and self._save()
            self.said.emit(
                f"Published “{dialog.version.name}”"
                + (", and saved." if is_saved else ". Save the project to keep it.")
            )
