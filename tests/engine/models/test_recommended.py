import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, compare, forecast, make_plan, read_market
from engine.analysis.owners import owners_by_family
from engine.core.market import Market
from engine.core.products import Indicator, Product
from engine.core.progress import SILENT
from engine.models.recommended.lives.network import WEIGHTS
from engine.models.recommended.outputs import Recommendation
from engine.models.recommended.training.examples import examples
from engine.models.rules import repeat_previous, same_period_last_year, stay_as_they_are
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.reports.forecast import recipe
from engine.tables.text.numbers import compact
from tests.markets import COMPANY, INDICATORS, MONTHS_FROM_2020, ROOT, bass, codes, generations, one_product, season_of

SEASON = np.array([0.7, 0.8, 0.9, 0.9, 0.9, 0.9, 0.9, 0.9, 1.0, 1.1, 1.3, 1.7])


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


def test_the_training_examples_are_seeded():
    one, again, other = (examples(5, [seed], SILENT).features for seed in (1, 1, 2))
    assert np.array_equal(one, again)
    assert not np.array_equal(one, other)


def test_it_says_when_it_does_no_better():
    assert "no_better" in codes(forecast(one_product([10, 20, 30, *[40] * 20])))
    assert "no_backtest" in codes(forecast(one_product([5, 6, 7])))


def test_a_season_is_found_and_repeated():
    market = generations(season=SEASON)
    assert season_of(market) == pytest.approx(SEASON / SEASON.mean(), abs=0.12)
    total = forecast(market, Settings(horizon=12)).predicted[60:].sum(axis=1)
    assert total.argmax() == 11


@pytest.mark.parametrize("family", ["Camera", "Router", "Speaker"])
def test_a_proven_season_outlasts_a_launch(family):
    company = read_market(COMPANY)
    market = company.only(company.columns_of[family])
    assert all(np.ptp(season_of(market.until(months))) > 0.25 for months in range(42, 61, 2))


def taking_over(swing, seed):
    """Four generations in 46 months, each replacing the last, in a steady demand with a yearly wave."""
    months, launches = np.arange(46)[:, None], np.array([0, 10, 24, 35])
    taken = np.where(launches > 0, 1 - np.exp(-(((months - launches + 1).clip(0) / 6) ** 2)), 1)
    shares = taken - np.column_stack([taken[:, 1:], np.zeros(46)])
    wave = 1 + swing * np.cos(2 * np.pi * months / 12)
    sales = np.round(1e4 * shares * wave * np.random.default_rng(seed).lognormal(0, 0.04, shares.shape))
    products = tuple(Product(f"G{launch}", launch) for launch in launches.tolist())
    return Market(MONTHS_FROM_2020, products, sales), wave[:12, 0]


@pytest.mark.parametrize("seed", range(4))
def test_a_mild_season_is_found_through_takeovers(seed):
    market, wave = taking_over(0.12, seed)
    assert season_of(market, 14)[2:] == pytest.approx(wave, abs=0.06)
    total = forecast(market, Settings(horizon=14)).predicted[48:].sum(axis=1)
    assert total[11] > 1.08 * total[6]


@pytest.mark.parametrize("seed", range(4))
def test_takeovers_make_no_season(seed):
    assert np.ptp(season_of(taking_over(0, seed)[0])) < 0.05


def test_a_product_that_is_missing_every_summer_makes_no_season():
    sales = np.random.default_rng(0).lognormal(7, 0.04, (46, 2))
    sales[6::12, 0] = np.nan
    market = Market(MONTHS_FROM_2020, (Product("A", 0), Product("B", 0)), sales)
    assert np.ptp(season_of(market)) < 0.05


@pytest.mark.parametrize("seed", range(8))
def test_no_season_is_invented(seed):
    assert np.ptp(season_of(generations(noise=0.2, seed=seed))) < 0.15


def test_a_season_needs_over_a_year_and_a_calendar():
    market = generations(season=SEASON)
    assert np.ptp(season_of(market.until(12))) == 0
    assert np.ptp(season_of(replace(market, timeline=one_product([]).timeline))) == 0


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


@pytest.mark.parametrize("knowledge", [{"lifetime_volume": 3e5}, {"similar_to": generations().names[1:2]}])
def test_the_season_is_kept_with_the_planners_knowledge(knowledge):
    market = generations(season=SEASON)
    market = replace(market, products=(*market.products[:-1], replace(market.products[-1], **knowledge)))
    result = forecast(market, Settings(horizon=30))
    assert "planner_volume" in codes(result)
    assert result.predicted[71, -1] > 1.8 * result.predicted[72, -1]


def test_without_scores_it_does_not_guess_at_owners():
    assert owners_by_family(forecast(read_market(INDICATORS))) == {}


def test_a_faded_product_does_not_revive():
    late = forecast(generations(), Settings(horizon=90)).predicted[100:, 3]
    assert np.all(np.diff(late) <= 1e-3 * late.max())


def test_the_planners_rules():
    market = generations(45, noise=0)
    assert stay_as_they_are(market, 50)[45:, 2] == pytest.approx(market.sales[-4:, 2].mean())
    assert stay_as_they_are(market, 50)[45:, 3] == pytest.approx(np.nanmean(market.sales))
    assert repeat_previous(market, 60)[45:, 2] == pytest.approx(generations(60, noise=0).sales[45:, 2])


def test_the_rule_of_last_year():
    market = generations(45, noise=0)
    assert same_period_last_year(market, 69)[45:, 2] == pytest.approx(np.tile(market.sales[33:, 2], 2))
