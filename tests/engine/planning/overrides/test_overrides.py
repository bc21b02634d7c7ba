"""Overrides, and the worksheet in which they are typed."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Change, InputError, Question, Scenario, Settings, forecast, make_plan, read_market, run_scenario
from engine.core.adjustments import PERCENT, REVENUE, UNITS, Item, Override
from engine.planning.overrides.editing import following, with_new_overrides
from engine.planning.overrides.spreading import with_overrides
from engine.planning.overrides.worksheet import BASELINE, FINAL, LAST_YEAR, Worksheet
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.tables.registry import tables_of
from tests.markets import COMPANY, codes, with_rows

MARKET = read_market(COMPANY)
BASE = forecast(MARKET, Settings(horizon=12))
NOW, LABEL = BASE.cutoff, MARKET.timeline.label
SELLING = [MARKET.item_of(index) for index in np.flatnonzero(BASE.on_sale[-1])]
PRODUCT = SELLING[-1]
FAMILY = Item(PRODUCT.family)


def total(result, item, first, last, revenue=False):
    seen = through(result, Scope.of(item, revenue))
    return np.nansum(np.vstack([seen.known_actual[:NOW], seen.predicted[NOW:]])[first : last + 1, seen.shown])


@st.composite
def overrides(draw):
    item = draw(st.sampled_from([Item(), *map(Item, MARKET.columns_of), *SELLING]))
    item = replace(item, region=draw(st.sampled_from([None, None, *MARKET.regions])))
    first = draw(st.integers(NOW - 2, NOW + 5))
    last, measure = max(first + draw(st.integers(0, 5)), NOW), draw(st.sampled_from([UNITS, UNITS, PERCENT, REVENUE]))
    factor = draw(st.floats(0.5, 2))
    amount = 100 * factor - 100 if measure == PERCENT else factor * total(BASE, item, first, last, measure == REVENUE)
    return Override(item, first, last, measure, amount)


SEVERAL = st.lists(overrides(), min_size=1, max_size=6, unique_by=lambda override: override.item)


@given(SEVERAL)
def test_every_total_holds_or_is_reported_and_everything_adds_up(given_overrides):
    result = with_overrides(BASE, given_overrides)
    unmet = [override for override, _ in result.overridden.unmet]
    for override in given_overrides:
        if override.measure != PERCENT and override not in unmet:
            assert total(
                result, override.item, override.first, override.last, override.measure == REVENUE
            ) == pytest.approx(override.amount)
    regions = [through(result, Scope(region=region)) for region in MARKET.regions]
    np.testing.assert_allclose(sum(region.predicted for region in regions), result.predicted, atol=1e-6)
    np.testing.assert_allclose(regions[0].baseline, through(BASE, Scope(region=MARKET.regions[0])).predicted)
    assert sum(family.predicted.sum() for family in result.families.values()) == pytest.approx(result.predicted.sum())
    assert ((result.lower >= 0) & (result.lower <= result.predicted) & (result.predicted <= result.upper)).all()
    np.testing.assert_array_equal(result.baseline, BASE.predicted)
    np.testing.assert_array_equal(result.predicted[:NOW], BASE.predicted[:NOW])


@given(SEVERAL)
def test_the_most_specific_holds_whatever_else_there_is_and_in_any_order(given_overrides):
    narrowest = min(given_overrides, key=lambda override: override.breadth)
    alone, together = (with_overrides(BASE, applied) for applied in ([narrowest], given_overrides))
    if not alone.overridden.unmet and [override.breadth for override in given_overrides].count(narrowest.breadth) == 1:
        place = narrowest.item, narrowest.first, narrowest.last
        assert total(together, *place) == pytest.approx(total(alone, *place))
    np.testing.assert_allclose(with_overrides(BASE, given_overrides[::-1]).predicted, together.predicted)


@given(SEVERAL)
def test_removing_one_restores_what_was_there_without_it(given_overrides):
    result = with_overrides(BASE, given_overrides)
    for kept in (given_overrides[1:], []):
        again, fresh = with_overrides(result, kept), with_overrides(BASE, kept) if kept else BASE
        for figures in ("predicted", "lower", "upper", "by_region"):
            np.testing.assert_array_equal(getattr(again, figures), getattr(fresh, figures))


def test_a_total_is_spread_like_the_baseline_over_what_is_left():
    wide = 1.5 * total(BASE, FAMILY, NOW, NOW + 2)
    result = with_overrides(
        BASE, [Override(FAMILY, NOW, NOW + 2, UNITS, wide), Override(PRODUCT, NOW, NOW, UNITS, 100)]
    )
    columns, product_column = MARKET.columns_in(FAMILY), MARKET.index_of[PRODUCT.product]
    free = BASE.predicted > 0
    free[NOW, product_column] = False
    final, baseline = (each.predicted[NOW : NOW + 3, columns][free[NOW : NOW + 3, columns]] for each in (result, BASE))
    assert result.predicted[NOW, product_column] == pytest.approx(100)
    assert final == pytest.approx(baseline * (wide - 100) / baseline.sum())


def row(item, start=NOW, until=None, **more):
    return {"Item": item.product or item.family or "all", "From": LABEL(start), "Until": until and LABEL(until), **more}


def test_the_plan_and_scenarios_use_the_final_forecast():
    result = forecast(with_rows(MARKET, overrides=[row(Item(), NOW, NOW + 11, Percent=100)]), BASE.settings)
    plain, doubled = (make_plan(version).capacities[0] for version in (BASE, result))
    assert (doubled.demand, doubled.production) == (
        pytest.approx(2 * plain.demand),
        pytest.approx(2 * plain.production, rel=0.01),
    )
    cut = Scenario("Cut", (Change("price", PRODUCT.product, percent=-20),))
    np.testing.assert_allclose(run_scenario(result, cut).predicted, 2 * run_scenario(BASE, cut).predicted)


def test_conflicts_get_a_clear_message():
    with pytest.raises(InputError, match=r"Overrides, cell B3: .* conflicts with the one for .*, in row 2"):
        with_rows(MARKET, overrides=[row(PRODUCT, NOW, NOW + 2, Units=9), row(PRODUCT, NOW + 2, NOW + 4, Percent=5)])
    with pytest.raises(InputError, match=r"Overrides, cell F2: An override needs one of"):
        with_rows(MARKET, overrides=[row(PRODUCT, Units=9, Percent=5)])
    result = forecast(with_rows(MARKET, overrides=[row(PRODUCT, Units=900), row(FAMILY, Units=500)]), BASE.settings)
    assert "asks for 500, but more specific overrides already come to 900" in result.notes[0].text
    assert total(result, PRODUCT, NOW, NOW) == pytest.approx(900)


def test_an_override_never_drops_out_of_sight():
    market = with_rows(MARKET, overrides=[row(FAMILY, NOW + 6, NOW + 17, Units=1200)])
    assert total(forecast(market), FAMILY, NOW + 6, NOW + 17) == pytest.approx(1200)
    cut_short = forecast(market, BASE.settings)
    assert "override_unmet" in codes(cut_short)
    assert total(cut_short, FAMILY, NOW + 6, NOW + 11) == pytest.approx(600, rel=0.2)


def typed(result, tables, scope, unit, line, text):
    sheet = Worksheet(result, scope, (), unit)
    column = next(at for at, span in enumerate(sheet.spans) if span.stop > NOW)
    tables = with_new_overrides(tables, result, sheet.overrides_for([(line, column, text)], None, "point"))
    result = following(result, tables)
    sheet = Worksheet(result, scope, (), unit)
    return result, tables, *(sheet.totals(sheet.lines[line].item, figure)[column] for figure in (FINAL, BASELINE))


@pytest.mark.parametrize("unit", ["period", "quarter", "year"])
@pytest.mark.parametrize("scope", [Scope(), Scope.of(FAMILY, True), Scope.of(PRODUCT), Scope(region=MARKET.regions[1])])
@pytest.mark.parametrize("line", [0, -1])
def test_the_worksheet_shows_what_was_typed_and_its_parts_add_up(unit, scope, line):
    result, tables, final, baseline = typed(BASE, tables_of(MARKET), scope, unit, line, "+200")
    assert final == pytest.approx(round(baseline) + 200)
    result, tables, final, _ = typed(result, tables, scope, unit, line, "98765432")
    assert (final, len(tables.overrides.rows)) == (pytest.approx(98765432), 1)
    sheet = Worksheet(result, scope, (), unit)
    ahead = [span.first >= NOW for span in sheet.spans]
    parts = sum(sheet.totals(part.item, FINAL) for part in sheet.lines if part.item != scope.item)
    assert parts[ahead] == pytest.approx(sheet.totals(scope.item, FINAL)[ahead])


def test_the_worksheet_has_last_years_sales_and_refuses_what_cannot_hold():
    sheet = Worksheet(BASE, Scope(), ())
    assert sheet.totals(Item(), LAST_YEAR)[12] == np.nansum(MARKET.sales[NOW - 12])
    with pytest.raises(Question):
        sheet.overrides_for([(0, 12, "1,234")], None, "point")
    for entry, message in (((0, 12, "lots"), "not a number"), ((0, 3, "5"), "is over"), ((1, 12, "5"), "fixed")):
        with pytest.raises(InputError, match=message):
            sheet.overrides_for([entry], None, "point")
    result, tables, *_ = typed(BASE, tables_of(MARKET), Scope.of(PRODUCT), "period", 0, "900")
    with pytest.raises(InputError, match=r"could not hold: it asks for 500.* Nothing was changed"):
        typed(result, tables, Scope.of(FAMILY), "period", 0, "500")
