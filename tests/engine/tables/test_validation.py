"""From tables to a market."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.core.market import NEVER
from engine.tables.cells import Table, joined_list, split_list
from engine.tables.registry import SPECS, Tables, tables_of
from engine.tables.validation import build_market, check
from tests.markets import INDICATORS, codes, one_product

SALES = Table(
    ("Week", "A", "B"), (("1", 5.0, 0.0), ("2", None, 0.0), ("3", 4.0, 2.0), ("4", 0.0, 3.0), ("5", None, 6.0))
)


def with_rows(name, *rows):
    return Tables(SALES).with_table(name, SPECS[name].table(rows))


def with_cells(heading, **cells):
    return Tables(SALES).with_named_cells("products", heading, cells)


def test_replaces_tells_none_from_blank():
    market = build_market(with_cells("Replaces", A="None", B="a"))
    assert [product.replaces for product in market.products] == [(), ("A",)]
    assert build_market(tables_of(market)).products == market.products
    assert build_market(Tables(SALES)).products[1].replaces is None


@given(
    st.lists(
        st.text('ab ;"', min_size=1, max_size=5).map(str.strip).filter(lambda name: name and name[0] != '"'), max_size=3
    )
)
def test_a_list_of_names_survives_its_cell(names):
    assert split_list(joined_list(names)) == names


def test_launches_ends_and_missing_values():
    market = build_market(with_rows("products", ["c", None, "9"], ["  b ", None, None, None, 7.0]))
    assert (market.names, market.launches.tolist(), market.ends.tolist()) == (
        ("A", "B", "c"),
        [0, 2, 8],
        [2, NEVER, NEVER],
    )
    assert market.observed[:, 0].tolist() == [True, False, True, False, False]
    assert market.products[1].performance == 7
    assert "missing" in codes(market)


def test_an_end_is_judged_from_what_was_known():
    assert build_market(Tables(SALES)).until(3).ends[0] == NEVER
    assert one_product([4, 5, 6, 5, 0]).ends[0] == NEVER, "one quiet period does not end the newest product"
    assert one_product([4, 5, 6, 5, 0, 0, 0]).ends[0] == 3


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (Tables(SALES.with_cells({(1, 2): "lots"})), "Sales, cell C3: “lots” is not a number"),
        (Tables(SALES.with_cells({(1, 0): "1"})), "Sales, cell A3: 1 is already in row 2"),
        (Tables(SALES.with_cells({(2, 0): None})), "Sales, cell A4: The week is missing"),
        (Tables(Table(("Week", "A", "a"), SALES.rows)), "Sales, cell C1: Two products are named"),
        (with_rows("products", ["A", None, "4", "2"]), "Products, cell D2: A ends before its launch"),
        (with_rows("products", ["A", None, None, None, -1.0]), "Products, cell E2: Performance must be above 0"),
        (with_rows("products", ["C", None, None, None, 3.0]), "Products, cell C2: C has no sales"),
        (with_rows("products", ["A", None, None, None, None, None, 30.0]), "Write 30% if meant"),
        (with_cells("Replaces", B="Z"), "Products, cell L2: There is no product “Z”"),
        (with_cells("Replaces", B="b"), "Products, cell L2: B would replace itself."),
        (with_cells("Replaces", A="B", B="A"), "would replace itself, by way of"),
        (with_cells("Also called", A="b"), "Products, cell M2: “b” already stands for the product B"),
        (with_cells("Also called", A="X", B="x"), "already stands for the product"),
        (with_rows("competition", ["1"]), "Competition, cell B2: Performance is missing"),
        (with_rows("market", ["1", 0.0]), "Market, cell B2: Total market must be above 0"),
        (with_rows("indicators", ["Z", "Wins", "1", 3.0]), "Indicators, cell A2: There is no product “Z”"),
    ],
)
def test_a_bad_cell_is_named(tables, message):
    market, problems = check(tables)
    assert market is None
    assert message in str(problems[0])


def test_a_market_survives_being_tabulated():
    market = engine.read_market(INDICATORS)
    again = build_market(tables_of(market))
    assert again.products == market.products
    assert np.array_equal(again.sales, market.sales, equal_nan=True)
    assert [(i.name, i.known_ahead, i.values.sum()) for i in again.indicators] == [
        (i.name, i.known_ahead, i.values.sum()) for i in market.indicators
    ]
