"""Every total equals its parts, in any family, region or measure."""

import csv

import numpy as np
import pytest

import engine
from engine import Settings
from engine.planning.result import Scope
from engine.planning.scoping import ScopedPlans, through
from engine.tables.naming import ALL_PRODUCTS
from tests.engine.planning.companies import small_company
from tests.markets import COMPANY, INTEL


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
