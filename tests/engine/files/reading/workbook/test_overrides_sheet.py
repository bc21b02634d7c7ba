"""Overrides as people type them into a workbook."""

from datetime import datetime

import openpyxl
import pytest

from engine import ImportChoices, InputError, Question, export, forecast, read_market
from tests.markets import codes, monthly


@pytest.mark.parametrize(
    ("value", "number_format", "percent", "warned"),
    [
        (10, "General", 10, False),
        (0.1, "0%", 10, False),
        (1.5, "0.0%", 150, False),
        ("-5%", "@", -5, False),
        (10, '0"%"', 10, False),
        (0.1, "General", 0.1, True),
    ],
)
def test_a_percentage_is_read_as_it_is_shown(tmp_path, value, number_format, percent, warned):
    export(forecast(monthly(A=[100] * 12)), tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    book["Overrides"].append(["A", datetime(2021, 2, 1), None, None, None, value])
    book["Overrides"]["F2"].number_format = number_format
    book.save(tmp_path / "out.xlsx")
    market = read_market(tmp_path / "out.xlsx")
    assert (market.overrides[0].amount, "small_percent" in codes(market)) == (percent, warned)


def with_sheet(folder, title, *rows, number_format="General"):
    book = openpyxl.Workbook()
    book.active.title = "Sales"
    for row in [("Month", "A"), *((f"2020-{month:02}", 100) for month in range(1, 13))]:
        book.active.append(row)
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
    sheet["C2"].number_format = number_format
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


@pytest.mark.parametrize(("value", "number_format"), [(0.1, "0%"), ("10%", "@"), ("+200", "@")])
def test_a_change_under_units_is_refused(tmp_path, value, number_format):
    rows = ("Item", "From", "Units"), ("A", "2021-02", value)
    with pytest.raises(InputError, match=r"C2: “.*” is a change, not a total"):
        read_market(with_sheet(tmp_path, "Overrides", *rows, number_format=number_format))


def test_overrides_are_read_under_everyday_headings_and_the_rest_is_named(tmp_path):
    rows = ("Product", "Start", "Units", "Through", "Country"), ("A", "2021 Q1", 900, 2021, "Peru")
    market = read_market(with_sheet(tmp_path, "Override", *rows))
    assert [(override.first, override.last, override.amount) for override in market.overrides] == [(12, 23, 900)]
    assert ["“Country”" in note.text for note in market.notes if note.code == "unread_column"] == [True]


def test_a_doubtful_date_among_the_overrides_is_asked_about(tmp_path):
    path = with_sheet(tmp_path, "Overrides", ("Item", "From", "Units"), ("A", "03/04/2021", 9))
    with pytest.raises(Question, match="day first or month first"):
        read_market(path)
    assert read_market(path, ImportChoices(dates="dmy")).overrides[0].first == 15
