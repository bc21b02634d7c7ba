"""Several sheets, files or a folder of one layout, and a product master beside them."""

import numpy as np
import pytest

from engine import ImportChoices, InputError, Question, read_market
from tests.markets import codes, total_by_product, write_xlsx

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def span(market):
    return market.timeline.label(0), market.timeline.label(market.periods - 1)


def year_across(size, months=12):
    return [["Product", *MONTHS[:months]], ["A", *[size] * months], ["B", *range(months, 0, -1)]]


def months_down(*sales):
    return [["Month", "A", "B"], *([f"2023-{at:02}", units, 7 - at % 3] for at, units in enumerate(sales, 1))]


def test_a_sheet_for_each_year_in_any_order(tmp_path):
    sheets = {
        "Sales 2024": year_across(3, 2),
        "Sales 2022": year_across(1),
        "Sales 2023": year_across(2),
        "Notes": [["Hello"]],
    }
    market = read_market(path := write_xlsx(tmp_path / "a.xlsx", **sheets))
    assert (span(market), market.sales[:, 0].tolist()) == (("2022-01", "2024-02"), [1] * 12 + [2] * 12 + [3] * 2)
    assert span(read_market(path, ImportChoices(sheet="Sales 2023"))) == ("2023-01", "2023-12")
    assert span(read_market(path, ImportChoices(sheet=("Sales 2023", "Sales 2024")))) == ("2023-01", "2024-02")


@pytest.mark.parametrize(
    "titles",
    [["Nov 23", "Dec 23", "Jan 24"], ["2023-11", "2023-12", "2024-01"], ["2023年11月", "2023年12月", "2024年1月"]],
)
def test_a_sheet_for_each_month(tmp_path, titles):
    sheets = {title: [["Item no", "Qty"], [1, 10 - at], [2, 5], [3, 8]] for at, title in enumerate(titles)}
    market = read_market(write_xlsx(tmp_path / "a.xlsx", **sheets))
    assert (span(market), total_by_product(market)) == (("2023-11", "2024-01"), {"1": 27, "2": 15, "3": 24})


def test_a_sheet_for_each_region_and_one_for_their_total(tmp_path):
    north, south = months_down(10, 30, 20, 15), months_down(4, 2, 9, 5)
    total = [
        north[0],
        *([one[0], one[1] + other[1], one[2] + other[2]] for one, other in zip(north[1:], south[1:], strict=True)),
    ]
    market = read_market(write_xlsx(tmp_path / "a.xlsx", North=north, South=south, Total=total))
    assert (market.regions, total_by_product(market)["A"]) == (("North", "South"), 95)


def test_a_sheet_for_each_product_or_family(tmp_path):
    def sold(*sales):
        return [row[:2] if at else ["Month", "Units"] for at, row in enumerate(months_down(*sales))]

    assert total_by_product(read_market(write_xlsx(tmp_path / "a.xlsx", Kite=sold(3, 1, 2), Owl=sold(5, 9, 4)))) == {
        "Kite": 6,
        "Owl": 18,
    }
    grids = {
        family: [["Product", 2021, 2022, 2023], *([f"{family} {n}", 5, n, 3] for n in (1, 2))]
        for family in ("Hub", "Cam")
    }
    market = read_market(write_xlsx(tmp_path / "b.xlsx", **grids))
    assert (list(market.columns_of), market.regions) == (["Cam", "Hub"], ())


@pytest.mark.parametrize(
    "titles", [("Sheet1", "Sheet2"), ("Actual", "Budget"), ("Data", "Data (2)"), ("Units", "Revenue")]
)
def test_sheets_that_may_be_versions_are_not_added_up_unasked(tmp_path, titles):
    with pytest.raises(Question) as asked:
        read_market(
            write_xlsx(
                tmp_path / "a.xlsx", **dict(zip(titles, [months_down(3, 1, 2), months_down(4, 9, 2)], strict=True))
            )
        )
    assert list(asked.value.answers) == [*titles, "*"]


def test_a_bad_cell_is_named_on_its_own_sheet(tmp_path):
    later = year_across(2)
    later[2][3] = "lots"
    with pytest.raises(InputError, match="2023, cell D3: “lots” is not a number"):
        read_market(write_xlsx(tmp_path / "a.xlsx", **{"2022": year_across(1), "2023": later}))


def write_orders(path, months, columns=("Date", "Item", "Qty")):
    lines = [
        {"Date": f"2023-{month:02}-{day:02}", "Item": "AB"[day % 2], "Qty": month}
        for month in months
        for day in range(1, 29)
    ]
    path.write_text("\n".join([",".join(columns), *(",".join(str(line[name]) for name in columns) for line in lines)]))


def test_a_folder_of_exports_that_overlap_counts_each_line_once(tmp_path):
    write_orders(tmp_path / "export 9.csv", [1, 2])
    write_orders(tmp_path / "export 10.csv", [2, 3], ("Qty", "Date", "Item"))
    (tmp_path / "customers.csv").write_text("Customer,Town\nAcme,Here")
    (tmp_path / "~$lock.xlsx").write_text("x")
    market = read_market(tmp_path, ImportChoices(roll_up="month"))
    assert (market.sales[:, 0].tolist(), {"repeated", "other_layouts"} <= codes(market)) == ([14, 28, 42], True)
    files = [tmp_path / "export 9.csv", tmp_path / "export 10.csv"]
    assert np.array_equal(read_market(files, ImportChoices(roll_up="month")).sales, market.sales)


def test_an_empty_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="must hold from 1 to"):
        read_market(tmp_path)


MASTER = [
    ["Product list"],
    ["ID", "Name", "Category", "Cost price", "List price"],
    ["007", "Kite", "Birds", 1, 9.5],
    [8, "Owl", "Birds", 1, 4],
    [9, "Pike", "Fish", 1, 2],
]
ORDERS = [
    ["Month", "Product ID", "Quantity"],
    *([f"2023-0{month}", product, month + product % 2] for month in (3, 1, 2) for product in (7, 8, 9, 10)),
]


def test_a_master_gives_names_families_and_prices(tmp_path):
    path = write_xlsx(tmp_path / "a.xlsx", Orders=ORDERS, Products=MASTER)
    market = read_market(path)
    assert {product.name: product.family for product in market.products} == {
        "7": "Birds",
        "8": "Birds",
        "9": "Fish",
        "10": "",
    }
    assert {alias.name: alias.stands_for for alias in market.aliases} == {"Kite": "7", "Owl": "8", "Pike": "9"}
    assert (market.prices[0, market.index_of["7"]], "not_in_master" in codes(market)) == (9.5, True)
    assert total_by_product(read_market(path, ImportChoices(roles="Name=product"))) == {
        "Kite": 9,
        "Owl": 6,
        "Pike": 9,
        "10": 6,
    }


def test_a_master_may_be_a_file_of_its_own(tmp_path):
    for name, rows in {"sales.csv": ORDERS, "products.csv": MASTER}.items():
        (tmp_path / name).write_text("\n".join(",".join(map(str, row)) for row in rows))
    assert set(read_market(tmp_path).columns_of) == {"", "Birds", "Fish"}


def test_a_sheet_of_products_that_cannot_be_joined_is_left_out(tmp_path):
    assert "unread_sheet" in codes(
        read_market(write_xlsx(tmp_path / "a.xlsx", Orders=ORDERS, Products=[["Code", "Colour"], ["x", "red"]]))
    )
