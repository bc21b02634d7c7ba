"""A product is the same under any name, in any family, and after a merge."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Change, InputError, Scenario, read_market
from engine.analysis.lookalikes import names_are_alike
from engine.analysis.tracking import Tracking
from engine.core.adjustments import FAMILY, GROUP, PRODUCT, Item
from engine.core.errors import Question
from engine.files.writing.exporting import write_tables
from engine.planning.overrides.worksheet import PUBLISHED, Worksheet
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.workflow.identity import NameInUse, with_name_changed
from engine.workflow.joining import with_products_merged
from engine.workflow.refresh import summary_of
from engine.workflow.review import findings_of
from tests.markets import codes, write_xlsx
from tests.planner import (
    add_rows,
    cell,
    conflicts,
    delete_row,
    forecasted,
    market_of,
    merge,
    month,
    publish,
    refresh,
    sales_sheet,
    start,
    totals,
    type_in,
    with_arrival,
)


def tracked(project, scope=None):
    return Tracking(market_of(project), project.versions, scope or Scope())


def test_a_renamed_product_keeps_its_name_overrides_and_tracking(project, book):
    project = replace(
        publish(project, "Budget"), scenarios=(Scenario("Hub: price -5%", (Change("price", "Hub", percent=-5),)),)
    )
    project = refresh(with_name_changed(project, PRODUCT, "hub", "Hub Classic"), book(months=13))
    assert (totals(project)["Hub Classic"], "Hub" in totals(project)) == (sum(range(100, 113)), False)
    assert market_of(project).overrides[0].item == Item("Hubs", "Hub Classic")
    assert project.scenarios == (Scenario("Hub Classic: price -5%", (Change("price", "Hub Classic", percent=-5),)),)
    assert [row[6] for row in tracked(project).rows() if row[1:3] == ("2025-01", "Hub Classic")] == [112]
    project = refresh(project, book(months=13, Overrides=[["Item", "From", "Units"], ["Hub", "2025-05", 888]]))
    assert (cell(project, "overrides", "Hub Classic", "Units"), conflicts(project)) == (888, [])


def test_typing_over_a_name_in_products_renames_it(project):
    assert (
        type_in(project, "products", "Hub", "Product", "Hub 1").tables
        == with_name_changed(project, PRODUCT, "Hub", "Hub 1").tables
    )


@pytest.mark.parametrize(("heading", "name"), [("Product", "Lock"), ("Also called", "lock")])
def test_giving_a_product_anothers_name_proposes_a_merge(project, heading, name):
    with pytest.raises(NameInUse) as clash:
        type_in(project, "products", "Hub 2", heading, name)
    assert {clash.value.product, clash.value.other} == {"Hub 2", "Lock"}


def test_a_newcomer_under_a_former_name_has_no_past(project):
    project = type_in(
        with_name_changed(publish(project, "Budget"), PRODUCT, "Lock", "Bolt"), "products", "Bolt", "Also called", None
    )
    project = add_rows(project, "products", ["Lock", "Locks", "2025-09"])
    assert {row[2] for row in tracked(project).rows()} == {"Hub", "Hub 2", "Bolt"}


def test_a_product_that_takes_its_familys_name_does_not_take_its_overrides(project):
    project = with_name_changed(
        add_rows(project, "overrides", ["Hubs", "2025-03", None, None, 9.0]), PRODUCT, "Hub", "Hubs"
    )
    assert [override.item for override in market_of(project).overrides] == [Item("Hubs", "Hubs"), Item("Hubs")]


@pytest.mark.parametrize("is_cell_by_cell", [False, True])
def test_a_renamed_family_keeps_its_rows_and_its_forecast(project, book, is_cell_by_cell):
    project = add_rows(
        add_rows(project, "overrides", ["Hubs", "2025-03", None, None, 900.0]), "market", ["2024-01", 5e4, "Hubs"]
    )
    if is_cell_by_cell:
        project = type_in(
            type_in(project, "products", "Hub", "Family", "Gateways"), "products", "Hub 2", "Family", "Gateways"
        )
    else:
        project = with_name_changed(project, FAMILY, "Hubs", "Gateways")
    products = [
        ["Product", "Family", "Launch"],
        ["Hub", "Hubs"],
        ["Lock", "Locks"],
        ["Hub 2", "Hubs", "2025-02"],
        ["Hub 3", "Hubs", "2026-02"],
    ]
    result = forecasted(refresh(project, book(months=13, Products=products))).result.forecast
    assert result.families["Gateways"].market.names == ("Hub", "Hub 2", "Hub 3")
    assert result.families["Gateways"].predicted[14].sum() == pytest.approx(900)
    assert result.families["Gateways"].market.total_market.tolist() == [5e4]


def test_an_emptied_familys_override_is_kept_but_not_used(project):
    project = type_in(
        add_rows(project, "overrides", ["Locks", "2025-03", None, None, 900.0]), "products", "Lock", "Family", "Hubs"
    )
    assert (len(market_of(project).overrides), "unused_adjustment" in codes(market_of(project))) == (1, True)
    assert len(market_of(type_in(project, "products", "Lock", "Family", "Locks")).overrides) == 2


def test_a_product_that_the_file_renames_is_known_by_its_figures(project, book):
    path = book(Sales=sales_sheet(13, Hub=100, Deadbolt=500), Products=None, Prices=None)
    after = refresh(publish(project, "Budget"), path)
    assert summary_of(after.merge_log) == "Lock is now called Deadbolt, as in the file. 1 new period."
    assert (market_of(after).family_of("Deadbolt"), tracked(after).published[0].removed.names) == ("Locks", ())
    assert set(totals(refresh(with_name_changed(project, PRODUCT, "Lock", "Mine"), path))) == {"Hub", "Hub 2", "Mine"}


def test_a_workbooks_other_names_count_from_the_first_import(book):
    products = [["Product", "Also called"], ["Hub", 'HB-1; "HB;2"']]
    market = read_market(
        book(Sales=sales_sheet(3, **{"HB-1": 10, "HB;2": 100, "Lock": 5}), Products=products, Prices=None)
    )
    assert (market.names, market.sales[:, 0].tolist()) == (("Hub", "Lock"), [110, 112, 114])


@pytest.mark.parametrize("name", ["HUB-2 Black", "ZX9"])
@pytest.mark.parametrize("keeps_the_planned_name", [True, False])
def test_a_planned_product_that_arrives_under_another_name_is_offered_and_merged(
    project, book, name, keeps_the_planned_name
):
    project = publish(add_rows(project, "overrides", ["Hub 2", "2025-08", None, None, 300.0]), "Budget")
    project = replace(project, scenarios=(Scenario("Cut", (Change("price", "Hub 2", percent=-10),)),))
    total = tracked(project).published[0].total
    for months in (14, 15):
        project = forecasted(refresh(project, book(Sales=with_arrival(name, months))))
        assert [(finding.item.product, finding.other) for finding in findings_of(project) if finding.other] == [
            (name, "Hub 2")
        ]
    other, kept = (name, "Hub 2") if keeps_the_planned_name else ("Hub 2", name)
    project = forecasted(refresh(merge(project, other, kept), book(Sales=with_arrival(name, 16))))
    result = project.result.forecast
    assert (totals(project)[kept], other in totals(project), result.market.family_of(kept)) == (120, False, "Hubs")
    assert result.predicted[19, result.market.index_of[kept]] == pytest.approx(300)
    assert project.scenarios[0].changes[0].product == kept
    assert np.array_equal(tracked(project).published[0].total, total)
    assert (conflicts(project), [finding for finding in findings_of(project) if finding.other]) == ([], [])


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("Hub 4", "HUB-4 Black", True),
        ("Thermostat 6", "Thermstat 6", True),
        ("Doorbell 5", "DB5-BLK", True),
        ("Hub 4", "Hub 45", False),
        ("Hub 4", "Hub 5", False),
        ("Hub 4", "Lock 4", False),
    ],
)
def test_which_names_are_alike(one, other, alike):
    assert names_are_alike(one, other) == alike


def test_a_merge_adds_up_sales_and_published_figures(project, book):
    project = publish(project, "Budget")
    before, total = totals(project), tracked(project).published[0].total
    project = merge(project, "Lock", "Hub")
    assert totals(project)["Hub"] == before["Hub"] + before["Lock"]
    assert tracked(project).published[0].total == pytest.approx(total)
    assert cell(refresh(project, book(months=13)), "sales", "2025-01", "Hub") == 112 + 512


def test_an_early_arrival_is_not_hidden_by_the_planned_launch(project, book):
    project = refresh(type_in(project, "products", "Hub 2", "Launch", "2025-09"), book(Sales=with_arrival("ZX9")))
    market = market_of(merge(project, "ZX9", "Hub 2"))
    assert market.actual[13, market.index_of["Hub 2"]] == 40


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("overrides", ["Lock", "2025-05", None, None, 1.0], "cannot be merged yet"),
        ("events", ["Lock", "2024-05", "correction", None, None, 1.0], "would hide the sales of Hub"),
    ],
)
def test_a_merge_that_would_lose_an_entry_is_refused(project, table, row, message):
    with pytest.raises(InputError, match=message):
        merge(add_rows(project, table, row), "Lock", "Hub")


def test_a_deleted_product_stays_in_the_published_totals(project):
    project = publish(add_rows(project, "overrides", ["Hub 2", "2025-08", None, None, 300.0]), "Budget")
    scopes = Scope(), Scope("Hubs"), Scope("Locks"), Scope(revenue=True)

    def published(project):
        whole = forecasted(project).result.forecast
        sheets = [Worksheet(whole, scope, project.versions).series(scope.item, PUBLISHED)[12:] for scope in scopes]
        return np.array(
            [sheets, [Tracking.of(through(whole, scope), project.versions).published[0].total for scope in scopes]]
        )

    later = type_in(delete_row(project, "products", "Hub 2"), "prices", "2025-06", "Hub", 1.0)
    assert published(later) == pytest.approx(published(project))


def test_a_group_holds_for_a_whole_family_and_keeps_its_overrides_when_renamed(project):
    project = type_in(project, "products", "Hub", "Group", "Home")
    assert project.tables.products.column("Group") == ["Home", None, "Home"]
    project = add_rows(
        type_in(project, "products", "Lock", "Group", "Home"), "overrides", ["Home", "2025-03", None, None, 900.0]
    )
    assert market_of(with_name_changed(project, GROUP, "Home", "Smart home")).overrides[1].item == Item(
        group="Smart home"
    )
    project = type_in(type_in(project, "products", "Lock", "Group", "Doors"), "products", "Hub", "Family", "Locks")
    assert (cell(project, "products", "Hub", "Group"), "split_family" in codes(market_of(project))) == ("Doors", False)


def test_replaces_follows_a_renaming_and_a_merge(project):
    project = with_name_changed(type_in(project, "products", "Hub 2", "Replaces", "hub; Lock"), PRODUCT, "Hub", "Hub 1")
    assert market_of(project).products[-1].replaces == ("Hub 1", "Lock")
    assert cell(merge(project, "Lock", "Hub 2"), "products", "Hub 2", "Replaces") == "Hub 1"


@pytest.mark.parametrize(("name", "other"), [("Hub 2", "ZX9"), ("ZX9", "Hub 2")])
@pytest.mark.parametrize("has_arrived", [False, True])
def test_a_workbook_can_join_two_products_under_also_called(project, book, name, other, has_arrived):
    project = publish(add_rows(project, "overrides", ["Hub 2", "2025-08", None, None, 300.0]), "Budget")
    total = tracked(project).published[0].total
    if has_arrived:
        project = refresh(project, book(Sales=with_arrival("ZX9")))
    products = [
        ["Product", "Family", "Launch", "Also called"],
        ["Hub", "Hubs"],
        ["Lock", "Locks"],
        [name, "Hubs", "2025-02", other],
    ]
    project = refresh(project, book(Sales=with_arrival("ZX9", 15), Products=products))
    market, laid = market_of(project), tracked(project).published[0]
    assert (market.names, totals(project)[name], market.overrides[1].item.product) == (("Hub", "Lock", name), 80, name)
    assert (conflicts(project), project.merge_log.set_aside, laid.removed.names) == ([], (), ())
    assert np.array_equal(laid.total, total)


def sales_file(folder, name, months, first=0, **levels):
    return write_xlsx(folder / f"{name}.xlsx", Sales=sales_sheet(months, first, **levels))


def test_the_parts_of_a_merged_product_can_come_in_different_files(tmp_path):
    project = refresh(start(sales_file(tmp_path, "a", 12, Hub=100)), sales_file(tmp_path, "b", 12, Lock=500), "keep")
    project = merge(project, "Lock", "Hub")
    project = refresh(refresh(project, sales_file(tmp_path, "a", 13, Hub=100)), sales_file(tmp_path, "b", 13, Lock=500))
    assert project.tables.sales.column("Hub") == [600 + 2 * at for at in range(13)]
    project = refresh(project, sales_file(tmp_path, "both", 14, 13, Hub=100, Lock=500))
    assert refresh(project, sales_file(tmp_path, "one", 14, 13, Lock=510)).tables.sales.column("Hub")[-1] == 113 + 523


def test_a_file_that_gives_the_whole_of_a_merged_product_gets_nothing_added(project, tmp_path):
    project = merge(project, "Lock", "Hub")
    write_tables(project.tables, tmp_path / "export.xlsx")
    joined = write_xlsx(tmp_path / "joined.xlsx", Sales=[["Month", "Hub"], *project.tables.sales.rows])
    for path in (tmp_path / "export.xlsx", joined):
        assert refresh(project, path).tables.sales == project.tables.sales


def test_a_change_of_code_is_offered_and_its_overlap_counts_once(project, tmp_path):
    path = sales_file(tmp_path, "latest", 13, 11, Hub=100, ZX9=500)
    project = forecasted(refresh(project, path))
    assert [(finding.item.product, finding.other) for finding in findings_of(project) if finding.other] == [
        ("ZX9", "Lock")
    ]
    project, notes = with_products_merged(project, "ZX9", "Lock")
    assert [note.code for note in notes] == ["counted_once"]
    assert refresh(project, path).tables.sales.column("Lock") == list(range(500, 513))
    assert [
        finding for finding in findings_of(forecasted(project)) if "ZX9" in finding.text or "new in" in finding.text
    ] == []


def test_a_merge_does_not_bring_the_other_products_price_plan(project):
    project, notes = with_products_merged(project, "Hub", "Lock")
    prices = market_of(project).prices[:, market_of(project).index_of["Lock"]]
    assert (prices[np.isfinite(prices)].tolist(), [note.code for note in notes]) == (
        [50],
        ["added_up", "prices_dropped"],
    )


@pytest.mark.parametrize(("name", "message"), [("all", "stands for all products"), ("Hub", "another name of Hub 1")])
def test_a_name_that_means_something_else_is_refused(project, name, message):
    with pytest.raises(InputError, match=message):
        with_name_changed(with_name_changed(project, PRODUCT, "Hub", "Hub 1"), PRODUCT, "Lock", name)


def list_file(folder, name, months, product, family, units, price):
    lines = (
        f"{month(at)},{family},{sold},{units + at % 5},{price}"
        for at in range(months)
        for sold in (product, f"Beside {product}")
    )
    (folder / name).write_text("\n".join(["Month,Family,Product,Units,Price", *lines]))
    return folder / name


def test_the_lesser_parts_file_sets_neither_the_price_nor_the_family(tmp_path):
    hub, lock = ("Hub", "Hubs", 100, 17), ("Lock", "Locks", 500, 92)
    project = refresh(start(list_file(tmp_path, "a.csv", 12, *hub)), list_file(tmp_path, "b.csv", 12, *lock), "keep")
    project = refresh(merge(project, "Lock", "Hub"), list_file(tmp_path, "a2.csv", 13, *hub))
    project = refresh(project, list_file(tmp_path, "b2.csv", 13, *lock))
    assert (set(project.tables.prices.column("Hub")), market_of(project).family_of("Hub")) == ({17}, "Hubs")
    assert (cell(project, "sales", "2025-01", "Hub"), conflicts(project)) == (604, [])


def test_a_project_made_from_an_export_adds_up_the_parts_again(tmp_path):
    hub, lock = ("Hub", "Hubs", 100, 17), ("Lock", "Locks", 500, 92)
    project = refresh(start(list_file(tmp_path, "a.csv", 12, *hub)), list_file(tmp_path, "b.csv", 12, *lock), "keep")
    write_tables(merge(project, "Lock", "Hub").tables, tmp_path / "export.xlsx")
    project = start(tmp_path / "export.xlsx")
    with pytest.raises(Question, match="most sales of Hub, known by several names"):
        refresh(project, list_file(tmp_path, "a.csv", 13, *hub))
    project = refresh(refresh(project, tmp_path / "a.csv", "keep"), list_file(tmp_path, "b.csv", 13, *lock))
    assert project.tables.sales.column("Hub") == [600 + 2 * (at % 5) for at in range(13)]
    assert set(project.tables.prices.column("Hub")) == {17}


def test_a_product_under_its_old_name_and_its_new_one_is_not_added_to_itself(project, tmp_path):
    project = refresh(with_name_changed(project, PRODUCT, "Hub", "Hub 1"), sales_file(tmp_path, "old", 13, Hub=100))
    sales = sales_sheet(13, **{"Hub 1": 100})
    sales[-1][1] = 150
    assert refresh(project, write_xlsx(tmp_path / "new.xlsx", Sales=sales)).tables.sales.column("Hub 1")[-2:] == [
        111,
        150,
    ]


def test_a_family_that_both_rename_keeps_the_planners_name(project, book):
    products = [["Product", "Family", "Launch"], ["Hub", "Routers"], ["Lock", "Locks"], ["Hub 2", "Routers", "2025-02"]]
    project = refresh(with_name_changed(project, FAMILY, "Hubs", "Gateways"), book(Products=products))
    assert (market_of(project).family_of("Hub"), summary_of(project.merge_log)) == (
        "Gateways",
        "Routers in the file is your Gateways.",
    )
