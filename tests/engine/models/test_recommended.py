from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, forecast, read_market
from engine.core.market import Indicator
from engine.models.population.outputs import InstalledBase
from engine.models.recommended.outputs import Recommendation
from engine.models.recommended.season import seasonal_factors
from engine.models.rules import repeat_previous, stay_as_they_are
from tests.markets import INDICATORS, bass, codes, generations, one_product

SEASON = np.array([0.7, 0.8, 0.9, 0.9, 0.9, 0.9, 0.9, 0.9, 1.0, 1.1, 1.3, 1.7])


def test_it_halves_the_published_methods_error_on_intel(intel):
    results = [forecast(intel, Settings(fit_until=str(week), horizon=76)) for week in range(60, 121, 10)]
    assert np.exp(np.mean([np.log(result.holdout_accuracy.rmse) for result in results])) <= 13_300
    assert np.mean([result.holdout_coverage for result in results]) >= 0.6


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
    assert forecast(one_product([40] * 30)).predicted[30:] == pytest.approx(40, rel=0.01)


def test_it_explains_itself(intel):
    told = forecast(intel).fit.output(Recommendation)
    assert sum(member.weight or 0 for member in told.members) == pytest.approx(1)
    assert [member.label for member in told.members[-2:]] == [
        "Sales stay as they are",
        "Repeat the previous generation",
    ]
    assert "less than the better of two planner's rules" in told.verdict


def test_it_says_when_it_does_no_better():
    assert "no_better" in codes(forecast(one_product([10, 20, 30, *[40] * 20])))
    assert "no_backtest" in codes(forecast(one_product([5, 6, 7])))


def test_a_season_is_found_and_repeated():
    market = generations(season=SEASON)
    assert seasonal_factors(market, 72)[60:] == pytest.approx(SEASON / SEASON.mean(), abs=0.12)
    total = forecast(market, Settings(horizon=12)).predicted[60:].sum(axis=1)
    assert total.argmax() == 11


@pytest.mark.parametrize("seed", range(8))
def test_no_season_is_invented(seed):
    assert np.ptp(seasonal_factors(generations(noise=0.2, seed=seed), 72)) == 0


def test_a_season_needs_two_years_and_a_calendar():
    market = generations(season=SEASON)
    assert np.ptp(seasonal_factors(market.until(23), 40)) == 0
    assert np.ptp(seasonal_factors(replace(market, timeline=one_product([]).timeline), 72)) == 0


def test_indicators_are_used():
    sales = bass(0.01, 0.15, 1e4, 40) * np.random.default_rng(0).lognormal(0, 0.3, 40)
    signal = Indicator("A", "Field", np.arange(40), 1.6 * sales, known_ahead=6)
    plain, informed = (forecast(one_product(sales, own), Settings(fit_until="20", horizon=6)) for own in ((), [signal]))
    assert informed.holdout_accuracy.rmse < 0.2 * plain.holdout_accuracy.rmse
    assert "indicators" in codes(informed)


def test_the_planners_lifetime_volume_is_used():
    result = forecast(read_market(INDICATORS), Settings(horizon=120))
    assert result.predicted[:, -1].sum() == pytest.approx(800_000, rel=0.01)


def test_the_installed_base_is_conserved(intel):
    pools = forecast(replace(intel, total_market=np.empty(0))).fit.output(InstalledBase)
    assert pools.older + pools.products.sum(axis=1) + pools.competitor == pytest.approx(7.5e6)


def test_a_faded_product_does_not_revive():
    late = forecast(generations(), Settings(horizon=90)).predicted[100:, 3]
    assert np.all(np.diff(late) <= 1e-3 * late.max())


def test_the_planners_rules():
    market = generations(45, noise=0)
    assert stay_as_they_are(market, 50)[45:, 2] == pytest.approx(market.sales[-4:, 2].mean())
    assert stay_as_they_are(market, 50)[45:, 3] == pytest.approx(np.nanmean(market.sales))
    assert repeat_previous(market, 60)[45:, 2] == pytest.approx(generations(60, noise=0).sales[45:, 2])
