"""Small files that a planner would forecast at a glance."""

import numpy as np
import pytest

from engine import Settings, forecast, make_plan, read_market
from engine.core.adjustments import ODD
from engine.reports.patterns import profiles
from tests.markets import CASES, codes, with_rows


def ahead(name, horizon=12):
    """The forecast, and each product's part of it."""
    result = forecast(read_market(CASES / f"{name}.csv"), Settings(horizon=horizon))
    return result, dict(zip(result.market.names, result.predicted[result.cutoff :].T, strict=True))


def patterns(result):
    return {profile.product: profile.pattern for profile in profiles(result)}


def test_a_lumpy_product_has_not_ended():
    assert 12 <= ahead("lumpy")[1]["Kestrel"].sum() <= 30


def test_slow_movers_go_on_as_they_were():
    result, sales = ahead("slow-movers")
    assert 400 <= sum(sales.values()).sum() <= 500
    assert min(part.sum() for part in sales.values()) > 5
    assert set(patterns(result).values()) == {"slow", "lumpy"}


def test_a_product_that_sells_only_in_season_does_so_again():
    result, sales = ahead("season-only-item")
    assert sales["Advent Box"] == pytest.approx([0] * 4 + [400] * 2 + [0] * 6, abs=25)
    assert sales["Kestrel"] == pytest.approx(np.full(12, 885), rel=0.04)
    assert sales["Merlin"] == pytest.approx(np.full(12, 500), rel=0.04)
    assert patterns(result) == {"Kestrel": "steady", "Merlin": "steady", "Advent Box": "sold in season"}


def test_two_seasons_bring_a_third():
    result, sales = ahead("season-short")
    assert (sales["Sled"].sum(), sales["Sled"].argmax()) == (pytest.approx(679, rel=0.2), 6)
    assert patterns(result) == {"Sled": "sold in season"}


def test_opposite_seasons_are_each_kept():
    result, sales = ahead("opposite-seasons")
    assert [*sales["Fan"][[6, 0]], *sales["Heater"][[0, 6]]] == pytest.approx([850, 150, 500, 90], rel=0.1)
    assert patterns(result) == {"Fan": "seasonal", "Heater": "seasonal", "Cable": "steady"}


def test_a_step_is_neither_a_trend_nor_a_peak():
    result, sales = ahead("step-up-then-steady")
    assert sales["Kestrel"] == pytest.approx(np.full(12, 4100), rel=0.08)
    assert set(patterns(result).values()) == {"steady"}


def test_a_season_shows_in_less_than_two_years():
    assert ahead("peak-23-months")[1]["Kestrel"][[0, 10]] == pytest.approx([500, 1450], rel=0.12)


def test_a_lockdown_is_odd_and_the_season_is_kept():
    result, sales = ahead("lockdown")
    assert [(event.first, event.last, event.kind) for event in result.market.events] == [(26, 30, ODD)]
    assert sales["Kestrel"][[6, 0]] == pytest.approx([600, 1000], rel=0.07)


def test_a_shop_that_is_closed_on_sundays_stays_so():
    result, sales = ahead("closed-sundays", 14)
    assert not sales["Kestrel"][6::7].any()
    assert (sales["Kestrel"].sum(), result.market.events) == (pytest.approx(1600, rel=0.05), ())


def test_a_promotion_column_places_the_uplift():
    assert ahead("promo-flag", 6)[1]["Kestrel"] == pytest.approx([300, 300, 600, 300, 300, 300], rel=0.05)


def test_a_week_with_no_order_sold_nothing():
    sales = ahead("orders-on-mondays", 52)[1]
    assert [sales[name].sum() for name in ("Merlin", "Osprey")] == pytest.approx([154, 120], rel=0.15)


def test_a_handover_is_no_stock_out():
    result, sales = ahead("handover")
    assert sales["Kestrel"].sum() < 500
    assert sales["Kestrel II"] == pytest.approx(np.full(12, 2900), rel=0.2)
    assert "odd_periods" not in codes(result)


@pytest.mark.parametrize("replaces", [None, "Merlin"])
def test_a_halting_launch_is_not_written_off_and_its_override_keeps_the_band(replaces):
    market = with_rows(
        read_market(CASES / "halting-launch.csv"), products=[{"Product": "Osprey", "Replaces": replaces}]
    )
    overridden = with_rows(market, overrides=[{"Item": "Osprey", "From": "2025-06", "Units": 100}])
    plain, raised = (forecast(version, Settings(horizon=12)) for version in (market, overridden))
    assert plain.predicted[48:, 1].sum() > 60
    before, after = (make_plan(result).capacities[0].upper[-1] for result in (plain, raised))
    assert after == pytest.approx(before, rel=0.15)


def test_an_override_on_next_to_nothing_errs_like_a_guess():
    market = with_rows(
        read_market(CASES / "handover.csv"), overrides=[{"Item": "Kestrel", "From": "2025-06", "Units": 100}]
    )
    result = forecast(market, Settings(horizon=12))
    assert result.baseline[53, 0] < 20
    assert 20 < result.lower[53, 0] < 100 < result.upper[53, 0] < 250
