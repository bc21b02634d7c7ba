"""The Forecast, Installed base and Sources of sales tabs."""

from dataclasses import replace

from PySide6.QtWidgets import QLayout

from engine.models.population.model import POPULATION
from engine.planning.plan import ALL_PRODUCTS, Plan
from engine.planning.result import Forecast
from engine.reports import forecast as reports
from engine.reports.base import Report
from popgui.views.base import ReportView, ResultView
from popgui.widgets.controls import STRETCH, Choice, captioned, column, label, row

_NO_OWNERS = "This model does not follow who owns what. The recommended forecast and the population model do."


def product_choices(names: list[str] | tuple[str, ...]) -> dict[str, str]:
    return {name: name for name in names}


class ForecastView(ResultView):
    def build(self) -> QLayout:
        self.headline, self.verdict, self.report = label(role="heading"), label(role="muted"), ReportView()
        self.shown = Choice("Show", {"products": "By product", "total": "Total", "table": "Table"})
        self.shown.activated.connect(self.redraw)
        return column(
            row(self.headline, *captioned(self.shown), grow=self.headline), self.verdict, self.report, grow=self.report
        )

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        self.headline.setText(reports.headline(forecast, plan))
        self.verdict.setText(" ".join(reports.verdict(forecast)))
        if self.shown.value == "table":
            self.report.show_report(Report("", (reports.forecast_listing(forecast),)))
        else:
            chart = (
                reports.total_chart(forecast, plan) if self.shown.value == "total" else reports.sales_chart(forecast)
            )
            self.report.show_report(Report("", charts=(chart,)))


class InstalledBaseView(ResultView):
    def build(self) -> QLayout:
        self.report, self.shown = ReportView(), Choice("Show", {"chart": "Chart", "table": "Table"})
        self.shown.activated.connect(self.redraw)
        heading = label("How many units of each product are in use", "heading")
        return column(row(heading, *captioned(self.shown), grow=heading), self.report, grow=self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        if report := reports.installed_base_report(forecast):
            self.report.show_report(
                replace(report, listings=()) if self.shown.value == "chart" else replace(report, charts=())
            )
        else:
            self.needs_model(_NO_OWNERS, POPULATION.name, "Use the Population Model")


class SourcesView(ResultView):
    def build(self) -> QLayout:
        self.report, self.product = ReportView(), Choice("Product")
        self.product.activated.connect(self.redraw)
        self.report.share_height(3, 2)
        heading = label("Where the buyers come from", "heading", wrap=False)
        return column(row(heading, STRETCH, *captioned(self.product)), self.report, grow=self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        self.product.offer({None: ALL_PRODUCTS} | product_choices(forecast.market.names))
        if report := reports.sources_report(forecast, self.product.value):
            self.report.show_report(replace(report, listings=report.listings[:1]))
        else:
            self.needs_model(_NO_OWNERS, POPULATION.name, "Use the Population Model")
