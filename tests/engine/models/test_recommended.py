"""The recommended forecast: its accuracy, its verdict, its explanation and its use of the planner's knowledge."""

import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, compare, forecast, make_plan, read_market
from engine.analysis.owners import owners_by_family
from engine.core.products import Indicator
from engine.core.progress import SILENT
from engine.models.recommended.lives.network import WEIGHTS
from engine.models.recommended.outputs import Recommendation
from engine.models.recommended.training.__main__ import simulated
from engine.models.recommended.training.examples import examples
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.reports.forecast import recipe
from engine.tables.text.numbers import compact
from tests.markets import INDICATORS, ROOT, SEASON, bass, codes, generations, one_product


def test_it_beats_the_published_method_on_intel(intel):
    def error(model):
        settings = [Settings(model=model, fit_until=str(week), horizon=76) for week in range(60, 121, 10)]
        return np.exp(np.mean([np.log(forecast(intel, holdout).holdout_accuracy.rmse) for holdout in settings]))

    assert error("auto") < 0.65 * error("population")


@pytest.mark.parametrize("seed", range(3))
def test_it_beats_staying_flat_on_simulated_generations(seed):
    market, settings = generations(90, noise=0.15, seed=seed), Settings(fit_until="2025-06")
    ours, flat = (forecast(market, replace(settings, model=name)).holdout_accuracy.rmse for name in ("auto", "flat"))
    assert ours < 0.5 * flat


def test_one_product_with_four_periods_is_enough():
    result = forecast(one_product([10, 25, 45, 60]))
    assert 50 < result.predicted[4, 0] < 100
    assert result.upper[-1, 0] > result.predicted[-1, 0] > result.lower[-1, 0]


def test_hundreds_of_products():
    market = generations(600, gap=2, noise=0.1)
    bare = replace(market, products=tuple(replace(product, performance=None) for product in market.products))
    level = replace(bare, sales=bare.sales / 1.2 ** np.arange(len(bare.names)))
    result = forecast(level, Settings(fit_until=market.timeline.label(589)))
    assert result.holdout_accuracy.r2 > 0.7


def test_steady_sales_stay_steady():
    assert forecast(one_product([40] * 30)).predicted[30:] == pytest.approx(40, rel=0.05)


def test_its_verdict_gives_the_figures_of_compare():
    market = read_market(INDICATORS)
    told = forecast(market).fit.output(Recommendation)
    compared = {contender.label: contender.backtest.rmse for contender in compare(market, models=["auto"]).contenders}
    assert {member.label: member.backtest_error for member in told.members} == pytest.approx(compared)
    assert "Same period last year" in compared
    ours, rule = map(int, re.findall(r"(\d+)%", told.verdict))
    assert ours / rule == pytest.approx(compared.pop("Recommended") / min(compared.values()), abs=0.03)


def test_its_verdict_is_on_the_forecast_with_the_planners_knowledge():
    market = read_market(INDICATORS)
    errors = [
        forecast(version).fit.output(Recommendation).members[0] for version in (market, replace(market, indicators=()))
    ]
    assert errors[0].backtest_error != errors[1].backtest_error


def test_a_products_forecast_is_explained_by_figures_from_the_tables():
    market = generations(season=SEASON)
    result = forecast(market, Settings(horizon=12))
    pattern, level, replaced, launch, predecessors, season = recipe(through(result, Scope("", market.names[3])))
    assert pattern == "Pattern: being replaced."
    assert f"it sold {compact(market.sales[-12:, 3].sum())} in the last 12 months" in level
    assert f"forecast is {compact(result.predicted[60:, 3].sum())} in the next 12 months" in level
    assert replaced == f"It replaces {market.names[2]}, as found from the sales and the launches."
    assert f"to {compact(market.sales[45:57, 2].mean())} a month" in predecessors
    assert launch == f"{market.names[4]} replaces it from {market.timeline.named(60)}."
    assert f"% in {market.timeline.named(71)}, and" in season


def test_the_weights_are_plain_arrays_and_the_application_needs_no_torch():
    with np.load(WEIGHTS, allow_pickle=False) as file:
        assert all(np.isfinite(file[name]).all() for name in file)
    assert WEIGHTS.stat().st_size < 2**20
    code = "import engine, sys; engine.forecast(engine.read_market(sys.argv[1])); assert 'torch' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, INDICATORS], check=True, cwd=ROOT)


def test_training_can_be_tried_on_a_few_markets(capsys, monkeypatch):
    monkeypatch.setattr("engine.core.parallel._processes_allowed", False)  # Training allows them for good.
    assert len(simulated(20).sales) > 0
    assert "Simulating 20 markets" in capsys.readouterr().out


def test_the_training_examples_are_seeded():
    one, again, other = (examples(5, [seed], SILENT).features for seed in (1, 1, 2))
    assert np.array_equal(one, again)
    assert not np.array_equal(one, other)


def test_it_says_when_it_does_no_better():
    assert "no_better" in codes(forecast(one_product([10, 20, 30, *[40] * 20])))
    assert "no_backtest" in codes(forecast(one_product([5, 6, 7])))


def test_indicators_are_used():
    sales = bass(0.01, 0.15, 1e4, 40) * np.random.default_rng(0).lognormal(0, 0.3, 40)
    signal = Indicator("A", "Field", np.arange(40), 1.6 * sales, known_ahead=6)
    plain, informed = (
        forecast(one_product(sales, indicators), Settings(fit_until="20", horizon=6)) for indicators in ((), [signal])
    )
    assert informed.holdout_accuracy.rmse < 0.2 * plain.holdout_accuracy.rmse
    assert "indicators" in codes(informed)


@pytest.mark.parametrize("horizon", [24, 120])
def test_the_planners_lifetime_volume_is_used(horizon):
    plan = make_plan(forecast(read_market(INDICATORS), Settings(horizon=horizon)))
    assert plan.products[-1].lifetime_volume.value == pytest.approx(800_000, rel=0.01)


def test_without_scores_it_does_not_guess_at_owners():
    assert owners_by_family(forecast(read_market(INDICATORS))) == {}


def test_a_faded_product_does_not_revive():
    late = forecast(generations(), Settings(horizon=90)).predicted[100:, 3]
    assert np.all(np.diff(late) <= 1e-3 * late.max())
