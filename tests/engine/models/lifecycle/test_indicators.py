"""Leading indicators: their bias, their lead, and what they add to the forecast."""

from dataclasses import replace

import numpy as np
import pytest

from engine import forecast
from engine.core.products import Indicator
from engine.models.lifecycle.outputs import LifeCycles
from tests.engine.models.lifecycle.examples import LIFE, field_forecast, noisy_life, reissued
from tests.markets import bass, generations, one_product


@pytest.mark.parametrize("variance", ["paper", "calibrated"])
def test_variance_falls_with_each_indicator(variance):
    sales, deviations = noisy_life(), []
    for count in range(4):
        market = one_product(sales, [field_forecast(sales, seed, f"Signal {seed}") for seed in range(count)])
        spread = forecast(market, replace(LIFE, fit_until="18", horizon=12, variance=variance)).fit.uncertainty
        deviations.append(np.hypot(spread.lasting, spread.noise)[18:, 0])
    assert np.all(np.diff(deviations, axis=0) <= 1e-9)
    assert np.all(np.diff(deviations, axis=0)[:, :6] < 0)


def test_a_biased_indicator_is_corrected():
    sales = noisy_life()
    exact = Indicator("A", "Field", np.arange(40), 1.6 * sales, known_ahead=6)
    result = forecast(one_product(sales, [exact]), replace(LIFE, fit_until="18", horizon=6))
    reading = result.fit.output(LifeCycles).products[0].indicators[0]
    assert (reading.bias, reading.slope, reading.correlation, reading.lead) == pytest.approx((0.6, 1 / 1.6, 1, 0))
    assert result.predicted[18:, 0] == pytest.approx(sales[18:24], rel=0.01)


@pytest.mark.parametrize("lead", [2, 5])
def test_each_indicators_lead_is_found(lead):
    sales = noisy_life()
    early = Indicator("A", "Companion", np.arange(40) - lead, 0.5 * sales)
    result = forecast(one_product(sales, [early]), replace(LIFE, fit_until="20", horizon=lead))
    assert result.fit.output(LifeCycles).products[0].indicators[0].lead == lead
    assert result.predicted[20:, 0] == pytest.approx(sales[20 : 20 + lead], rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_useless_indicator_does_no_harm(seed):
    sales, rng, settings = noisy_life(seed), np.random.default_rng(100 + seed), replace(LIFE, fit_until="20")
    useless = [
        Indicator("A", str(i), np.arange(40), v, known_ahead=6)
        for i, v in enumerate((rng.normal(50, 9, 40), np.ones(40)))
    ]
    assert np.array_equal(
        forecast(one_product(sales, useless), settings).predicted, forecast(one_product(sales), settings).predicted
    )


def test_an_indicator_can_be_limited_to_phases():
    sales = noisy_life()
    market = one_product(sales, [replace(field_forecast(sales), phases=("end of life",))], end=39)
    life = forecast(market, replace(LIFE, fit_until="12")).fit.output(LifeCycles).products[0]
    assert life.indicators[0].status.startswith("Not used in")


def test_an_indicator_sizes_an_unlaunched_product():
    market, settings = generations(noise=0.02), replace(LIFE, horizon=45)
    earlier = Indicator("G2", "Design wins", np.arange(15, 60), 2 * market.sales[15:60, 1])
    ahead = Indicator("G5", "Design wins", np.arange(60, 75), 2 * bass(0.01, 0.2, 4e5, 15), known_ahead=20)
    assert forecast(replace(market, indicators=(earlier, ahead)), settings).predicted[:, -1].sum() == pytest.approx(
        4e5, rel=0.25
    )
    assert forecast(market, settings).predicted[:, -1].sum() < 2e5


def test_a_reissued_forecast_is_corrected_for_each_lead():
    sales = noisy_life()
    result = forecast(reissued(sales, 20, 19), replace(LIFE, horizon=3))
    readings = result.fit.output(LifeCycles).products[0].indicators
    assert {reading.ahead: reading.bias for reading in readings} == pytest.approx({1: 0.2, 2: 0.4, 3: 0.6})
    assert result.predicted[20:, 0] == pytest.approx(sales[20:23], rel=0.1)
