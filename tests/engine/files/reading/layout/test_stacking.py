"""Tables that have some dates in common."""

from engine import read_market
from tests.markets import write_xlsx

HEADINGS = ["Month", "Product", "Units"]


def export(months, hubs=100):
    sales = {"Hub": hubs, "Lock": 30, "Plug": 0}
    return [[f"2023-{month:02}", name, units] for month in months for name, units in sales.items()]


def test_a_sequel_replaces_the_month_that_it_restates_whatever_its_name(tmp_path):
    sheets = {"Spring": export(range(1, 7)), "Latest": export([6], hubs=104) + export(range(7, 13))}
    market = read_market(write_xlsx(tmp_path / "a.xlsx", **{name: [HEADINGS, *rows] for name, rows in sheets.items()}))
    assert market.sales[:, market.index_of["Hub"]].tolist() == [100] * 5 + [104] + [100] * 6


def test_regions_that_agree_in_most_rows_are_both_counted(tmp_path):
    sheets = {"North": export(range(1, 13)), "South": export(range(1, 13), hubs=50)}
    market = read_market(write_xlsx(tmp_path / "a.xlsx", **{name: [HEADINGS, *rows] for name, rows in sheets.items()}))
    assert market.sales[:, market.index_of["Hub"]].tolist() == [150] * 12
