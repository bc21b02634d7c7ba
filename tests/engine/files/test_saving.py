"""Exports and projects."""

import csv
import errno
import json
import os
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import (
    Change,
    ImportChoices,
    InputError,
    Limit,
    SaveError,
    Scenario,
    Settings,
    export,
    forecast,
    read_market,
    run_scenario,
)
from engine.files.codec import encode
from engine.files.exporting import write_template
from engine.files.importing import import_file
from engine.files.project import VERSION, Project, Result, Source, open_project, save_project
from engine.tables import Table, Tables
from engine.tabulation import tables_of
from tests.markets import INDICATORS, INTEL, ROOT, generations

SLIP = Scenario("Slip", (Change("launch", "Product 10", "163"),))


def test_the_workbook_holds_the_forecast_and_native_charts(intel, tmp_path):
    result = forecast(intel, Settings(model="population", fit_until="120"))
    export(result, tmp_path / "out.xlsx", scenarios=[SLIP, SLIP])
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames[:2] == ["Summary", "Forecast"]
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
    assert (len(book["Summary"]._charts), len(book["Installed base"]._charts)) == (2, 1)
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
    assert "f" not in {cell.data_type for cell in cells}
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


@pytest.mark.parametrize(
    ("code", "reason"), [(errno.ENOSPC, "disk is full"), (errno.EACCES, "open in another program")]
)
@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_says_why_and_keeps_the_old_file(tmp_path, monkeypatch, code, reason, step):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, step, fail)
    result = forecast(generations(), Settings(model="flat"))
    for name, write in (
        ("a.xlsx", lambda path: export(result, path)),
        ("a.popgui", lambda path: save_project(Project(), path)),
    ):
        (tmp_path / name).write_text("old")
        with pytest.raises(SaveError, match=reason):
            write(tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.xlsx": "old", "a.popgui": "old"}


cells = st.none() | st.text(max_size=8) | st.floats(allow_nan=False)
changes = st.builds(Change, st.just("add"), st.text(max_size=5), st.text(max_size=5), st.none() | st.floats(-50, 50))


@given(
    rows=st.lists(st.tuples(cells, cells), max_size=6),
    name=st.text(max_size=8),
    scenarios=st.lists(st.builds(Scenario, st.text(max_size=8), st.lists(changes, max_size=2).map(tuple)), max_size=2),
    settings=st.builds(Settings, horizon=st.none() | st.integers(1, 99), level=st.floats(1, 99), finish=st.booleans()),
)
def test_any_project_survives_the_round_trip(tmp_path, rows, name, scenarios, settings):
    source = Source(name, ImportChoices(sheet=name, roles=((name, "ignore"),)))
    project = Project(Tables(Table(("Week", name), tuple(rows))), settings, tuple(scenarios), 90.0, source)
    save_project(project, tmp_path / "a.popgui")
    assert vars(open_project(tmp_path / "a.popgui")) == vars(project)


@pytest.mark.parametrize("model", ["auto", "population", "lifecycle"])
def test_results_survive_the_round_trip(intel, tmp_path, model):
    result, tables = forecast(intel, Settings(model=model)), tables_of(intel)
    save_project(Project(tables, result=Result(result, tables)), tmp_path / "a.popgui")
    again = open_project(tmp_path / "a.popgui").result
    before, after = [], []
    assert encode(again.forecast, after) == encode(result, before)
    assert all(np.array_equal(one, other, equal_nan=True) for one, other in zip(before, after, strict=True))
    assert again.tables == tables
    assert run_scenario(again.forecast, SLIP).predicted == pytest.approx(run_scenario(result, SLIP).predicted)


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_project_of_every_version_opens_whole(version):
    auto, life, genetic = (
        open_project(ROOT / "tests" / "projects" / f"v{version}-{name}.popgui")
        for name in ("auto", "lifecycle", "genetic")
    )
    assert (len(auto.tables.sales.rows), auto.service_level, auto.source.choices.sheet) == (60, 90, "Sales")
    assert auto.scenarios == (Scenario("Slip", (Change("launch", "Simulated Dogwood", "Jan 2028"),)),)
    assert auto.result.forecast.fit.recommendation.members[0].label == "Recommended forecast"
    assert auto.result.forecast.fit.population.products.shape == (72, 4)
    assert auto.analyses[0].report.charts[0].timeline.label(0) == "Jan 2022"
    assert life.result.forecast.fit.life_cycles[2].indicators[0].bias == pytest.approx(0.6, abs=0.1)
    assert life.result.tables != life.tables
    assert genetic.settings.limits == (Limit("p", lower=0.001),)
    assert len(genetic.result.forecast.fit.coefficients[0].repeats) == 4


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        document = json.loads(archive.read("project.json"))
    change(document)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("project.json", json.dumps(document))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: rewritten(path, lambda d: d.update(version=VERSION + 1)), "newer PopGUI"),
        (lambda path: rewritten(path, lambda d: d["project"].update(scenarios=7)), "damaged"),
        (lambda path: rewritten(path, lambda d: d["project"]["tables"]["sales"].update(rows=[[1.0]])), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-40]), "damaged"),
        (lambda path: path.write_bytes(INTEL.read_bytes()), "not a PopGUI project"),
    ],
)
def test_a_newer_or_damaged_project_is_left_untouched(tmp_path, spoil, message):
    save_project(Project(), path := tmp_path / "a.popgui")
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        open_project(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("path", sorted((ROOT / "data").glob("*.xlsx")), ids=lambda path: path.name)
def test_the_samples_open_in_another_reader(path):
    assert openpyxl.load_workbook(path)["Sales"].max_row == read_market(path).periods + 1
