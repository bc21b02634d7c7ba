"""The page on which the workbook opens."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from engine.core.notes import counted
from engine.core.periods import MONTHS
from engine.files.reading.workbook.returned_grid import GRID_SHEET
from engine.files.writing.excel_writer import ExcelWriter
from engine.planning.plan.parts import Plan
from engine.planning.plan.spans import total_units
from engine.planning.price_paths import periods_in_year
from engine.planning.published import as_published
from engine.planning.result import Forecast
from engine.planning.versions import Version
from engine.reports.forecast import total_chart, verdict
from engine.reports.outlook import headline, outlook_listing
from engine.reports.plan import brief_totals_listing
from engine.reports.terms import measure

_WIDTHS = (26, 16, 16, 12, 14, 22)
_CHART_SIZE, _CHART_ROWS = (770, 400), 21
_YEARS_OF_HISTORY, _MOST_WARNINGS, _MOST_TOTALS = 3, 3, 5


def write_summary(writer: ExcelWriter, forecast: Forecast, plan: Plan, name: str, versions: Sequence[Version]) -> None:
    sheet = writer.sheet("Summary")
    sheet.hide_gridlines(2)
    sheet.set_portrait()
    sheet.fit_to_pages(1, 1)
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)

    def paragraph(row: int, text: str, bold: bool = False) -> int:
        return writer.paragraph(sheet, row, text, len(_WIDTHS), sum(_WIDTHS) - 14 * bold, bold)

    row = writer.title(sheet, 0, name or f"{measure(forecast).title()} forecast", 18)
    row = paragraph(paragraph(row, _dateline(forecast)) + 1, headline(forecast, plan), bold=True) + 1
    first = forecast.cutoff - max(
        _YEARS_OF_HISTORY * periods_in_year(forecast.market), 12, forecast.periods - forecast.cutoff
    )
    writer.charts.draw(sheet, row, 0, total_chart(forecast, plan, versions).since(first), _CHART_SIZE)
    has_record = np.isfinite(as_published(forecast, versions)[: forecast.cutoff]).any()
    past = "what was published for each period" if has_record else "the fit to the sales"
    row = paragraph(row + _CHART_ROWS, f"Before the forecast starts, the line shows {past}.") + 1
    tables = [outlook_listing(forecast, plan)]
    for unit in total_units(forecast)[-1:]:
        totals = brief_totals_listing(forecast, plan, unit)
        tables.append(replace(totals, rows=totals.rows[:_MOST_TOTALS], remark=""))
    for table in tables:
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
    trust = verdict(forecast)
    warnings = [note.text for note in forecast.notes if note.warning and note.text not in trust]
    ahead = slice(forecast.cutoff, None), forecast.shown
    final, baseline = forecast.predicted[ahead].sum(), forecast.baseline[ahead].sum()
    remarks = [" ".join(trust), *warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        remarks.append(f"The sheet Notes has {counted(len(warnings) - _MOST_WARNINGS, 'more warning')}.")
    if forecast.overridden and baseline:
        change = f"{final / baseline - 1:+.1%}" if round(final / baseline - 1, 3) else "less than 0.1%"
        remarks.append(f"Overrides change the whole forecast by {change}. The sheet Overrides has the reasons.")
    return [
        *remarks,
        f"To suggest other figures, type over them in the sheet {GRID_SHEET}, and send this workbook back.",
    ]
