"""The Diagnostics tab."""

from dataclasses import replace

from PySide6.QtWidgets import QLayout

from engine.estimation.base import Search
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast
from engine.reports import diagnostics
from engine.reports.base import Chart, Listing, Report
from popgui.plots.chart_view import ChartView
from popgui.tables.listing_view import ListingView
from popgui.views.base import ReportView, ResultView, has_many_products
from popgui.widgets.controls import column, label


class CoefficientsView(ResultView):
    def build(self) -> QLayout:
        self.coefficients, self.accuracy = ListingView(snug=True), ListingView(snug=True)
        self._title, self.residuals = label(role="strong"), ChartView()
        layout = column(self._title, self.coefficients, label("Accuracy", "strong"), self.accuracy, self.residuals)
        for position, share in ((1, 20), (3, 20), (4, 1)):  # The chart takes what the tables leave.
            layout.setStretch(position, share)
        return layout

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        def make() -> tuple[Listing, Listing, Chart]:
            chart = replace(diagnostics.residuals_chart(forecast), caption="", y_label="Residuals")
            return diagnostics.coefficients_listing(forecast), diagnostics.accuracy_listing(forecast), chart

        self.when_made(make, lambda made: self._show(*made), has_many_products(forecast))

    def _show(self, coefficients: Listing, accuracy: Listing, residuals: Chart) -> None:
        self.coefficients.show_listing(coefficients)
        self.accuracy.show_listing(accuracy)
        self._title.setText(coefficients.title)
        self.residuals.setVisible(len(coefficients.rows) < 10)
        self.residuals.show_chart(residuals)


class _ChartsView(ResultView):
    def build(self) -> QLayout:
        self.report = ReportView()
        return column(self.report)


class ConvergenceView(_ChartsView):
    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        search = forecast.fit.output(Search)
        if search and len(search.history) > 1:
            charts = diagnostics.convergence_chart(search.history), *diagnostics.path_charts(forecast)
            self.report.show_report(Report("", charts=charts, summary="How the search came to its estimates."))
        elif len(forecast.fits) > 1:
            self.show_empty("Each family is fitted on its own. Choose one in the tree to see its search.")
        else:
            self.show_empty(
                "This forecast does not come from a single search.\nThe population model and its rivals do."
            )


class ResidualsView(_ChartsView):
    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        self.show_when_made(self.report, forecast, lambda: Report("", charts=(diagnostics.residuals_chart(forecast),)))


class RepeatsView(_ChartsView):
    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        if charts := diagnostics.repeats_charts(forecast):
            summary = "Where independent runs of the search ended. For more runs, set Repeats under More options."
            self.report.show_report(Report("", (diagnostics.repeats_listing(forecast),), tuple(charts), summary))
        else:
            self.show_empty("Choose a model with a genetic estimator, and forecast, to see how far its runs agree.")
