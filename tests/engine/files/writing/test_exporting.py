"""What an export holds, and that it reads back."""

import csv
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from engine import (
    Change,
    ImportChoices,
    Limit,
    Scenario,
    Settings,
    export,
    forecast,
    read_market,
)
from engine.files.reading.importing import import_file
from engine.files.writing.exporting import write_template
from tests.markets import INDICATORS, INTEL, ROOT, formulas_in, generations

SLIP = Scenario("Slip", (Change("launch", "Product 10", "163"),))


def test_the_workbook_holds_the_forecast_and_native_charts(intel, tmp_path):
    result = forecast(intel, Settings(model="population", fit_until="120"))
    export(result, tmp_path / "out.xlsx", scenarios=[SLIP, SLIP])
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames[:3] == ["Summary", "Forecast grid", "Forecast"]
    assert {
        "Plan",
        "Totals",
        "Capacity",
        "Scenario Slip 2",
        "Installed base",
        "Coefficients",
        "Accuracy",
        "Settings",
    } <= set(book.sheetnames)
    assert (len(book["Summary"]._charts), len(book["Installed base"]._charts)) == (1, 1)
    *labels, predicted, lower, upper = list(book["Forecast"].values)[-1]
    assert labels == ["216", "Product 11", "Forecast", None]
    assert (predicted, lower, upper) == pytest.approx(
        [values[-1, -1] for values in (result.predicted, result.lower, result.upper)]
    )


@pytest.mark.parametrize(
    ("path", "settings"),
    [
        (INTEL, Settings()),
        (
            INTEL,
            Settings(
                model="population",
                strength="weighted",
                price_weight=0.125,
                fit_until="110",
                limits=(Limit("beta2", 0.001),),
            ),
        ),
        (INDICATORS, Settings(model="lifecycle", curves=("bass", "floyd"), level=90, horizon=9)),
    ],
)
def test_an_export_imports_to_the_same_forecast(tmp_path, path, settings):
    result = forecast(read_market(path), settings)
    export(result, tmp_path / "out.xlsx")
    again = import_file(tmp_path / "out.xlsx", ImportChoices())
    assert again.settings == settings
    assert np.array_equal(forecast(again.market, again.settings).upper, result.upper)


def test_users_text_stays_text(tmp_path):
    names, market = ("=1+1", "Total", "007", "@SUM(A1)", "{=A1}"), generations()
    result = forecast(
        replace(market, products=tuple(replace(p, name=n) for p, n in zip(market.products, names, strict=True)))
    )
    export(result, tmp_path / "out.xlsx", scenarios=[Scenario("=2+2")])
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in names} == {"s"}
    assert formulas_in(tmp_path / "out.xlsx") == []
    assert read_market(tmp_path / "out.xlsx").names == names
    export(result, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert {row["Product"] for row in csv.DictReader(file)} == {"'=1+1", "Total", "007", "'@SUM(A1)", "{=A1}"}


def test_the_template_can_be_filled_in(tmp_path):
    write_template(path := tmp_path / "template.xlsx")
    assert read_market(path).periods == 0
    book = openpyxl.load_workbook(path)
    for row in ([2020, 5], [2021, 9, 2], [2022, 4, 8]):
        book["Sales"].append(row)
    book.save(path)
    assert read_market(path).names == ("Product 1", "Product 2")


@pytest.mark.parametrize("path", sorted((ROOT / "data").glob("*.xlsx")), ids=lambda path: path.name)
def test_the_samples_open_in_another_reader(path):
    assert openpyxl.load_workbook(path)["Sales"].max_row == read_market(path).periods + 1
