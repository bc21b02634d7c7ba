"""Each file is read again as it was read before."""

import numpy as np
import pytest

from engine import ImportChoices
from engine.core.notes import about_refresh
from engine.files.reading.importing import attempt, read_market
from engine.tables.grouping import with_family
from engine.workflow.refresh import refreshed
from engine.workflow.sources import read_again, reasons_to_ask
from engine.workflow.table_edits import regrouped_by_hand
from tests.markets import CASES, COMPANY, codes
from tests.planner import (
    cell,
    market_of,
    month,
    refresh,
    said,
    sales_sheet,
    start,
    totals,
    type_in,
)


@pytest.mark.parametrize("is_same_file", [True, False])
def test_the_date_column_is_not_guessed_anew(tmp_path, is_same_file):
    (path := tmp_path / "orders.csv").write_bytes((CASES / "two-dates-first.csv").read_bytes())
    project = start(path, roll_up="month")
    path.write_bytes((CASES / "two-dates-later.csv").read_bytes())
    project = refresh(project, path if is_same_file else CASES / "two-dates-later.csv")
    assert (market_of(project).periods, totals(project)) == (15, {"Osprey": 767, "Merlin": 815, "Kestrel": 806})


def test_each_file_keeps_its_own_roles(tmp_path):
    def write(name, months):
        lines = (
            f"{month(at)},{product},{10 + at},{500 + at}"
            for at in range(months)
            for product in ("Both", f"{name} only")
        )
        (tmp_path / f"{name}.csv").write_text("\n".join([f"Month,Product,Units,{name} count", *lines]))
        return tmp_path / f"{name}.csv"

    project, second = start(write("a", 3), roles="a count=sales"), write("b", 3)
    project = refreshed(project, attempt(second.name, second.read_bytes(), ImportChoices(roles="Units=sales")), second)
    project = refresh(refresh(project, write("a", 4)), write("b", 4))
    assert (cell(project, "sales", "2024-04", "a only"), cell(project, "sales", "2024-04", "b only")) == (503, 13)


def test_a_refresh_asks_only_when_it_must_and_says_why(tmp_path):
    def reasons(text):
        path.write_text(text)
        return reasons_to_ask(project, read_again(project, path.name, path.read_bytes(), path))

    text = (CASES / "two-dates-first.csv").read_text()
    (path := tmp_path / "orders.csv").write_text(text)
    project = start(path, roll_up="month")
    assert reasons((CASES / "two-dates-later.csv").read_text()) == []
    heading, *lines = (line.split(",") for line in text.splitlines())
    at = heading.index("OrderDate")
    without_it = "\n".join(",".join(cells[:at] + cells[at + 1 :]) for cells in (heading, *lines))
    assert reasons(without_it)[0].startswith("The column “OrderDate”, which gave the period, is gone. “StockDate”")
    assert reasons("Nothing here") == [about_refresh.NOT_READ]


def test_a_real_list_keeps_the_planners_families_and_price_plan():
    project = start(COMPANY)
    now = market_of(project)
    project = regrouped_by_hand(project, with_family(project.tables, ["Router G1"], "Legacy"))
    project = type_in(project, "prices", now.timeline.label(now.periods + 6), "Camera G4", 99.0)
    market, later = (
        market_of(refresh(project, CASES / "company-three-months-later.csv")),
        read_market(CASES / "company-three-months-later.csv"),
    )
    assert (market.periods, market.family_of("Router G1")) == (now.periods + 3, "Legacy")
    assert market.prices[now.periods + 6, market.index_of["Camera G4"]] == 99
    assert np.nansum(market.regional_sales) == np.nansum(later.sales)
    assert "regions_scaled" not in codes(market)


def test_a_new_warning_is_said_once(project, book):
    sales = sales_sheet(13, Hub=100, Lock=500)
    sales[-1][2] = "#REF!"
    project = refresh(project, book(Sales=sales))
    assert "B14" not in said(project) and "C14" in said(project)
    assert said(refresh(project, book(Sales=sales))) == "No changes."
