"""Corrections, promotions, stock-outs and other events that the planner marks."""

import numpy as np
import pytest

from engine import InputError, Settings, forecast, read_market
from engine.models.registry import MODELS
from engine.planning.history.cleaning import cleaned
from engine.tables.corrections import SalesOverlay
from engine.tables.registry import tables_of
from tests.engine.planning.history.examples import YEAR, event, steady, times
from tests.markets import COMPANY, bass, codes, monthly, with_rows


@pytest.mark.parametrize("model", MODELS)
def test_a_correction_is_as_good_as_the_right_figure_and_leaves_the_sales_alone(model):
    right = np.round(bass(0.02, 0.2, 5e4, 20))
    market = with_rows(monthly(A=times(right, 10, 17)), events=[event("2021-06", "Correction", Value=right[17])])
    settings = Settings(model=model, horizon=3)
    result = forecast(market, settings)
    np.testing.assert_allclose(result.predicted, forecast(monthly(A=right), settings).predicted)
    assert (result.actual[17, 0], tables_of(result.market).sales.rows[17][1]) == (right[17], 10 * right[17])


def test_past_promotions_set_neither_the_level_nor_a_season():
    promoted = monthly(A=times(steady(), 1.4, 11, 23, 35))
    assert np.ptp(forecast(promoted, YEAR).predicted[36:]) > 200
    marked = with_rows(promoted, events=[event(f"{year}-12", "promotion") for year in (2020, 2021, 2022)])
    assert forecast(marked, YEAR).predicted[36:, 0] == pytest.approx(
        forecast(monthly(A=steady()), YEAR).predicted[36:, 0], rel=0.04
    )


@pytest.mark.parametrize(("value", "uplift"), [(25, 1.25), (None, 1.5)])
def test_a_promotion_to_come_adds_its_uplift_or_that_of_earlier_ones(value, uplift):
    market, past = (
        monthly(A=times(steady(), 1.5, 14, 29)),
        [event("2021-03", "promotion"), event("2022-06", "promotion")],
    )
    plain = forecast(with_rows(market, events=past), YEAR)
    result = forecast(
        with_rows(market, events=[*past, event("2023-03", "promotion", Until="2023-04", Value=value)]), YEAR
    )
    assert (result.predicted / plain.predicted)[36:42, 0] == pytest.approx([1, 1, uplift, uplift, 1, 1], rel=0.04)
    np.testing.assert_array_equal(result.baseline, result.predicted)


def test_a_first_promotion_needs_a_value():
    assert "unknown_uplift" in codes(forecast(with_rows(monthly(A=steady()), events=[event("2023-03", "promotion")])))


@pytest.mark.parametrize("model", ["auto", "flat"])
def test_a_long_stock_out_is_no_end_of_life(model):
    market = monthly(A=times(steady(), 0, *range(30, 36)))
    result = forecast(with_rows(market, events=[event("2022-07", "stock out", Until="2022-12")]), Settings(model=model))
    assert (result.cutoff, result.on_sale[36, 0], result.predicted[36, 0]) == (36, True, pytest.approx(1000, rel=0.1))


def test_a_stock_out_in_one_region_is_mended_from_the_others():
    market = read_market(COMPANY)
    last, index = market.periods - 1, len(market.names) - 1
    row = {"Product": market.names[index], "From": market.timeline.label(last), "Region": market.regions[0]}
    marked = with_rows(market, events=[row | {"Kind": "correction", "Value": 0}, row | {"Kind": "stock-out"}])
    assert marked.actual[last, index] == market.regional_sales[last, index, 1:].sum()
    assert cleaned(marked).sales[last, index] == pytest.approx(market.sales[last, index], rel=0.1)


def test_zeros_to_the_years_end_are_real_if_the_planner_says_so():
    market = monthly(A=times(steady(), 0, *range(30, 36)))
    assert with_rows(market).periods == 30
    assert with_rows(market, events=[event("2022-07", "real")]).periods == 36
    assert with_rows(market, products=[{"Product": "A", "End": "2022-06"}]).periods == 36


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (event("2020-03", "strike"), "Events, cell C2: There is no kind “strike”"),
        (event("2020-03", "correction"), "Events, cell F2: A correction needs the right figure"),
        (event("2030-03", "correction", Value=1), "Events, cell B2: There are no sales to correct"),
        (event("2020-03", "real", Until="2020-01"), "Events, cell D2: It ends before it starts"),
        (event("2020-03", "real", Region="Mars"), "Events, cell E2: There is no region “Mars”"),
        (event("2020-03", "real", Product="Z"), "Events, cell A2: There is no product or family “Z”"),
    ],
)
def test_a_bad_event_is_named_by_its_cell(row, message):
    with pytest.raises(InputError, match=message):
        with_rows(monthly(A=steady()), events=[row])


@pytest.mark.parametrize(("month", "is_named"), [("2022-01", True), ("2021-12", False)])
def test_the_last_years_incomplete_sales_are_named(month, is_named):
    result = forecast(with_rows(monthly(A=steady()), events=[event(month, "incomplete")]), YEAR)
    assert any(note.warning and f"incomplete: A in {month}." in note.text for note in result.notes) == is_named


@pytest.mark.parametrize(("name", "count"), [("All", 12), ("Router", 4), ("Router G2", 1)])
def test_an_event_shows_on_every_cell_that_it_covers(name, count):
    tables = tables_of(with_rows(read_market(COMPANY), events=[event("2026-11", "incomplete", Product=name)]))
    marked = [(row, tables.sales.header[column]) for row, column in SalesOverlay(tables).marks]
    assert len(marked) == count
    assert all(row == 59 and (name == "All" or product.startswith(name)) for row, product in marked)


def test_a_summer_products_winter_is_history():
    summer = [0, 0, 0, 500, 900, 1200, 1300, 1100, 900, 0, 0, 0]
    assert with_rows(monthly(A=summer * 3)).periods == 36


@pytest.mark.parametrize(
    ("cells", "span"),
    [
        ({"From": "2021 Q2"}, (15, 17)),
        ({"From": "2021"}, (12, 23)),
        ({"From": "2021-02", "Until": "2021 Q3"}, (13, 20)),
    ],
)
def test_a_quarter_or_a_year_stands_for_all_its_months(cells, span):
    market = with_rows(monthly(A=steady()), events=[event("", "Promo") | cells])
    assert (market.events[0].first, market.events[0].last) == span


def test_a_last_month_that_is_left_out_is_as_if_it_were_still_to_come():
    ramp = np.round(bass(0.005, 0.4, 5e4, 7))
    marked = forecast(with_rows(monthly(A=times(ramp, 0.3, 6)), events=[event("2020-07", "incomplete")]), YEAR)
    np.testing.assert_allclose(marked.predicted[7:], forecast(monthly(A=ramp[:6]), Settings(horizon=13)).predicted[7:])
