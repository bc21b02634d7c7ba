"""Families, regions and prices: each family keeps to itself, and everything adds up."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Change, ImportChoices, InputError, Scenario, Settings
from engine.analysis.studies.simulated_company import simulated_company
from engine.core.errors import FitError
from engine.core.market import Market
from engine.core.products import Family, Product
from engine.files.reading.importing import import_file
from engine.models.base import Pooled
from engine.models.registry import MODELS
from engine.planning.result import Scope
from engine.planning.scoping import ScopedPlans, through
from engine.reports.comparison import comparison_report
from engine.reports.forecast import verdict
from engine.reports.outlook import headline
from engine.reports.sales_charts import stacked_chart
from engine.reports.scenarios import scenario_report
from engine.tables.grouping import with_own_model
from engine.tables.naming import ALL_PRODUCTS
from engine.tables.registry import SPECS, tables_of
from engine.tables.validation import build_market
from tests.markets import COMPANY, INTEL, codes

TWO_YEARS = Settings(horizon=24)


@pytest.fixture(scope="module")
def tables():
    return import_file(COMPANY, ImportChoices()).tables


def with_camera(tables, months_ahead=4, **cells):
    market = build_market(tables)
    cells = {"Family": "Camera", "Launch": market.timeline.label(market.periods + months_ahead), **cells}
    for column, value in cells.items():
        tables = tables.with_product_cell("Camera G5", column, value)
    return tables


def by_name(result):
    return dict(zip(result.market.names, result.predicted.T, strict=True))


def small_company(seed):
    return simulated_company({"Alpha": 3, "Beta": 5, "Gamma": 2}, ["East", "North", "West"], 40 + seed, seed)


def test_a_planned_camera_peaks_in_line_with_the_earlier_ones(tables):
    result = engine.forecast(build_market(with_camera(tables)), TWO_YEARS)
    earlier = np.nanmax(build_market(tables).family("Camera").sales, axis=0)
    assert 0.7 * earlier.min() < by_name(result)["Camera G5"].max() < 1.3 * earlier.max()


def test_moving_a_cameras_launch_changes_no_router_or_speaker(tables):
    soon, late = (engine.forecast(build_market(with_camera(tables, wait)), TWO_YEARS) for wait in (4, 10))
    slip = Change("launch", "Camera G5", soon.market.timeline.label(soon.cutoff + 10))
    outcome = engine.run_scenario(soon, Scenario("Slip", (slip,)))
    for index, name in enumerate(outcome.products):
        untouched = not name.startswith("Camera")
        if untouched or name == "Camera G5":
            assert np.array_equal(by_name(soon)[name], by_name(late)[name]) == untouched
            assert np.array_equal(outcome.base[:, index], outcome.predicted[:, index]) == untouched
    assert engine.make_plan(soon).families["Router"].totals == engine.make_plan(late).families["Router"].totals


@pytest.mark.parametrize("model", [name for name, model in MODELS.items() if not isinstance(model.fit, Pooled)])
def test_a_model_that_pools_nothing_forecasts_a_family_as_it_would_alone(model):
    market, settings = small_company(0), Settings(model=model, horizon=6)
    alone = engine.forecast(market.family("Alpha"), settings)
    among_others = engine.forecast(market, settings).families["Alpha"]
    assert np.array_equal(alone.predicted, among_others.predicted)
    assert np.array_equal(alone.upper, among_others.upper)


def assert_totals_add_up(plan):
    for whole in (total for total in plan.totals if total.product == ALL_PRODUCTS):
        parts = [t for t in plan.totals if (t.unit, t.label) == (whole.unit, whole.label) and t is not whole]
        assert sum(part.total.value for part in parts) == pytest.approx(whole.total.value)
        assert sum(part.sold for part in parts) == pytest.approx(whole.sold)
        assert whole.total.lower <= whole.total.value <= whole.total.upper


def test_ended_products_count_in_the_year_under_way():
    assert_totals_add_up(engine.make_plan(engine.forecast(engine.read_market(INTEL))))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("revenue", [False, True])
def test_every_total_equals_its_parts(seed, revenue):
    result = engine.forecast(small_company(seed), Settings(horizon=15))
    plans, market = ScopedPlans(result, engine.make_plan(result)), result.market

    def years(family=None, product=None, region=None):
        plan = plans.seen_through(Scope(family, product, region, revenue))[1]
        yearly = [t for t in plan.totals if (t.unit, t.product) == ("year", product or ALL_PRODUCTS)]
        return np.array([sum(t.total.value for t in yearly if t.label == year) for year in ("2024", "2025")])

    assert years().min() > 0
    for region in (None, *market.regions):
        assert sum(years(family, region=region) for family in market.columns_of) == pytest.approx(years(region=region))
        products = sum(years(product.family, product.name, region) for product in market.products)
        assert products == pytest.approx(years(region=region))
        assert_totals_add_up(plans.seen_through(Scope(region=region, revenue=revenue))[1])
    regions = [through(result, Scope(region=region, revenue=revenue)) for region in market.regions]
    whole = through(result, Scope(revenue=revenue))
    assert sum(region.predicted for region in regions) == pytest.approx(whole.predicted)
    assert sum(np.nan_to_num(region.actual) for region in regions) == pytest.approx(np.nan_to_num(whole.actual))


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_and_columns_does_not_matter(tmp_path, seed):
    rng = np.random.default_rng(seed)
    with COMPANY.open() as file:
        cells = np.array(list(csv.reader(file)))
    shuffled = cells[[0, *1 + rng.permutation(len(cells) - 1)]][:, rng.permutation(cells.shape[1])]
    (tmp_path / "a.csv").write_text("\n".join(map(",".join, shuffled)))
    one, other = (engine.forecast(engine.read_market(path)) for path in (COMPANY, tmp_path / "a.csv"))
    assert (one.market.names, one.market.regions) == (other.market.names, other.market.regions)
    for scope in (Scope(), Scope(region="EMEA", revenue=True)):
        assert through(one, scope).predicted == pytest.approx(through(other, scope).predicted)
        assert through(one, scope).upper == pytest.approx(through(other, scope).upper)


def test_a_family_that_fails_stops_no_other(tables):
    lonely = with_camera(tables, Family="Drone")
    result = engine.forecast(build_market(lonely), TWO_YEARS)
    assert list(result.failures) == ["Drone"]
    assert "Left out, since no forecast could be made: Drone" in verdict(result)[0]
    assert "family_failed" in [note.code for note in result.notes if note.warning]
    assert result.predicted.sum() == pytest.approx(
        engine.forecast(build_market(tables), TWO_YEARS).predicted.sum(), rel=1e-4
    )
    with pytest.raises(FitError, match=r"Drone could not be forecast. There are no sales"):
        through(result, Scope("Drone"))


def test_the_first_product_of_a_family_follows_similar_ones_and_takes_nothing_from_them(tables):
    market = build_market(with_camera(tables, Family="Drone", **{"Similar to": "Camera G2; Camera G3"}))
    result, without = (by_name(engine.forecast(version, TWO_YEARS)) for version in (market, build_market(tables)))
    assert 0.5 < result["Camera G5"].max() / without["Camera G3"].max() < 2
    assert all(np.allclose(result[name], sales, rtol=1e-4) for name, sales in without.items())


def test_a_family_has_its_own_model_and_changes_no_other_by_it(tables):
    first = engine.forecast(build_market(tables), TWO_YEARS)
    second = engine.forecast(build_market(with_own_model(tables, "Router", "flat")), TWO_YEARS, previous=first)
    assert {fitted.family: fitted.model for fitted in second.fits} == {
        "Camera": "auto",
        "Router": "flat",
        "Speaker": "auto",
    }
    assert np.ptp(second.families["Router"].predicted[second.cutoff :], axis=0).max() == 0
    assert np.array_equal(second.families["Camera"].predicted, first.families["Camera"].predicted)


@pytest.mark.parametrize(("model", "kept"), [("repeat", [True, False, True]), ("auto", [False, False, False])])
def test_an_edit_refits_only_the_families_that_depend_on_it(tables, model, kept):
    settings = replace(TWO_YEARS, model=model)
    first = engine.forecast(build_market(tables), settings)
    again = engine.forecast(build_market(tables), settings, previous=first)
    assert all(old is new for old, new in zip(first.fits, again.fits, strict=True))
    edited = replace(tables, sales=tables.sales.with_cells({(3, tables.sales.header.index("Router G1")): 9.0}))
    third = engine.forecast(build_market(edited), settings, previous=first)
    assert np.array_equal(third.predicted, engine.forecast(build_market(edited), settings).predicted)
    assert [old is new for old, new in zip(first.fits, third.fits, strict=True)] == kept


def test_competition_market_and_bases_belong_to_their_family(tables):
    start = tables.sales.rows[0][0]
    tables = replace(
        tables,
        competition=SPECS["competition"].table([[start, 5.0, None, None, None, "router"]]),
        market=SPECS["market"].table([[start, 9e4, "Camera"]]),
        settings=SPECS["settings"].table([["Older products installed base", 7e5, "Speaker"]]),
    )
    for market in (build_market(tables), build_market(tables_of(build_market(tables)))):
        families = [market.family(name) for name in ("Router", "Camera", "Speaker")]
        given = [(len(family.competitors), family.total_market.size, family.older_base) for family in families]
        assert given == [(1, 0, None), (0, 1, None), (0, 0, 7e5)]
    with pytest.raises(InputError, match="Market, cell C2: No product has the family “Drone”"):
        build_market(replace(tables, market=SPECS["market"].table([[start, 9e4, "Drone"]])))


def test_a_family_that_began_late_spoils_no_comparison():
    market = small_company(1)
    late = np.where(np.arange(market.periods) >= 26, 500.0, np.nan)
    products = (*market.products, Product("Late", 26, family="Late"))
    market = Market(
        market.timeline, products, np.column_stack([market.sales, late]), families=(Family("Beta", "bass"),)
    )
    comparison = engine.compare(market, models=["auto"])
    assert all(
        contender.backtest and set(contender.by_family) == set(market.columns_of) for contender in comparison.contenders
    )
    assert {fitted.model for fitted in comparison.contenders[0].forecast.fits} == {"auto"}
    by_family = comparison_report(comparison).listings[-1]
    assert [row[0] for row in by_family.rows] == ["Alpha", "Beta", "Gamma", "Late"]


def in_two_regions(east_share, planned=()):
    timeline, months = small_company(0).timeline, len(east_share)
    regional = np.full((months, 1 + len(planned), 2), np.nan)
    regional[:, 0] = 1000 * np.column_stack([east_share, 1 - east_share])
    products = (Product("A", 0), *planned)
    market = Market(timeline, products, regional.sum(axis=2), regions=("East", "West"), regional_sales=regional)
    return engine.forecast(market, Settings(horizon=12)).regions.shares[months:, :, 0]


def test_a_regions_share_follows_its_recent_course():
    rising = in_two_regions(np.linspace(0.2, 0.5, 20))[:, 0]
    assert 0.5 < rising[0] < rising[-1] < 0.5 + 12 * 0.3 / 19
    assert in_two_regions(np.append(np.full(8, 0.2), np.full(14, 0.6)))[0, 0] == pytest.approx(0.6, abs=0.05)


def test_a_region_keeps_its_own_season_and_a_planned_product_starts_from_the_mix():
    december = np.arange(48) % 12 == 11
    shares = in_two_regions(0.3 + 0.3 * december[:36], [Product("B", 38)])
    assert shares[:, 0] == pytest.approx(0.3 + 0.3 * december[36:], abs=0.03)
    assert shares[:, 1] == pytest.approx(shares[:, 0])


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


def test_a_price_change_shows_in_revenue_and_only_in_its_family(tables):
    result = engine.forecast(build_market(tables), Settings(model="flat", currency="EUR"))
    outcome = engine.run_scenario(result, Scenario("Dearer", (Change("price", "Camera G4", percent=10),)))
    camera = scenario_report(result, outcome, Scope("Camera", "Camera G4", revenue=True))
    assert camera.listings[0].rows[0][4] == pytest.approx(0.1)
    assert camera.charts[0].y_label == "Revenue per month (EUR)"
    assert scenario_report(result, outcome, Scope("Router", revenue=True)).listings[0].rows[0][4] == 0


def test_the_headline_names_the_scope_and_the_unit(tables):
    result = engine.forecast(build_market(tables), Settings(unit="boxes", currency="EUR"))
    plans = ScopedPlans(result, engine.make_plan(result))
    assert " boxes in the next 12 months" in headline(*plans.seen_through(Scope()))
    said = headline(*plans.seen_through(Scope("Camera", region="EMEA", revenue=True)))
    assert said.startswith("Expected revenue of Camera in EMEA: ")
    assert " M EUR in the next 12 months" in said


def test_a_plot_of_many_families_shows_the_largest_and_the_rest_as_one():
    market = simulated_company({f"F{number}": 2 for number in range(30)}, ["Here"], 24)
    result = engine.forecast(market, Settings(model="flat"))
    lines = {series.label: series.y[-1] for series in stacked_chart(result).series if series.style == "stack"}
    assert len(lines) == 9
    assert sum(lines.values()) == pytest.approx(result.predicted[-1].sum(), abs=1)
    largest = max(result.families, key=lambda name: result.families[name].predicted[-1].sum())
    assert {largest, "22 other families"} <= set(lines)


def test_a_plan_does_not_reach_back_and_a_giveaway_does_not_last():
    planned = priced([*[np.nan] * 14, 80])
    market = replace(planned.market, products=(replace(planned.market.products[0], price=100),))
    assert engine.forecast(market, Settings(horizon=4)).prices[12:, 0].tolist() == [100, 100, 80, 80]
    assert priced([*[10] * 11, 0]).prices[10:13, 0].tolist() == [10, 0, 10]


def test_revenue_names_what_it_leaves_out(tables):
    without = [index for index, name in enumerate(tables.prices.header) if name.startswith("Speaker")]
    result = engine.forecast(build_market(replace(tables, prices=tables.prices.without(columns=without))))
    revenue = through(result, Scope(revenue=True))
    assert "for want of a price: Speaker G1" in verdict(revenue)[-1]
    assert not [plan for plan in engine.make_plan(revenue).products if plan.product.startswith("Speaker")]
    with pytest.raises(InputError, match="no price for Speaker"):
        through(result, Scope("Speaker", revenue=True))


def test_a_misspelt_model_is_refused(tables):
    with pytest.raises(InputError, match="Families, Router: there is no model “bas”"):
        engine.forecast(build_market(with_own_model(tables, "Router", "bas")))


def test_a_launch_that_is_overdue_can_still_be_moved(tables):
    result = engine.forecast(build_market(with_camera(tables, -2)), TWO_YEARS)
    slip = Change("launch", "Camera G5", result.market.timeline.label(result.cutoff + 3))
    outcome = engine.run_scenario(result, Scenario("Slip", (slip,)))
    assert np.flatnonzero(outcome.predicted[:, outcome.products.index("Camera G5")])[0] == 3
