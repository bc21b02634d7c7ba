"""Odd periods are found, and seasons, launches and declines are not taken for them."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, forecast, make_plan, read_market
from engine.analysis.attention import ODD_PERIOD, needs_attention
from engine.core.adjustments import ODD, Item
from engine.planning.history.jumps import odd_runs
from engine.planning.history.odd_periods import with_odd_periods
from engine.planning.history.window import Window
from engine.reports.outlook import headline
from tests.engine.planning.history.examples import YEAR, event, steady, times
from tests.markets import COMPANY, bass, codes, generations, monthly, with_rows

FADING = steady() * np.append(np.ones(32), [0.9, 0.75, 0.58, 0.4])


def odd(market):
    found = with_odd_periods(market, YEAR, Window(0, market.periods, market.periods + 1)).events
    return [(run.item.product, run.first, run.last) for run in found if run.kind == ODD]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("factor", "periods"), [(0.5, [35]), (0, [35]), (0, [34, 35]), (2, [35]), (4, [20, 21]), (0, [9])]
)
def test_odd_periods_are_found(factor, periods, seed):
    assert odd(monthly(A=times(steady(seed=seed), factor, *periods))) == [("A", periods[0], periods[-1])]


def test_what_the_planner_calls_real_is_taken_as_it_stands():
    market = monthly(A=times(steady(), 3, 35))
    result = forecast(with_rows(market, events=[event("2022-12", "real")]), YEAR)
    assert "odd_periods" not in codes(result)
    assert result.predicted[36, 0] > 1.4 * forecast(market, YEAR).predicted[36, 0]


@pytest.mark.parametrize(
    "market",
    [
        monthly(A=times(steady(), 3, 11, 23, 35)),
        monthly(A=times(steady(), 5, 0, 1)),
        monthly(A=times(steady(), 2, 33, 34, 35)),
        monthly(A=np.append(np.round(bass(0.03, 0.3, 5e4, 20)), [0, 0])),
        monthly(A=times(steady(), 0, 34, 35), B=np.append(np.zeros(34), [900, 1000])),
        monthly(A=np.random.default_rng(0).poisson(2, 36)),
        generations(season=[1] * 11 + [2.5]),
        monthly(A=times(steady(), 3, 11, 35)),
        monthly(A=FADING),
    ],
    ids=["season", "launch", "level", "end of life", "takeover", "few", "generations", "two years ago", "decline"],
)
def test_these_are_not_odd(market):
    assert odd(market) == []


def test_a_part_month_is_found_in_a_decline():
    assert odd(monthly(A=times(FADING, 0.5, 35))) == [("A", 35, 35)]


def test_last_years_launch_is_no_peak_that_is_missing_this_year():
    assert odd(read_market(COMPANY)) == []


def test_a_part_month_is_found_in_a_product_too_new_to_show_it():
    new = np.append(np.zeros(32), [100, 200, 300, 400])
    assert odd(monthly(A=times(steady() - new, 0.3, 35), B=times(new, 0.3, 35))) == [("A", 35, 35), ("B", 35, 35)]


def test_a_dip_straight_after_a_spike_is_found_too():
    assert odd(monthly(A=times(times(steady(), 5, 34), 0.1, 35))) == [("A", 34, 34), ("A", 35, 35)]


def test_a_ramp_after_trial_sales_is_not_odd():
    assert odd(monthly(A=[5, 8, 6, 9, 7, 8, 400, 1200])) == []


def test_a_mistyped_correction_is_odd():
    assert odd(with_rows(monthly(A=steady()), events=[event("2022-06", "correction", Value=12000)])) == [("A", 29, 29)]


@pytest.mark.parametrize("share", [0.3, 0.4, 0.5])
def test_a_part_month_of_a_whole_company_is_one_finding(share):
    whole = read_market(COMPANY)
    result = forecast(replace(whole, sales=times(whole.sales, share, -1), regions=(), regional_sales=None), YEAR)
    assert result.market.left_out[-1, whole.sales[-2:].min(axis=0) > 0].all()
    assert [finding.item for finding in needs_attention(result, (), None) if finding.kind == ODD_PERIOD] == [Item()]
    assert result.predicted[-12:].sum() == pytest.approx(forecast(whole, YEAR).predicted[-12:].sum(), rel=0.1)


@pytest.mark.parametrize("month", ["2026-10", "2026-11"])
@pytest.mark.parametrize("product", ["Camera G4", "Speaker G4", "Router"])
def test_a_stock_out_hides_no_part_month_of_a_company(product, month):
    whole = read_market(COMPANY)
    halved = replace(whole, sales=times(whole.sales, 0.5, -1), regions=(), regional_sales=None)
    found = odd(with_rows(halved, events=[event(month, "stock-out", Product=product)]))
    assert found == [(None, 59, 59)]


def test_a_stock_out_hides_no_part_month_that_follows_it():
    market = with_rows(monthly(A=times(steady(), 0.4, 34, 35)), events=[event("2022-11", "stock-out")])
    assert odd(market) == [("A", 35, 35)]


def test_a_stock_out_before_last_years_peak_does_not_make_this_years_odd():
    assert odd(with_rows(monthly(A=times(steady(), 3, 23, 35)), events=[event("2021-10", "stock-out")])) == []


def test_the_headline_says_when_last_year_is_in_doubt():
    results = (forecast(monthly(A=times(steady(), share, 35)), YEAR) for share in (1, 0.3))
    assert ["with 1 month in doubt" in headline(result, make_plan(result)) for result in results] == [False, True]


def with_a_silent_family(blanks, products=2, others=8):
    """The family Late has no figures for the last months. The other products are each a family of their own."""
    late = {f"Late {number}": times(steady(seed=number), np.nan, *range(36 - blanks, 36)) for number in range(products)}
    market = monthly(**late, **{f"Other{number}": steady(seed=number) for number in range(others)})
    return replace(
        market, products=tuple(replace(product, family=product.name.split()[0]) for product in market.products)
    )


@pytest.mark.parametrize("model", ["auto", "flat"])
@pytest.mark.parametrize("blanks", [1, 3, 6])
def test_a_family_that_is_not_yet_reported_goes_on(model, blanks):
    result = forecast(with_a_silent_family(blanks, others=1), Settings(model=model, horizon=3))
    assert result.predicted[36, result.market.columns_of["Late"]].sum() == pytest.approx(2000, rel=0.25)
    assert any(note.warning and note.text.startswith("Late has no figures for") for note in result.notes)


@pytest.mark.parametrize(
    "market",
    [
        with_a_silent_family(7),
        with_a_silent_family(3, products=1),
        with_rows(with_a_silent_family(4), events=[event("2022-09", "real", Product="Late")]),
    ],
    ids=["long ago", "one product", "real"],
)
def test_a_family_may_also_have_ended(market):
    result = forecast(market, Settings(model="flat", horizon=3))
    assert not result.predicted[36:, result.market.columns_of["Late"]].any()
    assert "odd_periods" not in codes(result)


def test_a_family_hears_only_of_its_own_odd_periods_and_of_the_companys_in_the_companys_figures():
    late = forecast(with_a_silent_family(3), YEAR)
    assert ["odd_periods" in codes(late.families[name]) for name in ("Late", "Other1")] == [True, False]
    whole = read_market(COMPANY)
    halved = forecast(replace(whole, sales=times(whole.sales, 0.4, -1), regions=(), regional_sales=None), YEAR)
    said = [[note for note in part.notes if note.code == "odd_periods"] for part in (halved, halved.families["Router"])]
    assert said[0] == said[1] != []


def test_two_sold_in_place_of_one_is_not_odd():
    assert odd(monthly(A=times(np.ones(36), 3, 20))) == []


def test_the_return_from_an_odd_run_is_not_odd_itself():
    sales = np.array([*np.random.default_rng(0).normal(128, 6, 30), 357, 317, 318, 129])
    assert [(run.first, run.last) for run in odd_runs(sales[:, None], 0)] == [(30, 32)]


def test_a_latest_peak_like_last_years_is_not_odd_though_the_months_before_were_low():
    year = np.array([100, 100, 100, 200, 400, *[100] * 7])
    sales = np.array([*np.tile(year, 3), 100, 100, 60, 70, 420]) * np.random.default_rng(0).lognormal(0, 0.03, 41)
    assert 40 not in [run.first for run in odd_runs(sales[:, None], 12)]
