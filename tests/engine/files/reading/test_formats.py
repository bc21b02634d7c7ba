"""Each format is read as its standard says, at every size."""

import builtins
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from engine import InputError, read_market
from tests.markets import codes
from tests.spreadsheets import WRITERS, Percent, ShownAsDate, write_xls

SALES = [["Month", "A"], ["2026-01", 5], ["2026-02", 7], ["2026-03", 6]]


def lines(count):
    return [f"{2000 + at % 20};P{at // 20 % 9};1;" for at in range(count)]


@pytest.mark.parametrize("count", [200, 7000])
@pytest.mark.parametrize(
    "odd_line", ["2001;P1;1;;;;", '2001;P1;1;"a note\n12;14"', '2001;P1;1;"Big" box', '2001;P1;1;a 5" disk']
)
def test_a_text_file_is_split_alike_at_every_size(read, count, odd_line):
    market = read("|".join(["Year;Product;Units;Note", *lines(count), odd_line, *lines(20)]))
    assert np.nansum(market.sales) == count + 21


@pytest.mark.parametrize("count", [200, 7000])
def test_a_stray_quotation_mark_never_hides_rows(read, count):
    head = ["Year;Product;Units;Note", *lines(count), '2001;P1;1;"12 inch', *lines(5)]
    with pytest.raises(InputError, match=f"(row |D){count + 2}: a quotation mark is never closed"):
        read("|".join([*head, '2001;P1;1;"fine"']))
    assert "rows_in_cells" in codes(read("|".join([*head, '2001;P1;1;pipe 3"'])))


def test_far_too_many_columns_are_refused_before_they_are_read(read, monkeypatch):
    monkeypatch.delattr("engine.files.reading.formats.text_columns._ColumnBuilder")
    with pytest.raises(InputError, match="row 1 has 60,001 cells, beyond the limit"):
        read("|".join(f"{year}" + ",1" * 60_000 for year in (2020, 2021, 2022)))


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
