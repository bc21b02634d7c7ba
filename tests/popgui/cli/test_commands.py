"""Inspect, forecast and the analyses: their JSON, their text and their exit codes."""

import os
import re
import subprocess
import sys
from collections import Counter

import openpyxl
import pytest

from popgui.launch import main
from tests.markets import COMPANY, INDICATORS, INTEL, ROOT, bass


@pytest.fixture
def single(tmp_path):
    lines = [f"{2000 + year},{sales}" for year, sales in enumerate(bass(0.02, 0.5, 900, 10))]
    (tmp_path / "single.csv").write_text("\n".join(["year,sales", *lines]))
    return tmp_path / "single.csv"


def test_inspect(run):
    found = run("inspect", INTEL)
    assert (found["periods"][:2], len(found["periods"]), found["warnings"]) == (["1", "2"], 136, [])
    assert found["products"][0] == {
        "name": "Product 1",
        "launch": "1",
        "end": "26",
        "total": 164824,
        "family": None,
        "group": None,
        "replaces": [],
        "also_called": [],
    }
    assert found["products"][-1].items() >= {"name": "Product 11", "launch": "180", "end": None, "total": 0}.items()


def test_forecast(run):
    found = run("forecast", INTEL, "--model", "population", "--fit-until", 120, "--horizon", 40, "--level", 90)
    assert (found["model"], found["estimator"]) == ("population", "least-squares")
    assert (round(found["fit"]["rmse"]), found["fit"]["observations"], found["holdout"]["observations"]) == (
        17404,
        377,
        64,
    )
    assert {"estimate", "std_error", "white", "newey_west"} <= found["parameters"]["beta1"].keys()
    assert list(found["rows"][0]) == [
        "step",
        "period",
        "product",
        "actual",
        "predicted",
        "lower",
        "upper",
        "family",
        "baseline",
        "revenue",
    ]
    assert [(row["step"], row["actual"]) for row in (found["rows"][0], found["rows"][-1])] == [(1, 7825), (160, None)]


def test_the_default_is_the_recommended_forecast(run):
    found = run("forecast", INTEL, "--change", "launch,Product 10,163")
    assert (found["model"], found["estimator"], found["holdout"], found["rows"][-1]["step"]) == (
        "auto",
        None,
        None,
        216,
    )
    differences = {row[0]: row[3] for row in found["scenarios"][0]["tables"][0]["rows"]}
    assert differences["Product 10"] < 0 < differences["Product 9"]


def test_single_product_bass_names_its_parameters(run, single):
    found = run("forecast", single, "--model", "bass", "--set", "p=0.02", "--set", "m=100:")
    assert {name: parameter["estimate"] for name, parameter in found["parameters"].items()} == pytest.approx(
        {"p": 0.02, "q": 0.5, "m": 900}
    )


@pytest.mark.parametrize("ending", ["xlsx", "popgui"])
def test_an_output_forecasts_alike_when_read_again(run, tmp_path, ending):
    first = run("forecast", INTEL, "--model", "bass", "--fit-until", 100, "-o", tmp_path / f"out.{ending}")
    assert run("forecast", tmp_path / f"out.{ending}") == first
    assert run("forecast", tmp_path / f"out.{ending}", "--model", "flat")["model"] == "flat"


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        (["compare", INTEL, "--with", "population:constrained=no"], 4),
        (["sensitivity", INTEL, "--vary", "price-weight"], 8),
        (["estimators", INDICATORS, "--product", "Simulated Cedar", "--samples", 0], 5),
        (["rank", INDICATORS], 10),
        (["replay", INDICATORS, "--product", "Simulated Cedar"], 10),
    ],
)
def test_analyses(run, tmp_path, monkeypatch, arguments, rows):
    monkeypatch.setattr("engine.analysis.bass_estimators._MOST_ORIGINS", 4)
    assert len(run(*arguments, "-o", tmp_path / "out.xlsx")["tables"][0]["rows"]) == rows
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0].max_row > rows


def test_plain_text_output(capsys):
    assert (main(["forecast", str(INDICATORS), "--model", "lifecycle"]), main(["inspect", str(INTEL)])) == (0, 0)
    assert re.search(r"Expected sales.*Field forecast.*11 products over 136 weeks", capsys.readouterr().out, re.S)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["forecast", "nowhere.xlsx"], "There is no file"),
        (["forecast", ROOT / "docs"], "must hold from 1 to"),
        (["forecast", INTEL, "--horizon", "0"], "Horizon must be"),
        (["forecast", INTEL, "--fit-until", "999"], "outside the sales"),
        (["forecast", INTEL, "--model", "magic"], "invalid choice"),
        (["forecast", INTEL, "-o", "out.pdf"], "should end in"),
        (["forecast", INTEL, "-o", INTEL], "is an input file"),
        (["forecast", INTEL, "--model", "flat", "-o", "no/such/folder.csv"], "folder does not exist"),
        (["inspect", INTEL, "--sheet", "Nope"], "no sheet"),
        (["inspect", INTEL, "--role", "Nope=ignore"], "no column"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(capsys, arguments, message):
    assert main(list(map(str, arguments))) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), message in err) == ("", 1, True)


def test_a_question_names_its_flag(tmp_path, run):
    (path := tmp_path / "a.csv").write_text("Year;A\n2020;1,234\n2021;2,345\n")
    assert re.search("cell B2.*--decimal point or comma", run("inspect", path, code=2))
    assert run("inspect", path, "--decimal", "comma")["products"][0]["total"] == 3.579


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize("platform", [{}, {"QT_QPA_PLATFORM": "none-such"}])
def test_without_a_display_it_points_to_the_command_line(platform):
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name}
    done = subprocess.run([sys.executable, ROOT / "main.py"], env=bare | platform, capture_output=True, text=True)
    assert (done.returncode, "popgui forecast" in done.stderr) == (2, True)


def test_a_portfolio(run):
    read = run("inspect", COMPANY)
    assert (read["regions"], read["products"][0]["family"]) == (["APAC", "EMEA", "NA"], "Router")
    whole, cameras = run("forecast", COMPANY), run("forecast", COMPANY, "--family", "camera")
    assert cameras["rows"] == [row for row in whole["rows"] if row["family"] == "Camera"]
    by_region = Counter()
    for row in whole["regions"]:
        by_region[row["step"], row["product"]] += row["predicted"]
    assert by_region == pytest.approx({(row["step"], row["product"]): row["predicted"] for row in whole["rows"]})
    assert all(row["baseline"] == row["predicted"] <= row["revenue"] for row in whole["rows"])
    added = run("forecast", COMPANY, "--change", "add,Camera G5,2027-03,,Camera", "--revenue")["scenarios"][0]
    assert "total revenue" in added["summary"]
