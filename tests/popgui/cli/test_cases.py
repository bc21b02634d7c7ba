"""Every awkward input in tests/cases is read rightly, at once or by the flag that its question names first."""

import json
import re
import shlex

import pytest

from popgui.launch import main
from tests.markets import CASES

READINGS = json.loads((CASES / "cases.json").read_text("utf-8"))
# Of these, the totals of only a few products are given.
PRODUCTS = {"relative-months.csv": 60, "many-codes-one-product.csv": 520}
ASKED = {"category-before-model.csv"}


@pytest.mark.parametrize("case", READINGS, ids=lambda case: case["file"])
def test_the_right_reading(run, case):
    path, flags = CASES / case["file"], case["flags"]
    if case["file"] in ASKED:
        question = run("inspect", path, *flags, code=2)
        flags = shlex.split(re.search(r"Settle it with (.*?) or ", question)[1])
    found = run("inspect", path, *flags)
    assert len(found["periods"]) == case["expected_periods"]
    totals = {product["name"]: product["total"] for product in found["products"]}
    assert totals.items() >= case["expected_totals"].items()
    assert len(totals) == PRODUCTS.get(case["file"], len(case["expected_totals"]))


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
def test_what_is_left_out_or_assumed_is_named(run, name, named):
    assert named in " ".join(run("inspect", CASES / name)["warnings"])


def test_a_hidden_products_sheet_still_plans_its_product(run):
    assert run("inspect", CASES / "hidden-products.xlsx")["products"][-1] == {
        "group": None,
        "replaces": [],
        "also_called": [],
        "name": "C",
        "launch": "2022-06",
        "end": None,
        "total": 0,
        "family": None,
    }


def test_a_product_on_two_rows_is_asked_about(run):
    assert "--duplicates sum or last or apart" in run("inspect", CASES / "same-name-twice.csv", code=2)
    apart = run("inspect", CASES / "same-name-twice.csv", "--duplicates", "apart")["products"]
    assert [(product["name"], product["total"]) for product in apart[1:]] == [("Merlin", 3470), ("Merlin (2)", 28)]


def test_an_incomplete_last_month_is_forecast_not_fitted(run):
    found = run("forecast", CASES / "partial-month-list.csv", "--roll-up", "month")
    rows = {row["period"]: row for row in found["rows"]}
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
def test_odd_periods_are_named_and_are_not_the_new_level(run, name, named):
    found = run("forecast", CASES / name)
    assert named in " ".join(found["warnings"])
    assert next(row["predicted"] for row in found["rows"] if row["period"] == "2023-07") == pytest.approx(
        1250, rel=0.12
    )


def test_inspect_says_when_which_product_and_how_many(capsys):
    assert main(["inspect", str(CASES / "shop-order-lines.csv"), "--roll-up", "month"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[:4] == [
        "When: Created at",
        "Which product: Lineitem name",
        "How many: Lineitem quantity",
        "Price: Lineitem price",
    ]
    assert (len(lines[4]), "121 units in all: 3 products over 12 months" in " ".join(lines)) == (12, True)


def test_a_flag_that_drops_sales_says_how_many(run):
    said = " ".join(run("inspect", CASES / "half-empty-date-wins.csv", "--roll-up", "day")["warnings"])
    assert '--role "Delivery Date=period" leaves out 48 rows with 493 units.' in said


def test_sheets_can_be_named_one_by_one(run):
    assert len(run("inspect", CASES / "sheet-per-year.xlsx", "--sheet", "2022", "--sheet", "2023")["periods"]) == 24


@pytest.mark.parametrize("is_a_folder", [True, False])
def test_a_project_is_refreshed_from_its_folder_or_its_files(run, tmp_path, is_a_folder):
    def write(year, months):
        rows = (f"{year}-{month:02},A,{90 + month % 3}" for month in range(1, months + 1))
        (path := tmp_path / f"{year}.csv").write_text("\n".join(["Month,Product,Units", *rows]))
        return str(path)

    files, project = [write(2022, 12), write(2023, 6)], str(tmp_path / "plan.popgui")
    sources = [str(tmp_path)] if is_a_folder else files
    run("forecast", *sources, "-o", project)
    assert "input file" in run("forecast", *sources, "-o", files[1], code=2)
    for name in ("out.xlsx", "out.csv") * 2:  # The second time, they already lie among the sales.
        run("forecast", *sources, "-o", tmp_path / name)
    write(2023, 12)
    write(2024, 1)
    assert run("refresh", project)["summary"].startswith("7 new periods." if is_a_folder else "6 new periods.")
