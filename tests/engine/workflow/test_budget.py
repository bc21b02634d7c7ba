"""The budget: a version that is pinned, or a grid that is imported."""

from dataclasses import replace

import pytest

from engine import InputError, export
from engine.files.project.storage import open_project, save_project
from engine.planning.budget import gap_to_budget
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.reports.outlook import on_the_budget
from engine.workflow.budgeting import read_budget, with_budget_from, with_budget_pinned
from engine.workflow.identity import with_name_changed
from tests import planner
from tests.markets import write_xlsx

PRODUCTS = [["Product", "Family", "Price"], ["Hub", "Home", 10], ["Bell", "Home", 2], ["Saw", "Tools", 5]]


def write_sales(folder, months):
    rows = [["Month", "Hub", "Bell", "Saw"], *([planner.month(at), 100, 300, 50] for at in range(months))]
    return write_xlsx(folder / "sales.xlsx", Sales=rows, Products=PRODUCTS)


@pytest.fixture
def project(tmp_path):
    return planner.forecasted(planner.start(write_sales(tmp_path, 12)))


def imported(project, text, in_revenue=False):
    return with_budget_from(project, read_budget("budget.csv", text.encode()), "2025", in_revenue)


def gap(project, scope=None):
    found = gap_to_budget(through(project.result.forecast, scope or Scope()), project.budget)
    return found and (found.budget, found.expected)


def test_a_pinned_version_outlasts_a_refresh_a_renaming_and_a_save(project, tmp_path):
    project = with_budget_pinned(planner.publish(project, "Plan 2025"), "plan 2025")
    project = planner.refresh(project, write_sales(tmp_path, 15))
    project = planner.add_rows(project, "overrides", ["Saw", "2025-06", None, None, 590.0])
    project = planner.forecasted(with_name_changed(project, "product", "Saw", "Jigsaw"))
    save_project(project, tmp_path / "a.popgui")
    project = open_project(tmp_path / "a.popgui")
    assert gap(project, Scope("Tools", "Jigsaw")) == (600, 1140)
    assert on_the_budget(project.result.forecast, project.budget) == (
        "For 2025-01 to 2025-12, sales so far and the forecast come to 5,940: 10% above the budget of 5,400."
    )


def test_a_familys_budget_goes_to_the_products_that_have_none(project):
    project = imported(project, "Item,2025-01,2025-02,2025-03\nHome,800,800,800\nSaw,10,20,30\n")
    assert (gap(project), gap(project, Scope("Home", "Hub"))) == ((2460, 1350), (600, 300))


def test_a_budget_in_revenue_is_met_in_revenue(project):
    project = imported(project, "Month,Hub\n2025-01,2000\n2025-02,3000\n", in_revenue=True)
    assert gap(project, Scope("Home", "Hub", revenue=True)) == (5000, 2000)
    assert (gap(project, Scope("Home", "Hub")), gap(project, Scope("Tools"))) == ((500, 200), None)


def test_a_budget_for_some_products_is_set_against_those_alone(project):
    project = imported(project, "Month,Hub\n2025-01,100\n2025-02,100\n")
    assert gap(project) == (200, 200)
    assert "It covers 1 of 3 products." in on_the_budget(project.result.forecast, project.budget)


def test_a_product_that_comes_back_counts_against_a_pinned_version(tmp_path):
    def write(months):
        rows = ([planner.month(at), 100, 0 if 6 <= at < 12 else 40] for at in range(months))
        return write_xlsx(tmp_path / "sales.xlsx", Sales=[["Month", "Hub", "Bell"], *rows])

    project = with_budget_pinned(planner.publish(planner.start(write(12)), "Plan"), "Plan")
    project = planner.forecasted(planner.refresh(project, write(14)))
    budget, expected = gap(project)
    assert expected >= budget + 80 and "It covers" not in on_the_budget(project.result.forecast, project.budget)


def test_an_exported_grid_comes_back_as_a_budget(project, tmp_path):
    export(project.result.forecast, tmp_path / "sent.xlsx")
    read = read_budget("sent.xlsx", (tmp_path / "sent.xlsx").read_bytes())
    assert gap(with_budget_from(project, read, "Sent", False)) == (5400, 5400)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Month,Hub,Kettle\n2025-01,1,2\n2025-02,1,2\n", "names Kettle"),
        ("Quarter,Hub\n2025 Q1,1\n2025 Q2,2\n", "by quarter, and the sales are by month"),
        ("Month,Hub\n2025-01,1\n2025-02,-2\n", "Hub for 2025-02"),
    ],
)
def test_a_budget_that_cannot_be_used_says_why(project, text, words):
    with pytest.raises(InputError, match=words):
        imported(project, text)


def test_a_budget_that_is_over_says_nothing(project, tmp_path):
    project = imported(project, "Month,Hub\n2025-01,100\n2025-02,100\n")
    later = planner.forecasted(planner.refresh(project, write_sales(tmp_path, 14)))
    assert on_the_budget(later.result.forecast, later.budget) == ""
    with pytest.raises(InputError, match="no version “Plan”"):
        with_budget_pinned(replace(later, budget=None), "Plan")
