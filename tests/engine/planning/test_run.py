"""The run of stages from a market to a forecast."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, compare, forecast, make_plan
from engine.planning import run
from tests.markets import generations


def test_what_a_stage_changes_reaches_the_bands_the_plan_and_the_backtest(monkeypatch):
    market, settings = generations(), Settings(model="flat", horizon=6)
    before = forecast(market, settings)
    error_before = compare(market, settings, ["flat"]).contenders[0].backtest.rmse
    monkeypatch.setattr(run, "STAGES_AFTER_FIT", (lambda result: replace(result, predicted=10 * result.predicted),))
    after = forecast(market, settings)
    assert np.array_equal(after.fit.predicted, before.predicted)
    assert (after.upper >= 10 * before.predicted).all()
    assert make_plan(after).capacities[0].demand == pytest.approx(10 * make_plan(before).capacities[0].demand)
    assert compare(market, settings, ["flat"]).contenders[0].backtest.rmse > 5 * error_before


def test_the_automatic_horizon_glides_as_a_launch_comes_and_goes():
    market = generations(periods=60, gap=15, planned=0)
    horizons = []
    for months in range(35, 55):
        result = forecast(replace(market, sales=market.sales[:months]), Settings(model="flat"))
        horizons.append(result.periods - result.cutoff)
    assert horizons == [*range(22, 12, -1), *[12] * 10]
