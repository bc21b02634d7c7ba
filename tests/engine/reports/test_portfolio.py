"""The reports on a company of several families, in units and in revenue."""

from dataclasses import replace

import pytest

import engine
from engine import Change, InputError, Scenario, Settings
from engine.analysis.studies.simulated_company import simulated_company
from engine.planning.result import Scope
from engine.planning.scoping import ScopedPlans, through
from engine.reports.forecast import verdict
from engine.reports.outlook import headline
from engine.reports.sales_charts import stacked_chart
from engine.reports.scenarios import scenario_report
from engine.tables.validation import build_market


def test_a_price_change_shows_in_revenue_and_only_in_its_family(company_tables):
    result = engine.forecast(build_market(company_tables), Settings(model="flat", currency="EUR"))
    outcome = engine.run_scenario(result, Scenario("Dearer", (Change("price", "Camera G4", percent=10),)))
    camera = scenario_report(result, outcome, Scope("Camera", "Camera G4", revenue=True))
    assert camera.listings[0].rows[0][4] == pytest.approx(0.1)
    assert camera.charts[0].y_label == "Revenue per month (EUR)"
    assert scenario_report(result, outcome, Scope("Router", revenue=True)).listings[0].rows[0][4] == 0


def test_the_headline_names_the_scope_and_the_unit(company_tables):
    result = engine.forecast(build_market(company_tables), Settings(unit="boxes", currency="EUR"))
    plans = ScopedPlans(result, engine.make_plan(result))
    assert " boxes in the next 12 months" in headline(*plans.seen_through(Scope()))
    said = headline(*plans.seen_through(Scope("Camera", region="EMEA", revenue=True)))
    assert said.startswith("Expected revenue of Camera in EMEA: ")
    assert " M EUR in the next 12 months" in said


def test_a_plot_of_many_families_shows_the_largest_and_the_rest_as_one():
    market = simulated_company({f"F{number}": 2 for number in range(30)}, ["Here"], 24)
    result = engine.forecast(market, Settings(model="flat"))
    lines = {series.label: series.y[-1] for series in stacked_chart(result).series if series.style == "stack"}
    assert len(lines) == 9
    assert sum(lines.values()) == pytest.approx(result.predicted[-1].sum(), abs=1)
    largest = max(result.families, key=lambda name: result.families[name].predicted[-1].sum())
    assert {largest, "22 other families"} <= set(lines)


def test_revenue_names_what_it_leaves_out(company_tables):
    without = [index for index, name in enumerate(company_tables.prices.header) if name.startswith("Speaker")]
    result = engine.forecast(
        build_market(replace(company_tables, prices=company_tables.prices.without(columns=without)))
    )
    revenue = through(result, Scope(revenue=True))
    assert "for want of a price: Speaker G1" in verdict(revenue)[-1]
    assert not [plan for plan in engine.make_plan(revenue).products if plan.product.startswith("Speaker")]
    with pytest.raises(InputError, match="no price for Speaker"):
        through(result, Scope("Speaker", revenue=True))
