"""The Plan tab's products, totals and capacity."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLayout

from engine.planning.plan.parts import Plan
from engine.planning.plan.spans import total_units
from engine.planning.result import Forecast
from engine.reports import plan as reports
from engine.reports.base import Report
from engine.reports.sales_charts import line_chart
from engine.reports.terms import measure
from popgui.views.base import ReportView, ResultView
from popgui.views.service_level import ServiceLevel
from popgui.widgets.controls import STRETCH, Choice, captioned, column, row

_MOST_COLUMNS = 60


class ProductsView(ResultView):
    def build(self) -> QLayout:
        self.report = ReportView()
        self.report.share_height(2, 3)
        return column(self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        def report() -> Report:
            table = reports.products_listing(forecast, plan, condensed=True, between="\n")
            chart = replace(line_chart(forecast, plan), y_label=measure(forecast).title(), caption="")
            newest_first = replace(table, rows=table.rows[::-1])
            return Report("", (newest_first,), (chart,))

        self.show_when_made(self.report, forecast, report)


class TotalsView(ResultView):
    def build(self) -> QLayout:
        self.report, self.unit = ReportView(), Choice("Totals by")
        self.unit.activated.connect(self.redraw)
        return column(row(*captioned(self.unit), STRETCH), self.report, grow=self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        units = sorted(total_units(forecast), key=lambda unit: unit != "quarter")
        self.unit.offer({unit: unit.title() for unit in units} or {"forecast": "Whole forecast"})
        hint = (
            ""
            if units
            else "For totals by quarter and year, use dates, or rename the first column of Sales to Week or Month."
        )
        charts = (reports.totals_chart(forecast, plan, self.unit.value),) if units else ()
        table = partial(reports.totals_listing, forecast, plan, self.unit.value, deep=False)
        self.show_when_made(self.report, forecast, lambda: Report("", (table(),), charts, hint))


class CapacityView(ResultView):
    def build(self) -> QLayout:
        self.report = ReportView()
        self.level = ServiceLevel(self.document, "The chance that production covers the demand so far.")
        return column(row(*captioned(self.level), STRETCH), self.report, grow=self.report)

    def draw_result(self, forecast: Forecast, plan: Plan) -> None:
        self.level.follow()
        self.show_when_made(
            self.report, forecast, lambda: reports.capacity_report(forecast, plan, most_columns=_MOST_COLUMNS)
        )
