"""The Forecast, Installed base and Sources of sales tabs."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QLayout

from engine.models.population.model import POPULATION
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast
from engine.reports import forecast as reports
from engine.reports.base import Listing, Report
from engine.reports.installed_base import installed_base_report, sources_report
from engine.reports.outlook import headline, on_the_budget
from engine.reports.patterns import has_patterns, patterns_listing
from engine.reports.portfolio import families_listing, regions_chart
from engine.reports.sales_charts import FORECAST, SOLD, line_chart, lines_chart, stacked_chart
from popgui.actions.marking import Marker
from popgui.views.base import ReportView, ResultView
from popgui.widgets.controls import Choice, captioned, column, label, row, show_text, unbroken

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
            "by family": "By family, stacked",
            "lines": "By family, as lines",
            **regions,
            "families": "Table of families",
            **patterns,
            "table": "Table",
        }
    if forecast.scope.product is None:
        parts = {"stacked": "By product, stacked", "lines": "By product, as lines"}
        return {**(parts if len(forecast.shown) > 1 else {}), "total": "Total", **regions, **patterns, "table": "Table"}
    return {"chart": "Chart", **regions, "table": "Table"}


class ForecastView(ResultView):
    def build(self) -> QLayout:
        self.headline, self.verdict, self.report = label(role="heading"), label(role="muted"), ReportView()
        self.shown, self._marker = Choice("Show"), Marker(self, self.document, self.forecaster)
        self.report.chart.offer_marking()
        self.report.chart.pointed_at.connect(self._mark)
        self.shown.activated.connect(self._choose)
        self.budget, self._chosen = label(role="strong"), dict[tuple[str, ...], str]()
        said = column(self.budget, self.verdict)
        said.setSpacing(3)
        return column(self.headline, row(said, self.shown, grow=said), self.report, grow=self.report)

    def depends_on(self) -> tuple:
        return *super().depends_on(), self.document.project.versions, self.document.project.budget

    def _choose(self) -> None:
        """It is remembered for the scopes that offer the same."""
        self._chosen[self._ways] = self.shown.value
        self.redraw()

    def _mark(self, period: int, label: str) -> None:
        assert self.document.forecast
        label = "" if label in (SOLD, FORECAST) else label
        self._marker.ask_by_name(label, self.document.forecast.market.timeline.label(period))

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        versions, budget = self.document.project.versions, self.document.project.budget
        self.headline.setText(unbroken(headline(forecast, plan)))
        show_text(self.budget, unbroken(on_the_budget(forecast, budget)))
        is_untested = self.forecaster.viewpoint.tester.busy and not forecast.failures
        self.verdict.setText("Testing it on your history…" if is_untested else " ".join(reports.verdict(forecast)))
        ways = _ways_to_show(forecast)
        self._ways = tuple(ways)
        self.shown.offer(ways)
        self.shown.value = self._chosen.get(self._ways)
        tables: dict[str, Callable[[], Listing]] = {
            "table": lambda: reports.forecast_listing(forecast, versions, as_shown=True),
            "families": lambda: families_listing(forecast, plan),
            "patterns": lambda: patterns_listing(forecast),
        }
        charts = {"regions": regions_chart, "stacked": stacked_chart, "by family": stacked_chart, "lines": lines_chart}
        if table := tables.get(self.shown.value):
            self.show_when_made(self.report, forecast, lambda: Report("", (table(),)))
        elif chart := charts.get(self.shown.value):
            self.show_when_made(self.report, forecast, lambda: Report("", charts=(chart(forecast),)))
        else:
            self.report.show_report(Report("", charts=(line_chart(forecast, plan, versions, budget, with_fit=True),)))


class InstalledBaseView(ResultView):
    def build(self) -> QLayout:
        self.report, self.shown = ReportView(), Choice("Show", {"chart": "Chart", "table": "Table"})
        self.shown.activated.connect(self.redraw)
        heading = label("How many units of each product are in use", "heading")
        return column(row(heading, *captioned(self.shown), grow=heading), self.report, grow=self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        self.in_the_background(lambda: installed_base_report(forecast), self._show)

    def _show(self, report: Report | None) -> None:
        if report:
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
        self.in_the_background(lambda: sources_report(forecast), self._show)

    def _show(self, report: Report | None) -> None:
        if report:
            self.report.show_report(replace(report, listings=report.listings[:1]))
        else:
            self.needs_model(_NO_OWNERS, POPULATION.name, "Use the Population Model")
