"""Sales sheets as people keep them. Unless a test says otherwise, each holds the same two products."""

from datetime import date, timedelta

import numpy as np
import pytest

from engine import ImportChoices, InputError, Question, read_market
from engine.files.reading.formats.opening import open_book
from engine.files.reading.importing import remembered
from engine.files.reading.workbook.sales_sheets import find_sales
from tests.engine.files.reading.quarterly_sales import EXPECTED, PLAIN, ROWS
from tests.markets import codes, reference_file, sales_by_product, write_xlsx

LAYOUTS = {
    "plain": PLAIN,
    "titles, notes, blanks and totals": "Report 2022||,Quarter,Alpha,,Beta,Total|,Q3 2021,1200.5,,-,1200.5|,Q4 2021,900,,50,950"
    "|,Total 2021,2100.5,,50,2150.5||,Q1 2022,400,,700,1100|,Q2 2022*,100,,1500,1600|,Total,2600.5,,2250,4850.5||,* estimate",
    "across, with an unnamed sum": "Units|Product,3Q21,4Q21,1Q22,2Q22,Total|Alpha,1200.5,900,400,100,2600.5"
    "|Beta,,50,700,1500,2250|Both,1200.5,950,1100,1600,4850.5",
    "newest first, with a counter": "No,Date,Alpha,Beta|1,2022-06-30,100,1500|2,2022-03-31,400,700|3,2021-12-31,900,50|4,2021-09-30,1200.5,0",
    "year and quarter apart": "Year,Quarter,Alpha,Beta|2021,3,1200.5,0|2021,4,900,50|2022,1,400,700|2022,2,100,1500",
    "years among the quarters": ",Q3 2021,Q4 2021,FY 2021,Q1 2022,Q2 2022|Alpha,1200.5,900,2100.5,400,100|Beta,0,50,50,700,1500",
    "merged years across": ",2021,,2022,|,Q3,Q4,Q1,Q2|Alpha,1200.5,900,400,100|Beta,0,50,700,1500",
    "two-row headings": "Quarter,Alpha,,Beta,|,Units,Revenue,Units,Revenue|2021Q3,1200.5,9,0,8|2021Q4,900,7,50,3|2022Q1,400,1,700,6|2022Q2,100,4,1500,2",
    "a row of units": "Quarter,Alpha,Beta|,units,units|2021Q3,1200.5,0|2021Q4,900,50|2022Q1,400,700|2022Q2,100,1500",
    "long, by region": "Region,Product,Period,Price,Units|EU,Alpha,2021Q3,9,1000|US,Alpha,2021Q3,9,200.5|EU,Alpha,2021Q4,8,900"
    "|EU,Beta,2021Q4,7,50|EU,Alpha,2022Q1,5,400|EU,Beta,2022Q1,9,700|EU,Alpha,2022Q2,3,100|EU,Beta,2022Q2,9,1000|US,Beta,2022Q2,9,500",
    "long, by store number": "Period,Store,Product,Units|2021Q3,7,Alpha,1000|2021Q3,R2,Alpha,200.5|2021Q4,7,Alpha,900|2021Q4,7,Beta,50|2022Q1,7,Alpha,400|2022Q1,7,Beta,700|2022Q2,7,Alpha,100|2022Q2,7,Beta,1500",
    "long, periods written once": "Quarter,Item,Qty|2021Q3,Alpha,1200.5|2021Q4,Alpha,900|,Beta,50|2022Q1,Alpha,400|,Beta,700|2022Q2,Alpha,100|,Beta,1500",
    "wide, by region": "Quarter,Region,Alpha,Beta|2021Q3,EU,1000,0|2021Q3,US,200.5,0|2021Q4,EU,900,25|2021Q4,US,0,25|2022Q1,EU,400,700|2022Q2,EU,100,1500",
    "across, by region": "Region,Product,2021Q3,2021Q4,2022Q1,2022Q2|EU,Alpha,1000,900,400,100|EU,Beta,0,50,700,1000|US,Alpha,200.5,0,0,0|US,Beta,0,0,0,500",
    "remarks, shares and running totals": "Quarter,Alpha,Cumulative,Beta,Share,Comment|2021Q3,1200.5,1200.5,0,0%,launch|2021Q4,900,2100.5,50,5%,"
    "|2022Q1,400,2500.5,700,64%,price cut|2022Q2,100,2600.5,1500,94%,",
    "semicolons and decimal commas": "Quartal;Alpha;Beta|Q3 2021;1.200,5;0|Q4 2021;900;50|Q1 2022;400;700|Q2 2022;100;1.500",
    "currency in quotes": 'Quarter,Alpha,Beta|2021Q3,"$1,200.50",–|2021Q4,$900,$50|2022Q1,$400,$700|2022Q2,$100,"$1,500"',
    "a declared separator": "sep=;|Quarter;Alpha;Beta|2021Q3;1200.5;0|2021Q4;900;50|2022Q1;400;700|2022Q2;100;1500",
    "tabs": "Quarter\tAlpha\tBeta|2021Q3\t1 200,5\t|2021Q4\t900\t50|2022Q1\t400\t700|2022Q2\t100\t1 500",
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    market = read(LAYOUTS[layout])
    assert sales_by_product(market) == EXPECTED
    assert (market.timeline.first.unit, market.timeline.first.first_day) == ("quarter", date(2021, 7, 1))


def test_names_stay_as_typed(read):
    assert read("Year,NA,007,1E5,=1+1|2020,1,2,4,8|2021,5,3,9,1|2022,2,7,1,30").names == ("NA", "007", "1E5", "=1+1")
    assert read("Year,SKU,Units|2020,007,1|2020,386,2|2021,007,5|2021,386,3").names == ("007", "386")


def test_no_headings_no_periods_and_a_calendar_grid(read):
    assert sales_by_product(read("2019,5|2020,9|2021,7")) == {"Sales": [5, 9, 7]}
    assert "numbered" in codes(read("Sales|50|90|70|20"))
    assert sales_by_product(read("Month,A|Nov,5|Dec,9|Jan,7|Feb,1")) == {"A": [5, 9, 7, 1]}
    for grid in (
        "Year,Q1,Q2,Q3,Q4,FY|2020,1,3,2,4,10|2021,9,6,7,5,27",
        ",2020,2021|Q1,1,9|Q2,3,6|Q3,2,7|Q4,4,5",
        "Quarter,2020,2021|1,1,9|2,3,6|3,2,7|4,4,5",
    ):
        assert sales_by_product(read(grid)) == {"Sales": [1, 3, 2, 4, 9, 6, 7, 5]}


def test_returns_gaps_and_error_cells_are_reported(read):
    market = read("Year,A|2018,50|2019,(4)|2021,#N/A|2022,30")
    assert np.array_equal(market.sales[:, 0], [50, -4, np.nan, np.nan, 30], equal_nan=True)
    assert {"returns", "gaps", "error_cells"} <= codes(market)


def test_daily_sales_roll_up(read):
    text = "|".join(f"{date(2021, 1, 1) + timedelta(day)},2" for day in range(100))
    market = read(f"Day,A|{text}", roll_up="month", cumulative="no")
    assert (sales_by_product(market), market.timeline.label(4)) == ({"A": [62, 56, 62, 20]}, "2021-05")
    assert "partial" in codes(market)


@pytest.mark.parametrize(
    ("text", "choice", "answer", "expected"),
    [
        ("Year;A|2020;1,234|2021;2,345|2022;1,100", "decimal", "comma", [1.234, 2.345, 1.1]),
        ("Year;A|2020;1.234|2021;2.345|2022;1.100", "decimal", "comma", [1234, 2345, 1100]),
        ("Date,A|01/03/2021,5|01/04/2021,9|01/05/2021,7", "dates", "dmy", [5, 9, 7]),
        ("Year,A|2020,5|2021,9|2021,7", "duplicates", "sum", [5, 16]),
        ("Year,A|2020,5|2021,9|2021,7", "duplicates", "last", [5, 7]),
        ("Year,Cumulative|2020,5|2021,9|2023,19", "cumulative", "yes", [5, 4, 5, 5]),
        ("Year,A,,Year,B|2019,5,,2001,1|2020,9,,2002,8|2021,7,,2003,2", "range", "D1:E4", [1, 8, 2]),
        ("Year,A|2019,5|2020,9|2021,7||Year,B|2019,1|2020,8|2021,2", "range", "A1:B4", [5, 9, 7]),
    ],
)
def test_what_is_ambiguous_is_asked(read, text, choice, answer, expected):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.choice == choice
    assert answer in asked.value.answers
    assert list(sales_by_product(read(text, **{choice: answer})).values()) == [expected]


def test_rising_sales_are_questioned_but_not_refused(read):
    assert "looks_cumulative" in codes(read("Year,A|" + "|".join(f"{2000 + i},{i * i + 3}" for i in range(9))))


def test_roles_can_be_chosen(read):
    text = "Code,Year,Total,Price|7,2020,5,1|8,2021,9,3|9,2022,7,2"
    assert sales_by_product(read(text, roles=(("Code", "period"), ("C", "sales"), ("price", "ignore")))) == {
        "Total": [5, 9, 7]
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title||Year,A|2020,5|2021,lots|2022,7", "cell B5: “lots” is not a number"),
        ("Year,A|2019,5|2O20,6|2021,9|2022,7", "cell A3: “2O20” is not a period"),
        ("Year,A|2O19,5|2020,6|2021,9|2022,7", "cell A2: “2O19” is not a period"),
        ("Year,A,B|,5,1|2020,6,2|2021,9,8|2022,7,3", "cell A2: The year is missing"),
        ("Week,A|1,5|2,6|3,9|999999,7", "cell A5: “999999” stretches the table"),
        ("Year,A,B|2020,5,1|2021,1,200,4|2022,7,2", "cell D3 has no heading"),
        ("Year,A,A|2020,5,1|2021,9,4|2022,7,2", "cell C1: Two products are named"),
        ('Year,A|2020,"5|2021,6|2022,7|2023,1', "quotation mark is never closed"),
        ("Dear all|the figures follow next week", "No table of sales"),
        ("<html><table></table></html>", "web page"),
        ("\x01\x02\x03binary", "neither a spreadsheet nor a text table"),
        (" ", "is empty"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_names_the_cause_and_the_cell(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_sheet_is_found_and_names_match_loosely(tmp_path):
    cover = [["Published", date(2022, 1, 1)], ["Contact", "the planning team"]]
    assert sales_by_product(read_market(write_xlsx(tmp_path / "a.xlsm", Cover=cover, Figures=ROWS))) == EXPECTED
    products = [
        ["Roadmap"],
        ["Colour", " launch ", "PRODUCT", "installed_base"],
        ["red", date(2023, 2, 1), "gamma"],
        [None, None, "ALPHA", "1,5"],
    ]
    market = read_market(write_xlsx(tmp_path / "b.xlsx", **{" sales": ROWS, "PRODUCTS": products}))
    assert [(p.name, p.launch, p.installed_base) for p in market.products] == [
        ("Alpha", 0, 1.5),
        ("Beta", 1, None),
        ("gamma", 6, None),
    ]
    products[2][1] = "soon"
    with pytest.raises(InputError, match="Products, cell B3: “soon”"):
        read_market(write_xlsx(tmp_path / "c.xlsx", Sales=ROWS, Products=products))


def test_blank_names_stay_apart_from_a_product_called_unnamed(read):
    lines = (
        f"2024-0{month},{name},{units}" for month in range(1, 5) for name, units in (("Unnamed", 5), ("", 7), ("B", 9))
    )
    market = read("|".join(["Month,Product,Units", *lines]))
    assert dict(zip(market.names, market.sales.sum(axis=0), strict=True)) == {"Unnamed": 20, "Unnamed (2)": 28, "B": 36}


@pytest.mark.parametrize(("cells", "open_ended"), [("A1:C5", "A1:C"), ("A1:C4", "A1:C4")])
def test_a_range_that_took_in_the_last_period_stays_open(cells, open_ended):
    choices = ImportChoices(range=cells)
    book = open_book("a.csv", PLAIN.replace("|", "\n").encode(), choices)
    assert remembered(book, find_sales(book, choices), choices).range == open_ended


@pytest.mark.parametrize(
    ("name", "choices", "periods", "totals"),
    [
        ("tv-by-technology.xlsx", {}, 19, [1719, 4896, 9048, 119126]),
        ("ebooks.xlsx", {}, 11, [2012]),
        ("apple-quarters.csv", {}, 78, [208.804, 397.085, 403.648, 1379.954]),
        ("years-across.xlsx", {}, 6, [5384.8, 18804.0]),
        ("cumulative-irregular.csv", {"cumulative": "yes"}, 84, [116.3]),
        ("several-tables.xlsx", {"sheet": "PS4 Sales", "range": "H4:K38"}, 34, [117.2]),
    ],
)
def test_real_sheets(name, choices, periods, totals):
    path = reference_file(f"sheets/{name}")
    market = read_market(path, ImportChoices(**choices))
    assert (market.periods, sorted(np.nansum(market.sales, axis=0))) == (periods, pytest.approx(totals))
    if choices:
        with pytest.raises(Question, match=r"cumulative, and the dates are unevenly|Several sheets"):
            read_market(path)
