"""The recommended forecast finds a season through launches and takeovers, and invents none."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, forecast, read_market
from engine.core.market import Market
from engine.core.products import Product
from tests.markets import COMPANY, MONTHS_FROM_2020, SEASON, codes, generations, one_product, season_of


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


@pytest.mark.parametrize("knowledge", [{"lifetime_volume": 3e5}, {"similar_to": generations().names[1:2]}])
def test_the_season_is_kept_with_the_planners_knowledge(knowledge):
    market = generations(season=SEASON)
    market = replace(market, products=(*market.products[:-1], replace(market.products[-1], **knowledge)))
    result = forecast(market, Settings(horizon=30))
    assert "planner_volume" in codes(result)
    assert result.predicted[71, -1] > 1.8 * result.predicted[72, -1]
