"""What a refresh says that it did, and the conflicts that it leaves open."""

from engine.workflow.identity import with_name_changed
from engine.workflow.settling import settled
from tests.markets import write_xlsx
from tests.planner import (
    cell,
    conflicts,
    market_of,
    overrides_sheet,
    paste,
    products_sheet,
    refresh,
    sales_sheet,
    start,
    type_in,
)


def test_next_months_workbook_lists_what_it_no_longer_has(project, book):
    path = book(
        "next month.xlsx",
        months=13,
        Overrides=overrides_sheet(["Hub", "2025-06", None, 777]),
        Products=products_sheet(None),
        Prices=[["Month", "Hub"], ["2024-01", 10]],
    )
    project = refresh(project, path)
    assert [text.split(":")[0] for text in conflicts(project)] == [
        "Products, Hub 2",
        "Overrides, Hub, 2025-05",
        "Prices, Hub, 2025-06",
    ]
    market = market_of(settled(project, project.merge_log.conflicts))
    assert (market.names, [override.first for override in market.overrides], len(market.prices)) == (
        ("Hub", "Lock"),
        [17],
        1,
    )
    assert conflicts(refresh(settled(project, ()), path)) == []


def test_a_conflict_stays_open_through_other_refreshes_and_is_worded_as_it_stands(project, book):
    project = refresh(
        type_in(project, "products", "Hub 2", "Launch", "2025-04"), book(Products=products_sheet("2025-07"))
    )
    project = refresh(
        paste(project, [["Month", "Hub", "Lock"], ["2025-01", 1, 2]]), book("b.xlsx", months=13, Products=None)
    )
    project = type_in(
        with_name_changed(project, "product", "Hub 2", "Hub II"), "products", "Hub II", "Launch", "2025-05"
    )
    assert conflicts(project) == ["Products, Hub II, Launch: you have 2025-05, and plan.xlsx has 2025-07."]
    assert cell(settled(project, project.merge_log.conflicts), "products", "Hub II", "Launch") == "2025-07"
    assert conflicts(type_in(project, "products", "Hub II", "Launch", "Jul 2025")) == []


def test_each_change_that_was_taken_can_be_read(project, book):
    path = book(
        months=13,
        Products=products_sheet("2025-07"),
        Overrides=overrides_sheet(),
        Prices=[["Month", "Hub", "Lock"], ["2024-01", 10, 50], ["2025-06", 8]],
    )
    assert [note.text for note in refresh(project, path).merge_log.details] == [
        "Products, Hub 2, Launch: from 2025-02 to 2025-07.",
        "Overrides, Hub, 2025-05: removed this row (Units 777).",
        "Prices, Hub, 2025-06: from 9 to 8.",
    ]


def test_replaced_products_leave_no_bad_rows_behind(project, tmp_path):
    project = type_in(project, "products", "Hub", "Performance", 3.0)
    project = refresh(project, write_xlsx(tmp_path / "other.xlsx", Sales=sales_sheet(12, Kettle=7)), "replace")
    assert market_of(project).names == ("Kettle", "Hub 2")


def test_families_that_were_guessed_are_not_guessed_anew(tmp_path):
    levels = {"Acme Hub 1": 10, "Acme Hub 2": 200, "Acme Lock 1": 35, "Acme Lock 2": 77}
    project = start(write_xlsx(path := tmp_path / "a.xlsx", Sales=sales_sheet(6, **levels)), families="suggested")
    project = refresh(project, write_xlsx(path, Sales=sales_sheet(7, **levels, **{"Acme Hub 3": 1000})))
    project = refresh(project, write_xlsx(path, Sales=sales_sheet(8, 7, **{"Acme Hub 3": 1000})))
    assert {family: len(columns) for family, columns in market_of(project).columns_of.items()} == {
        "Acme Hub": 3,
        "Acme Lock": 2,
    }
