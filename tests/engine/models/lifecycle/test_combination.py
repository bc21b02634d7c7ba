"""The Bayesian update, and the weighting of curves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.models.lifecycle.combination import Belief, combine, update


@given(st.floats(0.01, 100), st.floats(0.01, 100), st.floats(-50, 50), st.floats(-50, 50))
def test_the_update_is_the_papers_formula(prior_variance, sample_variance, prior_mean, sample_mean):
    prior, sample = (
        Belief(np.array([m]), np.array([v])) for m, v in ((prior_mean, prior_variance), (sample_mean, sample_variance))
    )
    variances = [prior_variance]
    for n in (1, 2, 5):
        posterior, bottom = update(prior, [sample] * n), n * prior_variance + sample_variance
        assert posterior.mean[0] == pytest.approx(
            (sample_variance * prior_mean + n * prior_variance * sample_mean) / bottom, abs=1e-9
        )
        assert posterior.variance[0] == pytest.approx(prior_variance * sample_variance / bottom)
        variances.append(posterior.variance[0])
    assert np.all(np.diff(variances) < 0)


def test_curves_are_combined_by_inverse_variance():
    combined, weights = combine([Belief(np.array([10.0]), np.array([1.0])), Belief(np.array([20.0]), np.array([4.0]))])
    assert (weights[0, 0], combined.mean[0], combined.variance[0]) == pytest.approx((0.8, 12, 0.8))
