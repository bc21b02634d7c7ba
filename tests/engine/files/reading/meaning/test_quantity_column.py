"""Which column holds the units sold, and counting the lines where none does."""

import pytest

from engine import Question
from tests.engine.files.reading.order_lines import SOLD, orders
from tests.markets import total_by_product


def test_one_quantity_among_unknown_figures_needs_no_question(read):
    text = orders(
        "Date,Item,DOCNUM,Bill Quantity,CGST", lambda at, day, name, units: f"{day},{name},{at // 2},{units},{at * 7}"
    )
    assert total_by_product(read(text, roll_up="month")) == SOLD


@pytest.mark.parametrize(("heading", "cell"), [("Price", "{}.5"), ("Order no", "10{}")])
def test_lines_without_quantities_can_be_counted(read, heading, cell):
    text = orders(
        f"Date,Item,{heading}",
        lambda at, day, name, _: f"{day},{name},{cell.format(at % 3)}",
        *["2023-06-28,Alpha,"] * 20,
    )
    with pytest.raises(Question) as asked:
        read(text, roll_up="month")
    assert total_by_product(read(text, roll_up="month", roles=next(iter(asked.value.answers)))) == {
        "Alpha": 60,
        "Beta": 20,
    }


def test_a_list_without_any_figures_can_be_counted(read):
    text = orders("Order Date,Products", lambda _, day, name, units: f"{day},{name}")
    assert total_by_product(read(text, roll_up="month", roles="(lines)=sales")) == {"Alpha": 40, "Beta": 20}


def test_a_receipt_number_is_not_taken_for_units(read):
    with pytest.raises(Question, match="No column seems to hold the units"):
        read(orders("Código,Fecha,Cliente", lambda at, day, *_: f"{40 + at},{day},Ana"), roll_up="month")
