"""Each family is forecast by itself: what happens to one leaves the others alone."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Change, InputError, Scenario, Settings
from engine.core.errors import FitError
from engine.core.market import Market
from engine.core.products import Family, Product
from engine.models.base import Pooled
from engine.models.registry import MODELS
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.reports.comparison import comparison_report
from engine.reports.forecast import verdict
from engine.tables.grouping import with_own_model
from engine.tables.registry import SPECS, tables_of
from engine.tables.validation import build_market
from tests.engine.planning.companies import small_company

TWO_YEARS = Settings(horizon=24)


def with_camera(tables, months_ahead=4, **cells):
    market = build_market(tables)
    cells = {"Family": "Camera", "Launch": market.timeline.label(market.periods + months_ahead), **cells}
    for column, value in cells.items():
        tables = tables.with_product_cell("Camera G5", column, value)
    return tables


def by_name(result):
    return dict(zip(result.market.names, result.predicted.T, strict=True))


def test_a_planned_camera_peaks_in_line_with_the_earlier_ones(company_tables):
    result = engine.forecast(build_market(with_camera(company_tables)), TWO_YEARS)
    earlier = np.nanmax(build_market(company_tables).family("Camera").sales, axis=0)
    assert 0.7 * earlier.min() < by_name(result)["Camera G5"].max() < 1.3 * earlier.max()


def test_moving_a_cameras_launch_changes_no_router_or_speaker(company_tables):
    soon, late = (engine.forecast(build_market(with_camera(company_tables, wait)), TWO_YEARS) for wait in (4, 10))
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


def test_a_family_that_fails_stops_no_other(company_tables):
    lonely = with_camera(company_tables, Family="Drone")
    result = engine.forecast(build_market(lonely), TWO_YEARS)
    assert list(result.failures) == ["Drone"]
    assert "Left out, since no forecast could be made: Drone" in verdict(result)[0]
    assert "family_failed" in [note.code for note in result.notes if note.warning]
    assert result.predicted.sum() == pytest.approx(
        engine.forecast(build_market(company_tables), TWO_YEARS).predicted.sum(), rel=1e-4
    )
    with pytest.raises(FitError, match=r"Drone could not be forecast. There are no sales"):
        through(result, Scope("Drone"))


def test_the_first_product_of_a_family_follows_similar_ones_and_takes_nothing_from_them(company_tables):
    market = build_market(with_camera(company_tables, Family="Drone", **{"Similar to": "Camera G2; Camera G3"}))
    result, without = (
        by_name(engine.forecast(version, TWO_YEARS)) for version in (market, build_market(company_tables))
    )
    assert 0.5 < result["Camera G5"].max() / without["Camera G3"].max() < 2
    assert all(np.allclose(result[name], sales, rtol=1e-4) for name, sales in without.items())


def test_a_family_has_its_own_model_and_changes_no_other_by_it(company_tables):
    first = engine.forecast(build_market(company_tables), TWO_YEARS)
    second = engine.forecast(build_market(with_own_model(company_tables, "Router", "flat")), TWO_YEARS, previous=first)
    assert {fitted.family: fitted.model for fitted in second.fits} == {
        "Camera": "auto",
        "Router": "flat",
        "Speaker": "auto",
    }
    assert np.ptp(second.families["Router"].predicted[second.cutoff :], axis=0).max() == 0
    assert np.array_equal(second.families["Camera"].predicted, first.families["Camera"].predicted)


@pytest.mark.parametrize(("model", "kept"), [("repeat", [True, False, True]), ("auto", [False, False, False])])
def test_an_edit_refits_only_the_families_that_depend_on_it(company_tables, model, kept):
    settings = replace(TWO_YEARS, model=model)
    first = engine.forecast(build_market(company_tables), settings)
    again = engine.forecast(build_market(company_tables), settings, previous=first)
    assert all(old is new for old, new in zip(first.fits, again.fits, strict=True))
    edited = replace(
        company_tables,
        sales=company_tables.sales.with_cells({(3, company_tables.sales.header.index("Router G1")): 9.0}),
    )
    third = engine.forecast(build_market(edited), settings, previous=first)
    assert np.array_equal(third.predicted, engine.forecast(build_market(edited), settings).predicted)
    assert [old is new for old, new in zip(first.fits, third.fits, strict=True)] == kept


def test_competition_market_and_bases_belong_to_their_family(company_tables):
    start = company_tables.sales.rows[0][0]
    tables = replace(
        company_tables,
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


def test_a_misspelt_model_is_refused(company_tables):
    with pytest.raises(InputError, match="Families, Router: there is no model “bas”"):
        engine.forecast(build_market(with_own_model(company_tables, "Router", "bas")))


def test_a_launch_that_is_overdue_can_still_be_moved(company_tables):
    result = engine.forecast(build_market(with_camera(company_tables, -2)), TWO_YEARS)
    slip = Change("launch", "Camera G5", result.market.timeline.label(result.cutoff + 3))
    outcome = engine.run_scenario(result, Scenario("Slip", (slip,)))
    assert np.flatnonzero(outcome.predicted[:, outcome.products.index("Camera G5")])[0] == 3
