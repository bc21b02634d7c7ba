"""The planner's month from the command line."""

import re

import numpy as np
import openpyxl
import pytest

from engine.files.project.storage import open_project, save_project
from engine.files.reading.formats.bundles import read_content
from popgui.launch import main
from tests.markets import write_company
from tests.planner import rewritten, type_in

CORRECTION = ["Hub 3", "Sep 2024", "correction", None, None, 7777, "@typo"]
OVERRIDE = ["Lock", "Dec 2024", "Feb 2025", None, 40000, None, None, "+tender"]


@pytest.fixture
def project(run, tmp_path):
    run("forecast", write_company(tmp_path / "sales.csv", 46), "-o", tmp_path / "start.xlsx")
    book = openpyxl.load_workbook(tmp_path / "start.xlsx")
    book["Events"].append(CORRECTION)
    book["Overrides"].append(OVERRIDE)
    book.save(tmp_path / "start.xlsx")
    run("forecast", tmp_path / "start.xlsx", "-o", tmp_path / "plan.popgui")
    return tmp_path / "plan.popgui"


@pytest.fixture
def returned(run, project, tmp_path):
    """The project's export, in which a colleague has changed one month's total to 33,333."""
    run("forecast", project, "-o", path := tmp_path / "sent.xlsx", "--no-diagnostics")
    book = openpyxl.load_workbook(path)
    book["Forecast grid"]["H2"] = 33333
    book.save(path)
    return path


def test_three_rounds_lose_nothing(run, project, tmp_path):
    said = {}
    for months, name in ((46, "Nov 2024"), (47, "Dec 2024"), (48, "Jan 2025")):
        run("refresh", project, write_company(tmp_path / "sales.csv", months))
        assert run("publish", project)["version"] == name
        rows = run("forecast", project)["rows"]
        said |= {(name, row["period"], row["product"]): row for row in rows if row["step"] > months}
        lock = [row for row in rows if row["family"] == "Lock" and 48 <= row["step"] <= 50]
        assert sum(row["predicted"] if row["step"] > months else row["actual"] for row in lock) == pytest.approx(40000)
        assert next(row["actual"] for row in rows if (row["product"], row["period"]) == ("Hub 3", "Sep 2024")) == 7777

    write_company(tmp_path / "sales.csv", 49, restated=True)
    assert "sales.csv has changed" in " ".join(run("forecast", project)["warnings"])
    assert ("Restated history", 500) in [
        (finding["kind"], finding["stake"]) for finding in run("refresh", project)["attention"]
    ]
    sold = {(row["period"], row["product"]): row["actual"] for row in run("forecast", project)["rows"]}
    tracked = run("track", project)["rows"]
    assert {(row["version"], row["period"], row["product"]) for row in tracked} == set(said)
    for row in tracked:
        then = said[row["version"], row["period"], row["product"]]
        assert (row["baseline"], row["final"]) == (then["baseline"], then["predicted"])
        assert (row["actual"] or None) == sold.get((row["period"], row["product"]))
        assert (row["lead"] == 1) == (row["version"] == row["period"])
    tables = open_project(project).tables
    assert (tables.events.rows, tables.overrides.rows) == ((tuple(CORRECTION),), ((*OVERRIDE, None, None, None),))


def test_a_version_cannot_be_replaced_or_saved_over(run, project, tmp_path):
    run("publish", project, "--name", "Budget")
    before = project.read_bytes()
    assert "already a version" in run("publish", project, "--name", "budget", code=2)
    assert "would be lost: Budget" in run("forecast", tmp_path / "sales.csv", "-o", project, code=2)
    (tmp_path / "bad.csv").write_text("Month,A\n2024-01,1\n2024-02,12 or so\n2024-03,4\n")
    assert "B3" in run("refresh", project, tmp_path / "bad.csv", code=2)
    assert "is no project" in run("track", tmp_path / "sales.csv", code=2)
    assert project.read_bytes() == before


def test_each_save_keeps_a_backup_which_can_be_read_but_not_changed(run, project, returned, tmp_path):
    backup = tmp_path / "plan.popgui.bak"
    for command, *more in (
        ("publish", "--name", "Budget"),
        ("edits", returned, "--accept"),
        ("refresh", write_company(tmp_path / "sales.csv", 47)),
        ("forecast", "--horizon", 6, "-o", project),
    ):
        before = project.read_bytes()
        run(command, project, *more)
        assert backup.read_bytes() == before != project.read_bytes()
    assert "is a backup" in run("publish", backup, code=2)
    assert [version["name"] for version in run("track", backup)["versions"]] == ["Budget"]
    assert backup.read_bytes() == before

    project.write_bytes(before[:100])
    assert "plan.popgui.bak" in run("track", project, code=2)
    run("forecast", backup, "-o", project)
    assert [version.name for version in open_project(project).versions] == ["Budget"]


def test_a_version_published_elsewhere_during_a_refresh_is_not_lost(run, project, monkeypatch):
    def read_while_another_publishes(*arguments):
        run("publish", project, "--name", "Budget")
        return read_content(*arguments)

    monkeypatch.setattr("popgui.cli.monthly.read_content", read_while_another_publishes)
    assert "would be lost: Budget" in run("refresh", project, code=2)


def test_a_refresh_follows_the_files_own_overrides(run, project, tmp_path):
    book = openpyxl.load_workbook(tmp_path / "start.xlsx")
    book["Overrides"]["E2"] = 50000
    book["Events"].delete_rows(2)
    book.save(tmp_path / "start.xlsx")
    run("refresh", project)
    tables = open_project(project).tables
    assert (tables.events.rows, [row[4] for row in tables.overrides.rows]) == ((), [50000])


def test_a_colleagues_changes_are_listed_and_then_taken(run, project, returned):
    assert [edit["returned"] for edit in run("edits", project, returned)["edits"]] == [33333]
    assert len(open_project(project).tables.overrides.rows) == 1
    run("edits", project, returned, "--accept")
    assert sum(row["predicted"] for row in run("forecast", project)["rows"] if row["step"] == 52) == pytest.approx(
        33333
    )
    again = run("edits", project, returned)
    assert again["edits"] == []
    assert "you have that override already" in again["warnings"][0]


def test_each_saved_scenario_has_a_name_of_its_own(run, project):
    for percent in (10, 20, 10, 20):
        run("forecast", project, "--change", f"growth,,,{percent}", "-o", project)
    saved = [(scenario.name, scenario.changes[0].percent) for scenario in open_project(project).scenarios]
    assert saved == [("What if", 10), ("What if (2)", 20)]


def test_a_project_with_unknown_parts_is_saved_only_under_another_name(run, project, tmp_path):
    rewritten(project, lambda document: document["project"].update(later=1))
    assert "Nothing was changed" in run("forecast", project, "-o", project, code=2)
    assert open_project(project).unread == ("later",)
    assert main(["forecast", str(project), "-o", str(tmp_path / "copy.popgui")]) == 0
    assert open_project(tmp_path / "copy.popgui").unread == ()


@pytest.mark.parametrize("command", ["publish", "refresh", "track"])
def test_each_has_something_to_say_in_words(project, capsys, command):
    assert main([command, str(project)]) == 0
    assert capsys.readouterr().out.startswith(
        {"publish": "Published", "refresh": "No changes", "track": "Publish a"}[command]
    )


def test_a_file_of_only_the_new_month_adds_to_the_history(run, project, tmp_path):
    lines = write_company(tmp_path / "all.csv", 47).read_text().splitlines()
    (tmp_path / "new.csv").write_text("\n".join([lines[0], *(line for line in lines if line.startswith("Nov 2024"))]))
    (whole := tmp_path / "whole.popgui").write_bytes(project.read_bytes())
    run("refresh", whole, tmp_path / "all.csv")
    assert "the sales that it does not cover are kept" in run("refresh", project, tmp_path / "new.csv")["summary"]
    ours, theirs = (open_project(path).result.forecast for path in (project, whole))
    np.testing.assert_array_equal(ours.market.regional_sales, theirs.market.regional_sales)
    np.testing.assert_allclose(ours.predicted, theirs.predicted)


def test_one_change_that_cannot_hold_does_not_block_the_others(run, project, tmp_path):
    run("forecast", project, "-o", tmp_path / "sent.xlsx", "--no-diagnostics")
    book = openpyxl.load_workbook(tmp_path / "sent.xlsx")
    rows = {row[0].value: row for row in book["Forecast grid"].iter_rows()}
    rows["Lock 4"][3].value, rows["Hub 3"][3].value = 90000, 1234
    book.save(tmp_path / "sent.xlsx")
    said = run("edits", project, tmp_path / "sent.xlsx", "--accept")
    assert [edit["item"] for edit in said["edits"]] == ["Hub 3"]
    assert said["warnings"][0].startswith("Lock 4, Dec 2024") and "it asks for 40,000" in said["warnings"][0]


def only_lines(folder, *words):
    heading, *lines = write_company(folder / "all.csv", 47).read_text().splitlines()
    kept = [line for line in lines if all(re.search(word, line) for word in words)]
    (folder / "part.csv").write_text("\n".join([heading, *kept]))
    return folder / "part.csv"


@pytest.mark.parametrize(
    ("words", "findings_on_hubs"),
    [(("Mar 2024",), 0), (("(Oct|Nov) 2024", "Lock"), 1)],
    ids=["an old month", "one family"],
)
def test_a_partial_file_erases_nothing(run, project, tmp_path, words, findings_on_hubs):
    before = open_project(project).result.forecast.market
    findings = run("refresh", project, only_lines(tmp_path, *words))["attention"]
    after = open_project(project).result.forecast.market
    np.testing.assert_array_equal(after.regional_sales[:46], before.regional_sales)
    of_hubs = [finding["text"] for finding in findings if finding["text"].startswith("Hub")]
    assert len(of_hubs) == findings_on_hubs
    assert all(text.startswith("Hub has no figures for Nov 2024") for text in of_hubs)


def test_families_can_be_reported_one_file_at_a_time(run, project, tmp_path):
    run("publish", project)
    heading, *lines = write_company(tmp_path / "all.csv", 49).read_text().splitlines()
    for family in ("Hub", "Lock"):
        new = [line for line in lines if re.match(f"(Nov 2024|Dec 2024|Jan 2025),{family}", line)]
        (tmp_path / f"{family}.csv").write_text("\n".join([heading, *new]))
    (whole := tmp_path / "whole.popgui").write_bytes(project.read_bytes())
    run("refresh", whole, tmp_path / "all.csv")
    before = open_project(project).result.forecast
    hubs = before.market.columns_of["Hub"]

    assert (
        "Hub has no figures for Nov 2024 to Jan 2025" in run("refresh", project, tmp_path / "Lock.csv")["warnings"][0]
    )
    waiting = open_project(project).result.forecast
    np.testing.assert_allclose(waiting.predicted[49:58, hubs], before.predicted[49:58, hubs], rtol=0.02)
    assert not any(row["actual"] == 0 for row in run("track", project)["rows"] if row["baseline"] > 0)

    run("refresh", project, tmp_path / "Hub.csv")
    np.testing.assert_allclose(*(open_project(path).result.forecast.predicted for path in (project, whole)))


def test_a_month_may_come_as_a_single_column(run, project, tmp_path):
    (tmp_path / "new.csv").write_text("Product,Nov 2024\nHub 3,1200\nLock 4,900\n")
    assert run("refresh", project, tmp_path / "new.csv")["summary"].startswith("1 new period")
    market = open_project(project).result.forecast.market
    assert market.sales[46, [market.index_of["Hub 3"], market.index_of["Lock 4"]]].tolist() == [1200, 900]


def test_a_file_of_one_region_is_refused_or_named(run, project, tmp_path):
    assert "no sales in West" in run("refresh", project, only_lines(tmp_path, "(Oct|Nov) 2024", "East"), code=2)
    assert "no sales in West" in run("refresh", project, only_lines(tmp_path, "Nov 2024", "East"))["summary"]


def test_a_refresh_that_would_remove_history_is_refused_and_names_its_flag(run, project, tmp_path):
    (tmp_path / "other.csv").write_text("Month,Kettle\n2024-09,5\n2024-10,6\n2024-11,7\n")
    before = project.read_bytes()
    assert "--history keep or replace" in run("refresh", project, tmp_path / "other.csv", code=2)
    assert project.read_bytes() == before
    assert "New: Kettle" in run("refresh", project, tmp_path / "other.csv", "--history", "keep")["summary"]


def test_renaming_and_merging_outlast_a_refresh(run, project, tmp_path):
    run("rename", project, "Hub 3", "Hub III")
    run("rename", project, "lock", "Locks")
    assert "merge the two" in run("rename", project, "Hub 1", "Hub 2", code=2)
    run("merge", project, "Hub 1", "Hub 2")
    run("refresh", project, write_company(tmp_path / "sales.csv", 47))
    products = {product["name"]: product for product in run("inspect", project)["products"]}
    assert (products["Hub III"]["also_called"], products["Hub 2"]["also_called"]) == (["Hub 3"], ["Hub 1"])
    assert (len(products), products["Lock 4"]["family"]) == (6, "Locks")


def test_conflicts_are_listed_and_can_go_the_files_way(run, project, tmp_path):
    save_project(type_in(open_project(project), "overrides", "Lock", "Units", 45000.0), project)
    book = openpyxl.load_workbook(tmp_path / "start.xlsx")
    book["Overrides"]["E2"] = 50000
    book.save(tmp_path / "start.xlsx")
    assert "you have 45,000, and start.xlsx has 50,000" in run("refresh", project)["conflicts"][0]
    said = run("refresh", project, "--conflicts", "file")
    assert (said["summary"], said["conflicts"]) == ("The file's side was taken in 1 conflict.", [])
    assert open_project(project).tables.overrides.column("Units") == [50000]
