"""Every awkward input in tests/cases is read rightly, at once or by the flag that its question names first."""

import json
import re
import shlex

import pytest

from popgui.launch import main
from tests.markets import CASES

READINGS = json.loads((CASES / "cases.json").read_text("utf-8"))
ASKED = {"category-before-model.csv"}


def inspect(capsys, name, *flags):
    code = main(["inspect", str(CASES / name), "--json", *flags])
    out, err = capsys.readouterr()
    return json.loads(out) if code == 0 else err


@pytest.mark.parametrize("case", READINGS, ids=lambda case: case["file"])
def test_the_right_reading(capsys, case):
    found = inspect(capsys, case["file"], *case["flags"])
    if case["file"] in ASKED:
        found = inspect(capsys, case["file"], *shlex.split(re.search(r"Settle it with (.*?) or ", found)[1]))
    assert len(found["periods"]) == case["expected_periods"]
    assert {product["name"]: product["total"] for product in found["products"]} == case["expected_totals"]


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("money-as-product.csv", "Total Sales Used"),
        ("total-beside-part.csv", "Total_Sales"),
        ("world-row-as-product.csv", "World"),
        ("mixed-measures.csv", "Fleet in use"),
        ("role-adds-money.csv", "SALES"),
        ("sparse-list.csv", "--absent zero"),
        ("hidden-products.xlsx", "Hidden"),
        ("thousands-asked.csv", "--decimal"),
    ],
)
def test_what_is_left_out_or_assumed_is_named(capsys, name, named):
    assert named in " ".join(inspect(capsys, name)["warnings"])


def test_a_hidden_products_sheet_still_plans_its_product(capsys):
    assert inspect(capsys, "hidden-products.xlsx")["products"][-1] == {
        "group": None,
        "replaces": [],
        "also_called": [],
        "name": "C",
        "launch": "2022-06",
        "end": None,
        "total": 0,
        "family": None,
    }


def test_a_product_on_two_rows_is_asked_about(capsys):
    assert "--duplicates sum or last or apart" in inspect(capsys, "same-name-twice.csv")
    apart = inspect(capsys, "same-name-twice.csv", "--duplicates", "apart")["products"]
    assert [(product["name"], product["total"]) for product in apart[1:]] == [("Merlin", 3470), ("Merlin (2)", 28)]


def test_an_incomplete_last_month_is_forecast_not_fitted(capsys):
    assert main(["forecast", str(CASES / "partial-month-list.csv"), "--roll-up", "month", "--json"]) == 0
    rows = {row["period"]: row for row in json.loads(capsys.readouterr().out)["rows"]}
    assert rows["2023-01"]["actual"] is None
    assert 950 < rows["2023-01"]["predicted"] < 1150


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("partial-month-table.csv", "2023-06, against a usual 1,244: incomplete"),
        ("spike-end.csv", "2023-06, against a usual 1,244: an outlier"),
        ("stockout-end.csv", "2023-05 to 2023-06, against a usual 1,228: a stock-out, or not yet reported"),
        ("future-zeros.csv", "2023-07 to 2023-12"),
    ],
)
def test_odd_periods_are_named_and_are_not_the_new_level(capsys, name, named):
    assert main(["forecast", str(CASES / name), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert named in " ".join(found["warnings"])
    assert next(row["predicted"] for row in found["rows"] if row["period"] == "2023-07") == pytest.approx(
        1250, rel=0.12
    )
