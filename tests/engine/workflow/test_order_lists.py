"""Lists of orders that begin or end within a period."""

from datetime import date, timedelta

import pytest

from tests.planner import (
    conflicts,
    market_of,
    refresh,
    said,
    start,
)


@pytest.fixture
def orders(tmp_path):
    """Writes one unit a day, for two products in two regions, over some days of 2024."""

    def orders(name, first, stop):
        days = (date(2024, 1, 1) + timedelta(day) for day in range(first, stop))
        lines = (f"{day},{product},{region},1" for day in days for product in "AB" for region in ("East", "West"))
        (tmp_path / name).write_text("\n".join(["Date,Product,Region,Units", *lines]))
        return tmp_path / name

    return orders


@pytest.mark.parametrize("is_one_file", [True, False])
@pytest.mark.parametrize("unit", ["month", "week"])
@pytest.mark.parametrize(
    "spans",
    [
        [(80, 182)],
        [(62, 182)],
        [(131, 182)],
        [(131, 140), (140, 152), (152, 182)],
        [(131, 145), (131, 145), (131, 182)],
        [(80, 160), (80, 182)],
    ],
    ids=["window", "window from a 3rd", "since", "since, thrice", "growing", "growing window"],
)
def test_lists_of_orders_in_turn_give_what_one_list_would(orders, unit, spans, is_one_file):
    project = start(orders("a.csv", 0, 131), roll_up=unit)
    for number, span in enumerate(spans):
        project = refresh(project, orders("a.csv" if is_one_file else f"{number}.csv", *span))
    market, whole = market_of(project), market_of(start(orders("all.csv", 0, 182), roll_up=unit))
    assert (market.regional_sales.tolist(), market.incomplete, conflicts(project)) == (
        whole.regional_sales.tolist(),
        (),
        [],
    )


def test_overlapping_parts_of_a_period_are_not_added(orders):
    project = refresh(start(orders("a.csv", 0, 135), roll_up="month"), orders("b.csv", 130, 182))
    assert (market_of(project).sales[4, 0], market_of(project).incomplete) == (2 * 14, (4,))
    assert "each have a part of 2024-05" in said(project)


@pytest.mark.parametrize(("first", "stop", "incomplete"), [(0, 12, (0,)), (12, 31, (0,)), (2, 29, ())])
def test_a_lone_part_month_is_marked(orders, first, stop, incomplete):
    assert market_of(start(orders("a.csv", first, stop), roll_up="month")).incomplete == incomplete
