"""A refresh drops only what the file covers, and asks before it costs any history."""

from dataclasses import replace

import pytest

from engine import InputError
from tests.markets import codes, write_xlsx
from tests.planner import (
    asked,
    conflicts,
    market_of,
    month,
    products_sheet,
    refresh,
    said,
    sales_sheet,
    start,
    totals,
    type_in,
)


@pytest.mark.parametrize("name", ["plan.xlsx", "other.xlsx"])
def test_a_file_that_shares_no_product_asks_first(project, tmp_path, name):
    path = write_xlsx(tmp_path / name, Sales=sales_sheet(12, first=4, Kettle=7))
    assert asked(project, path)[0].startswith("None of the file's products (Kettle) is in this project.")
    kept, replaced = (totals(refresh(project, path, history)) for history in ("keep", "replace"))
    assert kept == totals(project) | {"Kettle": sum(range(11, 19))}
    assert {name for name, total in replaced.items() if total} == {"Kettle"}
    assert "kept" not in said(refresh(project, path, "replace"))


def test_a_file_that_has_lost_a_product_or_its_last_periods_asks_first(project, book):
    path = book(Sales=sales_sheet(10, Hub=100, Lock=500))
    assert asked(project, path)[0].startswith(
        "The file no longer has 4 sales figures of Hub and Lock, in 2024-11 to 2024-12."
    )
    assert said(refresh(project, path, "replace")) == "2 periods removed. Sales: 4 figures removed."
    path = book(Sales=sales_sheet(13, Hub=100), Products=products_sheet()[::3], Prices=None)
    assert "12 sales figures of Lock" in asked(project, path)[0]
    assert "Lock" not in refresh(project, path, "replace").tables.sales.header
    project = refresh(project, path, "keep")
    assert (totals(project)["Lock"], market_of(project).family_of("Lock")) == (sum(range(500, 512)), "Locks")
    assert said(refresh(project, path)) == "No changes."


def test_a_file_that_restates_nearly_everything_asks_first(project, book):
    path = book(Sales=sales_sheet(13, Hub=1000, Lock=5000))
    assert "changes 24 of the 24 sales figures" in asked(project, path)[0]
    assert refresh(project, path, "keep").tables.sales.column("Hub") == [*range(100, 112), 1012]
    assert refresh(project, path, "replace").tables.sales.column("Hub") == list(range(1000, 1013))


def test_periods_of_another_length_can_only_replace_the_sales(project, tmp_path):
    path = write_xlsx(tmp_path / "q.xlsx", Sales=[["Quarter", "Hub"], *([f"2024 Q{n}", 300 + n] for n in (1, 2, 3, 4))])
    cause, answers = asked(project, path)
    assert (cause.startswith("The file has quarters, and you have months."), answers) == (True, ["replace"])
    assert market_of(refresh(project, path, "replace")).sales[:, 0].tolist() == [301, 302, 303, 304]


def test_a_file_of_the_latest_periods_keeps_all_that_came_before(book):
    events = [["Product", "From", "Kind"], ["Hub", "2024-02", "promotion"]]
    project = start(book(Events=events))
    path = book(
        Sales=sales_sheet(14, first=6, Hub=100),
        Events=events[:1],
        Products=products_sheet()[::3],
        Prices=[["Month", "Hub"], ["2025-06", 9]],
    )
    project = refresh(project, path)
    market = market_of(project)
    assert (totals(project)["Hub"], totals(project)["Lock"]) == (sum(range(100, 114)), sum(range(500, 512)))
    assert (len(market.events), market.family_of("Lock"), market.prices[0, :2].tolist()) == (1, "Locks", [10, 50])


def test_old_periods_that_were_deleted_stay_out(project, book):
    project = replace(project, tables=replace(project.tables, sales=project.tables.sales.without(range(6))))
    project = refresh(project, book(Sales=sales_sheet(13, Hub=100, Lock=500, Bell=30)))
    assert (project.tables.sales.column("Month"), conflicts(project)) == (list(map(month, range(6, 13))), [])


def test_regions_can_come_one_file_at_a_time(tmp_path):
    def write(name, months, **regions):
        lines = (
            f"{month(at)},{product},{region},{units + at}"
            for at in months
            for product in "AB"
            for region, units in regions.items()
        )
        (tmp_path / name).write_text("\n".join(["Month,Product,Region,Units", *lines]))
        return tmp_path / name

    project = refresh(start(write("all.csv", range(6), East=10, West=200)), write("east.csv", [6], East=10))
    assert "no sales in East" in asked(project, write("west.csv", [6], West=200))[0]
    assert refresh(project, tmp_path / "west.csv", "replace").tables.sales.rows[6][1] == 206
    project = refresh(refresh(project, tmp_path / "west.csv", "keep"), write("east.csv", [7], East=10))
    market = market_of(refresh(project, write("west.csv", [7], West=200)))
    assert (market.sales[6:, 0].tolist(), market.regional_sales[7, 0].tolist()) == ([222, 224], [17, 207])
    assert "regions_scaled" not in codes(market)


def test_a_week_53_joins_the_weeks_before_it(tmp_path):
    weeks = [f"2023-W{week}" for week in range(48, 54)] + ["2024-W01"]
    first, later = (
        write_xlsx(
            tmp_path / f"{count}.xlsx",
            Sales=[["Week", "A"], *([week, 5 + at] for at, week in enumerate(weeks[:count]))],
        )
        for count in (4, 7)
    )
    assert market_of(refresh(start(first), later)).sales[:, 0].tolist() == list(range(5, 12))


def test_unreadable_periods_must_be_mended_first(project, book):
    with pytest.raises(InputError, match="Mend the periods"):
        refresh(type_in(project, "sales", "2024-03", "Month", "soon"), book())


def test_a_plain_list_of_one_region_does_not_pass_for_the_whole(tmp_path):
    def write(name, *regions):
        rows = ([month(at), "Hub", region, 30 + at] for at in range(6) for region in regions)
        return write_xlsx(tmp_path / name, Sales=[["Month", "Product", "Region", "Units"], *rows])

    project, asia = start(write("all.xlsx", "Asia", "Europe")), write("asia.xlsx", "Asia")
    assert "Europe" in asked(project, asia)[0]
    assert totals(refresh(project, asia, "keep")) == totals(project)
