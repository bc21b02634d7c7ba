"""Write tables and reports onto the sheets of an xlsx workbook. Text is always written as text."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from engine.core.errors import SaveError
from engine.core.progress import Progress
from engine.files.atomic import write_atomically
from engine.files.writing.excel_charts import ChartDrawer
from engine.planning.settings import OPTIONS, Settings
from engine.planning.settings_text import setting_text
from engine.reports.base import AMOUNT, CHANGE, PERCENT, TEXT, Listing, Report, formatted
from engine.tables.cells import Table
from engine.tables.declaring import PERIOD, TableSpec
from engine.tables.registry import SPECS, Tables

_MOST_ROWS = 1_048_000
_ACCENT = "#1F4E79"
_ROWS_PER_CHART = 20


class ExcelWriter:
    def __init__(self, progress: Progress) -> None:
        import xlsxwriter

        self._buffer, self.progress = io.BytesIO(), progress
        self._workbook = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._formats: dict[tuple, Any] = {}
        self.charts = ChartDrawer(self._workbook)

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(properties)
        return self._formats[key]

    def heading_style(self, **properties: Any) -> Any:
        return self.style(bold=True, font_color="white", bg_color=_ACCENT, **properties)

    def sheet(self, title: str) -> Any:
        name = textwrap.shorten(re.sub(r"[\[\]:*?/\\']", " ", title), 28, placeholder="") or "Sheet"
        taken = [sheet.name.lower() for sheet in self._workbook.worksheets()]
        candidates = [name, *(f"{name} {number}" for number in range(2, 100))]
        sheet = self._workbook.add_worksheet(next(own for own in candidates if own.lower() not in taken))
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def title(self, sheet: Any, row: int, text: str, size: int = 12) -> int:
        sheet.write_string(row, 0, text, self.style(bold=True, font_size=size, font_color=_ACCENT))
        return row + 1

    def paragraph(self, sheet: Any, row: int, text: str, columns: int, characters: int, bold: bool = False) -> int:
        """Text wrapped across the columns, which are about so many characters wide together."""
        sheet.merge_range(row, 0, row, columns - 1, "", wrapped := self.style(text_wrap=True, valign="top", bold=bold))
        sheet.write_string(row, 0, text, wrapped)
        sheet.set_row(row, 15.5 * math.ceil(len(text) / characters))
        return row + 1

    def _headings(self, sheet: Any, row: int, labels: Sequence[str], numeric: Sequence[bool]) -> None:
        for column, (label, right) in enumerate(zip(labels, numeric, strict=True)):
            look = self.heading_style(align="right" if right else "left", indent=int(not right and column > 0))
            sheet.write_string(row, column, label, look)

    def listing(self, sheet: Any, row: int, table: Listing) -> int:
        """Returns the row after it."""
        if len(table.rows) > _MOST_ROWS:
            raise SaveError("The forecast has more rows than Excel can hold. Export it as CSV, or shorten the horizon.")
        self._headings(sheet, row, [h.label for h in table.headings], [h.kind != TEXT for h in table.headings])
        for column, heading in enumerate(table.headings):
            self.progress.check()
            cells = [cells[column] for cells in table.rows]
            top = max((abs(cell) for cell in cells if isinstance(cell, float)), default=0)
            amounts = (
                "#,##0"
                if top >= 1000 or all(not isinstance(c, float) or c.is_integer() for c in cells)
                else "#,##0.00"
                if top >= 1
                else "0.0000"
            )
            numbers = self.style(
                num_format={AMOUNT: amounts, PERCENT: "0%", CHANGE: "+0.0%;-0.0%;0%"}.get(heading.kind, "General")
            )
            text = self.style(indent=int(column > 0))
            for number, cell in enumerate(cells, row + 1):
                if isinstance(cell, str):
                    sheet.write_string(number, column, cell, text)
                elif cell is not None:
                    sheet.write_number(number, column, cell, numbers)
        row += len(table.rows) + 1
        if table.remark:
            sheet.write_string(row, 0, table.remark, self.style(italic=True, font_color="#606060"))
        return row + bool(table.remark)

    def data_sheet(self, table: Listing) -> None:
        """One table from cell A1, ready to filter or to feed a pivot table."""
        sheet = self.sheet(table.title)
        self.listing(sheet, 0, table)
        _fit_columns(sheet, [table], margin=6)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)
        sheet.repeat_rows(0)

    def report_sheet(self, report: Report) -> None:
        sheet = self.sheet(report.title)
        sheet.hide_gridlines(2)
        row = self.title(sheet, 0, report.title, 15)
        sheet.write_string(row, 0, report.summary)
        row += 2
        for chart in report.charts[:1]:
            self.charts.draw(sheet, row, 0, chart)
            row += _ROWS_PER_CHART
        for table in report.listings:
            if table.title != report.title:
                row = self.title(sheet, row, table.title)
            row = self.listing(sheet, row, table) + 1
        _fit_columns(sheet, report.listings)

    def inputs(self, tables: Tables, settings: Settings | None = None) -> None:
        """The workbook layout, which imports again."""
        for name, spec in SPECS.items():
            table = tables.table(name)
            if name == "settings" and settings:
                chosen = [
                    (option.label, setting_text(key, getattr(settings, key)) or None) for key, option in OPTIONS.items()
                ]
                table = SPECS[name].table((*table.rows, *chosen))
            if table.rows or spec.is_exported_empty:
                self._input_sheet(spec, table)

    def _input_sheet(self, spec: TableSpec, table: Table) -> None:
        sheet = self.sheet(spec.name.title())
        kinds = [spec.column(column).kind for column in range(len(table.header))]
        self._headings(sheet, 0, table.header, [kind != TEXT for kind in kinds])
        for row, cells in enumerate(table.rows, 1):
            self.progress.check()
            for column, cell in enumerate(cells):
                if isinstance(cell, str) and not (kinds[column] == PERIOD and re.fullmatch(r"-?[1-9]\d{0,8}", cell)):
                    sheet.write_string(row, column, cell, None if kinds[column] == TEXT else self.style(align="right"))
                elif cell is not None:
                    sheet.write_number(row, column, float(cell))
        for column, heading in enumerate(table.header):
            longest = max((len(cell) for row in table.rows[:200] if isinstance(cell := row[column], str)), default=0)
            sheet.set_column(column, column, min(max(len(heading), longest, 9) + 3, 45))
            if not spec.figures:  # A hint that appears when the heading is selected.
                hint = {"validate": "any", "input_title": heading, "input_message": spec.columns[column].help}
                sheet.data_validation(0, column, 0, column, hint)
        sheet.freeze_panes(1, 1)

    def save(self, path: Path) -> None:
        self.charts.write_data()
        self._workbook.close()
        self.progress.check()
        write_atomically(path, self._buffer.getvalue())


def _fit_columns(sheet: Any, tables: Sequence[Listing], margin: int = 3) -> None:
    widths: dict[int, int] = {}
    for table in tables:
        for column, heading in enumerate(table.headings):
            longest = max((len(formatted(row[column], heading.kind)) for row in table.rows[:300]), default=0)
            widths[column] = max(widths.get(column, 8), len(heading.label), min(longest, 60))
    for column, width in widths.items():
        sheet.set_column(column, column, width + margin)
