"""Totals, lifetime figures and capacity, from the paths of a forecast."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, forecast, make_plan
from engine.analysis.studies.simulated_market import SETTINGS, simulated_market
from engine.core.bands import Uncertainty
from engine.core.paths import Simulator
from engine.tables.naming import ALL_PRODUCTS
from tests.markets import generations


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
