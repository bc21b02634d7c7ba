"""Orders, endings, transitions and resources, in cases that can be worked out by hand."""

import csv
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from engine import Change, InputError, Scenario, Settings, export, export_orders, forecast, plan_supply, read_market
from engine.analysis.order_replay import replay_orders
from engine.analysis.supply_findings import supply_findings
from engine.files.company_sample import company_sample
from engine.reports.supply.replay import order_replay_report
from engine.reports.supply.transitions import transition_report
from engine.supply.transitions import pairs_in, transition_of
from tests.supplies import planned, steady, stock_of, stocked


@pytest.fixture(scope="module")
def company():
    return forecast(company_sample())


def with_terms(result, product, **changes):
    supply = result.market.supply
    terms = tuple(replace(row, **changes) if row.item.product == product else row for row in supply.terms)
    return plan_supply(result, supply=replace(supply, terms=terms))


def test_an_order_covers_the_lead_time_and_a_period_less_what_is_due_by_then():
    terms = [{"Product": "Hub", "On hand": 130, "Lead time": 2, "Order multiple": 25, "Unit cost": 4}]
    due = [{"Product": "Hub", "Due": month, "Units": 40} for month in ("2025-03", "2025-04")]
    plan = plan_supply(steady(stocked({"Hub": 100.0}, terms, open_orders=due), 0))
    (stock,) = plan.products
    assert (stock.order_up_to, stock.order_now, stock.runs_out) == (300, 150, "2025-02")
    assert stock.shortage == (1, 70)
    first = plan.orders[0]
    assert (first.period, first.due, first.units) == ("2025-01", "2025-03", 150)
    (finding,) = supply_findings(plan)
    assert (finding.kind, finding.stake, finding.money) == ("Likely shortage", 70, 280)


def test_rows_for_all_and_for_a_family_fill_the_blanks():
    terms = [
        {"Product": "All", "Lead time": 1, "Service level": 90},
        {"Product": "Tools", "Lead time": 3},
        *({"Product": name, "On hand": 0} for name in ("Hub", "Saw")),
        {"Product": "Axe", "On hand": 0, "Lead time": 5},
    ]
    families = [{"Product": name, "Family": "Tools"} for name in ("Saw", "Axe")]
    plan = plan_supply(steady(stocked(dict.fromkeys(["Hub", "Saw", "Axe", "Pin"], 10.0), terms, products=families), 0))
    assert {stock.product: stock.order_now for stock in plan.products} == {"Hub": 20, "Saw": 40, "Axe": 60}
    noted = {note.code: note.products for note in plan.notes}
    assert noted == {"no_unit_cost": tuple(stock.product for stock in plan.products), "no_stock_given": ("Pin",)}
    assert [finding.money for finding in supply_findings(plan)] == [None] * 3


def test_stock_beyond_the_end_is_left_and_written_off():
    terms = [{"Product": "Hub", "On hand": 1000, "Lead time": 1, "Unit cost": 4, "Salvage value": 1}]
    plan = plan_supply(steady(stocked({"Hub": 100.0}, terms, products=[{"Product": "Hub", "End": "2025-06"}]), 0))
    (stock,) = plan.products
    assert (stock.leftover, stock.write_off, stock.last_time_buy, stock.runs_out) == (400, 1200, 0, None)
    assert [(finding.kind, finding.money) for finding in supply_findings(plan)] == [("Likely excess", 1200)]


def test_a_last_time_buy_reaches_an_end_beyond_the_horizon_and_holds_the_spares():
    terms = {"Product": "Hub", "On hand": 100, "Lead time": 0, "Last order": "2025-01", "Support until": "2027-12"}
    market = stocked(
        {"Hub": 100.0},
        [terms | {"Failure rate": "1%", "Retirement rate": 0}],
        products=[{"Product": "Hub", "End": "2026-12"}],
    )
    stock = plan_supply(forecast(market, Settings(model="flat", horizon=3))).products[0]
    # 2,400 are in use for three years, and 2,400 more for two on average.
    assert stock.spare_parts.failures == pytest.approx(0.01 * (2400 * 3 + 2400 * 2))
    assert stock.last_buy.demand == 2400
    assert stock.last_time_buy == stock.last_buy.for_sales - 100 + stock.spares
    assert stock.orders.sum() == stock.last_time_buy


def test_orders_follow_overrides_and_scenarios():
    market = stocked(
        {"Hub": 100.0},
        [{"Product": "Hub", "On hand": 0, "Lead time": 1}],
        overrides=[{"Item": "Hub", "From": "2025-02", "Units": 900}],
    )
    assert planned(market).products[0].order_up_to >= 1000
    ended = planned(market, scenario=Scenario("Sooner", (Change("end", "Hub", "2025-04"),))).products[0]
    assert (ended.article.end, ended.article.last_order) == (3, 2)
    assert ended.last_time_buy and not ended.orders[3:].any()


def test_a_planned_product_gets_its_launch_stock_in_time(company):
    new = stock_of(plan_supply(company), "Doorbell 5")
    assert new.first_order + new.article.lead_time == new.demand.launch_of(new.article.column)
    assert new.launch_stock >= new.sales(as_shown=True)[new.first_order + new.article.lead_time]


def test_the_last_time_buy_never_rises_with_the_share_that_switches(company):
    buys = [stock_of(with_terms(company, "Doorbell 4", switching=share), "Doorbell 4") for share in (0, 0.3, 0.6, 1)]
    stocks = [stock.last_buy.for_sales for stock in buys]
    assert stocks == sorted(stocks, reverse=True) and stocks[0] > stocks[-1]
    unit = buys[0].last_buy.economics
    assert buys[0].last_buy.chance == pytest.approx((unit.price - unit.cost) / (unit.price - unit.salvage), abs=2e-3)


def test_a_later_launch_makes_a_gap_likelier_and_leaves_less(company):
    plan = plan_supply(company)
    transition = transition_of(plan, *pairs_in(plan)[0])
    gaps, left = ([getattr(handover, name) for handover in transition.handovers] for name in ("gap_chance", "left"))
    assert len(gaps) == 4 and gaps == sorted(gaps) and gaps[0] < gaps[-1]
    assert left[0] > left[-1]
    assert transition.old.leftover == pytest.approx(np.mean(left), rel=0.15)
    assert f"a last-time buy of {transition.old.last_time_buy:,}" in transition_report(plan, transition).summary


def test_a_product_that_ends_before_its_successor_comes_leaves_a_gap(company):
    plan = plan_supply(company, scenario=Scenario("Sooner", (Change("end", "Doorbell 4", "Feb 2027"),)))
    (pair,) = (pair for pair in pairs_in(plan) if pair[0].product == "Doorbell 4")
    assert transition_of(plan, *pair).gap_chance == 1


def test_the_load_on_a_resource_against_a_capacity_that_changes():
    terms = [{"Product": "Hub", "Resource": "Line", "Resource use": 2}, {"Product": "Saw", "Resource": "line"}]
    capacities = [{"Resource": "Line", "Capacity": 250}, {"Resource": "Line", "Capacity": 400, "From": "2025-03"}]
    (load,) = plan_supply(steady(stocked({"Hub": 100.0, "Saw": 50.0}, terms, resources=capacities), 5)).resources
    assert load.expected[:3].tolist() == [250] * 3 and load.capacity[:3].tolist() == [250, 250, 400]
    assert load.overload_chance[:3] == pytest.approx([0.5, 0.5, 0], abs=0.04)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"supply": [{"Product": "Hub", "On hand": -5}]}, "supply, cell B2: On hand"),
        (
            {"supply": [{"Product": "Hub", "Unit cost": 2, "Salvage value": 3}]},
            "cell C2: A salvage value of 3 is above",
        ),
        ({"supply": [{"Product": "Hbu", "On hand": 5}]}, "cell A2: There is no product or family “Hbu”"),
        ({"supply": [{"Product": "Hub", "Lead time": 90}]}, "cell B2: Lead time counts months.*days"),
        ({"supply": [{"Product": "Hub", "Service level": 20}]}, "cell B2: The service level must be from 50"),
        ({"supply": [], "open_orders": [{"Product": "Hbu", "Due": "2025-02", "Units": 5}]}, "cell A2: There is no"),
        ({"supply": [], "open_orders": [{"Product": "Hub", "Due": "soon", "Units": 5}]}, "cell B2"),
    ],
)
def test_bad_input_is_refused_at_its_cell(tables, message):
    with pytest.raises(InputError, match=message):
        stocked({"Hub": 100.0}, **tables)


def test_a_lead_time_in_days_is_rounded_up_to_periods():
    market = stocked(
        {"Hub": 1.0, "Saw": 1.0},
        [{"Product": "Hub", "Lead time (days)": 31}, {"Product": "Saw", "Lead time (days)": 45}],
    )
    assert [terms.lead_time for terms in market.supply.terms] == [1, 2]


def test_the_order_list_as_a_file_and_in_the_workbook(tmp_path):
    market = stocked({"Hub": 100.0}, [{"Product": "Hub", "On hand": 50, "Lead time": 1, "Unit cost": 2.5}])
    result = steady(market, 0, horizon=3)
    export_orders(plan_supply(result), tmp_path / "orders.csv")
    with (tmp_path / "orders.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file)) == [
            ["Product", "Order date", "Due date", "Units", "Kind", "Unit cost", "Cost"],
            ["Hub", "2025-01-01", "2025-02-01", "150", "Order", "2.5", "375.0"],
            ["Hub", "2025-02-01", "2025-03-01", "100", "Order", "2.5", "250.0"],
        ]
    export(result, tmp_path / "all.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "all.xlsx")["Order list"]
    assert sheet.sheet_state == "visible" and [cell.value for cell in sheet["D"]] == ["Units", 150, 100]
    assert read_market(tmp_path / "all.xlsx").supply.terms == market.supply.terms


def test_a_workbook_without_stock_says_nothing_of_it(tmp_path):
    export(steady(stocked({"Hub": 100.0}, []), 0), tmp_path / "all.xlsx")
    assert not {"Order list", "Supply", "Open orders"} & set(openpyxl.load_workbook(tmp_path / "all.xlsx").sheetnames)


def test_the_replay_knows_only_the_past():
    sales = np.full(24, 100.0)
    sales[-1] = 400
    market = stocked({"Hub": sales}, [{"Product": "Hub", "Lead time": 2, "Unit cost": 3}])
    replay = replay_orders(market, Settings(model="flat"))
    assert replay.counts.sum() == 10
    assert replay.textbook.stock[0, 2:].tolist() == [0] * 9 + [-300]
    assert replay.ours.stock[0, -1] < 0 <= replay.ours.stock[0, 2:-1].min()
    textbook = order_replay_report(replay).listings[0].rows[1]
    assert textbook == ("Textbook rule", 0.9, pytest.approx(1 - 300 / 1300), 0, 300, 0, 900)


def test_the_orders_before_a_last_time_buy_do_not_overshoot_it():
    terms = [{"Product": "Hub", "On hand": 0, "Lead time": 2, "Unit cost": 9, "Service level": 99}]
    market = stocked({"Hub": 100.0}, terms, products=[{"Product": "Hub", "End": "2025-08", "Price": 10}])
    plan = plan_supply(steady(market, 60))
    (stock,) = plan.products
    assert stock.limited and stock.orders.sum() < 8 * 100
    assert stock.leftover < 60


def test_a_product_that_is_to_be_ordered_now_is_not_in_excess():
    terms = {"Product": "Hub", "On hand": 160, "Lead time": 8, "Service level": 99}
    plan = plan_supply(steady(stocked({"Hub": 10.0}, [terms]), noise=20))
    (stock,) = plan.products
    assert stock.order_now > 0 and stock.excess[0] > 0.5
    assert list(supply_findings(plan)) == []


def test_a_row_with_only_a_name_is_not_taken_for_an_empty_shelf(tmp_path):
    market = stocked({"Hub": 100.0, "Lock": 50.0}, [{"Product": "Hub", "On hand": 30}, {"Product": "Lock"}])
    plan = plan_supply(steady(market, 0))
    assert [stock.product for stock in plan.products] == ["Hub"]
    assert [note.products for note in plan.notes if note.code == "no_stock_given"] == [("Lock",)]
    export_orders(plan, tmp_path / "orders.xlsx")
    _, (product, reason) = openpyxl.load_workbook(tmp_path / "orders.xlsx")["Reasons"].values
    assert (product, reason[:12]) == ("Hub", "Order 70 now")
