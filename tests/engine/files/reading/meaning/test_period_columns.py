"""Which columns give the periods, and in which period each figure is placed."""

from datetime import date, timedelta

import numpy as np
import pytest

from engine import Question
from tests.engine.files.reading.order_lines import LINES, SOLD, orders
from tests.markets import total_by_product


def test_a_full_date_beats_a_half_empty_one_that_comes_first(read):
    def line(at, day, name, units):
        return f"{day + timedelta(40 + at * at % 11) if 5 < at < 50 and at % 2 else ''},{day},{name},{units}"

    market = read(orders("Invoice date,When,Item,Qty", line), roll_up="month")
    assert (total_by_product(market), market.periods) == (SOLD, 6)
    offer = next(note.offer for note in market.notes if note.code == "other_dates")
    assert "38 rows with" in next(iter(offer.losses.values()))


@pytest.mark.parametrize("stray", ["2032-03-04", "1900-01-01"])
def test_a_date_far_from_the_rest_is_asked_about(read, stray):
    text = orders("Date,Item,Qty", lambda _, day, name, units: f"{day},{name},{units}", f"{stray},Alpha,9")
    with pytest.raises(Question, match=f"cell A62: “{stray}” lies far") as asked:
        read(text, roll_up="month")
    assert (list(asked.value.answers), asked.value.losses) == (["keep", "drop"], {"drop": "1 row with 9 units"})
    assert total_by_product(read(text, roll_up="month", strays="drop")) == SOLD
    assert read(text, roll_up="month", strays="keep").periods > 100


def test_a_spreadsheet_has_swapped_every_day_and_month_that_it_could(read):
    def line(_, day, name, units):
        return f"{date(day.year, day.day, day.month) if day.day <= 12 else day},{name},{units}"

    right = read(orders("Date,Item,Qty", lambda _, day, name, units: f"{day},{name},{units}"), roll_up="month")
    assert np.array_equal(read(orders("Date,Item,Qty", line), roll_up="month").sales, right.sales)


@pytest.mark.parametrize(
    ("headings", "sales"),
    [
        ("This month,Last month,2 months ago,3 months ago", [4, 3, 2, 1]),
        ("M-1,M-2,M-3,M-4", [4, 3, 2, 1]),
        ("Week-3,Week-2,Week-1,Week 0", [1, 2, 3, 4]),
        ("t,t-1,t-2,t-3", [4, 3, 2, 1]),
        ("Week-1,Week-2,Week-3,Week-4", [1, 2, 3, 4]),
    ],
)
def test_columns_that_count_back(read, headings, sales):
    assert read(f"SKU,{headings}|A,1,2,3,4|B,9,5,7,6").sales[:, 0].tolist() == sales


def test_in_a_list_of_orders_with_its_own_months_no_row_is_zero(read):
    lines = (
        f"2023-{month:02},Person {month % 2},{name},3"
        for month in range(1, 7)
        for name in "AB"
        if (month, name) != (3, "B")
    )
    assert read("|".join(["Month,Customer,Item,Qty", *lines])).sales[2].tolist() == [3, 0]


def test_a_few_orders_over_many_days_are_asked_about(read):
    with pytest.raises(Question, match="scattered days"):
        read("Date,Item,Qty|" + "|".join(f"{day},Item {at},{units}" for at, (day, _, units) in enumerate(LINES[::7])))


@pytest.mark.parametrize(("heading", "roles"), [("Jahr", ""), ("Rest", "Rest=ignore"), ("Rest", "E=ignore")])
def test_a_column_after_the_months_is_no_period(read, heading, roles):
    text = f"Artikel;Jan;Feb;Mrz;{heading}|a;10;20;5;35|e;1;7;3;11"
    assert total_by_product(read(text, **({"roles": roles} if roles else {}))) == {"a": 35, "e": 11}


def test_a_plain_date_beats_one_of_something_unknown(read):
    text = orders(
        "data_xyz,data,produto,quantidade", lambda _, day, name, units: f"{day + timedelta(400)},{day},{name},{units}"
    )
    assert read(text, roll_up="month").timeline.label(0) == "2023-01"


def test_of_periods_that_stand_twice_the_first_can_be_kept(read):
    market = read("Country,2020,2020,2021,2021,2022,2022|A,1,50,2,60,3,70|B,4,80,5,90,6,99", duplicates="first")
    offered = next(note.offer.answers for note in market.notes if note.offer and note.offer.choice == "duplicates")
    assert (total_by_product(market), "apart" in offered) == ({"A": 6, "B": 15}, False)


def test_two_dates_are_never_moved_into_another_period(read):
    market = read("Date,Item,Qty|2024-04-01,A,1|2024-04-01,B,2|2024-04-29,A,3|2024-04-29,B,4")
    assert market.timeline.period(market.periods - 1).first_day.month == 4
