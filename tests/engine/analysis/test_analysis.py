from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, compare, forecast
from engine.analysis.bass_estimators import bootstrap, drift, score_estimators
from engine.analysis.sensitivity import TOPICS, sensitivity
from engine.reports.comparison import comparison_report, sensitivity_report
from tests.markets import bass, generations

PAPER = Settings(model="population", fit_until="120")
TRUTH = np.array([0.02, 0.5, 1000])


def test_comparison_holds_the_rules_and_shows_failures(intel):
    priceless = replace(intel, products=tuple(replace(product, price=None) for product in intel.products))
    result = compare(priceless, PAPER, ["population", "population:strength=performance-per-price"])
    population, failed, *rules = result.contenders
    assert [rule.label for rule in rules] == [
        "Sales stay as they are",
        "Repeat the previous generation",
        "Same period last year",
    ]
    assert population.forecast.fit_accuracy.rmse == pytest.approx(17404, abs=1)
    origins = [
        forecast(intel.without_totals_from(week), replace(PAPER, fit_until=str(week), horizon=52))
        for week in result.backtest_cutoffs
    ]
    assert population.backtest.rmse == pytest.approx(np.mean([origin.holdout_accuracy.rmse for origin in origins]))
    assert (failed.forecast, failed.backtest) == (None, None)
    remarks = [table.rows[-1][-1] for table in comparison_report(result).listings]
    assert remarks and all(remark.startswith("Failed. This measure") for remark in remarks)


def test_sensitivity_to_the_starting_base_is_small_as_published(intel):
    cases = sensitivity(intel, PAPER, "populations")
    assert [case.value for case in cases[:5]] == pytest.approx([6e6, 7e6, 7.5e6, 8e6, 9e6])
    assert cases[-1].market.older_base == pytest.approx(1e6)
    errors = [case.outcome.fit_accuracy.rmse for case in cases]
    assert errors[2] == pytest.approx(17404, abs=1)
    assert errors == pytest.approx([17_600] * 10, rel=0.03)


def test_weight_on_price_hardly_moves_the_fit_and_worsens_the_forecast_as_published(intel):
    outcomes = [case.outcome for case in sensitivity(intel, PAPER, "price-weight")]
    assert [outcome.fit_accuracy.rmse for outcome in outcomes] == pytest.approx([17_600] * 8, rel=0.015)
    assert np.all(np.diff([outcome.holdout_accuracy.rmse for outcome in outcomes]) > 0)


@pytest.mark.parametrize("topic", TOPICS)
def test_every_topic_has_a_table_and_a_plot(topic):
    report = sensitivity_report(topic, sensitivity(generations(), Settings(model="population"), topic))
    assert len({row[1] for row in report.listings[0].rows}) >= 3
    assert np.isfinite(report.charts[0].series[0].y).all()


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
