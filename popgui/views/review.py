"""The Review tab: what needs attention, and how the published versions did."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QLayout, QSplitter

from engine.analysis import attention
from engine.analysis.attention import Finding, findings_in
from engine.analysis.tracking import Tracking
from engine.core.adjustments import INCOMPLETE
from engine.core.errors import PopGUIError
from engine.planning.overrides.worksheet import Worksheet
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast, Scope
from engine.planning.scoping import available
from engine.reports import tracking as reports
from engine.reports.base import Report
from engine.reports.worksheet import row_chart
from engine.workflow.review import findings_of
from popgui.actions.marking import Marker
from popgui.dialogs import identity
from popgui.plots.chart_view import ChartView
from popgui.tables.listing_view import ListingView
from popgui.views.base import ReportView, ResultView
from popgui.views.page_ids import PageId
from popgui.widgets.controls import STRETCH, button, column, holder, row

_MOST_FINDINGS = 10
# These are mended in the Products table.
_OF_THE_ROADMAP = (
    attention.NEW,
    attention.VANISHED,
    attention.MISSED_LAUNCH,
    attention.EARLY_LAUNCH,
    attention.LOOKALIKE,
)


class AttentionView(ResultView):
    def build(self) -> QLayout:
        self.findings: list[Finding] = []
        self.listing, self.chart = ListingView(sentences=True), ChartView()
        self._marker, table = Marker(self, self.document, self.forecaster), self.listing.table
        self.open_button = button("Open", self.open, "Go to this item.")
        self.mark_button = button("Mark an Event…", self.mark, "Say what happened, or correct the figure.")
        self.real_button = button("It Is Real", self.mark_as_real, "Fit these sales as they stand.")
        self.complete_button = button("It Is Complete", self.mark_as_complete, "Lift the mark, and fit these sales.")
        self.merge_button = button("Merge…", self.merge, "Make the two a single product.")
        self.done_button = button("Done", self.dismiss, "Take it off the list.")
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.selectionModel().currentRowChanged.connect(self._show_finding)
        table.activated.connect(lambda _: self.open())
        buttons = row(
            self.open_button,
            self.mark_button,
            self.real_button,
            self.complete_button,
            self.merge_button,
            STRETCH,
            self.done_button,
        )
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(holder(column(self.listing, buttons, grow=self.listing)))
        splitter.addWidget(self.chart)
        splitter.setSizes([1000, 1000])
        return column(splitter)

    def depends_on(self) -> tuple:
        project = self.document.project
        return *super().depends_on(), project.versions, project.refresh, project.reviewed

    @property
    def finding(self) -> Finding:
        return self.findings[max(self.listing.table.currentIndex().row(), 0)]

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        assert self.document.forecast
        table, scope = self.listing.table, forecast.scope
        at = max(table.currentIndex().row(), 0)
        self.findings = findings_in(scope, findings_of(self.document.project), self.document.forecast)
        if not self.findings:
            text = "Nothing needs attention here.\nAfter each refresh, this lists what is odd, new or much changed."
            self.show_empty(text, "Open the Worksheet", lambda: self.leads_to.emit(PageId.WORKSHEET, ""))
            return
        self.listing.show_listing(reports.attention_listing(self.findings, _MOST_FINDINGS, scope.revenue))
        table.selectRow(min(at, len(self.listing.listing.rows) - 1))

    def _show_finding(self) -> None:
        finding, forecast = self.finding, self.document.forecast
        assert forecast
        self.open_button.setText("Open in Products" if finding.kind in _OF_THE_ROADMAP else "Open in the Worksheet")
        self.mark_button.setVisible(finding.kind in (attention.ODD_PERIOD, attention.OUTSIDE_BAND, attention.RESTATED))
        self.real_button.setVisible(finding.kind == attention.ODD_PERIOD)
        self.complete_button.setVisible(finding.kind == attention.STILL_INCOMPLETE)
        self.merge_button.setVisible(finding.kind == attention.LOOKALIKE)
        scope = available(Scope.of(finding.item), forecast.market)
        try:
            chart = row_chart(Worksheet(forecast, scope, self.document.project.versions), scope.item)
        except PopGUIError:  # Its family has no forecast.
            self.chart.hide()
        else:
            self.chart.show()
            self.chart.show_chart(replace(chart, caption=chart.title))

    def open(self) -> None:
        finding, document = self.finding, self.document
        if document.market:
            document.look_at(available(Scope.of(finding.item, document.scope.revenue), document.market))
        if finding.kind in _OF_THE_ROADMAP:
            self.leads_to.emit(PageId.DATA, finding.item.product)
        else:
            self.leads_to.emit(PageId.WORKSHEET, "")

    def mark(self) -> None:
        finding = self.finding
        self._marker.ask(finding.item, finding.first, finding.last, "" if finding.item.product else INCOMPLETE)

    def mark_as_real(self) -> None:
        self._marker.mark_as_real(self.finding.item, self.finding.first, self.finding.last)

    def mark_as_complete(self) -> None:
        self._marker.mark_as_complete(self.finding.item, self.finding.first, self.finding.last)

    def merge(self) -> None:
        identity.merge(self, self.document, self.finding.item.product or "", self.finding.other)
        self.forecaster.renew()

    def dismiss(self) -> None:
        self.document.edit("Done", reviewed=(*self.document.project.reviewed, self.finding.key))


class _TrackingView(ResultView):
    def build(self) -> QLayout:
        self.report = ReportView()
        return column(self.report)

    def depends_on(self) -> tuple:
        return *super().depends_on(), self.document.project.versions

    def made_from(self, tracking: Tracking, forecast: Forecast) -> Report | str:
        """The report, or why there is none."""
        raise NotImplementedError

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        tracking = Tracking.of(forecast, self.document.project.versions)
        made = self.made_from(tracking, forecast) if tracking.published else reports.nothing_to_track(tracking)
        if isinstance(made, str):
            self.show_empty(made)
        else:
            self.report.show_report(made)


class AccuracyView(_TrackingView):
    def made_from(self, tracking: Tracking, forecast: Forecast) -> Report | str:
        return reports.nothing_to_track(tracking) or reports.accuracy_report(tracking)


class VersionsView(_TrackingView):
    def made_from(self, tracking: Tracking, forecast: Forecast) -> Report | str:
        return reports.waterfall_report(tracking)


class OverrideValueView(_TrackingView):
    def made_from(self, tracking: Tracking, forecast: Forecast) -> Report | str:
        return reports.overrides_report(tracking) or "No published override here has sales to compare with yet."


class ChangesView(_TrackingView):
    def made_from(self, tracking: Tracking, forecast: Forecast) -> Report | str:
        return reports.changes_report(tracking, forecast) or "There is no version yet that differs from this forecast."
