"""The project file."""

import json
import zipfile
from collections import Counter
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import (
    Change,
    ImportChoices,
    InputError,
    Limit,
    Scenario,
    Settings,
    forecast,
    run_scenario,
)
from engine.analysis.tracking import Tracking
from engine.files.project.contents import Project, Result, Source
from engine.files.project.storage import VERSION, open_project, save_project, unread_warning
from engine.models.lifecycle.outputs import LifeCycles
from engine.models.population.outputs import InstalledBase
from engine.models.recommended.outputs import Recommendation
from engine.models.registry import MODELS
from engine.planning.result import Scope
from engine.tables.cells import Table
from engine.tables.registry import Tables, tables_of
from engine.tables.validation import build_market
from engine.workflow.settling import open_conflicts
from tests.markets import INTEL, ROOT
from tests.planner import rewritten

SLIP = Scenario("Slip", (Change("launch", "Product 10", "163"),))


cells = st.none() | st.text(max_size=8) | st.floats(allow_nan=False)
changes = st.builds(Change, st.just("add"), st.text(max_size=5), st.text(max_size=5), st.none() | st.floats(-50, 50))


@given(
    rows=st.lists(st.tuples(cells, cells), max_size=6),
    name=st.text(max_size=8),
    scenarios=st.lists(st.builds(Scenario, st.text(max_size=8), st.lists(changes, max_size=2).map(tuple)), max_size=2),
    settings=st.builds(Settings, horizon=st.none() | st.integers(1, 99), level=st.floats(1, 99), finish=st.booleans()),
)
def test_any_project_survives_the_round_trip(tmp_path, rows, name, scenarios, settings):
    tables = Tables(Table(("Week", name), tuple(rows)), identities=((name, name),))
    source = Source(name, ImportChoices(sheet=name, roles=((name, "ignore"),)), tables=tables)
    project = Project(tables, settings, tuple(scenarios), 90.0, (source,), filed=tables)
    save_project(project, tmp_path / "a.popgui")
    assert vars(open_project(tmp_path / "a.popgui")) == vars(project)


def plain(value):
    """Every field of every class under `value`, whatever the schema says of them."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value) if field.name != "predictor"}
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    return [plain(item) for item in value] if isinstance(value, tuple) else value


@pytest.mark.parametrize("model", MODELS)
def test_results_survive_the_round_trip(intel, tmp_path, model):
    result, tables = forecast(intel, Settings(model=model)), tables_of(intel)
    project = Project(tables, result=Result(result, tables))
    save_project(project, tmp_path / "a.popgui")
    again = open_project(tmp_path / "a.popgui")
    assert plain(again) == plain(project)
    assert run_scenario(again.result.forecast, SLIP).predicted == pytest.approx(run_scenario(result, SLIP).predicted)


def leaves(value):
    if isinstance(value, dict | list):
        return [leaf for item in (value.values() if isinstance(value, dict) else value) for leaf in leaves(item)]
    return [value]


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "projects").iterdir()), ids=lambda path: path.name)
def test_nothing_in_a_kept_project_is_lost_by_opening_and_saving_it(tmp_path, path):
    def contents(path):
        with zipfile.ZipFile(path) as archive:
            values = leaves(json.loads(archive.read("project.json"))["project"])
            arrays = {archive.read(name) for name in archive.namelist() if name.endswith(".npy")}
        return Counter(value for value in values if isinstance(value, str | float)), arrays

    project = open_project(path)
    save_project(project, tmp_path / "again.popgui")
    (old_values, old_arrays), (values, arrays) = contents(path), contents(tmp_path / "again.popgui")
    assert (project.unread, old_values - values, old_arrays - arrays) == ((), Counter(), set())


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_project_of_every_version_opens_whole(version):
    auto, life, genetic = (
        open_project(ROOT / "tests" / "projects" / f"v{version}-{name}.popgui")
        for name in ("auto", "lifecycle", "genetic")
    )
    assert (len(auto.tables.sales.rows), auto.service_level, auto.source.choices.sheet) == (60, 90, "Sales")
    assert auto.scenarios == (Scenario("Slip", (Change("launch", "Simulated Dogwood", "Jan 2028"),)),)
    assert auto.result.forecast.fit.output(Recommendation).members[0].label == "Recommended forecast"
    assert auto.result.forecast.fit.output(InstalledBase).products.shape == (72, 4)
    assert auto.analyses[0].report.charts[0].timeline.label(0) == "Jan 2022"
    assert life.result.forecast.fit.output(LifeCycles).products[2].indicators[0].bias == pytest.approx(0.6, abs=0.1)
    assert life.result.tables != life.tables
    assert genetic.settings.limits == (Limit("p", lower=0.001),)
    assert len(genetic.result.forecast.fit.coefficients[0].repeats) == 4


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_unknown_fields_anywhere_are_passed_over_and_named(tmp_path, version):
    def add_everywhere(value):
        parts = [part for key, part in value.items() if key != "facts"] if isinstance(value, dict) else value
        for item in parts if isinstance(parts, list) else ():  # A note may have any facts.
            add_everywhere(item)
        if isinstance(value, dict):
            value["later"] = {"anything": [1]}

    kept, path = ROOT / "tests" / "projects" / f"v{version}-auto.popgui", tmp_path / "a.popgui"
    path.write_bytes(kept.read_bytes())
    rewritten(path, add_everywhere)
    project = open_project(path)
    assert "later" in unread_warning(project)
    assert plain(replace(project, unread=())) == plain(open_project(kept))


def test_a_table_may_lack_columns_and_a_project_tables(tmp_path):
    save_project(Project(), path := tmp_path / "a.popgui")
    inputs = {"products": {"columns": ["Price", "Colour", "Product"], "rows": [[5, "red", "A"]]}}
    rewritten(path, lambda document: document["project"].update(inputs=inputs))
    project = open_project(path)
    assert project.tables == Tables().with_product_cell("A", "Price", 5.0)
    assert project.unread == ("Colour",)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: rewritten(path, lambda d: d.update(version=VERSION + 1)), "newer PopGUI"),
        (lambda path: rewritten(path, lambda d: d["project"]["settings"].update(model="later")), "newer.*later"),
        (lambda path: rewritten(path, lambda d: d["project"].update(scenarios=7)), "damaged"),
        (lambda path: rewritten(path, lambda d: d["project"]["inputs"]["sales"].update(rows=[[1.0]])), "damaged"),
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


def test_a_kept_portfolio_opens_whole():
    project = open_project(ROOT / "tests" / "projects" / "v2-portfolio.popgui")
    forecast = project.result.forecast
    assert list(forecast.families) == ["Doorbell", "Hub", "Lock", "Thermostat"]
    assert (forecast.settings.elasticity, forecast.settings.currency) == (1.5, "USD")
    assert forecast.prices.shape == forecast.predicted.shape == forecast.uncertainty.skew.shape
    assert all(family.fit.output(Recommendation).verdict.startswith("Typical miss") for family in forecast.fits)


def test_a_kept_month_opens_whole():
    project = open_project(ROOT / "tests" / "projects" / "v2-month.popgui")
    forecast = project.result.forecast
    assert [version.name for version in project.versions] == ["Nov 2024", "Dec 2024"]
    assert [(event.kind, event.value, event.note) for event in forecast.market.events[:1]] == [
        ("correction", 7777, "Typo")
    ]
    assert forecast.predicted[48:51, forecast.market.columns_of["Lock"]].sum() == pytest.approx(40000)
    assert [(finding.kind, finding.stake) for finding in project.refresh.findings] == [("Restated history", 500)]
    assert (np.nanmax(forecast.market.advertising), forecast.market.indicators[0].issued.tolist()) == (50, [45])


def test_a_kept_renaming_becomes_an_identity_and_another_name():
    project = open_project(ROOT / "tests" / "projects" / "v2-renamed.popgui")
    assert project.tables.naming.name_at("product", "Hub 3") == "Hub Three"
    tracking = Tracking(build_market(project.tables), project.versions, Scope("Hub", "Hub Three"))
    assert [(laid.version.name, len(laid.columns)) for laid in tracking.standing] == [("Nov 2024", 1), ("Dec 2024", 1)]
    assert [version.is_hindsight for version in project.versions] == [False, False, True]
    assert "is not applied" in next(
        note.text for note in project.result.forecast.notes if note.code == "override_unmet"
    )


def test_a_kept_project_of_several_files_opens_whole():
    project = open_project(ROOT / "tests" / "projects" / "v3-month.popgui")
    assert [source.path for source in project.sources] == ["plan.xlsx", "b.xlsx"]
    assert [note.facts["yours"] for note in open_conflicts(project).values()] == ["2025-04"]
    assert project.sources[0].tables.sales.rows[0] == ("2024-01", 100, 500)
    market = project.result.forecast.market
    assert (market.groups, market.products[-1].replaces) == ({"Home": ["Hubs"]}, ("Hub 1",))
    assert Tracking(market, project.versions, Scope()).published[0].removed.names == ()
