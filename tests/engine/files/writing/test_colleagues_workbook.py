"""The summary, the grid, and the way back from it."""

from datetime import date, datetime

import numpy as np
import openpyxl
import pytest

from engine import ImportChoices, Settings, export, forecast, make_plan, read_market
from engine.files.reading.workbook.returned_grid import edits_in_file
from engine.planning.versions import version_of
from engine.reports.outlook import headline
from tests.markets import COMPANY, codes, formulas_in, with_rows

FORMULA = '=HYPERLINK("x")'
MARKET = read_market(COMPANY)
NEWEST, NOW = MARKET.names[-1], MARKET.periods


@pytest.fixture(scope="module")
def result():
    start, label = MARKET.timeline.label(NOW + 1), MARKET.timeline.label(NOW - 2)
    overrides = [{"Item": NEWEST, "From": start, "Percent": 10, "Reason": FORMULA}]
    events = [{"Product": NEWEST, "From": label, "Kind": "promotion", "Note": "@SUM(1)"}]
    return forecast(with_rows(MARKET, overrides=overrides, events=events), Settings(horizon=18, unit="boxes"))


@pytest.fixture
def path(result, tmp_path):
    export(
        result,
        tmp_path / "out.xlsx",
        name="Acme",
        diagnostics=False,
        versions=[version_of(result, "+1+1", "2026-01-02")],
    )
    return tmp_path / "out.xlsx"


def test_it_opens_on_one_page_with_the_next_year_against_the_last(result, path):
    book = openpyxl.load_workbook(path)
    summary, texts = book.active, [row[0] for row in book.active.values]
    assert (summary.title, texts[0], len(summary._charts)) == ("Summary", "Acme", 1)
    assert str(date.today().year) in texts[1]
    assert headline(result, make_plan(result)) in texts
    last, ahead = np.nansum(MARKET.sales[-12:]), result.predicted[NOW : NOW + 12].sum()
    assert list(summary.values)[texts.index("All products")][1:4] == pytest.approx(
        (last, ahead, ahead / last - 1), rel=1e-4
    )
    assert f" boxes in the next 12 months, {abs(ahead / last - 1):.1%} " in headline(result, make_plan(result))
    assert not {"Coefficients", "Accuracy"} & set(book.sheetnames)


def test_the_grid_has_real_dates_and_the_final_forecast(result, path):
    grid = openpyxl.load_workbook(path, data_only=True).worksheets[1]
    rows = {row[0]: row[2:-4] for row in grid.values}
    assert rows["Item"][0] == datetime.combine(MARKET.timeline.period(NOW).first_day, datetime.min.time())
    assert (grid.freeze_panes, grid.print_title_rows, grid.page_setup.orientation) == ("C2", "$1:$1", "landscape")
    assert rows[NEWEST] == pytest.approx(result.predicted[NOW:, -1], abs=1)
    assert rows["All"] == pytest.approx(result.predicted[NOW:].sum(axis=1), abs=1)


def test_reasons_notes_and_names_stay_text_and_come_back(result, path):
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row]
    assert {FORMULA, "@SUM(1)", "+1+1"} <= {cell.value for cell in cells}
    assert formulas_in(path) == []
    again = read_market(path)
    assert (again.events, again.overrides) == (result.market.events, result.market.overrides)
    assert not any(note.warning for note in again.notes)
    np.testing.assert_allclose(forecast(again, result.settings).predicted, result.predicted)


def edited(path, change):
    book = openpyxl.load_workbook(path, data_only=True)
    grid = book["Forecast grid"]
    change(grid, {row[0].value: row for row in grid.iter_rows()})
    book.save(path)
    return path


def test_a_colleagues_changes_are_offered_as_overrides(path):
    def change(grid, rows):
        rise = 5000 - rows[NEWEST][4].value
        rows[NEWEST][4].value, rows[NEWEST][-2].value = 5000, "Tender"
        for total in ("All", MARKET.products[-1].family):
            rows[total][4].value += rise  # As a sum would.
        rows["All"][5].value = 70000
        rows["All"][6].value, rows["All"][7].value = "more", None
        grid.insert_rows(1)
        grid.insert_cols(3)

    edits = edits_in_file(edited(path, change))
    label = MARKET.timeline.label
    found = [(edit.item, edit.period, edit.returned, edit.reason) for edit in edits.changes]
    assert found == [
        (NEWEST, label(NOW + 2), 5000, "Tender"),
        ("All", label(NOW + 3), 70000, "Changed in the exported grid"),
    ]
    assert edits.unread == ("cell H3 holds “more”", "cell I3 is blank (for no sales, type 0)")
    assert "grid_edits" in codes(read_market(path))
    assert len(read_market(path).overrides) == 1
    taken = forecast(read_market(path, ImportChoices(edits="take")))
    assert (taken.predicted[NOW + 2, -1], taken.predicted[NOW + 3].sum()) == pytest.approx((5000, 70000))


def test_a_change_in_the_grid_is_never_taken_for_a_total(path):
    def change(grid, rows):
        rows[NEWEST][2].value, rows[NEWEST][2].number_format, rows[NEWEST][3].value = 0.1, "0%", "+200"
        rows["All"][-2].value = "Too low"

    edits = edits_in_file(edited(path, change))
    assert edits.changes == ()
    assert all(words in edits.on_the_unread for words in ("“10%”, a change", "“+200”, a change", "“Too low”, but no"))


def test_colleagues_see_few_sheets_and_none_that_is_empty(result, path):
    def visible(book):
        return [sheet.title for sheet in book if sheet.sheet_state == "visible"]

    book = openpyxl.load_workbook(path)
    assert visible(book) == ["Summary", "Forecast grid", "Items", "Overrides"]
    export(result, path, diagnostics=False, unhide=True)
    unhidden = openpyxl.load_workbook(path)
    assert {"Forecast", "Plan", "Sales"} <= set(visible(unhidden)) <= set(book.sheetnames)
    assert [title for title in visible(unhidden) if unhidden[title].max_row < 2] == []


def test_the_grids_totals_are_formulas_whose_stored_values_are_right(path):
    formulas, values = (openpyxl.load_workbook(path, data_only=stored)["Forecast grid"] for stored in (False, True))

    def figures(span):
        return [cell.value for row in values[span.replace("$", "")] for cell in row]

    sums = [cell for row in formulas.iter_rows() for cell in row if cell.data_type == "f"]
    assert {"C2", "U2", "U3"} <= {cell.coordinate for cell in sums}
    for cell in sums:
        *condition, span = cell.value.partition("(")[2].removesuffix(")").split(",")
        counts = (
            [key == int(condition[1]) for key in figures(condition[0])] if condition else np.ones(len(figures(span)))
        )
        assert values[cell.coordinate].value == np.dot(counts, figures(span))
