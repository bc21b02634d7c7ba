"""Steady, growing, seasonal and slow products under the recommended forecast. The truth is simulated, so known."""

from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, Settings, forecast, make_plan
from engine.models.recommended.outputs import Profiles
from engine.models.season import seasonal_indexes
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.reports.forecast import recipe
from engine.reports.patterns import profiles
from engine.tables.registry import tables_of
from engine.tables.renaming import renamed, without_products
from tests.markets import codes, monthly, with_rows

YEAR = Settings(horizon=12)
WAVE = 1 + 0.4 * np.cos(2 * np.pi * np.arange(120) / 12)


def noisy(truth, noise=0.05, seed=0):
    return truth * np.random.default_rng(seed).lognormal(0, noise, np.shape(truth))


def portfolio(sales):
    return monthly(**{f"Part {number}x": column for number, column in enumerate(sales.T)})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("months", "growth"), [(72, 0.1), (72, 0.3), (36, 0.2)])
def test_steady_growth_goes_on(months, growth, seed):
    truth = 1000 * (1 + growth) ** (np.arange(months + 12) / 12)
    result = forecast(monthly(A=noisy(truth[:months], seed=seed)), YEAR)
    expected = result.predicted[months:, 0]
    assert expected.sum() == pytest.approx(truth[months:].sum(), rel=0.1)
    assert expected[-3:].sum() > expected[:3].sum()
    assert [profile.pattern for profile in profiles(result)] == ["growing"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("months", [15, 24, 48])
def test_a_lone_steady_product_stays_level(months, seed):
    result = forecast(monthly(A=noisy(np.full(months, 500.0), 0.1, seed)), YEAR)
    assert result.predicted[months:, 0] == pytest.approx(np.full(12, 500), rel=0.13)


def test_spare_parts_are_forecast_without_bias_and_their_total_has_an_honest_band():
    rng = np.random.default_rng(0)
    sales = rng.poisson(4, (60, 400)) * (rng.random((60, 400)) < rng.uniform(0.03, 0.4, 400))
    result = forecast(portfolio(sales[:48, sales[:48].any(axis=0)]), YEAR)
    whole = make_plan(result).capacities[0]
    assert whole.demand[-1] == pytest.approx(sales[48:].sum(), rel=0.08)
    assert whole.lower[-1] < sales[48:].sum() < whole.upper[-1]


def test_products_that_die_off_are_expected_to():
    rng = np.random.default_rng(0)
    sales = rng.poisson(rng.uniform(5, 50, 100) * 0.6 ** (np.arange(60)[:, None] / 12)).astype(float)
    result = forecast(portfolio(sales[:48]), YEAR)
    assert result.predicted[48:].sum() == pytest.approx(sales[48:].sum(), rel=0.12)


def test_bands_hold_their_share():
    drift = np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.03, (60, 200)), axis=0))
    result = forecast(portfolio(noisy(300 * drift, 0.15)), replace(YEAR, fit_until="2023-12"))
    assert result.holdout_coverage == pytest.approx(0.8, abs=0.05)


def test_a_portfolio_shows_its_season_in_fifteen_months():
    result = forecast(portfolio(noisy(200 * np.tile(WAVE[:15, None], 40), 0.2)), YEAR)
    assert result.predicted[15:].mean(axis=1) == pytest.approx(200 * WAVE[15:27], rel=0.1)


def test_a_new_product_borrows_its_familys_season():
    sales = noisy(200 * np.tile(WAVE[:36, None], 10), 0.1)
    sales[:31, -1] = np.nan
    assert forecast(portfolio(sales), YEAR).fit.output(Profiles).season[:, -1] == pytest.approx(WAVE[:12], abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_a_faint_season_never_switches_on_or_off(seed):
    sales = noisy(100 * (1 + 0.4 * (WAVE[:, None] - 1)), 0.12, seed)
    indexes = [seasonal_indexes(sales[:months], np.zeros(1, int), 12, 132)[120:, 0] for months in range(30, 72)]
    assert np.abs(np.diff(indexes, axis=0)).mean(axis=1).max() < 0.04


def seasons(**chosen):
    market = monthly(Fan=noisy(500 * WAVE[:36]), Cable=noisy(np.full(36, 200.0), seed=1))
    return with_rows(market, products=[{"Product": name, "Season": season} for name, season in chosen.items()])


def test_the_planner_can_turn_a_season_off_or_borrow_it():
    result = forecast(seasons(Fan="None", Cable="fan"), YEAR)
    fan, cable = (result.predicted[36:, result.market.index_of[name]] for name in ("Fan", "Cable"))
    assert np.ptp(fan) < 0.1 * fan.mean()
    assert cable / cable.mean() == pytest.approx(WAVE[:12], abs=0.08)
    assert "Season: none, as you have said." in recipe(through(result, Scope("", "Fan")))
    assert recipe(through(result, Scope("", "Cable")))[-1].startswith("Season, borrowed from Fan: +")


def test_a_borrowed_season_follows_its_lender():
    with pytest.raises(InputError, match="There is no product or family “Heater”"):
        seasons(Cable="Heater")
    tables = tables_of(seasons(Cable="Fan"))
    assert "Blower" in renamed(tables, {("product", "fan"): "Blower"}).products.column("Season")
    assert list(without_products(tables, ["Fan"]).products.column("Season")) == [None]


def test_it_leans_on_a_rule_that_clearly_wins():
    year = np.random.default_rng(0).lognormal(3, 1.5, 12)
    result = forecast(with_rows(monthly(A=np.tile(year, 4)), products=[{"Product": "A", "Season": "none"}]), YEAR)
    assert "leaning" not in codes(result), "the planner has turned the season off"
    assert forecast(monthly(A=np.tile(year, 4)), YEAR).predicted[48:, 0] == pytest.approx(year, rel=0.05, abs=1)


def test_a_peak_that_has_come_twice_is_a_season_at_fourteen_months():
    sales = noisy(np.array([500, 500, *[100] * 10, 500, 500.0]))
    assert forecast(monthly(A=sales), YEAR).predicted[14:, 0] == pytest.approx([100] * 10 + [500] * 2, rel=0.25)


def test_two_summers_are_a_season():
    result = forecast(monthly(A=noisy(np.resize([0, 0, 0, 0, 200, 300, 300, 200, 0, 0, 0, 0.0], 20))), YEAR)
    assert result.predicted[20:, 0] == pytest.approx([0] * 8 + [200, 300, 300, 200], abs=80)


def test_chance_orders_seldom_make_a_season():
    rng = np.random.default_rng(0)
    lumpy = (rng.integers(5, 60, 48) * (rng.random(48) < 0.25) for _ in range(40))
    assert (
        np.mean([np.ptp(seasonal_indexes(sales[:, None] * 1.0, np.zeros(1, int), 12, 60)) > 0.2 for sales in lumpy])
        <= 0.15
    )


def test_a_product_that_sells_a_little_out_of_season_still_does():
    result = forecast(monthly(A=noisy(np.resize([20, 20, 9000, 9000, *[20] * 8], 48))), YEAR)
    assert result.predicted[48:].min() > 5
    assert [profile.pattern for profile in profiles(result)] == ["seasonal"]


def beside_steady_ones(sales):
    return monthly(
        A=noisy(np.full(len(sales), 500.0), seed=1), B=noisy(np.full(len(sales), 300.0), seed=2), Odd=noisy(sales)
    )


@pytest.mark.parametrize(("level", "months"), [(330, 4), (330, 9), (330, 15), (2500, 9), (2500, 15)])
def test_a_lasting_step_is_the_new_level_though_the_others_favour_a_long_memory(level, months):
    result = forecast(beside_steady_ones(np.array([1000.0] * (40 - months) + [level] * months)), YEAR)
    assert result.predicted[40:46, result.market.index_of["Odd"]].mean() == pytest.approx(level, rel=0.2)


def test_two_christmases_are_a_season():
    christmas = np.array([*[0] * 9, 200, 600, 900.0])
    result = forecast(beside_steady_ones(np.tile(christmas, 2)), YEAR)
    assert result.predicted[24:, result.market.index_of["Odd"]] == pytest.approx(christmas, rel=0.15, abs=30)


def test_a_season_that_is_turned_off_puts_no_other_product_on_a_rule():
    market = with_rows(beside_steady_ones(500 * WAVE[:36]), products=[{"Product": "Odd", "Season": "none"}])
    assert "leaning" not in codes(forecast(market, YEAR))
