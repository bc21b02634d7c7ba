"""Two products merged into one keep their sales, their entries and their published figures."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Change, InputError, Scenario, read_market
from engine.analysis.lookalikes import names_are_alike
from engine.core.errors import Question
from engine.files.writing.exporting import write_tables
from engine.workflow.identity import NameInUse
from engine.workflow.joining import with_products_merged
from engine.workflow.review import findings_of
from tests.markets import write_xlsx
from tests.planner import (
    add_rows,
    cell,
    conflicts,
    forecasted,
    market_of,
    merge,
    month,
    publish,
    refresh,
    sales_sheet,
    start,
    totals,
    tracked,
    type_in,
    with_arrival,
)


@pytest.mark.parametrize(("heading", "name"), [("Product", "Lock"), ("Also called", "lock")])
def test_giving_a_product_anothers_name_proposes_a_merge(project, heading, name):
    with pytest.raises(NameInUse) as clash:
        type_in(project, "products", "Hub 2", heading, name)
    assert {clash.value.product, clash.value.other} == {"Hub 2", "Lock"}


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
