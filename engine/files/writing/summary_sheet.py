"""The page on which the workbook opens."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from engine.core.periods import MONTHS
from engine.files.reading.workbook.returned_grid import GRID_SHEET
from engine.files.writing.excel_writer import ExcelWriter
from engine.planning.plan.parts import Plan
from engine.planning.plan.spans import total_units
from engine.planning.result import Forecast
from engine.planning.versions import Version
from engine.reports.forecast import verdict
from engine.reports.outlook import budget_listing, headline, movers_listing, on_the_budget, outlook_listing
from engine.reports.plan import brief_totals_listing
from engine.reports.sales_charts import line_chart
from engine.reports.terms import measure
from engine.tables.text.numbers import SMALLEST_SHARE, percent

_WIDTHS = (36, 15, 17, 11, 12, 20)
_CHART_SIZE, _CHART_ROWS = (800, 320), 17
_MOST_TOTALS = 5


def write_summary(
    writer: ExcelWriter, forecast: Forecast, plan: Plan, name: str, versions: Sequence[Version], budget: Version | None
) -> None:
    sheet = writer.sheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    sheet.fit_to_pages(1, 1)
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)

    def paragraph(row: int, text: str, bold: bool = False) -> int:
        return writer.paragraph(sheet, row, text, len(_WIDTHS), sum(_WIDTHS) - 14 * bold, bold)

    row = (
        paragraph(writer.title(sheet, 0, name or f"{measure(forecast).title()} forecast", 18), _dateline(forecast)) + 1
    )
    for sentence in filter(None, [headline(forecast, plan), on_the_budget(forecast, budget)]):
        row = paragraph(row, sentence, bold=True)
    chart = line_chart(forecast, plan, versions, budget)
    writer.charts.draw(sheet, row + 1, 0, chart.since(chart.opens_at or 0), _CHART_SIZE)
    row += _CHART_ROWS + 1

    tables = [outlook_listing(forecast, plan), budget_listing(forecast, budget), movers_listing(forecast)]
    for unit in total_units(forecast)[-1:]:
        totals = brief_totals_listing(forecast, plan, unit)
        tables.append(replace(totals, rows=totals.rows[:_MOST_TOTALS], remark=""))
    for table in filter(None, tables):
        row = writer.listing(sheet, writer.title(sheet, row, table.title), table) + 1
    row = writer.title(sheet, row, "Good to know")
    for text in _remarks(forecast):
        row = paragraph(row, text)


def _dateline(forecast: Forecast) -> str:
    today, timeline = date.today(), forecast.market.timeline
    made = f"{today.day} {MONTHS[today.month - 1]} {today.year}"
    first, last = timeline.named(forecast.cutoff), timeline.named(forecast.periods - 1)
    return f"{measure(forecast).title()} forecast of {made}. It starts in {first} and runs to {last}."


def _remarks(forecast: Forecast) -> list[str]:
    """How far to trust it, and what the planner has changed. What was said of the data is in the sheet Notes."""
    remarks, ahead = [" ".join(verdict(forecast))], (slice(forecast.cutoff, None), forecast.shown)
    final, baseline = forecast.predicted[ahead].sum(), forecast.baseline[ahead].sum()
    if forecast.overridden and baseline:
        share = final / baseline - 1
        change = percent(share, signed=True) if abs(share) >= SMALLEST_SHARE else "less than 0.1%"
        remarks.append(f"Overrides change the whole forecast by {change}. The sheet Overrides has the reasons.")
    return [
        *remarks,
        f"To suggest other figures, type over them in the sheet {GRID_SHEET}, and send this workbook back.",
        "Further sheets hold the bands, the plan, the notes and the inputs. If they are hidden, right-click a tab.",
    ]
