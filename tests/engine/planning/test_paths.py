"""Simulated paths have the mean, the deviation and the bands of their forecast."""

import numpy as np
import pytest

from engine.core.bands import Uncertainty
from engine.core.paths import Simulator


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
