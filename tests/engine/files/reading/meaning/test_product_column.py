"""Which column names the products, and which names are products."""

import pytest

from engine import Question
from tests.engine.files.reading.order_lines import SOLD, orders
from tests.markets import text_of_notes, total_by_product


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Item,Material", lambda at, name: f"{10 + 10 * (at % 4)},{name}"),
        ("Order item id,SKU", lambda at, name: f"{at + 500},{name}"),
        ("Product name,Product code", lambda at, name: f"Bolt,{name}"),
        ("Description,Item no", lambda at, name: f"{name} {'as' if at % 9 else 'AS IS'},{name}"),
        ("SKU,Product", lambda at, name: f"{'' if at % 4 else at % 3},{name}"),
        ("Model,Thing", lambda at, name: f"{'' if at else 'ALL'},{name}"),
    ],
)
def test_the_better_of_two_columns_names_the_products(read, headings, cells):
    text = orders(
        f"Date,{headings},Qty",
        lambda at, day, name, units: f"{day},{cells(at, name)},{units}",
        f"2023-03-04,{cells(1, 'Alpha')},0",
    )
    assert total_by_product(read(text, roll_up="month")) == SOLD


def test_a_line_number_is_no_product_even_beside_keys(read):
    text = orders(
        "n_ligne,date,clé_produit,quantité", lambda at, day, name, units: f"{1 + at % 2},{day},{len(name)},{units}"
    )
    assert total_by_product(read(text, roll_up="month")) == {"5": SOLD["Alpha"], "4": SOLD["Beta"]}


def test_an_id_that_never_recurs_is_no_product(read):
    text = orders("Date,Product ID,Product,Qty", lambda at, day, name, units: f"{day},P{at},{name},{units}")
    assert total_by_product(read(text, roll_up="month")) == SOLD


def test_a_retitled_product_stays_one_where_ids_have_blanks(read):
    def line(at, day, name, units):
        return (
            f"{day},{'A-1' if name == 'Alpha' else ''},{'Old Alpha' if name == 'Alpha' and at < 20 else name},{units}"
        )

    market = read(orders("Date,SKU,Item,Qty", line), roll_up="month")
    assert (total_by_product(market), "“Old Alpha”" in text_of_notes(market)) == (SOLD, True)


@pytest.mark.parametrize("dates", [["2023-06-17"] * 6, [f"2023-0{month}" for month in range(1, 7)]])
def test_names_under_an_unknown_heading_are_asked_about_before_they_are_added_up(read, dates):
    names = ["Soup", "Stew", "Pie", "Tart", "Flan", "Bun"]
    text = "Date,Course,Quantity|" + "|".join(
        f"{day},{name},{len(name)}" for day, name in zip(dates, names, strict=True)
    )
    with pytest.raises(Question) as asked:
        read(text)
    assert total_by_product(read(text, roles=next(iter(asked.value.answers)))) == {name: len(name) for name in names}


def test_a_kind_of_customer_is_no_product(read):
    text = orders(
        "Date,Customer type,Product line,Qty", lambda at, day, name, units: f"{day},{'NM'[at % 2]},{name},{units}"
    )
    assert total_by_product(read(text, roll_up="month")) == SOLD


def test_a_rounded_total_is_no_product(read):
    rows = [
        f"{year},{name},{units + year}"
        for year in range(2001, 2007)
        for name, units in (("A", 0), ("B", 900), ("Total Production", 2910))
    ]
    assert list(total_by_product(read("|".join(["Year,Product,Units", *rows])))) == ["A", "B"]


def test_codes_that_a_spreadsheet_has_shortened_merge_no_products(read):
    def line(at, day, name, units):
        return f"{at // 2};{day if at % 2 == 0 else ''};7,89039E+12;{name};{units}"

    assert (
        total_by_product(read(orders("Número do Pedido;Data;SKU;Nome do Produto;Quantidade", line), roll_up="month"))
        == SOLD
    )
