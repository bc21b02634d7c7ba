"""How the population model's fit moves with what it assumes."""

import numpy as np
import pytest

from engine import Settings
from engine.analysis.sensitivity import TOPICS, sensitivity
from engine.reports.comparison import sensitivity_report
from tests.markets import generations

PAPER = Settings(model="population", fit_until="120")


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
