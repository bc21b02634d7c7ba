"""Write tables and reports onto the sheets of an xlsx workbook. Text is always written as text."""

import io
import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import SaveError
from engine.core.progress import Progress
from engine.files.atomic import write_atomically
from engine.files.writing.blocks import Block, InnerRows
from engine.files.writing.excel_charts import ChartDrawer
from engine.files.writing.splicing import spliced
from engine.planning.settings import OPTIONS, Settings
from engine.planning.settings_text import setting_text
from engine.reports.base import AMOUNT, CHANGE, COUNT, PERCENT, TEXT, Heading, Listing, Report, formatted
from engine.tables.cells import Cell, Table
from engine.tables.checking import sheet_title
from engine.tables.declaring import PERIOD, TableSpec
from engine.tables.registry import SPECS, Tables
from engine.tables.text.numbers import SMALLEST_SHARE

_MOST_ROWS = 1_048_000
_ACCENT = "#1F4E79"
_ROWS_PER_CHART = 20
_A4 = 9
# A column is as wide as its first cells need.
_ROWS_MEASURED, _CELLS_MEASURED = 300, 10_000
# From so many cells on, the inner rows of a block are written all at once.
_LARGE_BLOCK = 5_000


class ExcelWriter:
    def __init__(self, progress: Progress) -> None:
        import xlsxwriter

        self._buffer, self.progress = io.BytesIO(), progress
        self._workbook = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._formats: dict[tuple, Any] = {}
        self._inner_rows: dict[int, list[InnerRows]] = defaultdict(list)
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
        sheet = self._workbook.add_worksheet(
            next(candidate for candidate in candidates if candidate.lower() not in taken)
        )
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_paper(_A4)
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

    def block(
        self, sheet: Any, top: int, block: Block, looks: Sequence[Any], places: Array, is_exact: bool = True
    ) -> None:
        """Each cell has the format at its place among the `looks`. Nothing else may stand in the block's rows.

        Figures that are not `is_exact` may be cut to twelve digits.
        """
        self.progress.check()
        count, width = block.values.shape
        is_large = block.values.size >= _LARGE_BLOCK and count > 2
        for row in (0, count - 1) if is_large else range(count):
            for column, place in enumerate(places[row].tolist()):
                if isinstance(cell := block.cell(row, column), str):
                    sheet.write_string(top + row, column, cell, looks[place])
                elif cell is not None and block.formulas is not None and (formula := block.formulas[row, column]):
                    sheet.write_formula(top + row, column, formula.decode(), looks[place], cell)
                elif cell is not None:
                    sheet.write_number(top + row, column, cell, looks[place])
        if is_large:
            sheet.dim_colmax = max(sheet.dim_colmax or 0, width - 1)
            # XlsxWriter has no public way to ask for the number of a format or a string.
            styles = np.array([0 if look is None else look._get_xf_index() for look in looks], dtype=np.int16)
            strings = np.array(list(map(self._workbook.str_table._get_shared_string_index, block.texts)), dtype=int)
            self._inner_rows[sheet.index].append(InnerRows(block, top, styles[places], strings, is_exact))

    def listing(self, sheet: Any, row: int, table: Listing) -> int:
        """Returns the row after it."""
        if len(table.rows) > _MOST_ROWS:
            raise SaveError("The forecast has more rows than Excel can hold. Export it as CSV, or shorten the horizon.")
        self._headings(
            sheet,
            row,
            [heading.label for heading in table.headings],
            [heading.kind != TEXT for heading in table.headings],
        )
        block = Block.of(table.rows, len(table.headings))
        figures = np.abs(np.where(block.is_text, 0, np.nan_to_num(block.values)))
        are_shares = np.array([heading.kind in (PERCENT, CHANGE) for heading in table.headings])
        block.values[are_shares & ~block.is_text & (np.abs(block.values) < SMALLEST_SHARE)] = 0
        tops, are_whole = figures.max(axis=0, initial=0).tolist(), (figures == np.floor(figures)).all(axis=0).tolist()
        formats = list(map(_number_format, table.headings, tops, are_whole))
        distinct = list(dict.fromkeys(formats))
        looks = [self.style(indent=0), self.style(indent=1), *(self.style(num_format=code) for code in distinct)]
        of_text, of_figures = np.arange(len(formats)) > 0, [2 + distinct.index(code) for code in formats]
        self.block(sheet, row + 1, block, looks, np.where(block.is_text, of_text, of_figures), is_exact=False)
        row += len(table.rows) + 1
        if table.remark:
            sheet.write_string(row, 0, table.remark, self.style(italic=True, font_color="#606060"))
        return row + bool(table.remark)

    def data_sheet(self, table: Listing) -> Any:
        """One table from cell A1, ready to filter or to feed a pivot table."""
        sheet = self.sheet(table.title)
        self.listing(sheet, 0, table)
        _fit_columns(sheet, [table], margin=6)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(table.rows), len(table.headings) - 1)
        sheet.repeat_rows(0)
        return sheet

    def report_sheet(self, report: Report) -> Any:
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
        return sheet

    def inputs(self, tables: Tables, settings: Settings | None = None, with_all: bool = False) -> dict[str, Any]:
        """The workbook layout, which imports again; `with_all`, even the sheets that few ever fill.

        Returns the sheets, by their tables' names.
        """
        sheets = {}
        for name, spec in SPECS.items():
            table = tables.table(name)
            if name == "settings" and settings:
                chosen = [
                    (option.label, setting_text(key, getattr(settings, key)) or None) for key, option in OPTIONS.items()
                ]
                table = SPECS[name].table((*table.rows, *chosen))
            if table.rows or spec.is_exported_empty or with_all:
                sheets[name] = self._input_sheet(spec, table)
        return sheets

    def _input_sheet(self, spec: TableSpec, table: Table) -> Any:
        sheet = self.sheet(sheet_title(spec.name))
        kinds = [spec.column(column).kind for column in range(len(table.header))]
        self._headings(sheet, 0, table.header, [kind != TEXT for kind in kinds])
        periods = [column for column, kind in enumerate(kinds) if kind == PERIOD]
        block = Block.of([_with_numbered_periods(row, periods) for row in table.rows], len(kinds))
        is_right = block.is_text & [kind != TEXT for kind in kinds]
        self.block(sheet, 1, block, [None, self.style(align="right")], is_right.astype(int))
        lengths = np.array([0, *map(len, block.texts)])[np.where(block.is_text, block.values + 1, 0).astype(int)]
        for column, (heading, longest) in enumerate(
            zip(table.header, lengths.max(axis=0, initial=0).tolist(), strict=True)
        ):
            sheet.set_column(column, column, min(max(len(heading), longest, 9) + 3, 45))
            if not spec.figures:  # A hint that appears when the heading is selected.
                hint = {"validate": "any", "input_title": heading, "input_message": spec.columns[column].help}
                sheet.data_validation(0, column, 0, column, hint)
        sheet.freeze_panes(1, 1)
        return sheet

    def save(self, path: Path) -> None:
        self.charts.write_data()
        self._workbook.close()
        self.progress.check()
        written = self._buffer.getvalue()
        write_atomically(path, spliced(written, self._inner_rows, self.progress) if self._inner_rows else written)


def _number_format(heading: Heading, largest: float, is_whole: bool) -> str:
    amounts = "#,##0" if largest >= 1000 or is_whole else "#,##0.00" if largest >= 1 else "0.0000"
    return {AMOUNT: amounts, COUNT: "#,##0", PERCENT: "0%", CHANGE: "+0.0%;-0.0%;0%"}.get(heading.kind, "General")


def _with_numbered_periods(row: Sequence[Cell], columns: list[int]) -> list[Cell]:
    """A period such as `12` is written as a number."""
    cells = list(row)
    for column in columns:
        if isinstance(cell := cells[column], str) and re.fullmatch(r"-?[1-9]\d{0,8}", cell):
            cells[column] = float(cell)
    return cells


def _fit_columns(sheet: Any, tables: Sequence[Listing], margin: int = 3) -> None:
    widths: dict[int, int] = {}
    for table in tables:
        sample = table.rows[: min(_ROWS_MEASURED, _CELLS_MEASURED // len(table.headings))]
        for column, heading in enumerate(table.headings):
            longest = max((len(formatted(row[column], heading.kind)) for row in sample), default=0)
            widths[column] = max(widths.get(column, 8), len(heading.label), min(longest, 60))
    for column, width in widths.items():
        sheet.set_column(column, column, width + margin)
