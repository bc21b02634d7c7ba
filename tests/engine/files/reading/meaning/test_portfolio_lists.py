"""Families, regions and prices, from a list and from sheets of their own."""

import numpy as np
import pandas
import pytest

import engine
from engine import ImportChoices, InputError, Question
from engine.files.reading.importing import import_file
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.tables.validation import build_market
from tests.markets import COMPANY, codes, family_by_product, write_xlsx


@pytest.fixture
def read_workbook(tmp_path):
    def read(**sheets):
        return engine.read_market(write_xlsx(tmp_path / "a.xlsx", **sheets))

    return read


def test_a_companys_list_keeps_its_families_regions_and_revenue():
    market, frame = engine.read_market(COMPANY), pandas.read_csv(COMPANY, keep_default_na=False)
    assert family_by_product(market) == dict(zip(frame.Product, frame.Family, strict=True))
    by_region = dict(zip(market.regions, np.nansum(market.regional_sales, axis=(0, 1)), strict=True))
    assert by_region == frame.groupby("Region").Units.sum().to_dict()
    revenue = through(engine.forecast(market), Scope(revenue=True)).actual
    assert np.nansum(revenue) == pytest.approx((frame.Units * frame.Price).sum())
    assert not [note.text for note in market.notes if note.warning]


LIST = "|2021,X,A,1,10,2|2021,X,A,2,30,4|2021,Y,B,1,5,7|2022,X,A,1,20,3|2022,Y,B,2,8,7|2022,Y,B,1,1,7"


def test_roles_name_the_columns_whatever_their_headings(read):
    market = read("Year,Eins,Product,Zwei,Units,Drei" + LIST, roles="Eins=family;Zwei=region;Drei=price")
    assert (family_by_product(market), market.regions) == ({"A": "X", "B": "Y"}, ("1", "2"))
    assert market.prices.tolist() == [[3.5, 7], [3, 7]], "weighted by the units"


def test_ignoring_them_reads_plain_sales(read):
    market = read("Year,Family,Product,Region,Units,Price" + LIST, roles="Family=ignore;Region=ignore;Price=ignore")
    assert (market.has_families, market.regions, market.prices) == (False, (), None)
    assert market.sales.tolist() == [[40, 5], [20, 9]]


def test_prices_follow_from_revenue(read):
    assert read("Year,Product,Units,Revenue|2021,A,10,250|2021,B,4,8|2022,A,20,400").prices[:, 0].tolist() == [25, 20]


def test_a_price_that_is_no_number_is_named(read):
    market = read("Year,Product,Units,Price|2021,A,10,2.5|2022,A,20,on request|2023,A,9,3|2024,A,9,4")
    assert "cell D3: “on request” is no price" in next(note.text for note in market.notes if note.warning)


def side_by_side(*products):
    lines = (f"{year},{family},{name},{year % 7 + 1}" for year in range(2019, 2025) for family, name in products)
    return "|".join(["Year,Family,Product,Units", *lines])


def test_families_that_share_names_stay_apart(read):
    products = [("Cam", "Gen 1"), ("Hub", "Gen 1"), ("Cam", "Gen 2"), ("Hub", "Gen 2"), ("Hub", "Gen 3")]
    assert family_by_product(read(side_by_side(*products))) == {f"{family} {name}": family for family, name in products}


def test_one_shared_name_renames_no_other_product(read):
    market = read(side_by_side(("Cam", "Mini"), ("Hub", "Mini"), ("Cam", "Max")))
    assert family_by_product(market) == {"Cam Mini": "Cam", "Hub Mini": "Hub", "Max": "Cam"}


@pytest.mark.parametrize("heading", ["Family", "Category"])
@pytest.mark.parametrize("slip", ["2024,Camreas,A,1", "2025,Camreas,A,1", "2021,Routers,A,1"])
def test_a_misspelt_or_stray_family_changes_nothing(read, heading, slip):
    text = side_by_side(("Cameras", "A"), ("Cameras", "B"), ("Routers", "C"), ("Routers", "D")).replace(
        "Family", heading
    )
    assert family_by_product(read(f"{text}|{slip}")) == {"A": "Cameras", "B": "Cameras", "C": "Routers", "D": "Routers"}


def test_a_product_that_changes_family_stays_one(read):
    market = read("Year,Family,Product,Units|2021,Old,A,5|2021,Old,B,7|2022,New,A,6|2022,Old,B,8")
    assert (family_by_product(market), "moved" in codes(market)) == ({"A": "New", "B": "Old"}, True)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Region,Kestrel,Merlin|2021,East,1,20|2021,West,3,40|2022,East,5,60|2022,West,7,80",
        "Product,Region,2021,2022|Kestrel,East,1,5|Kestrel,West,3,7|Merlin,East,20,60|Merlin,West,40,80",
    ],
)
def test_regions_in_wide_tables(read, text):
    assert read(text).regional_sales.tolist() == [[[1, 3], [20, 40]], [[5, 7], [60, 80]]]


SALES = [["Year", "A", "B"], [2021, 5, None], [2022, 6, 2], [2023, 4, 7]]


def test_the_prices_sheet_holds_a_plan(read_workbook):
    market = read_workbook(Sales=SALES, Prices=[["Year", "B", "A"], [2022, 9, 3.5], [2025, 8, None]])
    assert engine.forecast(market).prices[3:5].tolist() == [[3.5, 9], [3.5, 8]]
    with pytest.raises(InputError, match="Prices, cell B2: “dear” is not a number"):
        read_workbook(Sales=SALES, Prices=[["Year", "B", "A"], [2022, "dear", 3.5]])


@pytest.mark.parametrize("title", ["Prices", "Regions", "Families"])
def test_a_sheet_that_only_bears_the_name_is_passed_over_with_a_warning(read_workbook, title):
    market = read_workbook(Sales=SALES, **{title: [["Code", "Manager"], ["A", "North desk"]]})
    assert f"The sheet {title} is not read" in " ".join(note.text for note in market.notes if note.warning)
    assert read_workbook(**{title: SALES}, Notes=[["Nothing"]]).names == ("A", "B")


@pytest.mark.parametrize("revenue", [False, True])
def test_an_export_imports_as_the_same_portfolio(tmp_path, revenue):
    tables = import_file(COMPANY, ImportChoices()).tables.with_named_cells("families", "Model", {"Router": "flat"})
    result = engine.forecast(build_market(tables))
    engine.export(result, tmp_path / "a.xlsx", revenue=revenue)
    again = engine.forecast(engine.read_market(tmp_path / "a.xlsx"))
    scope = Scope(region="APAC", revenue=True)
    assert through(again, scope).predicted == pytest.approx(through(result, scope).predicted)
    assert not [note.text for note in again.market.notes if note.warning]
    sheets = pandas.read_excel(tmp_path / "a.xlsx", sheet_name=["Forecast", "By region"], engine="openpyxl")
    expected = through(result, Scope(revenue=revenue)).predicted[result.cutoff :].sum()
    column = "Predicted revenue" if revenue else "Predicted"
    assert sheets["By region"][column].sum() == pytest.approx(expected)
    assert sheets["Forecast"].query("Part == 'Forecast'")[column].sum() == pytest.approx(expected)


def order_list(products, families):
    lines = (
        f"{year},L{number % families},P{number},{number + year}" for number in range(products) for year in (2021, 2022)
    )
    return "|".join(["Year,Family,Product,Units", *lines])


def test_beyond_5000_products_it_offers_to_read_the_families_as_products(read):
    assert len(read(order_list(5000, 10)).names) == 5000
    with pytest.raises(Question, match="more than 5,000 products") as asked:
        read(order_list(5001, 20))
    assert list(asked.value.answers) == ["Family=product"]


def test_a_family_that_is_too_large_becomes_a_group(read):
    products = read(order_list(1001, 2)).products
    assert {(product.group, product.family == product.name) for product in products if product.family != "L1"} == {
        ("L0", True)
    }
    assert sum(product.family == "L1" for product in products) == 500


def test_many_products_with_no_family_are_forecast_apart_unasked(read):
    market = read(order_list(501, 1).replace("Family", "Note"))
    assert (len(market.columns_of), "separate" in codes(market)) == (501, True)


def test_a_region_that_has_not_reported_and_regional_prices_get_warnings(read):
    rows = [f"{year},A,{region},10,{price}" for year in range(2018, 2025) for region, price in (("N", 5), ("S", 10))]
    heading = "Year,Product,Region,Units,Price"
    assert "late_region" in codes(read("|".join([heading, *rows[:-1]])))
    assert [note.text[-17:] for note in read("|".join([heading, *rows])).notes if note.warning] == ["off by up to 50%."]
