"""One merge for every table: what only the file changed is taken, and what the planner entered is kept."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from engine import ImportChoices, InputError, Question
from engine.core.notes import about_refresh
from engine.files.project.contents import Project
from engine.files.reading.importing import attempt, read_market
from engine.files.writing.exporting import write_tables
from engine.tables.cells import Table
from engine.tables.corrections import SalesOverlay
from engine.tables.grouping import with_family
from engine.tables.registry import Tables
from engine.tables.renaming import without_products
from engine.workflow.identity import with_name_changed
from engine.workflow.refresh import refreshed, summary_of
from engine.workflow.settling import settled
from engine.workflow.sources import read_again, reasons_to_ask
from engine.workflow.table_edits import regrouped_by_hand
from tests.markets import CASES, COMPANY, codes, write_xlsx
from tests.planner import (
    add_rows,
    cell,
    conflicts,
    delete_row,
    market_of,
    month,
    paste,
    refresh,
    sales_sheet,
    start,
    totals,
    type_in,
)

MAY = "Hub", "2025-05"


def products(launch="2025-02"):
    planned = [["Hub 2", "Hubs", launch]] if launch else []
    return [["Product", "Family", "Launch"], ["Hub", "Hubs", None], ["Lock", "Locks", None], *planned]


def overrides(*rows):
    return [["Item", "From", "Until", "Units", "Percent"], *rows]


def said(project):
    return summary_of(project.merge_log)


def test_the_same_file_again_changes_nothing(project, book):
    again = refresh(project, book())
    assert (again.tables, said(again)) == (project.tables, "No changes.")


def test_a_future_price_that_the_planner_changed_is_kept(project, book):
    project = refresh(type_in(project, "prices", "2025-06", "Hub", 8.0), book(months=13))
    assert (cell(project, "prices", "2025-06", "Hub"), said(project)) == (8, "1 new period.")


def test_a_launch_that_slipped_in_the_workbook_is_taken(project, book):
    project = refresh(project, book(Products=products("2025-07")))
    assert (cell(project, "products", "Hub 2", "Launch"), said(project)) == ("2025-07", "Products: 1 row changed.")


@pytest.mark.parametrize("name", ["plan.xlsx", "next month.xlsx"])
def test_a_deleted_planned_product_stays_deleted(project, book, name):
    project = refresh(delete_row(project, "products", "Hub 2"), book(name, months=13))
    assert (market_of(project).names, conflicts(project)) == (("Hub", "Lock"), [])
    project = refresh(project, book(name, months=13, Products=products("2025-07")))
    assert (market_of(project).names, conflicts(project)) == (
        ("Hub", "Lock"),
        [f"Hub 2: you have deleted this product, and {name} has new figures for it."],
    )
    assert cell(settled(project, project.merge_log.conflicts), "products", "Hub 2", "Launch") == "2025-07"


def test_a_deleted_planned_product_comes_back_with_its_first_sales(project, book):
    sales = sales_sheet(14, Hub=100, Lock=500)
    sales[0].append("Hub 2"), sales[-1].append(40)
    project = refresh(delete_row(project, "products", "Hub 2"), book(Sales=sales))
    assert (totals(project)["Hub 2"], market_of(project).family_of("Hub 2")) == (40, "Hubs")


def test_a_deleted_product_that_still_sells_stays_out_until_it_is_taken_back(project, book):
    project = refresh(replace(project, tables=without_products(project.tables, ["Lock"])), book(months=13))
    assert ("Lock" in project.tables.product_names, len(conflicts(project))) == (False, 1)
    project = settled(project, project.merge_log.conflicts)
    assert (totals(project)["Lock"], cell(project, "prices", "2024-01", "Lock")) == (sum(range(500, 513)), 50)


def test_where_both_changed_the_planners_holds_and_the_files_can_be_taken(project, book):
    project = type_in(type_in(project, "products", "Hub 2", "Launch", "Apr 2025"), "overrides", MAY, "Units", 800.0)
    project = refresh(project, book(Products=products("2025-07"), Overrides=overrides([*MAY, None, None, 10])))
    assert conflicts(project) == [
        "Products, Hub 2, Launch: you have Apr 2025, and plan.xlsx has 2025-07.",
        "Overrides, Hub, 2025-05: you have Units 800, and plan.xlsx has Percent 10.",
    ]
    assert said(project) == "2 conflicts to settle; until then, what you have holds."
    project = settled(project, project.merge_log.conflicts[1:])
    assert [(override.measure, override.amount) for override in market_of(project).overrides] == [("Percent", 10)]
    assert (cell(project, "products", "Hub 2", "Launch"), len(conflicts(project))) == ("Apr 2025", 0)


def test_the_same_period_in_another_spelling_is_no_conflict(project, book):
    project = refresh(type_in(project, "products", "Hub 2", "Launch", "Jul 2025"), book(Products=products("2025-07")))
    assert conflicts(project) == []


def test_a_then_b_then_a_keeps_an_edited_override(project, book):
    project = type_in(project, "overrides", MAY, "Units", 800.0)
    for path in (book("b.xlsx", months=13, Overrides=None), book(months=14)):
        project = refresh(project, path)
    assert (cell(project, "overrides", MAY, "Units"), conflicts(project)) == (800, [])


def test_a_second_workbooks_empty_sheet_deletes_nothing_of_the_first(project, book):
    second = refresh(project, book("b.xlsx", Overrides=overrides()))
    assert cell(second, "overrides", MAY, "Units") == 777
    assert conflicts(second) == ["Overrides, Hub, 2025-05: you have this row (Units 777), and b.xlsx has nothing."]
    assert refresh(project, book(Overrides=overrides())).tables.overrides.rows == ()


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
    path = book(months=13, Overrides=overrides([*MAY, None, 777], ["Lock", "2025-04", "2025-06", 1000]))
    project = refresh(project, path)
    assert said(project) == "1 new period. 1 row of the file could not be taken."
    assert "conflicts with the one for 2025-03 to 2025-05" in project.merge_log.set_aside[0].text
    project = refresh(delete_row(project, "overrides", "Lock"), path)
    assert cell(project, "overrides", "Lock", "Units") == 1000


def test_a_planned_product_that_the_file_drops_goes_unless_it_is_used(project, book):
    path = book(Products=products(None))
    assert said(refresh(project, path)) == "Removed: Hub 2."
    used = refresh(add_rows(project, "overrides", ["Hub 2", "2025-08", None, None, 5.0]), path)
    assert (cell(used, "products", "Hub 2", "Launch"), len(conflicts(used))) == ("2025-02", 1)


def test_a_family_that_the_file_renames_keeps_its_overrides(project, book):
    project = add_rows(project, "overrides", ["Locks", "2025-03", None, None, 900.0])
    project = refresh(
        project,
        book(Products=[[name, family.replace("Locks", "Security"), launch] for name, family, launch in products()]),
    )
    assert cell(project, "overrides", "Security", "Units") == 900


# History.


def asked(project, path):
    with pytest.raises(Question) as question:
        refresh(project, path)
    assert question.value.choice == "history"
    return str(question.value), list(question.value.answers)


@pytest.mark.parametrize("name", ["plan.xlsx", "other.xlsx"])
def test_a_file_that_shares_no_product_asks_first(project, tmp_path, name):
    path = write_xlsx(tmp_path / name, Sales=sales_sheet(12, first=4, Kettle=7))
    assert asked(project, path)[0].startswith("None of the file's products (Kettle) is in this project.")
    kept, replaced = (totals(refresh(project, path, history)) for history in ("keep", "replace"))
    assert kept == totals(project) | {"Kettle": sum(range(11, 19))}
    assert {name for name, total in replaced.items() if total} == {"Kettle"}
    assert "kept" not in said(refresh(project, path, "replace"))


def test_a_file_that_has_lost_a_product_or_its_last_periods_asks_first(project, book):
    path = book(Sales=sales_sheet(10, Hub=100, Lock=500))
    assert asked(project, path)[0].startswith(
        "The file no longer has 4 sales figures of Hub and Lock, in 2024-11 to 2024-12."
    )
    assert said(refresh(project, path, "replace")) == "2 periods removed. Sales: 4 figures removed."
    path = book(Sales=sales_sheet(13, Hub=100), Products=products()[::3], Prices=None)
    assert "12 sales figures of Lock" in asked(project, path)[0]
    assert "Lock" not in refresh(project, path, "replace").tables.sales.header
    project = refresh(project, path, "keep")
    assert (totals(project)["Lock"], market_of(project).family_of("Lock")) == (sum(range(500, 512)), "Locks")
    assert said(refresh(project, path)) == "No changes."


def test_a_file_that_restates_nearly_everything_asks_first(project, book):
    path = book(Sales=sales_sheet(13, Hub=1000, Lock=5000))
    assert "changes 24 of the 24 sales figures" in asked(project, path)[0]
    assert refresh(project, path, "keep").tables.sales.column("Hub") == [*range(100, 112), 1012]
    assert refresh(project, path, "replace").tables.sales.column("Hub") == list(range(1000, 1013))


def test_periods_of_another_length_can_only_replace_the_sales(project, tmp_path):
    path = write_xlsx(tmp_path / "q.xlsx", Sales=[["Quarter", "Hub"], *([f"2024 Q{n}", 300 + n] for n in (1, 2, 3, 4))])
    cause, answers = asked(project, path)
    assert (cause.startswith("The file has quarters, and you have months."), answers) == (True, ["replace"])
    assert market_of(refresh(project, path, "replace")).sales[:, 0].tolist() == [301, 302, 303, 304]


def test_a_file_of_the_latest_periods_keeps_all_that_came_before(book):
    events = [["Product", "From", "Kind"], ["Hub", "2024-02", "promotion"]]
    project = start(book(Events=events))
    path = book(
        Sales=sales_sheet(14, first=6, Hub=100),
        Events=events[:1],
        Products=products()[::3],
        Prices=[["Month", "Hub"], ["2025-06", 9]],
    )
    project = refresh(project, path)
    market = market_of(project)
    assert (totals(project)["Hub"], totals(project)["Lock"]) == (sum(range(100, 114)), sum(range(500, 512)))
    assert (len(market.events), market.family_of("Lock"), market.prices[0, :2].tolist()) == (1, "Locks", [10, 50])


def test_old_periods_that_were_deleted_stay_out(project, book):
    project = replace(project, tables=replace(project.tables, sales=project.tables.sales.without(range(6))))
    project = refresh(project, book(Sales=sales_sheet(13, Hub=100, Lock=500, Bell=30)))
    assert (project.tables.sales.column("Month"), conflicts(project)) == (list(map(month, range(6, 13))), [])


@pytest.fixture
def orders(tmp_path):
    """Writes one unit a day, for two products in two regions, over some days of 2024."""

    def orders(name, first, stop):
        days = (date(2024, 1, 1) + timedelta(day) for day in range(first, stop))
        lines = (f"{day},{product},{region},1" for day in days for product in "AB" for region in ("East", "West"))
        (tmp_path / name).write_text("\n".join(["Date,Product,Region,Units", *lines]))
        return tmp_path / name

    return orders


@pytest.mark.parametrize("is_one_file", [True, False])
@pytest.mark.parametrize("unit", ["month", "week"])
@pytest.mark.parametrize(
    "spans",
    [
        [(80, 182)],
        [(62, 182)],
        [(131, 182)],
        [(131, 140), (140, 152), (152, 182)],
        [(131, 145), (131, 145), (131, 182)],
        [(80, 160), (80, 182)],
    ],
    ids=["window", "window from a 3rd", "since", "since, thrice", "growing", "growing window"],
)
def test_lists_of_orders_in_turn_give_what_one_list_would(orders, unit, spans, is_one_file):
    project = start(orders("a.csv", 0, 131), roll_up=unit)
    for number, span in enumerate(spans):
        project = refresh(project, orders("a.csv" if is_one_file else f"{number}.csv", *span))
    market, whole = market_of(project), market_of(start(orders("all.csv", 0, 182), roll_up=unit))
    assert (market.regional_sales.tolist(), market.incomplete, conflicts(project)) == (
        whole.regional_sales.tolist(),
        (),
        [],
    )


def test_overlapping_parts_of_a_period_are_not_added(orders):
    project = refresh(start(orders("a.csv", 0, 135), roll_up="month"), orders("b.csv", 130, 182))
    assert (market_of(project).sales[4, 0], market_of(project).incomplete) == (2 * 14, (4,))
    assert "each have a part of 2024-05" in said(project)


@pytest.mark.parametrize(("first", "stop", "incomplete"), [(0, 12, (0,)), (12, 31, (0,)), (2, 29, ())])
def test_a_lone_part_month_is_marked(orders, first, stop, incomplete):
    assert market_of(start(orders("a.csv", first, stop), roll_up="month")).incomplete == incomplete


def test_regions_can_come_one_file_at_a_time(tmp_path):
    def write(name, months, **regions):
        lines = (
            f"{month(at)},{product},{region},{units + at}"
            for at in months
            for product in "AB"
            for region, units in regions.items()
        )
        (tmp_path / name).write_text("\n".join(["Month,Product,Region,Units", *lines]))
        return tmp_path / name

    project = refresh(start(write("all.csv", range(6), East=10, West=200)), write("east.csv", [6], East=10))
    assert "no sales in East" in asked(project, write("west.csv", [6], West=200))[0]
    assert refresh(project, tmp_path / "west.csv", "replace").tables.sales.rows[6][1] == 206
    project = refresh(refresh(project, tmp_path / "west.csv", "keep"), write("east.csv", [7], East=10))
    market = market_of(refresh(project, write("west.csv", [7], West=200)))
    assert (market.sales[6:, 0].tolist(), market.regional_sales[7, 0].tolist()) == ([222, 224], [17, 207])
    assert "regions_scaled" not in codes(market)


def test_a_week_53_joins_the_weeks_before_it(tmp_path):
    weeks = [f"2023-W{week}" for week in range(48, 54)] + ["2024-W01"]
    first, later = (
        write_xlsx(
            tmp_path / f"{count}.xlsx",
            Sales=[["Week", "A"], *([week, 5 + at] for at, week in enumerate(weeks[:count]))],
        )
        for count in (4, 7)
    )
    assert market_of(refresh(start(first), later)).sales[:, 0].tolist() == list(range(5, 12))


def test_unreadable_periods_must_be_mended_first(project, book):
    with pytest.raises(InputError, match="Mend the periods"):
        refresh(type_in(project, "sales", "2024-03", "Month", "soon"), book())


# Reading again.


@pytest.mark.parametrize("is_same_file", [True, False])
def test_the_date_column_is_not_guessed_anew(tmp_path, is_same_file):
    (path := tmp_path / "orders.csv").write_bytes((CASES / "two-dates-first.csv").read_bytes())
    project = start(path, roll_up="month")
    path.write_bytes((CASES / "two-dates-later.csv").read_bytes())
    project = refresh(project, path if is_same_file else CASES / "two-dates-later.csv")
    assert (market_of(project).periods, totals(project)) == (15, {"Osprey": 767, "Merlin": 815, "Kestrel": 806})


def test_each_file_keeps_its_own_roles(tmp_path):
    def write(name, months):
        lines = (
            f"{month(at)},{product},{10 + at},{500 + at}"
            for at in range(months)
            for product in ("Both", f"{name} only")
        )
        (tmp_path / f"{name}.csv").write_text("\n".join([f"Month,Product,Units,{name} count", *lines]))
        return tmp_path / f"{name}.csv"

    project, second = start(write("a", 3), roles="a count=sales"), write("b", 3)
    project = refreshed(project, attempt(second.name, second.read_bytes(), ImportChoices(roles="Units=sales")), second)
    project = refresh(refresh(project, write("a", 4)), write("b", 4))
    assert (cell(project, "sales", "2024-04", "a only"), cell(project, "sales", "2024-04", "b only")) == (503, 13)


def test_a_refresh_asks_only_when_it_must_and_says_why(tmp_path):
    def reasons(text):
        path.write_text(text)
        return reasons_to_ask(project, read_again(project, path.name, path.read_bytes(), path))

    text = (CASES / "two-dates-first.csv").read_text()
    (path := tmp_path / "orders.csv").write_text(text)
    project = start(path, roll_up="month")
    assert reasons((CASES / "two-dates-later.csv").read_text()) == []
    heading, *lines = (line.split(",") for line in text.splitlines())
    at = heading.index("OrderDate")
    without_it = "\n".join(",".join(cells[:at] + cells[at + 1 :]) for cells in (heading, *lines))
    assert reasons(without_it)[0].startswith("The column “OrderDate”, which gave the period, is gone. “StockDate”")
    assert reasons("Nothing here") == [about_refresh.NOT_READ]


def test_a_real_list_keeps_the_planners_families_and_price_plan():
    project = start(COMPANY)
    now = market_of(project)
    project = regrouped_by_hand(project, with_family(project.tables, ["Router G1"], "Legacy"))
    project = type_in(project, "prices", now.timeline.label(now.periods + 6), "Camera G4", 99.0)
    market, later = (
        market_of(refresh(project, CASES / "company-three-months-later.csv")),
        read_market(CASES / "company-three-months-later.csv"),
    )
    assert (market.periods, market.family_of("Router G1")) == (now.periods + 3, "Legacy")
    assert market.prices[now.periods + 6, market.index_of["Camera G4"]] == 99
    assert np.nansum(market.regional_sales) == np.nansum(later.sales)
    assert "regions_scaled" not in codes(market)


def test_a_new_warning_is_said_once(project, book):
    sales = sales_sheet(13, Hub=100, Lock=500)
    sales[-1][2] = "#REF!"
    project = refresh(project, book(Sales=sales))
    assert "B14" not in said(project) and "C14" in said(project)
    assert said(refresh(project, book(Sales=sales))) == "No changes."


# Open conflicts.


def test_next_months_workbook_lists_what_it_no_longer_has(project, book):
    path = book(
        "next month.xlsx",
        months=13,
        Overrides=overrides(["Hub", "2025-06", None, 777]),
        Products=products(None),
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
    project = refresh(type_in(project, "products", "Hub 2", "Launch", "2025-04"), book(Products=products("2025-07")))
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
        Products=products("2025-07"),
        Overrides=overrides(),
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
