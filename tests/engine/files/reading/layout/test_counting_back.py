"""Periods that count back from now."""

import pytest

from tests.markets import codes

OLDEST_FIRST = [10, 25, 20, 40]


def across(labels, sales):
    return f"Product,{','.join(labels)}|A,{','.join(map(str, sales))}|B,5,7,6,9"


def down(labels, sales):
    return "|".join(["Period,A", *(f"{label},{units}" for label, units in zip(labels, sales, strict=True))])


def as_a_list(labels, sales):
    pairs = list(zip(labels, sales, strict=True))
    return "|".join(["Period,Product,Units", *(f"{label},{name},{units}" for name in "AB" for label, units in pairs)])


@pytest.mark.parametrize("layout", [across, down, as_a_list])
@pytest.mark.parametrize(
    ("labels", "sales"),
    [
        (["M-4", "M-3", "M-2", "M-1"], OLDEST_FIRST),
        (["Month -1", "Month -2", "Month -3", "Month -4"], OLDEST_FIRST[::-1]),
        (["4 weeks ago", "3 weeks ago", "2 weeks ago", "1 week ago"], OLDEST_FIRST),
        (["M", "M-1", "M-2", "M-3"], OLDEST_FIRST[::-1]),
    ],
)
def test_they_are_put_in_the_order_of_time(read, layout, labels, sales):
    market = read(layout(labels, sales))
    assert market.sales[:, 0].tolist() == OLDEST_FIRST
    assert "counted_back" in codes(market)


@pytest.mark.parametrize(
    ("labels", "sales"),
    [
        (["P-1", "P-2", "P-3", "P-4"], OLDEST_FIRST),
        (["Week-4", "Week-3", "Week-2", "Week-1"], OLDEST_FIRST[::-1]),
    ],
)
def test_down_the_rows_a_dash_alone_is_no_minus(read, labels, sales):
    assert read(down(labels, sales)).sales[:, 0].tolist() == OLDEST_FIRST
