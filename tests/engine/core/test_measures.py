"""The measures of a forecast's error."""

import numpy as np
import pytest

from engine.core.measures import accuracy


def test_the_eight_measures_by_hand():
    actual, predicted = np.array([[10, 20, np.nan, 10.0]]).T, np.array([[12, 15, 99, 16.0]]).T
    score = accuracy(actual, predicted, 0, 4)
    assert (score.rmse, score.mae, score.observations) == pytest.approx(((65 / 3) ** 0.5, 13 / 3, 3))
    assert (score.mape, score.mdape) == pytest.approx((1.05 / 3, 0.25))
    assert score.cumulative_mape == pytest.approx((0.2 + 0.1 + 0.075) / 3)
    assert (score.peak_mape, score.peak_time_mae, score.r2) == pytest.approx((0.2, 2, 1 - 65 / (200 / 3)))
    assert accuracy(actual, predicted, 3, 4).peak_mape is None, "it peaked before this window"
