"""Boxes, dozens and other packs are turned into pieces."""

import numpy as np
import pytest

from engine import InputError, Question
from tests.engine.files.reading.order_lines import SOLD, orders, orders_with_column
from tests.markets import codes, total_by_product


@pytest.mark.parametrize(
    ("headings", "usual", "box"),
    [
        ("UOM", "EA", "Box of 12"),
        ("Unit", "pcs", "Dozen"),
        ("Einheit", "Stück", "12er Karton"),
        ("UOM,Pack size", "Each,12", "Case,12"),
        ("Unit of Measure Code,Qty. per Unit of Measure", "PCS,1", "BOX,12"),
    ],
)
def test_boxes_are_turned_into_pieces(read, headings, usual, box):
    market = read(orders_with_column(headings, usual, f"2023-03-04,Alpha,2,{box}"), roll_up="month")
    assert total_by_product(market) == SOLD | {"Alpha": SOLD["Alpha"] + 24}


def test_a_price_follows_its_unit(read):
    market = read(orders_with_column("UOM,Price", "EA,5", "2023-03-04,Alpha,2,Box of 12,60"), roll_up="month")
    assert np.nanmax(market.prices) == np.nanmin(market.prices) == 5


def test_the_stock_on_hand_is_no_quantity_in_pieces(read):
    text = orders(
        "Date,Item,Qty,UOM,Stock Qty",
        lambda at, day, name, units: f"{day},{name},{units},{'Kg' if name == 'Beta' else 'Nos'},{500 - at}",
    )
    market = read(text, roll_up="month")
    assert (total_by_product(market), "several_units" in codes(market)) == (SOLD, True)


def test_a_box_of_unknown_size_is_asked_about(read):
    text = orders_with_column("UOM", "Nos", "2023-03-04,Alpha,2,Box", "2023-03-04,Beta,1,PCS")
    with pytest.raises(Question, match="cell D62: “Alpha” is counted in “Box”") as asked:
        read(text, roll_up="month")
    assert asked.value.losses == {"Box=ignore": "1 row with 2 units"}
    sold = SOLD | {"Beta": SOLD["Beta"] + 1}
    answers = {"apart": sold | {"Alpha (Box)": 2}, "ignore": sold, "6": sold | {"Alpha": SOLD["Alpha"] + 12}}
    assert {
        answer: total_by_product(read(text, roll_up="month", packs=f"Box={answer}")) for answer in answers
    } == answers
    with pytest.raises(InputError, match="above 0"):
        read(text, packs="Box=0")
