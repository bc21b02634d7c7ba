"""The life-cycle model as a whole: phases, analogy, the planner's knowledge and real sales."""

from dataclasses import replace

import numpy as np
import pytest

from engine import FitError, forecast
from engine.models.lifecycle.outputs import LifeCycles
from engine.models.lifecycle.phases import has_several_peaks, phase
from tests.benchmarks.life_cycles import on_dell
from tests.engine.models.lifecycle.examples import LIFE, noisy_life
from tests.markets import bass, codes, dell_lives, generations, one_product


def test_phases():
    assert phase(0, 100, 0, 1000) == "pre-launch"
    assert [phase(age, 100, 0, 1000) for age in (39, 40, 89, 90)] == [
        "ramp-up",
        "ramp-down",
        "ramp-down",
        "end of life",
    ]
    assert [phase(5, None, sold, 1000) for sold in (399, 400, 900)] == ["ramp-up", "ramp-down", "end of life"]


def test_the_planners_volume_and_end_are_used():
    sales = noisy_life()[:15]
    result = forecast(one_product(sales, lifetime_volume=9000, end=29), replace(LIFE, horizon=30))
    assert sales.sum() + result.predicted[15:].sum() == pytest.approx(9000)
    assert not result.predicted[30:].any()
    assert "volume_passed" in codes(forecast(one_product(sales, lifetime_volume=100), LIFE))


def test_analogy_follows_the_chosen_product_and_volume():
    market = generations(noise=0)
    planned = replace(market.products[-1], similar_to=("G1",), lifetime_volume=3e5)
    result = forecast(replace(market, products=(*market.products[:-1], planned)), replace(LIFE, horizon=45))
    assert result.predicted[60:, -1] == pytest.approx(3 * market.sales[:45, 0], abs=500)
    assert [curve.label for curve in result.fit.output(LifeCycles).products[-1].curves] == ["G1"]
    assert result.fit.output(LifeCycles).products[-1].phase == "pre-launch"


def test_with_nothing_to_follow_it_needs_a_plan():
    with pytest.raises(FitError, match="Give it an End and a Lifetime volume"):
        forecast(one_product([5, 9]), LIFE)
    assert forecast(one_product([], lifetime_volume=900, end=9), LIFE).predicted.sum() == pytest.approx(900)


def test_several_peaks_get_a_warning():
    twice = np.tile(bass(0.02, 0.5, 1000, 16), 2)[:26]
    assert "several_peaks" in codes(forecast(one_product(twice), LIFE))
    assert not has_several_peaks(noisy_life())


def test_on_real_pc_life_cycles():
    found = on_dell(dell_lives(), 0.4)
    assert found["combined"] < min(found["average curve"], found["best-fitting curve"])
    assert 0.7 <= found["coverage"] <= 0.9
    assert found["12 weeks with indicator"] <= 2 / 3 * found["12 weeks without"]


def test_no_curve_makes_a_launch_spike_on_intels_product_9(intel):
    index = intel.names.index("Product 9")
    first, second = forecast(intel, LIFE).predicted[intel.launches[index] :, index][:2]
    assert (first, second) == pytest.approx((17_904, 14_920), rel=0.5)
