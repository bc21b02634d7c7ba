"""Each spreadsheet format is read as its standard says."""

import builtins
import re
import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter

from engine import InputError, read_market
from tests.engine.files.reading.quarterly_sales import EXPECTED, ROWS
from tests.markets import sales_by_product, write_xlsx
from tests.spreadsheets import WRITERS, Percent, ShownAsDate, write_ods, write_xls, write_xlsb


def test_errors_and_uncalculated_formulas_in_xlsx(tmp_path):
    rows = [*ROWS[:2], ["2021 Q4", "#DIV/0!", 50], ["2022 Q1", "=B2/3", 700], ROWS[4]]
    market = read_market(write_xlsx(tmp_path / "a.xlsx", Sales=rows))
    assert np.isnan(market.sales[1:3, 0]).all()
    assert ("B3 (#DIV/0!)" in market.notes[0].text, "B4" in market.notes[1].text) == (True, True)
    for result, expected in ((0, np.nan), (400, 400)):
        with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(ROWS):
                sheet.write_row(number, 0, row)
            sheet.write_formula("B4", "=B2/3", value=result)
        assert np.array_equal(read_market(tmp_path / "b.xlsx").sales[2, 0], expected, equal_nan=True)


@pytest.mark.parametrize(("ending", "write"), [("xls", write_xls), ("ods", write_ods), ("xlsb", write_xlsb)])
def test_other_spreadsheet_formats(tmp_path, ending, write):
    write(path := tmp_path / f"sales.{ending}", Data=ROWS)
    assert sales_by_product(read_market(path)) == EXPECTED
    write(path, Data=[*ROWS[:2], ["2021 Q4", "#N/A", 50], *ROWS[3:]])
    assert "errors in B3" in read_market(path).notes[0].text


SALES = [["Month", "A"], ["2026-01", 5], ["2026-02", 7], ["2026-03", 6]]


@pytest.mark.parametrize("ending", WRITERS)
def test_a_percentage_is_one_in_every_format(tmp_path, ending):
    events = [["Product", "From", "Kind", "Value"], ["A", "2026-05", "promotion", Percent(1.5)]]
    WRITERS[ending](path := tmp_path / f"a.{ending}", Sales=SALES, Events=events)
    (event,) = read_market(path).events
    assert event.value == 150


@pytest.mark.parametrize("ending", ["xlsx", "xls"])
def test_a_number_that_is_formatted_as_a_date_is_no_damage(tmp_path, ending):
    rows = [["Date", "A"], [ShownAsDate(20260131), 5], [20260228, 7], [20260331, 6]]
    WRITERS[ending](path := tmp_path / f"a.{ending}", Sales=rows)
    assert read_market(path).sales[:, 0].tolist() == [5, 7, 6]


def test_rows_and_cells_need_no_addresses(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Year", "A", "B"], [2020, 5, 1], [2021, 7, "#DIV/0!"], [2022, 6, 3]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as source, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb' r="\w+"', b"", source.read(name)))
    market = read_market(tmp_path / "b.xlsx")
    assert (market.names, "errors in C3 (#DIV/0!)" in market.notes[0].text) == (("A", "B"), True)


def test_a_missing_library_is_not_a_damaged_file(tmp_path, monkeypatch):
    write_xls(tmp_path / "a.xls", Sales=SALES)

    def without_xlrd(name, *others, importing=builtins.__import__):
        if name == "xlrd":
            raise ModuleNotFoundError(name=name)
        return importing(name, *others)

    monkeypatch.setattr(builtins, "__import__", without_xlrd)
    with pytest.raises(InputError, match="lacks the library xlrd"):
        read_market(tmp_path / "a.xls")
