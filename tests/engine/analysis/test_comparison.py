"""Models side by side, backtested against the planner's rules."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, compare, forecast
from engine.models.recommended.outputs import Recommendation
from engine.planning.backtest import additions
from engine.reports.comparison import comparison_report
from tests.markets import monthly

PAPER = Settings(model="population", fit_until="120")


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


def test_a_niche_launch_does_not_decide_the_backtest_against_the_rules(intel):
    """Three products repeat their year exactly, so that rule can err only on the niche product's 5 a month."""
    year = np.resize([9, 8, 10, 12, 15, 18, 20, 19, 14, 11, 9, 13], 48)
    market = monthly(Ale=100 * year, Stout=70 * year, Lager=50 * year, Niche=[0] * 40 + [5] * 8)
    assert additions(market).tolist() == [False, False, False, True]
    assert not additions(intel).any()
    comparison = compare(market, models=["last-year"])
    assert comparison.contenders[0].backtest.rmse < 5
    assert "added to a range" in comparison_report(comparison).listings[0].remark
    assert forecast(market).fit.output(Recommendation).members[-1].backtest_error < 5
