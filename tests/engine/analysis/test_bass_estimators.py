"""Scoring the estimators of the Bass model against each other."""

import numpy as np
import pytest

from engine.analysis.bass_estimators import bootstrap, drift, score_estimators
from tests.markets import bass

TRUTH = np.array([0.02, 0.5, 1000])


def test_one_step_errors_vanish_for_a_true_bass_series():
    scores = {score.estimator: score for score in score_estimators(bass(*TRUTH, 12), TRUTH)}
    exact = scores["least-squares"]
    assert (exact.before_peak, exact.after_peak, exact.peak_time, exact.peak_size) == pytest.approx(
        (0, 0, 0, 0), abs=1e-3
    )
    assert scores["ols"].after_peak > 1


def test_the_bootstrap_tells_a_worse_estimator_from_an_equal_one():
    sales = bass(*TRUTH, 11) + np.random.default_rng(0).normal(0, 0.3, 11)
    assert bootstrap(sales, ("least-squares", "ols"), TRUTH, samples=4)[1].upper < 0
    same = bootstrap(sales, ("ols", "ols"), TRUTH, samples=2)[1]
    assert (same.lower, same.upper) == (0, 0)


def test_estimates_drift_only_where_the_model_is_wrong():
    assert drift(bass(*TRUTH, 14), "least-squares").estimates == pytest.approx(np.tile(TRUTH, (12, 1)), rel=1e-3)
    assert drift(bass(*TRUTH, 14) + 6 * np.arange(14), "least-squares").estimates[5, 2] < 1500
