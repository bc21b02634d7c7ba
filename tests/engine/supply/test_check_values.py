"""Examples 4.2, 4.4 and 4.7 of Snyder and Shen's Fundamentals of Supply Chain Theory, and other known values."""

import numpy as np
import pytest
from scipy import stats

from engine import forecast, plan_supply
from engine.core.adjustments import Item
from engine.core.supply import Supply, Terms
from engine.supply.last_buy import Economics, best_stock, mean_profit
from engine.supply.policy import demand_so_far, order_levels
from engine.supply.spares import expected_failures, poisson_quantile
from tests.supplies import steady, stocked

STRATA = (np.arange(20_000) + 0.5) / 20_000


def test_the_level_for_a_lead_time_of_four_periods():
    total = stats.norm.ppf(STRATA, 250, 8 * 5**0.5)
    so_far = demand_so_far(np.tile(total / 5, (1, 5, 1)), is_counted=False)
    level = order_levels(so_far, np.array([4]), np.array([0.70 / 0.88]))[0, 0]
    cost = 0.18 * (level - total).clip(0).mean() + 0.70 * (total - level).clip(0).mean()
    assert (level, cost) == pytest.approx((264.767, 4.46678), rel=1e-4)


def test_the_level_from_the_plans_own_paths():
    market = stocked({"Hub": 50.0}, [{"Product": "Hub", "On hand": 0, "Lead time": 4}])
    (stock,) = plan_supply(steady(market, 8), 100 * 0.70 / 0.88).products
    assert stock.order_up_to == pytest.approx(264.767, abs=1.5)


def test_the_last_time_buy_for_normal_demand():
    demand, unit = stats.norm.ppf(STRATA, 50, 8), Economics(1, 0.30, 0.12)
    buy = best_stock(demand, demand, unit)
    assert (buy, *mean_profit(np.array([buy]), demand, demand, unit)) == pytest.approx((56.6040, 33.0024), abs=2e-3)


def test_the_last_time_buy_from_the_plans_own_paths():
    terms = {"Product": "Hub", "On hand": 1000, "Lead time": 0, "Unit cost": 0.3, "Salvage value": 0.12}
    market = stocked({"Hub": 5000.0}, [terms], products=[{"Product": "Hub", "Price": 1, "End": "2025-01"}])
    (stock,) = plan_supply(steady(market, 800)).products
    assert stock.last_time_buy == stock.order_now == pytest.approx(5660.4 - 1000, abs=20)


def test_the_last_time_buy_in_small_counts():
    demand, unit = stats.poisson.ppf(STRATA, 6), Economics(price=5, cost=1, salvage=0)
    buy = best_stock(demand, demand, unit)
    cost = 4 * demand.mean() - mean_profit(np.array([buy]), demand, demand, unit)[0]
    assert (buy, cost) == pytest.approx((8, 3.570107), abs=1e-3)


def test_spares_for_a_thousand_units_in_use():
    failures = expected_failures(np.array([1000.0]), np.zeros(1), supported=5, failing=0.02, retiring=0.2)
    assert failures == pytest.approx(63.212, abs=1e-3)
    assert poisson_quantile(failures, 0.95) == 77


@pytest.mark.parametrize("mean", [0.01, 0.7, 6, 420, 3e4, 5e6])
def test_poisson_quantiles_agree_with_scipy(mean):
    for share in (0.5, 0.95, 0.999):
        assert poisson_quantile(mean, share) == pytest.approx(stats.poisson.ppf(share, mean), rel=1e-6)


def test_products_that_share_a_resource_need_less_together_than_apart(intel):
    result = forecast(intel)

    def needed(resource_of):
        terms = tuple(Terms(Item("", name), resource=resource_of(name)) for name in intel.names)
        loads = plan_supply(result, supply=Supply(terms)).resources
        return sum(load.expected for load in loads), sum(load.needed for load in loads)

    (expected, together), (expected_apart, apart) = needed(lambda _: "Fab"), needed(str)
    np.testing.assert_allclose(expected, expected_apart)
    assert (expected < together).all() and (together < apart).all()
