"""The prices of the periods to come, with a plan and without."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Settings
from engine.core.market import Market
from engine.core.products import Product
from engine.planning.result import Scope
from engine.planning.scoping import through
from tests.engine.planning.companies import small_company
from tests.markets import codes


def priced(prices, *planned):
    products, given = (Product("A", 0), *planned), np.full((len(prices), 1 + len(planned)), np.nan)
    given[:, 0] = prices
    sales = np.full((12, len(products)), np.nan)
    sales[:, 0] = 100
    return engine.forecast(Market(small_company(0).timeline, products, sales, prices=given), Settings(horizon=12))


def test_a_price_plan_holds_until_its_next_price():
    result = priced([*[10] * 12, np.nan, np.nan, 8])
    assert result.prices[11:, 0].tolist() == [10, 10, 10, *[8] * 10]
    assert through(result, Scope(revenue=True)).predicted[14, 0] == pytest.approx(8 * result.predicted[14, 0])


def test_with_no_plan_prices_go_on_as_stated():
    falling = priced(100 * 0.99 ** np.arange(12), Product("B", 14), Product("C", 18, price=70))
    assert falling.prices[12, 0] == pytest.approx(100 * 0.99**12)
    assert 100 * 0.99**23 < falling.prices[23, 0] < falling.prices[12, 0]
    assert falling.prices[20, 1:].tolist() == [100, 70]
    assert {"prices_continued", "prices_inherited"} <= set(codes(falling))
    assert priced([*[10] * 9, 6, 10, 10]).prices[12:, 0].tolist() == [10] * 12, "a promotion sets no pace"


def test_a_price_that_keeps_jumping_goes_on_at_what_it_fetched():
    sawtooth = [6, 8, 10] * 4
    for prices in (sawtooth, sawtooth[::-1]):
        assert priced(prices).prices[12:, 0] == pytest.approx(8)
    assert "prices_averaged" in codes(priced(sawtooth))
    assert priced([6, 8, 10] * 4 + [9]).prices[12:, 0] == pytest.approx(9), "a plan holds"
    assert priced([*range(10, 21), 5]).prices[-1, 0] < 8, "steps that are taken back set little pace"


def test_a_plan_does_not_reach_back_and_a_giveaway_does_not_last():
    planned = priced([*[np.nan] * 14, 80])
    market = replace(planned.market, products=(replace(planned.market.products[0], price=100),))
    assert engine.forecast(market, Settings(horizon=4)).prices[12:, 0].tolist() == [100, 100, 80, 80]
    assert priced([*[10] * 11, 0]).prices[10:13, 0].tolist() == [10, 0, 10]
