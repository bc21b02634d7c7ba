"""What a planner may count on from the recommended forecast, over simulated markets and the samples."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Change, Scenario, Settings, compare, forecast, make_plan, read_market, run_scenario
from engine.analysis.owners import owners_by_family
from engine.core.market import Market
from engine.core.periods import Timeline
from engine.core.products import Competitor, Indicator, Product
from engine.models.recommended.outputs import Profiles, Recommendation
from engine.models.recommended.training.draws import Draws
from engine.models.recommended.training.simulator import simulate
from engine.planning.result import Scope
from engine.reports.plan import products_listing
from engine.reports.scenarios import scenario_report, side_by_side
from tests.markets import INTEL, MONTHS_FROM_2020, ROOT, generations, one_product

SAMPLES = ["intel-extreme", "simulated-generations", "simulated-indicators", "simulated-company"]


def with_a_plan(seed):
    """A simulated family with scores and prices, cut just before its last launch."""
    draw = Draws([7, seed])
    while True:
        with np.errstate(all="ignore"):
            market = simulate(draw)
        cutoff = int(market.launches[-1]) - 1
        if (
            len(market.names) > 2
            and 8 <= cutoff < 200
            and market.launches[1] < cutoff - 2
            and market.sales[cutoff - 1].any()
        ):
            break
    products = tuple(
        replace(product, performance=10 * 1.3**number * draw.scale(0.9, 1.1), price=draw.scale(80, 120))
        for number, product in enumerate(market.products)
    )
    return replace(market, products=products).until(cutoff)


@pytest.fixture(scope="module", params=[*SAMPLES, *range(12)])
def base(request):
    name = request.param
    return forecast(read_market(ROOT / "data" / f"{name}.xlsx") if name in SAMPLES else with_a_plan(name))


def outcome_of(base, *change, **more):
    return run_scenario(base, Scenario("", (Change(*change, **more),)))


@pytest.mark.parametrize(("kind", "percent"), [("price", -20), ("price", -70), ("performance", 30)])
def test_a_price_cut_or_a_better_score_never_lowers_units(base, kind, percent):
    selling = np.flatnonzero(base.predicted[base.cutoff :].any(axis=0))
    for index in selling[[0, len(selling) // 2, -1]]:
        outcome = outcome_of(base, kind, base.market.names[index], percent=percent)
        gains, speck = outcome.predicted - outcome.base, 1e-9 * outcome.base.max()
        assert gains[:, index].min() >= -speck
        assert gains[:, index].sum() > 0
        assert gains.sum(axis=1).min() >= -speck


@pytest.mark.parametrize("kind", ["price", "performance", "launch"])
def test_a_change_to_a_planned_product_is_the_same_in_the_table_and_as_a_scenario(base, kind):
    market, settings = base.market, Settings(horizon=base.periods - base.cutoff)
    planned = market.products[-1]
    if kind == "launch":
        value = planned.launch + 2
        outcome = outcome_of(base, kind, planned.name, market.timeline.label(value))
    elif getattr(planned, kind):
        value, outcome = 0.8 * getattr(planned, kind), outcome_of(base, kind, planned.name, percent=-20)
    else:
        pytest.skip("this sample has no such figure to change")
    edited = forecast(replace(market, products=(*market.products[:-1], replace(planned, **{kind: value}))), settings)
    assert edited.predicted[base.cutoff :] == pytest.approx(outcome.predicted, rel=1e-4, abs=1e-6 * outcome.base.max())


def test_a_dated_price_change_is_the_same_in_the_by_product_table_and_as_a_scenario():
    market = generations()
    prices = np.full((66, len(market.names)), np.nan)
    prices[:60] = 100
    base = forecast(replace(market, prices=prices.copy()), Settings(horizon=12))
    prices[65, 3] = 80
    planned = forecast(replace(market, prices=prices), Settings(horizon=12))
    outcome = outcome_of(base, "price", market.names[3], market.timeline.label(65), -20)
    assert outcome.predicted == pytest.approx(planned.predicted[60:])
    assert outcome.predicted[:, 3] / outcome.base[:, 3] == pytest.approx([*[1] * 5, *[0.8**-1.2] * 7], rel=0.02)
    revenue = (planned.predicted * planned.prices - base.predicted * base.prices)[60:].sum()
    assert f"Revenue {'rises' if revenue > 0 else 'falls'} by" in scenario_report(base, outcome).summary


def test_a_published_model_warns_when_a_change_breaks_its_assumptions():
    base = forecast(read_market(INTEL), Settings(model="population", strength="performance-per-price"))
    assert [note.code for note in outcome_of(base, "price", "Product 10", percent=-60).notes] == ["assumption_broken"]


def has_reason_to_zigzag(family):
    is_promoted = family.market.promotions is not None and np.nansum(family.market.promotions) > 0
    return family.market.indicators or is_promoted or any(product.price_moves for product in family.fitted.products)


def test_no_product_zigzags(base):
    families = [family for family in base.families.values() if not has_reason_to_zigzag(family)]
    if not families:
        pytest.skip("indicators, promotions or prices move every family of this market")
    for family in families:
        sales = family.predicted[base.cutoff :] / family.fit.output(Profiles).season
        steps = np.diff(sales, axis=0)
        falls_so_far = np.cumsum(np.minimum(steps, 0), axis=0)
        rises_after_a_fall = np.where(falls_so_far < -0.05 * sales.max(axis=0), np.maximum(steps, 0), 0).sum(axis=0)
        assert np.all(rises_after_a_fall <= 0.12 * sales.max(axis=0))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("heading", ["Year", "Month"])
def test_the_total_does_not_double_at_a_launch(seed, heading):
    rng = np.random.default_rng(seed)
    periods = int(rng.integers(8, 30))
    sales = np.column_stack([1000 * rng.lognormal(0, 0.1, periods), np.full(periods, np.nan)])
    market = Market(Timeline(heading=heading), (Product("Old", 0), Product("New", periods + 2)), sales)
    ahead = forecast(market, Settings(horizon=12)).predicted[periods:]
    assert ahead.sum(axis=1).max() < 1400
    assert ahead[-1, 0] < 0.85 * ahead[0, 0]


@pytest.mark.parametrize("seed", range(4))
def test_a_new_product_ramps_as_its_predecessors_did(seed):
    market = generations(noise=0.05, seed=seed)
    new, before = forecast(market, Settings(horizon=15)).predicted[60:, -1], market.sales[45:, -2]
    assert new / new.sum() == pytest.approx(before / before.sum(), abs=0.025)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("launch", [0, 12])
def test_a_small_steady_product_beside_a_large_one_stays_small(seed, launch):
    sales = np.random.default_rng(seed).lognormal(0, 0.1, (36, 2)) * [5000, 30]
    sales[:launch, 1] = np.nan
    ahead = forecast(
        Market(MONTHS_FROM_2020, (Product("Large", 0), Product("Small", launch)), sales), Settings(horizon=12)
    ).predicted[36:]
    assert ahead == pytest.approx(np.tile([5000, 30], (12, 1)), rel=0.3)


def test_the_books_of_the_owners_balance(base):
    found = owners_by_family(base)
    assert bool(found) == any(product.performance for product in base.market.products)
    for family, (pools, _) in found.items():
        predicted = base.families[family].predicted
        sold, speck = pools.upgrades + pools.switchers + pools.expansion, 1e-9 * base.predicted.max()
        assert sold[base.cutoff :] == pytest.approx(predicted[base.cutoff :])
        assert np.all(pools.products[1:] <= pools.products[0] + np.cumsum(sold, axis=0)[:-1] + speck)
        assert np.diff(pools.older).max() <= 0
        owners = pools.older + pools.products.sum(axis=1) + pools.competitor
        assert np.diff(owners) == pytest.approx(pools.expansion.sum(axis=1)[:-1], abs=1e3 * speck)


def test_seventyfold_growth_is_not_called_upgrading():
    market = generations(noise=0.02)
    growing = replace(market, sales=market.sales * 70 ** (np.arange(60) / 60)[:, None])
    scored = tuple(replace(product, performance=1.3**number) for number, product in enumerate(market.products))
    pools = owners_by_family(forecast(replace(growing, products=scored)))[""].base
    assert pools.expansion[:60].sum() > 0.5 * np.nansum(growing.sales)


def test_a_peak_at_the_edge_of_the_horizon_is_not_called_one():
    short, long = (forecast(generations(), Settings(horizon=horizon)) for horizon in (5, 40))
    assert [make_plan(result).products[-1].peaks_later for result in (short, long)] == [True, False]
    assert "Not within the horizon" in products_listing(short, make_plan(short)).rows[-1]


def test_lifetime_volume_runs_to_the_end_of_life():
    truth = np.nansum(generations(120, noise=0).sales[:, 3])
    for horizon in (3, 12, 40):
        product = make_plan(forecast(generations(), Settings(horizon=horizon))).products[3]
        assert (product.lifetime_volume.value, product.ends_later) == (pytest.approx(truth, rel=0.2), False)
    assert make_plan(forecast(one_product([40] * 30))).products[0].ends_later


def test_scenarios_have_bands_and_stand_side_by_side(base):
    market = base.market
    later = market.timeline.label(int(market.launches[-1]) + 1)
    outcomes = [outcome_of(base, "launch", market.names[-1], later), outcome_of(base, "growth", percent=10)]
    usual, *others = side_by_side(base, outcomes, Scope()).listings[0].rows
    whole = make_plan(base).capacities[0]
    assert usual[1:4] == pytest.approx((whole.demand[-1], whole.lower[-1], whole.upper[-1]), rel=0.01)
    for (_, total, low, high, *_), outcome in zip(others, outcomes, strict=True):
        assert low < total == pytest.approx(outcome.predicted.sum())
        assert total < high


def scrambled_after(market, cutoff):
    """Other sales, totals, prices and indicators from the cut-off on. Some products end early."""
    rng = np.random.default_rng(0)

    def scrambled(values):
        values = values.copy()
        values[cutoff:] *= rng.uniform(0.1, 5, values[cutoff:].shape)
        return values

    sales = scrambled(market.sales)
    sales[cutoff + 1 :, market.launches < cutoff - 15] = 0
    indicators = tuple(
        replace(indicator, values=np.where(indicator.periods >= cutoff + indicator.known_ahead, 1.0, indicator.values))
        for indicator in market.indicators
    )
    return replace(
        market,
        sales=sales,
        total_market=scrambled(market.total_market),
        prices=scrambled(market.prices),
        indicators=indicators,
    )


@pytest.fixture(scope="module")
def fully_described():
    market = generations(noise=0.1, season=np.linspace(0.7, 1.3, 12))
    signal = Indicator(market.names[2], "Field", np.arange(30, 60), 2 * market.sales[30:, 2], 0, 3)
    prices = np.tile(100 * 0.99 ** np.arange(60)[:, None], len(market.names))
    totals, rivals = 3 * np.nansum(market.sales, axis=1), (Competitor(0, 1.0),)
    return replace(market, prices=prices, total_market=totals, indicators=(signal,), competitors=rivals)


@pytest.mark.parametrize("first", [None, 5])
def test_nothing_after_a_cut_off_reaches_its_forecast_or_its_verdict(fully_described, first):
    settings = Settings(
        fit_from=first and MONTHS_FROM_2020.label(first), fit_until=MONTHS_FROM_2020.label(41), horizon=18
    )
    one, other = (forecast(market, settings) for market in (fully_described, scrambled_after(fully_described, 42)))
    assert np.array_equal(one.predicted, other.predicted)
    assert np.array_equal(one.upper, other.upper)
    assert one.fit.output(Recommendation) == other.fit.output(Recommendation)


def test_no_backtest_sees_the_markets_later_totals(fully_described):
    totals = fully_described.total_market.copy()
    totals[54:] *= 3  # After the last cut-off.
    markets = fully_described, replace(fully_described, total_market=totals)
    one, other = (
        [contender.backtest for contender in compare(market, models=["auto", "population"]).contenders]
        for market in markets
    )
    assert one == other


@pytest.mark.parametrize("taken", [0, 50, 100])
def test_a_lone_product_answers_its_price_at_the_elasticity_given(taken):
    base = forecast(one_product([40] * 30), Settings(elasticity=2, cannibalisation=taken))
    outcome = outcome_of(base, "price", base.market.names[0], percent=-20)
    assert outcome.predicted == pytest.approx(outcome.base / 0.8**2)
