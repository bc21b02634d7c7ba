"""Stock and orders from the command line."""

from itertools import pairwise

import pytest

from popgui import assets
from popgui.launch import main
from tests.markets import INTEL, write_company


def test_the_samples_plan_has_the_promised_keys_and_balances(run):
    plan = run("supply", assets.COMPANY.path)
    old = next(entry for entry in plan["products"] if entry["product"] == "Doorbell 4")
    assert all(old[key] for key in ("order_now", "order_up_to", "runs_out", "leftover", "last_time_buy", "spares"))
    rows = [row for row in plan["rows"] if row["product"] == "Chime"]
    for before, row in pairwise(rows):
        assert row["stock"] == pytest.approx(before["stock"] + row["receipts"] - row["demand"])
        assert row["receipts"] == before["order"] and 0 <= row["shortage_chance"] < 0.1
    assert plan["resources"][0].keys() >= {"resource", "period", "load", "capacity", "overload_chance"}
    assert plan["transitions"][0]["successor"] == "Doorbell 5"


def test_without_stock_there_is_an_invitation(capsys):
    assert main(["supply", str(INTEL)]) == 0
    assert capsys.readouterr().out.startswith("Enter your stock")


def test_a_month_with_a_file_of_stock(run, tmp_path):
    sales, project, stock = write_company(tmp_path / "sales.csv", 46), tmp_path / "a.popgui", tmp_path / "stock.csv"
    stock.write_text("Item,Stock,Lead time\nHub 3,0,2")
    run("forecast", sales, "--stock", stock, "-o", project)
    empty = run("supply", project)["products"][0]
    assert run("supply", project, "--service-level", 99)["products"][0]["order_now"] > empty["order_now"]
    stock.write_text("Item,Stock,Lead time\nHub 3,100,2")
    assert run("refresh", project)["summary"] == "Supply: 1 row changed."
    assert main(["supply", str(project), "--only-now", "-o", str(tmp_path / "orders.csv")]) == 0
    (line,) = (tmp_path / "orders.csv").read_text("utf-8-sig").splitlines()[1:]
    assert line.startswith(f"Hub 3,2024-11-01,2025-01-01,{empty['order_now'] - 100},Order")


def test_replay_takes_the_model_and_a_lead_time(run, tmp_path):
    sales = write_company(tmp_path / "sales.csv", 30)

    def first_column(*flags):
        return [row[0] for row in run("replay", sales, *flags)["tables"][0]["rows"]]

    assert "Recommended" in first_column("--model", "auto") and "Recommended" not in first_column("--model", "bass")
    assert first_column("--lead-time", 2) == ["PopGUI", "Textbook rule"]


def test_files_of_one_command_are_added_up_and_their_columns_can_be_named(run, tmp_path):
    sales, flags = write_company(tmp_path / "sales.csv", 46), ["--stock-column", "On hand=Shelf"]
    for name, units in (("north", 10), ("south", 5)):
        (tmp_path / f"{name}.csv").write_text(f"Item,Shelf\nHub 3,{units}")
        flags += ["--stock", tmp_path / f"{name}.csv"]
    assert "You have 15." in run("supply", sales, *flags)["products"][0]["explanation"]
    assert "Cots" in run("supply", sales, *flags, "--stock-column", "Unit cost=Cots", code=2)
