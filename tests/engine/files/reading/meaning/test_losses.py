"""What a reading leaves out is counted and named."""

import pytest

from engine import Question
from tests.engine.files.reading.order_lines import orders


def test_like_warnings_fold_into_one(read):
    market = read(
        orders("Date,Item,Qty", lambda at, day, _, units: f"{day},Part {at},{units * (at < 10)}"), roll_up="month"
    )
    (note,) = [note for note in market.notes if note.code == "no_sales"]
    assert (len(note.products), note.text.endswith("and 44 more.")) == (50, True)


def test_an_answer_that_drops_sales_says_how_many(read):
    with pytest.raises(Question) as asked:
        read("Year,Product,Units|2020,A,5|soon,A,7|2021,A,6|2022,A,3")
    assert asked.value.losses == {"3=ignore": "1 row with 7 units"}
    text = "Year,Product,Lot,Units|" + "|".join(f"{year},A,x,5|{year},A,y,{year % 5}" for year in range(2020, 2025))
    assert (
        next(note.offer.losses for note in read(text).notes if note.code == "summed")["Lot=x"] == "5 rows with 10 units"
    )
