"""A page that runs an analysis when asked, and keeps its report in the project."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QProgressBar, QStackedWidget, QWidget

from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.progress import Progress
from engine.planning.scoping import market_in
from engine.planning.settings import Settings
from engine.reports.base import Report
from popgui.state.forecaster import finish_typing
from popgui.state.tasks import Runner
from popgui.views.base import ReportView, View
from popgui.views.forecast import product_choices
from popgui.widgets.controls import STRETCH, Choice, Notice, button, column, label, row

Job = Callable[[Progress], Report]


class AnalysisView(View):
    key, action, invitation = "", "", ""
    uses_the_data = True

    def controls(self) -> Sequence[Sequence[QWidget]]:
        """Rows of controls. The button that runs the analysis follows the first."""
        return [[]]

    def job(self, market: Market, settings: Settings) -> Job:
        """Read the controls now, for work that runs on another thread. `market` is the family in view, if any."""
        raise NotImplementedError

    def offer(self, market: Market) -> None:
        """Fill the controls that depend on the data."""

    def offer_products_with_sales(self, choice: Choice, market: Market) -> None:
        """Those in the scope, newest first."""
        sold = [name for name, seen in zip(market.names, market.has_sales, strict=True) if seen]
        chosen = self.document.scope.product
        choice.offer(product_choices([chosen] if chosen in sold else sold[::-1]))

    def build(self) -> QLayout:
        self.runner, self.report, self.notice = Runner(self), ReportView(), Notice()
        self.run_button = button(self.action, self.run, role="primary")
        self._progress, self._cancel = (
            QProgressBar(maximum=100),
            button("Cancel", self.runner.cancel),
        )
        self._progress.setAccessibleName("Progress")
        self._progress.setFixedWidth(90)
        invitation = label(self.invitation, "muted")
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedWidget()
        self._stack.addWidget(invitation)
        self._stack.addWidget(self.report)
        first, *more = self.controls()
        rows = [
            row(*first, self.run_button, self._progress, self._cancel, STRETCH),
            *(row(*line, STRETCH) for line in more),
        ]
        self.runner.busy_changed.connect(self._show_busy)
        self.runner.advanced.connect(lambda done, _: self._progress.setValue(round(100 * done)))
        self.runner.failed.connect(self.notice.say)
        self.document.opened.connect(self.runner.cancel)
        self._show_busy(False)
        return column(*rows, self.notice, self._stack, grow=self._stack)

    def depends_on(self) -> tuple:
        return self.document.analysis(self.key), self.document.market, self.document.scope

    def draw(self) -> None:
        analysis = self.document.analysis(self.key)
        if self.document.market:
            self.offer(market_in(self.document.scope, self.document.market))
        self._stack.setCurrentIndex(int(analysis is not None))
        if analysis and analysis.report is not self.report.report:
            self.report.show_report(analysis.report)
        is_stale = analysis and analysis.stale and self.uses_the_data
        self.notice.say("The data have changed since this was run." if is_stale else "")

    def run(self) -> None:
        finish_typing()
        market, project = self.document.checked_market, self.document.project
        if market is None:
            self.forecaster.blocked.emit()
            return
        try:
            job = self.job(market_in(self.document.scope, market), project.settings)
        except InputError as error:
            self.notice.say(str(error))
            return
        self.notice.say("")
        self.runner.start(job, lambda report: self.document.set_analysis(self.key, report, project.tables))

    def _show_busy(self, busy: bool) -> None:
        self.run_button.setVisible(not busy)
        self._progress.setVisible(busy)
        self._cancel.setVisible(busy)
