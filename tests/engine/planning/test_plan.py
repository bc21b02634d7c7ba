from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, forecast, make_plan
from engine.analysis.studies.simulated_market import SETTINGS, simulated_market
from engine.core.bands import Uncertainty
from engine.core.paths import Simulator
from engine.tables.naming import ALL_PRODUCTS
from tests.markets import generations


def paths_of(predicted, uncertainty, seed=0):
    names = [str(number) for number in range(predicted.shape[1])]
    return Simulator(len(predicted), seed).paths(predicted, uncertainty, names, names).sales


@pytest.mark.parametrize("variation", [0.01, 0.36, 0.8])
def test_paths_follow_the_bands(variation):
    predicted = np.full((30, 20), 100.0)
    spread = Uncertainty(0.8 * variation * predicted, 0.6 * variation * predicted, autocorrelation=0.5)
    sales, (lower, upper) = paths_of(predicted, spread), spread.band(predicted, 80)
    assert np.mean((lower[0, 0] <= sales) & (sales <= upper[0, 0])) == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize("variation", [0, 0.1, 1, 3])
def test_paths_have_the_forecast_for_their_mean_and_its_deviation(variation):
    predicted = np.full((12, 40), 7.0)
    sales = paths_of(predicted, Uncertainty(0 * predicted, variation * predicted))
    assert sales.mean(axis=2) == pytest.approx(7, rel=1e-5)
    assert sales.std() == pytest.approx(7 * variation, rel=0.03, abs=1e-5)
    assert sales.min() >= 0


def test_a_slow_movers_paths_mostly_sell_nothing():
    predicted = np.full((12, 1), 0.2)
    assert np.mean(paths_of(predicted, Uncertainty(0 * predicted, 4 * predicted)) == 0) > 0.5


def test_the_mean_of_every_products_paths_is_its_forecast(base):
    ahead, errors = np.s_[base.cutoff :], base.uncertainty
    sales = paths_of(base.predicted[ahead], Uncertainty(errors.lasting[ahead], errors.noise[ahead]))
    assert pytest.approx(base.predicted[ahead], rel=1e-4, abs=1e-6) == sales.mean(axis=2).T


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
    ahead, errors, names = np.s_[base.cutoff :], base.uncertainty, base.market.names
    spread = Uncertainty(errors.lasting[ahead], errors.noise[ahead], errors.autocorrelation)
    others = (Simulator(base.periods - base.cutoff, seed) for seed in (97, 98, 99))
    fresh = np.array(
        [
            other.paths(base.predicted[ahead], spread, names, [""] * len(names)).sales.sum(axis=(0, 1))
            for other in others
        ]
    )
    assert np.mean(fresh <= high.production[-1]) == pytest.approx(0.95, abs=0.02)
