"""What holds of every supply plan."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from engine import Settings, forecast, plan_supply
from engine.core.adjustments import Item
from engine.core.supply import OpenOrder, Supply, Terms
from engine.reports.supply.stock import explanation, periods_listing
from tests.supplies import stocked, with_errors

NOW, HORIZON = 24, 12
NAMES = "Bulk", "Ending", "Slow"


@functools.cache
def result():
    rng = np.random.default_rng(1)
    sales = {"Bulk": rng.poisson(400, NOW), "Ending": rng.poisson(60, NOW), "Slow": rng.poisson(0.8, NOW)}
    products = [{"Product": "Ending", "End": "2025-09", "Price": 10}]
    return forecast(stocked(sales, [], products=products), Settings(horizon=HORIZON))


@st.composite
def supplies(draw, with_lots=True):
    name = draw(st.sampled_from(NAMES))
    terms = Terms(
        Item("", name),
        on_hand=draw(st.integers(0, 1500) | st.integers(0, 5)),
        lead_time=draw(st.integers(0, 14)),
        minimum_order=draw(st.none() | st.integers(1, 700)) if with_lots else None,
        order_multiple=draw(st.none() | st.integers(1, 90)) if with_lots else None,
        unit_cost=draw(st.none() | st.integers(1, 12)) if with_lots else None,
    )
    orders = draw(st.lists(st.tuples(st.integers(NOW - 2, NOW + 8), st.integers(0, 600)), max_size=3))
    return Supply((terms,), tuple(OpenOrder(name, due, units) for due, units in orders))


def stock_in(supply, level=95, forecasted=None):
    (stock,) = plan_supply(forecasted or result(), level, supply=supply).products
    return stock


@given(supplies())
def test_stock_balances_in_every_period(supply):
    stock, (terms,) = stock_in(supply), supply.terms
    before = terms.on_hand
    for period, (_, order, arriving, demand, after, low, high, _) in enumerate(periods_listing(stock).rows):
        due = sum(order.units for order in supply.open_orders if max(order.due - NOW, 0) == period)
        placed = stock.orders[period - terms.lead_time] if period >= terms.lead_time else 0
        assert (arriving or 0) == due + placed
        assert low <= after == before + due + placed - demand <= high
        assert not order or (order >= (terms.minimum_order or 1) and order % (terms.order_multiple or 1) == 0)
        before = after


@given(supplies(), st.integers(1, 500))
def test_more_stock_never_raises_an_order(supply, more):
    richer = replace(supply, terms=(replace(supply.terms[0], on_hand=supply.terms[0].on_hand + more),))
    poor, rich = stock_in(supply), stock_in(richer)
    assert rich.order_now <= poor.order_now
    assert rich.shortage.chance <= poor.shortage.chance and rich.excess.chance >= poor.excess.chance


@given(supplies(), st.floats(50, 99.9), st.floats(50, 99.9))
def test_a_higher_service_level_never_lowers_an_order(supply, one, other):
    low, high = (stock_in(supply, level) for level in sorted([one, other]))
    assert low.order_now <= high.order_now and low.order_up_to <= high.order_up_to


@given(supplies(with_lots=False))
def test_with_no_uncertainty_orders_equal_net_demand(supply):
    certain = with_errors(replace(result(), predicted=result().predicted.round()), 0)
    stock, (terms,) = stock_in(supply, forecasted=certain), supply.terms
    assume(terms.lead_time < HORIZON and stock.article.end is None)
    demand = np.cumsum(certain.predicted[NOW:, stock.article.column])
    net_demand = np.maximum.accumulate((demand - stock.article.committed(HORIZON))[terms.lead_time :].clip(0))
    assert np.cumsum(stock.orders)[: len(net_demand)] == pytest.approx(net_demand)


@given(supplies())
def test_the_explanation_gives_the_orders_own_figures(supply):
    plan = plan_supply(result(), supply=supply)
    (stock,) = plan.products
    text = explanation(plan, stock)
    if stock.order_now:
        assert f" {stock.order_now:,} now" in text or f" {stock.order_now:,}, now" in text
        assert "Order nothing now" not in text
    assert not stock.last_time_buy or f"last-time buy is {stock.last_time_buy:,}," in text
    early, middle, late = (np.inf if period is None else period for period in stock.run_out)
    assert early <= middle <= late
