"""The Review tab: what needs attention, and how the published versions did."""

from dataclasses import replace

from PySide6.QtWidgets import QLayout

from engine.analysis import attention
from engine.analysis.attention import Finding, findings_in
from engine.analysis.tracking import Tracking
from engine.core.adjustments import INCOMPLETE
from engine.core.errors import PopGUIError
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast, Scope
from engine.planning.scoping import available, through
from engine.reports import tracking as reports
from engine.reports.base import Report
from engine.reports.sales_charts import focused_on, line_chart
from engine.tables.text.period_columns import locate
from engine.workflow.review import with_done
from popgui.actions.marking import Marker
from popgui.dialogs import identity
from popgui.plots.chart_view import ChartView
from popgui.tables.listing_view import ListingView
from popgui.views.base import ReportView, ResultView, has_many_products
from popgui.views.page_ids import PageId
from popgui.widgets.controls import STRETCH, button, column, holder, label, one_over_the_other, row

# These are mended in the Products table.
_OF_THE_ROADMAP = (
    attention.NEW,
    attention.VANISHED,
    attention.MISSED_LAUNCH,
    attention.EARLY_LAUNCH,
    attention.LOOKALIKE,
)
_OF_SUPPLY = attention.SHORTAGE, attention.EXCESS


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
        self.done_button = button("Done", self.dismiss, "Take it off the list, for good.")
        self.count, self.all_button = label(role="strong"), button("Show All", self._show_all)
        self.listing.choose_by_rows()
        self.listing.arranged.connect(self._follow_sorting)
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
        splitter = one_over_the_other(
            holder(column(self.listing, buttons, grow=self.listing)), self.chart, (1000, 1000)
        )
        return column(row(self.count, self.all_button, grow=self.count), splitter, grow=splitter)

    def depends_on(self) -> tuple:
        project = self.document.project
        return *super().depends_on(), project.versions, project.refresh, project.reviewed, project.service_level

    @property
    def finding(self) -> Finding:
        return self.findings[max(self.listing.current_row, 0)]

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        whole, findings = self.document.forecast, self.forecaster.findings
        assert whole
        find = findings.finder()

        def make() -> tuple[list[Finding], int]:
            in_all = find()
            return findings_in(forecast.scope, in_all, whole), len(in_all)

        self.when_made(make, lambda made: self._show_findings(forecast, *made), takes_long=not findings.are_known)

    def _show_all(self) -> None:
        self.document.look_at(Scope(revenue=self.document.scope.revenue))

    def _follow_sorting(self, row: int) -> None:
        if self.listing.table.sorting:
            self.listing.select_row(row)

    def _show_findings(self, forecast: Forecast, findings: list[Finding], in_all: int) -> None:
        table, self.findings = self.listing.table, findings
        at = max(table.currentIndex().row(), 0)
        self.count.setText(count := reports.on_the_findings(len(findings), in_all, forecast.scope))
        self.all_button.setVisible(in_all > len(findings))
        if in_all and not findings:
            self.show_empty(count, "Show All", self._show_all)
            return
        if not findings:
            text = f"{count}\nAfter each refresh, this lists what is odd, new or much changed."
            self.show_empty(text, "Open the Worksheet", lambda: self.leads_to.emit(PageId.WORKSHEET, ""))
            return
        self.listing.show_listing(reports.attention_listing(self.findings, forecast))
        table.selectRow(min(at, len(self.listing.listing.rows) - 1))

    def _show_finding(self) -> None:
        finding, forecast = self.finding, self.document.forecast
        assert forecast
        place = "Products" if finding.kind in _OF_THE_ROADMAP else "the Worksheet"
        self.open_button.setText(f"Open in {'Supply' if finding.kind in _OF_SUPPLY else place}")
        self.mark_button.setVisible(finding.kind in (attention.ODD_PERIOD, attention.OUTSIDE_BAND, attention.RESTATED))
        self.real_button.setVisible(finding.kind == attention.ODD_PERIOD)
        self.complete_button.setVisible(finding.kind == attention.STILL_INCOMPLETE)
        self.merge_button.setVisible(finding.kind == attention.LOOKALIKE)
        scope = available(Scope.of(finding.item), forecast.market)
        try:
            chart = line_chart(through(forecast, scope), None, self.document.project.versions)
            if finding.first:
                chart = focused_on(
                    chart, *(locate(forecast.market.timeline, end) for end in (finding.first, finding.last))
                )
        except PopGUIError:  # Its family has no forecast.
            self.chart.hide()
        else:
            self.chart.show()
            self.chart.show_chart(replace(chart, caption="", marks=(), y_label="Sales"))

    def open(self) -> None:
        finding, document = self.finding, self.document
        if document.market:
            document.look_at(available(Scope.of(finding.item, document.scope.revenue), document.market))
        if finding.kind in _OF_THE_ROADMAP:
            self.leads_to.emit(PageId.DATA, finding.item.product)
        else:
            self.leads_to.emit(PageId.ORDERS if finding.kind in _OF_SUPPLY else PageId.WORKSHEET, "")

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
        self.document.edit_to("Done", with_done(self.document.project, self.finding.keys))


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
        versions = self.document.project.versions

        def make() -> Report | str:
            tracking = Tracking.of(forecast, versions)
            return self.made_from(tracking, forecast) if tracking.published else reports.nothing_to_track(tracking)

        self.when_made(make, self._show, has_many_products(forecast))

    def _show(self, made: Report | str) -> None:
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
