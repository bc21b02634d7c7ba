"""One merge for every table: what only the file changed is taken, and what the planner entered is kept."""

from dataclasses import replace

import pytest

from engine.files.project.contents import Project
from engine.files.writing.exporting import write_tables
from engine.tables.cells import Table
from engine.tables.corrections import SalesOverlay
from engine.tables.registry import Tables
from engine.tables.renaming import without_products
from engine.workflow.settling import settled
from tests.planner import (
    add_rows,
    cell,
    conflicts,
    delete_row,
    market_of,
    overrides_sheet,
    paste,
    products_sheet,
    refresh,
    said,
    totals,
    type_in,
    with_arrival,
)

MAY = "Hub", "2025-05"


def test_the_same_file_again_changes_nothing(project, book):
    again = refresh(project, book())
    assert (again.tables, said(again)) == (project.tables, "No changes.")


def test_a_future_price_that_the_planner_changed_is_kept(project, book):
    project = refresh(type_in(project, "prices", "2025-06", "Hub", 8.0), book(months=13))
    assert (cell(project, "prices", "2025-06", "Hub"), said(project)) == (8, "1 new period.")


def test_a_launch_that_slipped_in_the_workbook_is_taken(project, book):
    project = refresh(project, book(Products=products_sheet("2025-07")))
    assert (cell(project, "products", "Hub 2", "Launch"), said(project)) == ("2025-07", "Products: 1 row changed.")


@pytest.mark.parametrize("name", ["plan.xlsx", "next month.xlsx"])
def test_a_deleted_planned_product_stays_deleted(project, book, name):
    project = refresh(delete_row(project, "products", "Hub 2"), book(name, months=13))
    assert (market_of(project).names, conflicts(project)) == (("Hub", "Lock"), [])
    project = refresh(project, book(name, months=13, Products=products_sheet("2025-07")))
    assert (market_of(project).names, conflicts(project)) == (
        ("Hub", "Lock"),
        [f"Hub 2: you have deleted this product, and {name} has new figures for it."],
    )
    assert cell(settled(project, project.merge_log.conflicts), "products", "Hub 2", "Launch") == "2025-07"


def test_a_deleted_planned_product_comes_back_with_its_first_sales(project, book):
    project = refresh(delete_row(project, "products", "Hub 2"), book(Sales=with_arrival("Hub 2")))
    assert (totals(project)["Hub 2"], market_of(project).family_of("Hub 2")) == (40, "Hubs")


def test_a_deleted_product_that_still_sells_stays_out_until_it_is_taken_back(project, book):
    project = refresh(replace(project, tables=without_products(project.tables, ["Lock"])), book(months=13))
    assert ("Lock" in project.tables.product_names, len(conflicts(project))) == (False, 1)
    project = settled(project, project.merge_log.conflicts)
    assert (totals(project)["Lock"], cell(project, "prices", "2024-01", "Lock")) == (sum(range(500, 513)), 50)


def test_where_both_changed_the_planners_holds_and_the_files_can_be_taken(project, book):
    project = type_in(type_in(project, "products", "Hub 2", "Launch", "Apr 2025"), "overrides", MAY, "Units", 800.0)
    project = refresh(
        project, book(Products=products_sheet("2025-07"), Overrides=overrides_sheet([*MAY, None, None, 10]))
    )
    assert conflicts(project) == [
        "Products, Hub 2, Launch: you have Apr 2025, and plan.xlsx has 2025-07.",
        "Overrides, Hub, 2025-05: you have Units 800, and plan.xlsx has Percent 10.",
    ]
    assert said(project) == "2 conflicts to settle; until then, what you have holds."
    project = settled(project, project.merge_log.conflicts[1:])
    assert [(override.measure, override.amount) for override in market_of(project).overrides] == [("Percent", 10)]
    assert (cell(project, "products", "Hub 2", "Launch"), len(conflicts(project))) == ("Apr 2025", 0)


def test_the_same_period_in_another_spelling_is_no_conflict(project, book):
    project = refresh(
        type_in(project, "products", "Hub 2", "Launch", "Jul 2025"), book(Products=products_sheet("2025-07"))
    )
    assert conflicts(project) == []


def test_a_then_b_then_a_keeps_an_edited_override(project, book):
    project = type_in(project, "overrides", MAY, "Units", 800.0)
    for path in (book("b.xlsx", months=13, Overrides=None), book(months=14)):
        project = refresh(project, path)
    assert (cell(project, "overrides", MAY, "Units"), conflicts(project)) == (800, [])


def test_a_second_workbooks_empty_sheet_deletes_nothing_of_the_first(project, book):
    second = refresh(project, book("b.xlsx", Overrides=overrides_sheet()))
    assert cell(second, "overrides", MAY, "Units") == 777
    assert conflicts(second) == ["Overrides, Hub, 2025-05: you have this row (Units 777), and b.xlsx has nothing."]
    assert refresh(project, book(Overrides=overrides_sheet())).tables.overrides.rows == ()


def test_an_export_does_not_make_the_planners_entries_a_files(project, book, tmp_path):
    project = type_in(project, "prices", "2025-06", "Hub", 8.0)
    write_tables(project.tables, tmp_path / "export.xlsx")
    project = refresh(project, tmp_path / "export.xlsx")
    assert said(project) == "No changes."
    project = refresh(project, book(Prices=[["Month", "Hub", "Lock"], ["2024-01", 10, 50], ["2025-06", 7, None]]))
    assert (cell(project, "prices", "2025-06", "Hub"), len(conflicts(project))) == (8, 1)


def test_a_paste_keeps_the_source_and_gives_way_to_the_file(project, book):
    project = paste(project, [["Month", "Hub", "Lock"], ["2025-01", 1, 2]])
    assert (project.source_files, cell(project, "sales", "2025-01", "Lock")) == ([book()], 2)
    overlay = SalesOverlay(project.tables)
    project = replace(project, tables=overlay.edited(overlay.shown.with_cells({(3, 1): 9999.0}), bool(project.sources)))
    project = refresh(project, book(months=13))
    assert (market_of(project).actual[3, 0], cell(project, "sales", "2025-01", "Lock"), conflicts(project)) == (
        9999,
        512,
        [],
    )


def test_typed_sales_are_the_planners(book):
    typed = Project(Tables(Table(("Month", "Hub"), (("2024-01", 100.0), ("2024-02", 7.0)))))
    project = refresh(typed, book())
    assert conflicts(project) == ["Sales, Hub, 2024-02: you have 7, and plan.xlsx has 101."]
    assert totals(project)["Hub"] == sum(range(100, 112)) - 101 + 7


def test_a_row_that_clashes_is_set_aside_and_tried_again(project, book):
    project = add_rows(project, "overrides", ["Lock", "2025-03", "2025-05", None, 900.0])
    path = book(months=13, Overrides=overrides_sheet([*MAY, None, 777], ["Lock", "2025-04", "2025-06", 1000]))
    project = refresh(project, path)
    assert said(project) == "1 new period. 1 row of the file could not be taken."
    assert "conflicts with the one for 2025-03 to 2025-05" in project.merge_log.set_aside[0].text
    project = refresh(delete_row(project, "overrides", "Lock"), path)
    assert cell(project, "overrides", "Lock", "Units") == 1000


def test_a_planned_product_that_the_file_drops_goes_unless_it_is_used(project, book):
    path = book(Products=products_sheet(None))
    assert said(refresh(project, path)) == "Removed: Hub 2."
    used = refresh(add_rows(project, "overrides", ["Hub 2", "2025-08", None, None, 5.0]), path)
    assert (cell(used, "products", "Hub 2", "Launch"), len(conflicts(used))) == ("2025-02", 1)


def test_a_family_that_the_file_renames_keeps_its_overrides(project, book):
    project = add_rows(project, "overrides", ["Locks", "2025-03", None, None, 900.0])
    project = refresh(
        project,
        book(
            Products=[[name, family.replace("Locks", "Security"), launch] for name, family, launch in products_sheet()]
        ),
    )
    assert cell(project, "overrides", "Security", "Units") == 900
