"""Each kind of difficulty in a company's exports, in other forms than those of tests/cases."""

from datetime import date, timedelta

import numpy as np
import openpyxl
import pytest

from engine import ImportChoices, InputError, Question, read_market
from engine.files.reading.formats import grid, text_files
from tests.markets import codes, sales_by_product, total_by_product

A, B = [260, 316, 235, 417, 456, 321], [40, 95, 180, 160, 390, 510]
BOTH = {"Alpha": A, "Beta": B}


def table(headings, row, count=6):
    return "|".join([headings, *(row(index) for index in range(count))])


def labels(market):
    return [market.timeline.label(index) for index in range(market.periods)]


def across(name, values):
    return f"{name},{','.join(map(str, values))}"


def versions(heading, real, other):
    def row(i):
        return "|".join(f"{2019 + i},{n},{real},{s[i]}|{2019 + i},{n},{other},{s[i] + 13}" for n, s in BOTH.items())

    return table(f"Year,Product,{heading},Units", row)


def rows_across(heading, *rows):
    return "|".join([f"{heading},{YEARS}", *(across(name, values) for name, values in rows)])


YEARS = across("", range(2019, 2025))[1:]
READ_AS_BOTH = {
    "money named after each product": table("Year,Alpha,Beta,Alpha sales,Beta sales", lambda i: f"{2019 + i},{A[i]},{B[i]},{A[i] * 251},{B[i] * 99}"),
    "currency signs alone": table("Year,Alpha,Beta,Takings", lambda i: f"{2019 + i},{A[i]},{B[i]},${A[i] * 7 + 3 * B[i]}"),
    "an unnamed running total": table("Year,Alpha,Beta,So far", lambda i: f"{2019 + i},{A[i]},{B[i]},{sum(A[: i + 1])}"),
    "a subtotal before its parts": table("Year,Birds,Alpha,Beta", lambda i: f"{2019 + i},{A[i] + B[i]},{A[i]},{B[i]}"),
    "units above money": "Year,Units,,Revenue,|,Alpha,Beta,Alpha,Beta|" + table("", lambda i: f"{2019 + i},{A[i]},{B[i]},{A[i] * 9},{B[i] * 8}")[1:],
    "a row of measures across": f"Product,Measure,{YEARS}|" + "|".join(across(f"{n},{m}", [v * k for v in s]) for n, s in BOTH.items() for m, k in (("Revenue", 9), ("Units", 1))),
    "sections across": f"Product,{YEARS}|Revenue|{across('Alpha', [9 * v for v in A])}|{across('Beta', [8 * v for v in B])}|Units|{across('Alpha', A)}|{across('Beta', B)}",
    "two measures under each year": "," + ",".join(f"{y}," for y in range(2019, 2025)) + "|Product" + ",Qty,Value" * 6 + "|" + "|".join(across(n, [f"{v},{v * 9}" for v in s]) for n, s in BOTH.items()),
    "launch dates beside years across": f"Model,Launch,{YEARS}|{across('Alpha,2018-03-01', A)}|{across('Beta,2019-01-15', B)}",
    "merged regions with subtotals": f"Region,Product,{YEARS}|{across('EU,Alpha', [v - 9 for v in A])}|{across(',Beta', B)}|{across('EU Total,', [a + b - 9 for a, b in zip(A, B, strict=True)])}|{across('US,Alpha', [9] * 6)}|{across('US Total,', [9] * 6)}",
    "actuals and budget": table("Year,Product,Version,Units", lambda i: f"{2019 + i},Alpha,Actual,{A[i]}|{2019 + i},Alpha,Budget,300|{2019 + i},Beta,Actual,{B[i]}"),
    "a code and a name": table("Year,Code,Bezeichnung,Menge,Umsatz", lambda i: f"{2019 + i},A-1,Alpha,{A[i]},{A[i] * 9}|{2019 + i},B-7,Beta,{B[i]},{B[i] * 8}"),
    "joined files": "Year,Alpha,Beta|2019,260,40|2020,316,95|2021,235,180|Year,Alpha,Beta|2022,417,160|2023,456,390|2024,321,510",
    "products nested under years": table("Row Labels,Sum of Units", lambda i: f"2021-{i + 1:02},{A[i] + B[i]}|Alpha,{A[i]}|Beta,{B[i]}"),
    "months nested under products": "Row Labels,Sum of Units|" + "|".join(f"{n},{sum(s)}|2021,{sum(s)}|" + "|".join(f"{m},{v}" for m, v in zip(["Jan", "Feb", "Mar", "Apr", "May", "Jun"], s, strict=True)) for n, s in BOTH.items()),
    "quarters nested between": "Row Labels,Alpha,Beta|2021,2005,1375|Qtr1,811,315|Jan,260,40|Feb,316,95|Mar,235,180|Qtr2,1194,1060|Apr,417,160|May,456,390|Jun,321,510|Grand Total,2005,1375",
    "nested years without subtotals": "Row Labels,Alpha,Beta|2021,,|Oct,260,40|Nov,316,95|Dec,235,180|2022,,|Jan,417,160|Feb,456,390|Mar,321,510",
    "a pivot with years across": "Sum of Units,Column Labels|,2021,,,2021 Total,2022,,,2022 Total,Grand Total|Row Labels,Oct,Nov,Dec,,Jan,Feb,Mar,,|Alpha,260,316,235,811,417,456,321,1194,2005|Beta,40,95,180,315,160,390,510,1060,1375",
    "month names across, over the new year": f"Product,Oct,Nov,Dec,Jan,Feb,Mar|{across('Alpha', A)}|{across('Beta', B)}",
    "month names in alphabetical order": "Month,Alpha,Beta|Apr,417,160|Feb,316,95|Jan,260,40|Jun,321,510|Mar,235,180|May,456,390",
    "fiscal labels": table("Month,Alpha,Beta", lambda i: f"{['Oct', 'Nov', 'Dec', 'Jan', 'Feb', 'Mar'][i]} FY24,{A[i]},{B[i]}"),
    "year, month and day apart": table("Year,Month,Day,Alpha,Beta", lambda i: f"2021,3,{i + 1},{A[i]},{B[i]}"),
    "unix seconds": table("timestamp,Alpha,Beta", lambda i: f"{1_600_000_000 + 7 * 86_400 * i},{A[i]},{B[i]}"),
    "a week finer than its month": table("Month,Week ending,Alpha,Beta", lambda i: f"2021-{1 + i // 4:02},{date(2021, 1, 9) + timedelta(7 * i)},{A[i]},{B[i]}"),
    "days numbered across": f"item,d_1,d_2,d_3,d_4,d_5,d_6|{across('Alpha', A)}|{across('Beta', B)}",
    "groups of one in a compact pivot": rows_across("Row Labels", ("Birds", A), ("Alpha", A), ("Fish", B), ("Beta", B), ("Grand Total", np.add(A, B))),
    "a row that is a part of another": rows_across("Product", ("Alpha", A), ("of which: electric", [7, 9, 8, 30, 41, 50]), ("Beta", B)),
    "last year beside this": table("Monat,Alpha,Beta,Vorjahresmonat", lambda i: f"2021-0{i + 1},{A[i]},{B[i]},{A[5 - i] + 11}"),
    "last year in a list": table("Month,Product,Qty,Qty LY", lambda i: f"2021-0{i + 1},Alpha,{A[i]},{A[5 - i]}|2021-0{i + 1},Beta,{B[i]},7"),
    "a coded week 53": table("Week,Alpha,Beta", lambda i: f"{[202350, 202351, 202352, 202353, 202401, 202402][i]},{A[i]},{B[i]}"),
    "flagged figures": table("Year,Alpha,Beta", lambda i: f"{2019 + i},{A[i]}{' e' * (i == 2)},{B[i]}{' (p)' * (i > 3)}"),
    "posting periods and their result": table("Fiscal year/period,Alpha,Beta", lambda i: f"00{i + 1}.2021,{A[i]},{B[i]}") + "|Overall Result,2005,1375",
    "a stock ledger": table("Year,Item,Quantity", lambda i: f"{2019 + i},Alpha,{-A[i]}|{2019 + i},Beta,{-B[i]}"),
    "coded versions": versions("Version", "AC", "BU"),
    "adjusted figures": versions("s_adj", "Unadjusted", "Seasonally adjusted"),
    "history and projections": versions("category", "Historical", "Projection-STEPS"),
    "an index that starts again": table(",Year,Alpha,Beta", lambda i: f"{i % 3},{2019 + i},{A[i]},{B[i]}"),
    "a total of more than the regions listed": table("Year,Product,Region,Units", lambda i: "|".join(f"{2019 + i},{n},Albany,{s[i] - 9}|{2019 + i},{n},Boston,9|{2019 + i},{n},TotalUS,{4 * s[i] + i}" for n, s in BOTH.items())),
    "a provisional month": table("Year,Month,Alpha,Beta", lambda i: f"2021,{['June', 'July', 'August', 'September', 'October', 'November (p)'][i]},{A[i]},{B[i]}"),
    "items as titles over their lines": ",Type,Date,Name,Qty|" + "|".join(table(f"{n},,,,", lambda i, s=s: f",Invoice,{2019 + i}-03-01,C{i},{s[i]}") + f"|Total {n},,,,{sum(s)}" for n, s in BOTH.items()),
    "four weeks ending": table("Time,Alpha,Beta", lambda i: f"4 Weeks Ending {date(2021, 1, 31) + timedelta(28 * i):%m-%d-%y},{A[i]},{B[i]}"),
}  # fmt: skip


@pytest.mark.parametrize("name", READ_AS_BOTH)
def test_tables_that_need_no_question(read, name):
    assert sales_by_product(read(READ_AS_BOTH[name])) == BOTH


@pytest.mark.parametrize(
    ("text", "choice", "answer", "expected"),
    [
        (table("Year,Alpha,Beta,Dealer stock", lambda i: f"{2019 + i},{A[i]},{B[i]},{B[-i]}"), "roles", "Dealer stock=ignore", BOTH),
        (table("Year,Alpha,Budget", lambda i: f"{2019 + i},{A[i]},{B[i]}"), "roles", "Budget=sales", {"Alpha": A, "Budget": B}),
        (table("Year,Product,Qty ordered,Qty shipped", lambda i: f"{2019 + i},Alpha,{B[i]},{A[i]}"), "roles", "Qty shipped=sales", {"Alpha": A}),
        (table("Year,Product,Online,Retail", lambda i: f"{2019 + i},Alpha,{A[i] - i},{i}|{2019 + i},Beta,{B[i] - 5},5"), "roles", "Online=sales;Retail=sales", BOTH),
        (table("Year,Product,Art,Wert", lambda i: f"{2019 + i},Alpha,Zugang,{A[i]}|{2019 + i},Alpha,Flotte,{sum(A[: i + 1])}"), "only", "Art=Zugang", {"Alpha": A}),
        (table("Sprint,Alpha,Beta", lambda i: f"{['Ash', 'Box', 'Cork', 'Dust', 'Elm', 'Fir'][i]},{A[i]},{B[i]}"), "roles", "Sprint=period", BOTH),
        (table("Year,Alpha,Beta", lambda i: f"{2019 + i},{A[i]},{B[i]}" + "|oops,1,2" * (i == 2)), "roles", "5=ignore", BOTH),
        (table("Year,Alpha,Beta,Beta", lambda i: f"{2019 + i},{A[i]},{B[i] - A[i] % 9},{A[i] % 9}"), "duplicates", "sum", BOTH),
        (rows_across("Row Labels", ("East", np.add(A, B) - 9), ("Alpha", np.subtract(A, 4)), ("Beta", np.subtract(B, 5)), ("West", [9] * 6), ("Alpha", [4] * 6), ("Beta", [5] * 6)), "roles", "Inner level=product", BOTH),
        (rows_across("Country", ("EU-27", 3 * np.add(A, B) + 7), ("Alpha", A), ("Beta", B)), "roles", "EU-27=ignore", BOTH),
        (rows_across("Product", ("Forecast Pro", A), ("Beta", B)), "roles", "Forecast Pro=sales", {"Forecast Pro": A, "Beta": B}),
        ("Fiscal year,Month,Alpha|FY22,Feb,456|FY22,Oct,260|FY22,Jan,417|FY22,Dec,235|FY22,Mar,321|FY22,Nov,316", "year_start", "4", {"Alpha": A}),
    ],
)  # fmt: skip
def test_what_is_close_is_asked_and_the_answer_settles_it(read, text, choice, answer, expected):
    with pytest.raises(Question) as asked:
        read(text)
    assert (asked.value.choice, answer in asked.value.answers) == (choice, True)
    assert sales_by_product(read(text, **{choice: answer})) == expected


def test_a_role_may_name_a_row_of_a_table_that_runs_across(read):
    text = f"Product,{YEARS}|{across('Alpha', A)}|{across('Beta', B)}|{across('Both', np.add(A, B))}"
    assert list(sales_by_product(read(text, roles=(("Both", "sales"), ("3", "ignore"))))) == ["Alpha", "Both"]


def test_a_region_total_is_left_out_unless_it_is_all_there_is(read):
    def row(i):
        return f"{2019 + i},Alpha,EU,{A[i] - 9}|{2019 + i},Alpha,US,9|{2019 + i},Alpha,World,{A[i]}|{2019 + i},Beta,World,{B[i]}"

    assert sales_by_product(read(table("Year,Product,Region,Units", row))) == BOTH


def test_fiscal_years_across_calendar_months(read):
    months = "Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Jan,Feb,Mar"
    market = read(f"Year,{months}|{across('2022/23', A + B)}|{across('2023/24', B + A)}")
    assert (sales_by_product(market), labels(market)[0]) == ({"Sales": A + B + B + A}, "2022-04")


@pytest.mark.parametrize(
    ("periods", "following"),
    [
        (["2023-W52", "2023-W53", "2024-W01"], "2024-W02"),
        (["2020-W51", "2020-W52", "2021-W01"], "2021-W02"),
        (["2020-W52", "2020-W53", "2021-W01"], "2021-W02"),
        (["FY22 P12", "FY22 P13", "FY23 P01"], "FY23 P02"),
    ],
)
def test_retail_calendars_have_no_gaps(read, periods, following):
    market = read(table("Period,Alpha", lambda i: f"{periods[i]},{A[i]}", 3))
    assert (labels(market), market.timeline.label(3), codes(market)) == (periods, following, set())


def test_day_and_month_that_changed_places(read):
    market = read(table("Date,Alpha", lambda i: f"{2020 + i // 12}-01-{i % 12 + 1:02},{A[i % 6]}", 24))
    assert (labels(market)[-1], "mangled_dates" in codes(market)) == ("2021-12", True)


@pytest.mark.parametrize("letter", ["U", "x", "n.d.", "k.A.", "(D)", ":", "not available"])
def test_letters_for_unavailable_are_missing_and_named(read, letter):
    market = read(table("Year,Alpha,Beta", lambda i: f"{2019 + i},{A[i]},{B[i] if i > 3 else letter}"))
    assert (market.products[1].launch, f"“{letter}”" in market.notes[0].text) == (4, True)


def order_list(lines=900, last=date(2022, 12, 31)):
    """Orders at random times in 2022, and the units of each month and product."""
    rng, expected, rows = np.random.default_rng(0), np.zeros((12, 2)), []
    for number in range(lines):
        day = date(2022, 1, 1) + timedelta(number * ((last - date(2022, 1, 1)).days + 1) // lines)
        product, units = int(rng.random() < 0.3 and day.month != 6), int(rng.integers(1, 9))
        expected[day.month - 1, product] += units
        rows.append(
            f"SO{number},{day:%m/%d/%Y} {rng.integers(24)}:{rng.integers(60):02},{day + timedelta(int(rng.integers(9)))},{list(BOTH)[product]},{units},{units * 9.5}"
        )
    return "|".join(["Order,Order Date,Ship Date,Product,Qty,Amount", *rows]), expected


@pytest.mark.parametrize("is_long", [False, True])
def test_orders_are_rolled_up_with_absent_months_as_zero(read, monkeypatch, is_long):
    if is_long:
        monkeypatch.setattr(grid, "LONG_SHEET", 200)
        monkeypatch.setattr(grid, "HEAD_ROWS", 100)
    text, expected = order_list(last=date(2022, 12, 12))
    market = read(f"Orders||{text}||Printed today", roll_up="month")
    assert np.array_equal(market.sales, expected)
    assert (market.incomplete, market.complete_periods, "other_dates" in codes(market)) == ((11,), 11, True)
    assert np.isnan(read(text, roll_up="month", absent="missing").sales[5, 1])


def test_scattered_orders_must_be_rolled_up_and_daily_sales_may_be(read):
    with pytest.raises(Question) as asked:
        read(order_list(200)[0])
    assert asked.value.choice == "roll_up"
    daily = read(table("Day,Alpha", lambda i: f"{date(2022, 1, 1) + timedelta(i)},{A[i % 6]}", 200))
    assert (daily.periods, daily.notes[0].offer.choice) == (200, "roll_up")


def test_a_long_list_is_read_whole_and_names_its_bad_cells(read):
    text, expected = order_list(40_000)
    assert np.array_equal(read(text, roll_up="month").sales, expected)
    for line, message in [
        ("SO,12/30/2022 1:00,,Alpha,lots,1", "cell E40002: “lots” is not a number"),
        ("SO,12/30/2022 1:00,,Alpha,1,1,200.5", "cell G40002 has no heading"),
        ('SO,12/30/2022 1:00,,"Alpha,1,1', "quotation mark is never closed"),
    ]:
        with pytest.raises(InputError, match=message):
            read(f"{text}|{line}", roll_up="month")


def test_too_many_lines_are_refused_before_they_are_split(read, monkeypatch):
    monkeypatch.setattr(text_files, "MAX_LINES", 100)
    monkeypatch.delattr(text_files, "find_encoding")
    with pytest.raises(InputError, match="beyond the limit of 100"):
        read(order_list()[0])


def test_what_is_hidden_or_beside_the_table_is_named(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Last year"), book.create_sheet("Secret")):
        sheet.append(["Year", "Alpha", "Beta"])
        for index in range(6):
            sheet.append([2019 + index, A[index], B[index]])
    book["Secret"].sheet_state = "hidden"
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["B"].hidden = True
    book.save(path := tmp_path / "a.xlsx")
    market = read_market(path, ImportChoices(sheet="Sheet", range="A1:B"))
    said = " ".join(note.text for note in market.notes if note.warning)
    assert sales_by_product(market) == {"Alpha": A}
    assert [
        part for part in ("“Secret”", "“Last year”", "row 3 is hidden", "column B is hidden", "C2") if part not in said
    ] == []
    assert sales_by_product(read_market(path, ImportChoices(sheet="Secret"))) == BOTH


def test_a_gap_in_a_part_does_not_hide_its_total(read):
    market = read(
        table("Year,Alpha,Beta,Europe", lambda i: f"{2019 + i},{A[i]},{'n/a' if i == 2 else B[i]},{A[i] + B[i]}")
    )
    assert market.names == ("Alpha", "Beta")


@pytest.mark.parametrize(
    ("heading", "year", "first"), [("Fiscal Year", "2022", "2021-10"), ("Year", "2022.0", "2022-10")]
)
def test_numbered_months_beside_a_year(read, heading, year, first):
    count = 6 if "Fiscal" in heading else 3
    assert (
        labels(read(table(f"{heading},Month,Alpha", lambda i: f"{year},{(9 + i) % 12 + 1},{A[i]}", count)))[0] == first
    )


def test_an_accent_is_the_same_however_it_is_stored(read):
    spellings = ["Caf\u00e9", "Cafe\u0301"]
    assert sales_by_product(read(table("Year,Product,Units", lambda i: f"{2019 + i},{spellings[i % 2]},{A[i]}"))) == {
        "Café": A
    }


@pytest.mark.parametrize(
    "text",
    [
        "Product,Nov 2024|Alpha,260|Beta,40",
        "Sales report|Family,Product,2024-11|Birds,Alpha,260|Birds,Beta,40|Total,,300",
        ",Alpha,Beta|Nov 2024,260,40",
    ],
)
def test_a_table_of_one_month(read, text):
    market = read(text)
    assert (sales_by_product(market), market.timeline.noun) == ({"Alpha": [260], "Beta": [40]}, "month")


def test_monthly_blocks_with_the_same_headings_are_one_table(read):
    blocks = [
        "|".join(["Date,Alpha,Beta", *(f"2023-0{month}-{day:02},{day},2" for day in range(1, 29))]) for month in (1, 2)
    ]
    assert total_by_product(read("|,,|,,|".join(blocks), roll_up="month")) == {"Alpha": 812, "Beta": 112}
