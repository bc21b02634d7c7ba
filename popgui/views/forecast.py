"""The Forecast, Installed base and Sources of sales tabs."""

from dataclasses import replace

from PySide6.QtWidgets import QLayout

from engine.models.population.model import POPULATION
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast
from engine.reports import forecast as reports
from engine.reports.base import Report
from engine.reports.installed_base import installed_base_report, sources_report
from engine.reports.outlook import headline
from engine.reports.patterns import has_patterns, patterns_listing
from engine.reports.portfolio import families_listing, regions_chart
from popgui.actions.marking import Marker
from popgui.views.base import ReportView, ResultView
from popgui.widgets.controls import Choice, captioned, column, label, row, unbroken

_NO_OWNERS = (
    "Sales alone do not tell who owns what. The recommended forecast estimates it only if two products have sold, "
    "and you give performance scores or a starting base. The population model assumes what is missing."
)


def product_choices(names: list[str] | tuple[str, ...]) -> dict[str, str]:
    return {name: name for name in names}


def _ways_to_show(forecast: Forecast) -> dict[str, str]:
    """The first is shown unless the user has picked another that is still on offer."""
    regions = {"regions": "By region"} if forecast.regions and forecast.scope.region is None else {}
    patterns = {"patterns": "Patterns and successions"} if has_patterns(forecast) else {}
    if len(forecast.fits) > 1:
        return {
            "whole": "Total",
            "by family": "By family",
            **regions,
            "families": "Table of families",
            **patterns,
            "table": "Table",
        }
    if forecast.scope.product is None:
        return {"products": "By product", **regions, "total": "Total", **patterns, "table": "Table"}
    return {"products": "Chart", **regions, "table": "Table"}


class ForecastView(ResultView):
    def build(self) -> QLayout:
        self.headline, self.verdict, self.report = label(role="heading"), label(role="muted"), ReportView()
        self.shown, self._marker = Choice("Show"), Marker(self, self.document, self.forecaster)
        self.report.chart.offer_marking()
        self.report.chart.pointed_at.connect(self._mark)
        self.shown.activated.connect(self.redraw)
        return column(
            row(self.headline, *captioned(self.shown), grow=self.headline), self.verdict, self.report, grow=self.report
        )

    def depends_on(self) -> tuple:
        return *super().depends_on(), self.document.project.versions

    def _mark(self, period: int, label: str) -> None:
        assert self.document.forecast
        self._marker.ask_by_name(label, self.document.forecast.market.timeline.label(period))

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        versions = self.document.project.versions
        self.headline.setText(unbroken(headline(forecast, plan)))
        self.verdict.setText(" ".join(reports.verdict(forecast)))
        self.shown.offer(_ways_to_show(forecast))
        if self.shown.value in ("table", "families"):
            by_family = self.shown.value == "families"
            table = families_listing(forecast, plan) if by_family else reports.forecast_listing(forecast, versions)
            self.report.show_report(Report("", (table,)))
        elif self.shown.value == "patterns":
            self.report.show_report(Report("", (patterns_listing(forecast),)))
        elif self.shown.value == "regions":
            self.report.show_report(Report("", charts=(regions_chart(forecast),)))
        else:
            chart = reports.total_chart if self.shown.value in ("total", "whole") else reports.sales_chart
            self.report.show_report(Report("", charts=(chart(forecast, plan, versions),)))


class InstalledBaseView(ResultView):
    def build(self) -> QLayout:
        self.report, self.shown = ReportView(), Choice("Show", {"chart": "Chart", "table": "Table"})
        self.shown.activated.connect(self.redraw)
        heading = label("How many units of each product are in use", "heading")
        return column(row(heading, *captioned(self.shown), grow=heading), self.report, grow=self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        if report := installed_base_report(forecast):
            self.report.show_report(
                replace(report, listings=()) if self.shown.value == "chart" else replace(report, charts=())
            )
        else:
            self.needs_model(_NO_OWNERS, POPULATION.name, "Use the Population Model")


class SourcesView(ResultView):
    def build(self) -> QLayout:
        self.report = ReportView()
        self.report.share_height(3, 2)
        return column(label("Where the buyers come from", "heading"), self.report, grow=self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        if report := sources_report(forecast):
            self.report.show_report(replace(report, listings=report.listings[:1]))
        else:
            self.needs_model(_NO_OWNERS, POPULATION.name, "Use the Population Model")
