"""A product, a family or a group is the same under any name."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Change, InputError, Scenario
from engine.analysis.tracking import Tracking
from engine.core.adjustments import FAMILY, GROUP, PRODUCT, Item
from engine.planning.overrides.worksheet import PUBLISHED, Worksheet
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.workflow.identity import with_name_changed
from engine.workflow.refresh import summary_of
from tests.markets import codes, write_xlsx
from tests.planner import (
    add_rows,
    cell,
    conflicts,
    delete_row,
    forecasted,
    market_of,
    merge,
    publish,
    refresh,
    sales_sheet,
    totals,
    tracked,
    type_in,
)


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


@pytest.mark.parametrize(("name", "message"), [("all", "stands for all products"), ("Hub", "another name of Hub 1")])
def test_a_name_that_means_something_else_is_refused(project, name, message):
    with pytest.raises(InputError, match=message):
        with_name_changed(with_name_changed(project, PRODUCT, "Hub", "Hub 1"), PRODUCT, "Lock", name)


def test_a_product_under_its_old_name_and_its_new_one_is_not_added_to_itself(project, tmp_path):
    old = write_xlsx(tmp_path / "old.xlsx", Sales=sales_sheet(13, Hub=100))
    project = refresh(with_name_changed(project, PRODUCT, "Hub", "Hub 1"), old)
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
