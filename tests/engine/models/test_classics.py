"""Exponential smoothing and the intermittent method, against known truth."""

import numpy as np
import pytest

from engine import Settings, forecast
from tests.markets import monthly


def ahead(model, sales, **settings):
    result = forecast(monthly(A=sales), Settings(model=model, horizon=12, **settings))
    return result.predicted[result.cutoff :, 0]


def test_smoothing_finds_a_trend_and_a_season():
    months = np.arange(72)
    truth = (1000 + 15 * months) * (1 + 0.3 * np.sin(2 * np.pi * months / 12))
    sales = truth[:60] * np.random.default_rng(0).lognormal(0, 0.02, 60)
    assert ahead("exponential-smoothing", sales) == pytest.approx(truth[60:], rel=0.07)


def test_smoothing_follows_a_random_walk_and_averages_noise():
    steps = np.random.default_rng(0).normal(0, 50, 200)
    assert ahead("exponential-smoothing", 2000 + steps) == pytest.approx(np.full(12, 2000), rel=0.01)
    walk = 2000 + np.cumsum(steps)
    assert ahead("exponential-smoothing", walk)[0] == pytest.approx(walk[-1], rel=0.01)


def test_the_intermittent_method_gives_the_chance_times_the_size():
    assert ahead("intermittent", [8, 0, 0, 0] * 15) == pytest.approx(np.full(12, 2), rel=0.05)


def test_the_intermittent_method_fades_while_nothing_sells():
    sales = [8, 0, 0, 0] * 10
    assert 0 < ahead("intermittent", sales + [0] * 8)[0] < 0.9 * ahead("intermittent", sales)[0]
