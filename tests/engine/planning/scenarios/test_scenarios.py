"""What each kind of change does to the forecast, and the changes that are refused."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Change, InputError, Scenario, Settings, forecast, run_scenario
from tests.markets import codes, generations


def differences(base, *changes):
    outcome = run_scenario(base, Scenario("Test", changes))
    return dict(zip(outcome.products, (outcome.predicted - outcome.base).sum(axis=0), strict=True))


def test_a_new_product_takes_from_the_older_ones(base):
    change = differences(base, Change("add", "New", "165"))
    assert change["New"] > 0
    assert max(change["Product 9"], change["Product 10"]) < 0


def test_a_product_can_be_added_to_a_market_with_advertising():
    market = generations()
    advertised = forecast(replace(market, advertising=np.ones(market.sales.shape)), Settings(horizon=24))
    assert differences(advertised, Change("add", "New", market.timeline.label(market.periods)))["New"] > 0


def test_a_slipped_launch_sells_later_and_less(base):
    outcome = run_scenario(base, Scenario("Slip", (Change("launch", "Product 10", "163"),)))
    assert np.flatnonzero(outcome.predicted[:, 9])[0] + base.cutoff == 162
    assert outcome.predicted[:, 9].sum() < outcome.base[:, 9].sum()
    assert outcome.predicted[:, 8].sum() > outcome.base[:, 8].sum()


def test_launches_can_change_their_order(base):
    outcome = run_scenario(base, Scenario("Swap", (Change("launch", "Product 10", "200"),)))
    assert [np.flatnonzero(outcome.predicted[:, i])[0] + base.cutoff for i in (9, 10)] == [199, 179]


def test_performance_and_competition(base):
    assert differences(base, Change("performance", "Product 10", percent=20))["Product 10"] > 0
    assert sum(differences(base, Change("competitor", period="150", percent=80)).values()) < 0


def test_a_price_cut_works_where_the_model_knows_prices(base):
    outcome = run_scenario(base, Scenario("Cut", (Change("price", "Product 9", percent=-20),)))
    if base.settings.model == "auto":
        assert outcome.predicted[:, 8].sum() > outcome.base[:, 8].sum()
    else:
        assert "no_effect" in codes(outcome)


def test_market_growth_compounds_by_the_year(base):
    outcome = run_scenario(base, Scenario("Boom", (Change("growth", percent=10),)))
    assert outcome.predicted[51].sum() / outcome.base[51].sum() == pytest.approx(1.1)


@pytest.mark.parametrize("model", ["auto", "lifecycle", "bass", "population"])
def test_a_second_product_can_be_added_to_a_first(model):
    market = generations(14, planned=0)
    assert differences(forecast(market, Settings(model=model, horizon=20)), Change("add", "New", "2021-06"))["New"] > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (Change("launch", "Product 9", "150"), "already launched"),
        (Change("launch", "Product 10", "100"), "in the past"),
        (Change("add", "product 3", "150"), "name of its own"),
        (Change("add", "New", "400"), "Lengthen the horizon"),
        (Change("price", "Nobody", percent=5), "no product"),
        (Change("performance", "Product 10", percent=-100), "above -100%"),
    ],
)
def test_impossible_changes_are_explained(base, change, message):
    with pytest.raises(InputError, match=message):
        differences(base, change)
