"""Large tables are written by another route than small ones, and must come out alike."""

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from engine import export, forecast, read_market
from engine.core.progress import SILENT
from engine.files.writing import excel_writer
from engine.reports.base import AMOUNT, Heading, listing
from tests.markets import COMPANY


def cells_of(path):
    return {
        (sheet.title, cell.coordinate): (
            cell.value,
            cell.number_format,
            cell.font.b,
            cell.fill.fgColor.rgb,
            cell.alignment.indent,
        )
        for sheet in openpyxl.load_workbook(path)
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def test_both_routes_give_the_same_workbook(tmp_path, monkeypatch):
    result = forecast(read_market(COMPANY))
    for name, threshold in (("large", 0), ("small", 10**9)):
        monkeypatch.setattr(excel_writer, "_LARGE_BLOCK", threshold)
        export(result, tmp_path / f"{name}.xlsx")
    large, small = cells_of(tmp_path / "large.xlsx"), cells_of(tmp_path / "small.xlsx")
    assert large.keys() == small.keys()
    for place, (value, *look) in small.items():
        assert large[place] == (pytest.approx(value, rel=1e-11) if isinstance(value, float) else value, *look)
    again = read_market(tmp_path / "large.xlsx")
    assert np.array_equal(again.sales, result.market.sales, equal_nan=True)
    assert np.array_equal(again.prices, result.market.prices, equal_nan=True)


def test_figures_of_every_size_and_any_text_come_back(tmp_path):
    figures = [0, -1, 9999, 10_000, 10**8, 10**12 - 1, 10**12, 1e18, -0.1, 1 / 3, 999999.9999999999, 1e-7, 1e-300, None]
    texts = ["=1+1", "<a> & “b”", " padded ", "12", None, "日本", "x"]
    rows = [(text, figure) for text in texts for figure in figures] * 30
    writer = excel_writer.ExcelWriter(SILENT)
    writer.data_sheet(listing("Odd", ["Text", Heading("Figure", AMOUNT)], rows))
    writer.save(tmp_path / "odd.xlsx")
    read = CalamineWorkbook.from_path(tmp_path / "odd.xlsx").get_sheet_by_name("Odd").to_python()[1:]
    assert [text or None for text, _ in read] == [text for text, _ in rows]
    expected = ["" if given is None else pytest.approx(given, rel=1e-11) for _, given in rows]
    assert [figure for _, figure in read] == expected
