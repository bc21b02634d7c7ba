"""A known table, written in a random layout with awkward names and extra columns, is read rightly or asked about."""

import csv
import itertools
import random
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pytest

from engine import ImportChoices, Question, read_market
from tests.markets import sales_by_product

NAMES = """Quartz; Weekender; Model Q; Day Cream; Moisturiser; Cumulus; Onyx; Total Care; Stock Pot; Price Watcher; Share Pro;
Index Card; Mean Machine; Growth Serum; Value; Budget; Premium; No 5; Yearling; Monthly Planner; Q3; Q5; M3; P30; T1; X100;
208; 3008; NA; May; June Bloom; Date Syrup; Time Capsule; Rank One; Cost Cutter; Fleet; Global; World Atlas; Comfort Zone;
Mk II; Gen 4; iPhone 15; Kestrel; Merlin; Osprey; Sum Up; All Terrain; Running Shoe; Target; Unit 7; Code Red; Über 5;
Money Monster; 大冒険XI 時を求めて S(新価格版) [Console]"""
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
# Headings, and the cells of a month in a year, for each way of writing time.
CALENDARS = {
    "iso": (["Month"], lambda year, month: [f"{year}-{month:02}"]),
    "named": (["Period"], lambda year, month: [f"{MONTHS[month - 1]} {year}"]),
    "date": (["Date"], lambda year, month: [f"{year}-{month:02}-01"]),
    "stamp": (["ORDERDATE"], lambda year, month: [f"{month}/15/{year} 0:00"]),
    "coded": (["YearMonth"], lambda year, month: [year * 100 + month]),
    "apart": (["Year", "Month"], lambda year, month: [year, MONTHS[month - 1]]),
    "with quarter": (["YEAR_ID", "QTR_ID", "MONTH_ID"], lambda year, month: [year, (month + 2) // 3, month]),
    "fiscal": (["Fiscal year", "Month"], lambda year, month: [f"FY{year + (month >= 4)}", MONTHS[month - 1]]),
}
SEEDS = 60
UNITS = ["Units", "Qty", "Quantity", "Units sold", "QTYSHIPPED", "Sales", "Menge"]


@dataclass
class Truth:
    names: list
    months: list
    sales: np.ndarray
    prices: np.ndarray


def known_table(rng):
    names = rng.sample([name.strip() for name in NAMES.split(";")], rng.randint(2, 5))
    first, count = 12 * rng.randint(2015, 2022) + rng.randrange(12), rng.randint(14, 30)
    sales = np.zeros((count, len(names)))
    for column in range(len(names)):
        launch, size, peak = rng.randrange(count // 2) * bool(column), 10 ** rng.uniform(1.5, 3.5), rng.uniform(3, 15)
        for age in range(1, count - launch + 1):
            sales[launch + age - 1, column] = 1 + round(
                size * age / peak * np.exp(1 - age / peak) * rng.uniform(0.8, 1.2)
            )
    prices = np.array([[round(base * rng.uniform(0.97, 1.03), 2) for base in [19.9] * len(names)] for _ in sales])
    months = [(month // 12, month % 12 + 1) for month in range(first, first + count)]
    return Truth(names, months, sales, prices * [rng.randint(1, 30) for _ in names])


def extra_series(rng, truth):
    total, money = truth.sales.sum(axis=1), (truth.sales * truth.prices).round(2)
    extras = {
        rng.choice(["Total", "Grand Total", "World", "All products", "Together"]): total,
        rng.choice(["Revenue", "Sales value", "Turnover (EUR)"]): money.sum(axis=1).round(2),
        f"{truth.names[0]} revenue": money[:, 0],
        rng.choice(["Avg price", "ASP", "Price"]): (money.sum(axis=1) / total).round(2),
        rng.choice(["Share", "Market share", "Growth %"]): (truth.sales[:, 0] / total).round(3),
        rng.choice(["Cumulative", "Sold so far"]): truth.sales[:, 0].cumsum(),
        rng.choice(["Inventory", "Dealer stock"]): np.array([rng.randint(50, 900) for _ in total]),
    }
    return dict(rng.sample(list(extras.items()), rng.randint(0, 3)))


def figures(rng, values):
    nothing = rng.choice(["", "", "0", "-", "U"])
    return [nothing if not value else int(value) if value == int(value) else value for value in values]


def down(rng, truth):
    headings, cells = rng.choice(list(CALENDARS.values()))
    series = dict(zip(truth.names, truth.sales.T, strict=True)) | extra_series(rng, truth)
    rows = [
        [*cells(*month), *row]
        for month, row in zip(
            truth.months,
            zip(*(figures(random.Random(1), values) for values in series.values()), strict=True),
            strict=True,
        )
    ]
    table = [[*headings, *series], *rows]
    if rng.random() < 0.3:
        table = [[number or "No", *row] for number, row in enumerate(table)]
    return table


def across(rng, truth):
    _, cells = rng.choice([CALENDARS[name] for name in ("iso", "named", "date", "apart")])
    series = dict(zip(truth.names, truth.sales.T, strict=True)) | extra_series(rng, truth)
    heading_rows = [["", *line] for line in zip(*(cells(*month) for month in truth.months), strict=True)]
    heading_rows[-1][0] = rng.choice(["Product", "Model", ""])
    return [*heading_rows, *([name, *figures(random.Random(2), values)] for name, values in series.items())]


def listed(rng, truth):
    headings, cells = rng.choice(list(CALENDARS.values()))
    regions = rng.choice([[None], ["NA", "EMEA"], ["North", "South", "World"]])
    product = rng.choice(["Product", "Model", "SKU", "Item name", "maker", "Entity"])
    units, rows = rng.choice(UNITS), []
    for (period, column), sold in np.ndenumerate(truth.sales):
        for region, part in zip(
            regions, [sold] if len(regions) == 1 else [sold // 3, sold - sold // 3, sold], strict=False
        ):
            price = truth.prices[period, column]
            row = dict(zip(headings, cells(*truth.months[period]), strict=True)) | {
                product: truth.names[column],
                units: int(part),
            }
            row |= {"Region": region, "Price": price, "Revenue": round(part * price, 2), "Order No": 5000 + len(rows)}
            row |= {"Category": "AB"[column % 2] + " line", "Stock": rng.randint(5, 500)}
            if sold:
                rows.append(row)
    columns = [*headings, product, units]
    if regions != [None]:
        columns.append("Region")
    columns += rng.sample(["Price", "Revenue", "Order No", "Category", "Stock"], rng.randint(0, 4))
    if rng.random() < 0.5:
        rng.shuffle(columns)
    if rng.random() < 0.5:
        rows.sort(key=lambda row: row[product])
    return [columns, *([row[column] for column in columns] for row in rows)]


def by_measure(rng, truth):
    headings, cells = CALENDARS[rng.choice(["iso", "apart"])]
    table = [[*headings, "Product", rng.choice(["Measure", "parameter", "Kind"]), "Value"]]
    for (period, column), sold in np.ndenumerate(truth.sales):
        measures = {
            "Revenue": round(sold * truth.prices[period, column], 2),
            "Units sold": int(sold),
            "In use": truth.sales[: period + 1, column].sum(),
        }
        table += [[*cells(*truth.months[period]), truth.names[column], *pair] for pair in measures.items() if sold]
    return table


def pivot(rng, truth):
    table, years = [["Row Labels", *truth.names, "Grand Total"]], np.array([year for year, _ in truth.months])
    with_total = np.column_stack([truth.sales, truth.sales.sum(axis=1)])
    for year in dict.fromkeys(years):
        table.append([year, *figures(random.Random(1), with_total[years == year].sum(axis=0))])
        table += [
            [MONTHS[truth.months[i][1] - 1], *figures(random.Random(1), with_total[i])]
            for i in np.flatnonzero(years == year)
        ]
    return [*table, ["Grand Total", *with_total.sum(axis=0)]]


def orders(rng, truth):
    table = [["Order ID", "Order Date", "Customer", "Product", "Quantity", "Unit price"]]
    for (period, column), sold in np.ndenumerate(truth.sales):
        for part in filter(None, (sold // 2, sold - sold // 2)):
            day = date(*truth.months[period], 1) + timedelta(rng.randrange(28))
            stamp = f"{day} {rng.randrange(24):02}:{rng.randrange(60):02}:00"
            table.append(
                [
                    f"SO-{len(table)}",
                    stamp,
                    rng.choice(["Acme", "Zenit"]),
                    truth.names[column],
                    int(part),
                    truth.prices[period, column],
                ]
            )
    return table


def order_lines(rng, truth):
    """An ERP's: in any of three languages, with line numbers, cancelled lines, credit notes and boxes."""
    headings, (sold, cancelled, credited), (piece, box) = rng.choice(
        [
            ("Order no;Item;Order date;Ship date;Status;Material;Qty;UOM;Customer", ("Open", "Cancelled", "Return"), ("EA", "Box of 6")),
            ("Pedido;Línea;Fecha de pedido;Fecha de entrega;Estado;Artículo;Cantidad;Unidad;Cliente", ("Enviado", "Anulado", "Abono"), ("Ud", "Caja 6")),
            ("Beleg;Position;Belegdatum;Lieferdatum;Belegart;Artikel;Menge;Einheit;Kunde", ("Rechnung", "Angebot", "Gutschrift"), ("Stk", "6er Karton")),
        ]
    )  # fmt: skip
    table, heads_once = [], rng.random() < 0.5
    for period, month in enumerate(truth.months):
        for status in (sold, sold, cancelled, credited)[: rng.randint(2, 4)]:
            day, number = date(*month, rng.randint(1, 28)), f"A{len(table)}"
            shipped = day + timedelta(rng.randrange(60)) if rng.random() < 0.6 else ""
            table.append((period, status, [number, day, shipped, status, f"Person {rng.randrange(9)}"]))
    rows, booked = [], np.zeros_like(truth.sales)
    for position, (period, status, (number, day, shipped, _, customer)) in reversed(list(enumerate(table))):
        is_last_booked, lines = not position or table[position - 1][0] != period, []
        for column in np.flatnonzero(truth.sales[period]):
            unit, size = rng.choice([(piece, 1), (box, 6)])
            count = (
                rng.randint(1, 1 + int(truth.sales[period, column]) // 12)
                if status != sold
                else int(truth.sales[period, column]) // 12
            )
            if is_last_booked:
                unit, size, count = piece, 1, int(truth.sales[period, column] - booked[period, column])
            booked[period, column] += count * size * {sold: 1, cancelled: 0, credited: -1}[status]
            head = [day, shipped, status] if not (lines and heads_once) else [""] * 3
            lines.append([number, 10 + 10 * len(lines), *head, truth.names[column], count, unit, customer])
        rows[:0] = lines
    return [headings.split(";"), *rows]


def is_right(market, truth):
    starts = market.timeline.first.first_day == date(*truth.months[0], 1)
    return starts and sales_by_product(market) == dict(zip(truth.names, truth.sales.T.tolist(), strict=True))


def questions_to_the_truth(path, truth, choices, most=5):
    """How many questions lead to the right reading; None if no answers do."""
    try:
        return 0 if is_right(read_market(path, choices), truth) else None
    except Question as question:
        for answer in question.answers if most else ():
            asked = questions_to_the_truth(path, truth, choices.answered(question.choice, answer), most - 1)
            if asked is not None:
                return asked + 1
    return None


def write(path, layout, seed):
    rng = random.Random(seed)
    truth = known_table(rng)
    table = (
        [["Sales report"], [], *layout(rng, truth), [], ["Source: simulated"]]
        if rng.random() < 0.3
        else layout(rng, truth)
    )
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=rng.choice(",;\t")).writerows(table)
    return truth


@pytest.mark.parametrize(
    ("layout", "most_questions"),
    [(down, 1), (across, 1), (listed, 0.4), (by_measure, 0.1), (pivot, 0.6), (orders, 1.1), (order_lines, 1.1)],
)
def test_it_is_read_rightly_or_asked_about_and_never_misread(tmp_path, layout, most_questions):
    asked = {}
    for seed in range(SEEDS):
        path = tmp_path / f"{seed}.csv"
        asked[seed] = questions_to_the_truth(path, write(path, layout, seed), ImportChoices())
    assert [seed for seed, count in asked.items() if count is None] == []
    assert np.mean(list(asked.values())) <= most_questions, "a reader that always asks would pass otherwise"


@pytest.mark.parametrize("layout", [listed, orders])
def test_a_list_that_is_cut_into_files_reads_as_it_did_whole(tmp_path, layout):
    for seed in range(SEEDS // 4):
        rng, folder = random.Random(seed), tmp_path / str(seed)
        headings, *rows = layout(rng, truth := known_table(rng))
        cuts = [0, *sorted(rng.sample(range(12, len(rows) - 8, 4), min(2, (len(rows) - 17) // 4))), len(rows)]
        folder.mkdir()
        for number, (start, stop) in enumerate(itertools.pairwise(cuts)):
            with (folder / f"part {number}.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([headings, *rows[start:stop]])
        assert questions_to_the_truth(folder, truth, ImportChoices()) is not None, seed
