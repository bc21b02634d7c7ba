"""Groups, the level above families."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import engine
from engine import Change, ImportChoices, Scenario, Settings, make_plan, run_scenario
from engine.core.adjustments import Item
from engine.planning.overrides.worksheet import FINAL, Worksheet
from engine.planning.result import Scope
from engine.planning.scenarios.outcomes import outcome_through
from engine.planning.scoping import ScopedPlans, through
from engine.reports.outlook import headline, outlook_listing
from engine.reports.plan import totals_listing
from tests.markets import codes, with_rows
from tests.planner import month

PLACES = {
    "Hub 1": "Home,Hub",
    "Hub 2": "Home,Hub",
    "Lock 1": "Home,Lock",
    "Drill": "Tools,Drills",
    "Saw": "Tools,Saws",
    "Pen": ",Pens",
}
UNITS = {"Hub 1": 90, "Hub 2": 180, "Lock 1": 330, "Drill": 390, "Saw": 510, "Pen": 600}
HOME = Scope(group="Home")
FLAT = Settings(model="flat", horizon=6)


@pytest.fixture
def path(tmp_path):
    lines = (
        f"{month(at)},{place},{name},{UNITS[name]},{number}"
        for at in range(14)
        for number, (name, place) in enumerate(PLACES.items(), 1)
    )
    (tmp_path / "a.csv").write_text("\n".join(["Month,Group,Family,Product,Units,Price", *lines]))
    return tmp_path / "a.csv"


@pytest.fixture
def market(path):
    return engine.read_market(path)


def test_a_list_gives_its_groups(market, path):
    assert market.groups == {"Home": ["Hub", "Lock"], "Tools": ["Drills", "Saws"]}
    assert engine.read_market(path, ImportChoices(roles="Group=ignore")).groups == {}
    path.write_text(path.read_text().replace("Group", "Owner"))
    assert engine.read_market(path, ImportChoices(roles="Owner=group")).groups == market.groups


@pytest.mark.parametrize(("revenue", "total"), [(False, 600), (True, 1440)])
def test_a_group_is_the_sum_of_its_families(market, revenue, total):
    whole = engine.forecast(market, FLAT)
    seen, plan = ScopedPlans(whole, make_plan(whole)).seen_through(replace(HOME, revenue=revenue))
    assert (seen.predicted[14].sum(), plan.capacities[0].demand[-1]) == pytest.approx((total, 6 * total))
    assert " of Home:" in headline(seen, plan)


def test_a_groups_override_lies_between_its_families_and_all(market):
    rows = [
        {"Item": item, "From": "2025-03", "Units": units}
        for item, units in (("All", 4000), ("Home", 1000), ("Lock", 400))
    ]
    result = engine.forecast(with_rows(market, overrides=rows), FLAT)
    figures = dict(zip(result.market.names, result.predicted[14].tolist(), strict=True))
    assert figures == pytest.approx({"Hub 1": 200, "Hub 2": 400, "Lock 1": 400, "Drill": 780, "Saw": 1020, "Pen": 1200})


def test_the_worksheet_goes_down_from_groups_to_families(market):
    whole = engine.forecast(market, FLAT)

    def parts(scope):
        return list(dict.fromkeys(line.item for line in Worksheet(whole, scope, ()).lines))[1:]

    assert parts(Scope()) == [Item(group="Home"), Item(group="Tools"), Item("Pens")]
    assert parts(HOME) == [Item("Hub"), Item("Lock")]
    assert Worksheet(whole, Scope(), ()).series(HOME.item, FINAL)[14] == pytest.approx(600)


def test_an_event_and_a_scenario_reach_a_group(market):
    marked = with_rows(market, events=[{"Product": "Tools", "From": "2024-05", "Kind": "stock-out"}])
    assert [marked.names[index] for index in np.flatnonzero(marked.left_out[4])] == ["Drill", "Saw"]
    whole = engine.forecast(market, FLAT)
    outcome = run_scenario(whole, Scenario("Cut", (Change("price", "Lock 1", percent=-10),)))
    assert set(outcome_through(outcome, whole, HOME).products) == {"Hub 1", "Hub 2", "Lock 1"}


def test_an_export_has_its_groups_and_takes_a_change_to_one_back(market, tmp_path):
    engine.export(engine.forecast(market, FLAT), path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path, data_only=True)
    rows = {row[0].value: row[2] for row in book["Forecast grid"].iter_rows(min_row=2, max_row=11)}
    assert list(rows) == ["All", "Pen", "Home", "Lock 1", "Hub", "Hub 1", "Hub 2", "Tools", "Drill", "Saw"]
    assert (rows["Home"].value, rows["Tools"].value) == pytest.approx((600, 900))
    assert {row[1]: row[-1] for row in book["Forecast"].values}["Saw"] == "Tools"
    rows["Tools"].value = 1800
    book.save(path)
    again = engine.read_market(path, ImportChoices(edits="take"))
    assert (again.groups, again.overrides[0].item) == (market.groups, Item(group="Tools"))
    engine.export(engine.forecast(market, FLAT), path, group="tools")
    assert openpyxl.load_workbook(path)["Forecast grid"]["A2"].value == "Tools"


def test_a_family_has_one_group_and_a_group_stands_in_for_a_family(market):
    rows = [
        {"Product": "Hub 1", "Family": "Hub", "Group": "Home"},
        {"Product": "Hub 2", "Family": "Hub", "Group": "Office"},
        {"Product": "Saw", "Group": "Tools"},
    ]
    mixed = with_rows(market, products=rows)
    assert (mixed.groups, "split_family" in codes(mixed)) == ({"Home": ["Hub"], "Tools": ["Tools"]}, True)


def test_the_plan_of_all_has_each_groups_totals(market):
    whole = engine.forecast(market, FLAT)
    plan, alone = make_plan(whole), make_plan(through(whole, HOME))
    assert plan.groups["Home"].totals == tuple(total for total in alone.totals if total.product == "All products")
    assert "Home, whole group" in {row[1] for row in totals_listing(whole, plan, "quarter").rows}
    assert {row[0]: row[2] for row in outlook_listing(whole, plan).rows}["Tools"] == pytest.approx(6 * 900)
