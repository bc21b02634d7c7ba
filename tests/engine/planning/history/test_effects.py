"""Promotions and prices, learned from simulated sales with known effects."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Change, ImportChoices, Scenario, Settings, export, forecast, read_market, run_scenario
from engine.core.adjustments import PROMOTION, Event, Item
from engine.core.notes import narrowed
from tests.markets import codes, monthly

YEAR = Settings(horizon=12)


def noise(seed=0, months=48):
    return np.random.default_rng(seed).lognormal(0, 0.06, months)


def promoted(uplifts, plan=()):
    """A product for each uplift. A quarter of their months are promoted."""
    marks = (np.random.default_rng(1).random((48, len(uplifts))) < 0.25) * 1.0
    sales = {f"P{at}x": 400 * noise(at) * (1 + uplift * marks[:, at]) for at, uplift in enumerate(uplifts)}
    return replace(monthly(**sales), promotions=np.vstack([marks, *plan]))


def test_each_product_learns_its_own_uplift():
    result = forecast(promoted([0.3, 1, 2.5], plan=[[0, 0, 0], [1, 1, 1]]), YEAR)
    assert [product.uplift for product in result.market.products] == pytest.approx([0.3, 1, 2.5], abs=0.15)
    assert result.predicted[48:51] == pytest.approx(np.array([[400] * 3, [520, 800, 1400], [400] * 3]), rel=0.08)


def test_a_product_that_was_never_promoted_borrows_the_uplift():
    market = promoted([1, 1, 0])
    marks = market.promotions * [1, 1, 0]
    assert forecast(replace(market, promotions=marks), YEAR).market.products[2].uplift == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("is_marked", [True, False])
def test_promotions_that_recur_are_part_of_the_expected_sales(is_marked):
    marks = np.resize([0, 0, 1.0, 0, 0], (48, 1))
    market = replace(monthly(A=400 * noise() * (1 + 2 * marks[:, 0])), promotions=marks if is_marked else None)
    result = forecast(market, YEAR)
    assert result.predicted[48:].mean() == pytest.approx(560, rel=0.1)
    assert ("recurring_promotions" in codes(result), "odd_periods" in codes(result)) == (is_marked, False)


@pytest.mark.parametrize(("marked", "promoted_months"), [(1, 6), (6, 6), (8, 8)])
def test_marking_some_of_the_usual_promotions_does_not_cancel_the_rest(marked, promoted_months):
    """Every other month has had a promotion that doubles the sales."""
    marks = np.resize([0, 1.0], (48, 1))
    market = replace(monthly(A=400 * noise() * (1 + marks[:, 0])), promotions=marks)
    unmarked = forecast(market, YEAR).predicted[48:, 0]
    events = (Event(Item(product="A"), 48, 47 + marked, PROMOTION),)
    coming = forecast(replace(market, events=events), YEAR).predicted[48:, 0]
    assert coming[:marked] == pytest.approx(800, rel=0.06)
    assert coming.sum() / unmarked.sum() == pytest.approx((12 + promoted_months) / 18, rel=0.01)


def test_a_note_on_marked_promotions_is_not_reworded_as_one_on_the_table():
    events = tuple(Event(Item(product=name), 50, 50, PROMOTION, 20) for name in ("P0x", "P1x"))
    result = forecast(replace(promoted([1, 1]), events=events), YEAR)
    (note,) = [note for note in result.notes if note.code == "promotions"]
    assert "those entered add +20% for P0x" in narrowed(note, ["P0x"]).text


@pytest.mark.parametrize(
    ("heading", "yes", "no", "roles"),
    [
        ("Promotion", "1", "0", ()),
        ("On promo", "Yes", "No", ()),
        ("Leaflet", "Spring", "", (("Leaflet", "promotion"),)),
    ],
)
def test_a_promotion_column_is_read_and_survives_an_export(tmp_path, heading, yes, no, roles):
    rows = [
        f"2023-{month:02},{product},{shop},{100 + month},{yes if (month, product, shop) == (3, 'A', 'East') else no}"
        for month in range(1, 13)
        for product in "AB"
        for shop in ("East", "West")
    ]
    (path := tmp_path / "sales.csv").write_text("\n".join([f"Month,Product,Region,Units,{heading}", *rows]))
    market = read_market(path, ImportChoices(roles=roles))
    assert (market.promotions[2].tolist(), market.promotions.sum(), market.names) == ([0.5, 0], 0.5, ("A", "B"))
    export(forecast(market), tmp_path / "out.xlsx")
    assert np.array_equal(read_market(tmp_path / "out.xlsx").promotions, market.promotions)


def test_a_product_that_is_called_promo_keeps_its_sales(tmp_path):
    (path := tmp_path / "sales.csv").write_text("Month,Basic,Promo\n2023-01,5,20\n2023-02,6,30\n2023-03,7,25")
    assert set(read_market(path).names) == {"Basic", "Promo"}


def priced(prices, sales):
    return forecast(replace(monthly(A=sales), prices=prices[:, None]), YEAR)


@pytest.mark.parametrize("elasticity", [0.5, 3])
def test_the_price_effect_is_learned_where_prices_vary(elasticity):
    prices = 10 * np.random.default_rng(3).choice([1, 1, 0.9, 0.75], 48)
    result = priced(prices, 500 * noise() * (prices / 10) ** -elasticity)
    learned = result.market.products[0].elasticity
    assert learned == pytest.approx(elasticity, abs=0.2)
    outcome = run_scenario(result, Scenario("", (Change("price", "A", percent=-10),)))
    assert outcome.predicted == pytest.approx(outcome.base * 0.9**-learned)


def test_prices_that_fall_with_age_teach_nothing():
    ageing = 0.96 ** np.arange(48)
    assert priced(10 * ageing, 500 * noise() * ageing).market.products[0].elasticity is None


def test_one_change_of_price_in_noisy_sales_moves_the_default_little():
    prices = np.where(np.arange(48) < 30, 10, 9.0)
    learned = priced(prices, 500 * noise() ** 5).market.products[0].elasticity
    assert (learned or 1.2) == pytest.approx(1.2, abs=0.3)


def test_a_product_that_is_nearly_always_on_promotion_keeps_its_level():
    marks = np.where(np.arange(48) < 6, 0, 1.0)[:, None]
    market = replace(monthly(A=100 * noise() * (1 + 4 * marks[:, 0])), promotions=marks)
    assert forecast(market, YEAR).predicted[48:].mean() == pytest.approx(500, rel=0.1)


def test_what_a_price_cut_sold_is_not_odd():
    prices = np.where(np.isin(np.arange(48), [20, 21]), 7, 10.0)
    assert "odd_periods" not in codes(priced(prices, 100 * noise() * (prices / 10) ** -2.5))


def test_steps_in_price_make_neither_a_season_nor_a_trend():
    prices = np.repeat([10, 8, 10, 12, 9, 10, 8, 10.0], 6)
    result = priced(prices, 100 * noise() * (prices / 10) ** -2.5)
    assert result.predicted[48:, 0] == pytest.approx(np.full(12, 100), rel=0.1)
    assert result.fit_accuracy.r2 > 0.9
