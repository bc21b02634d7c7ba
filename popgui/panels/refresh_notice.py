"""The line that says what a refresh has just done."""

from engine.core.errors import InputError
from engine.files.project.contents import MergeLog
from engine.workflow.refresh import summary_of
from popgui.dialogs.merge_log import MergeLogDialog
from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.widgets.controls import Notice, tell


class RefreshNotice(Notice):
    """It goes when it is closed, or when that refresh is undone."""

    def __init__(self, document: Document, forecaster: Forecaster) -> None:
        super().__init__()
        self._document, self._forecaster = document, forecaster
        self._shown: MergeLog | None = None
        document.changed.connect(self._follow)

    def show_log(self) -> None:
        log = self._shown = self._document.project.merge_log
        details = {"Details…": self.show_details} if log.details or log.conflicts or log.set_aside else {}
        self.say(summary_of(log), {**details, "Close": self._close})

    def _close(self) -> None:
        self._shown = None
        self.say("")

    def _follow(self) -> None:
        log = self._document.project.merge_log
        if self._shown and log.notes is not self._shown.notes:
            self._close()
        elif self._shown and log is not self._shown:
            self.show_log()

    def show_details(self) -> None:
        try:
            dialog = MergeLogDialog(self, self._document.project)
        except InputError as error:
            tell(self, f"Mend the periods of the Sales table first. {error}")
            return
        if dialog.exec():
            self._document.edit_to("Settle Conflicts", dialog.project)
            self.show_log()
            self._forecaster.renew()
