from dataclasses import replace

import numpy as np
import pytest

from engine import Change, InputError, Scenario, Settings, forecast, make_plan, run_scenario
from engine.analysis.studies.simulated_market import SETTINGS, simulated_market
from engine.core.bands import Uncertainty
from engine.tables.items import ALL_PRODUCTS
from tests.markets import codes, generations


@pytest.fixture(scope="module", params=["auto", "population"])
def base(request, intel):
    return forecast(intel, Settings(model=request.param))


def differences(base, *changes):
    outcome = run_scenario(base, Scenario("Test", changes))
    return dict(zip(outcome.products, (outcome.predicted - outcome.base).sum(axis=0), strict=True))


def test_paths_follow_the_bands():
    predicted = np.full((30, 1), 100.0)
    spread = Uncertainty(0.3 * predicted, 0.2 * predicted, autocorrelation=0.5)
    ((_, _, sales, _),) = spread.paths(predicted, 0, 20_000, seed=0)
    lower, upper = spread.band(predicted, 80)
    assert np.mean((lower <= sales) & (sales <= upper)) == pytest.approx(0.8, abs=0.01)
    assert sales.mean() == pytest.approx(100, rel=0.01)


def test_the_population_models_band_covers_simulated_sales():
    settings = replace(SETTINGS, fit_until="150", horizon=50)
    assert np.mean([forecast(simulated_market(0.1, seed), settings).holdout_coverage for seed in range(5)]) >= 0.8


def test_totals_add_up_but_their_bands_do_not():
    result = forecast(generations(57), Settings(horizon=15))
    totals = make_plan(result).totals
    months, years = ([t for t in totals if (t.unit, t.product) == (unit, ALL_PRODUCTS)] for unit in ("month", "year"))
    assert [(year.label, year.partial) for year in years] == [("2024", False), ("2025", False)]
    assert years[0].sold == pytest.approx(np.nansum(result.market.sales[48:]))
    assert years[1].total.value == pytest.approx(sum(month.total.value for month in months[3:]))
    assert years[1].total.upper < sum(month.total.upper for month in months[3:])
    assert years[1].total.value == pytest.approx(sum(t.total.value for t in totals if t.label == "2025") / 2)


def test_every_product_has_its_plan(base):
    products = {plan.product: plan for plan in make_plan(base).products}
    ended, planned = products["Product 4"], products["Product 10"]
    assert (ended.peak_time.value, ended.peak_volume.upper, ended.lifetime_volume.lower) == (44, 149_200, 3_092_916)
    for values in (planned.launch_sales, planned.peak_volume, planned.lifetime_volume):
        assert values.lower < values.value < values.upper
    assert planned.launch == 149 <= planned.peak_time.lower < planned.peak_time.upper


def test_capacity_meets_the_service_level(base):
    low, high = (make_plan(base, level).capacities[0] for level in (80, 95))
    assert (high.production > low.production).all()
    assert high.peak_rate > low.peak_rate > base.predicted[base.cutoff :].sum(axis=1).max()
    fresh = sum(
        sales.sum(axis=0) for _, _, sales, _ in base.fit.uncertainty.paths(base.predicted, base.cutoff, 4000, 99)
    )
    assert np.mean(fresh <= high.production[-1]) == pytest.approx(0.95, abs=0.02)


def test_a_new_product_takes_from_the_older_ones(base):
    change = differences(base, Change("add", "New", "165"))
    assert change["New"] > 0
    assert max(change["Product 9"], change["Product 10"]) < 0


def test_a_slipped_launch_sells_later_and_less(base):
    outcome = run_scenario(base, Scenario("Slip", (Change("launch", "Product 10", "163"),)))
    assert np.flatnonzero(outcome.predicted[:, 9])[0] + base.cutoff == 162
    assert outcome.predicted[:, 9].sum() < outcome.base[:, 9].sum()
    assert outcome.predicted[:, 8].sum() > outcome.base[:, 8].sum()


def test_launches_can_change_their_order(base):
    outcome = run_scenario(base, Scenario("Swap", (Change("launch", "Product 10", "200"),)))
    assert [np.flatnonzero(outcome.predicted[:, i])[0] + base.cutoff for i in (9, 10)] == [199, 179]


def test_performance_and_competition(base):
    assert differences(base, Change("performance", "Product 10", percent=20))["Product 10"] > 0
    assert sum(differences(base, Change("competitor", period="150", percent=80)).values()) < 0


def test_a_price_cut_works_where_the_model_knows_prices(base):
    outcome = run_scenario(base, Scenario("Cut", (Change("price", "Product 9", percent=-20),)))
    if base.settings.model == "auto":
        assert outcome.predicted[:, 8].sum() > outcome.base[:, 8].sum()
    else:
        assert "no_effect" in codes(outcome)


def test_market_growth_compounds_by_the_year(base):
    outcome = run_scenario(base, Scenario("Boom", (Change("growth", percent=10),)))
    assert outcome.predicted[51].sum() / outcome.base[51].sum() == pytest.approx(1.1)


@pytest.mark.parametrize("model", ["auto", "lifecycle", "bass", "population"])
def test_a_second_product_can_be_added_to_a_first(model):
    market = generations(14, planned=0)
    assert differences(forecast(market, Settings(model=model, horizon=20)), Change("add", "New", "2021-06"))["New"] > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (Change("launch", "Product 9", "150"), "already launched"),
        (Change("launch", "Product 10", "100"), "in the past"),
        (Change("add", "product 3", "150"), "name of its own"),
        (Change("add", "New", "400"), "Lengthen the horizon"),
        (Change("price", "Nobody", percent=5), "no product"),
        (Change("performance", "Product 10", percent=-100), "above -100%"),
    ],
)
def test_impossible_changes_are_explained(base, change, message):
    with pytest.raises(InputError, match=message):
        differences(base, change)
