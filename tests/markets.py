"""Markets for the tests: the samples, simulated ones, and real data that are not part of the project."""

import csv
import os
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from engine import Limit, Market, Settings, forecast, read_market
from engine.analysis.studies.simulated_company import simulated_company
from engine.core.periods import Timeline
from engine.core.products import Competitor, Product
from engine.models.recommended.outputs import Profiles
from engine.tables.registry import SPECS, tables_of
from engine.tables.text.period_columns import read_series
from engine.tables.validation import build_market

ROOT = Path(__file__).resolve().parent.parent
INTEL = ROOT / "data" / "intel-extreme.xlsx"
INDICATORS = ROOT / "data" / "simulated-indicators.xlsx"
CASES = ROOT / "tests" / "cases"
COMPANY = CASES / "company.csv"
REFERENCE = Path(os.environ.get("POPGUI_REFERENCE_DATA", ROOT.parent / "shared"))
MONTHS_FROM_2020 = read_series(["2020-01", "2020-02"], "Month").timeline
SEASON = np.array([0.7, 0.8, 0.9, 0.9, 0.9, 0.9, 0.9, 0.9, 1.0, 1.1, 1.3, 1.7])
PUBLISHED_BETA = (0.0034, 0, 0.00045, 0, 0.0037, 0.0089, 0.00091, 0.0022)


def reference_file(name):
    if not (REFERENCE / name).exists():
        pytest.skip(f"{name} has no licence to be shipped; set POPGUI_REFERENCE_DATA to a folder that holds it")
    return REFERENCE / name


def reference_market(name):
    return read_market(reference_file(f"data/{name}.csv"))


def dell_lives():
    with reference_file("data/dell/life-cycles.csv").open() as file:
        columns = list(zip(*csv.reader(file), strict=True))[1:]
    return [np.array([float(cell) for cell in column[1:] if cell]) for column in columns]


def fixed(betas):
    """Limits that hold the population model's rates at these values."""
    return tuple(Limit(f"beta{number}", value) for number, value in enumerate(betas, 1))


def bass(p, q, m, periods):
    """Each period's sales: the rise of m·F, where F(t) = (1 − e^−(p+q)t) / (1 + (q/p)·e^−(p+q)t)."""
    fading = np.exp(-(p + q) * np.arange(periods + 1))
    return m * np.diff((1 - fading) / (1 + q / p * fading))


def one_product(sales, indicators=(), **product):
    """The product A, in numbered periods that have no calendar."""
    column = np.asarray(sales, dtype=float)[:, None]
    return Market(Timeline(), (Product("A", 0, **product),), column, indicators=tuple(indicators))


def generations(periods=60, gap=15, planned=1, noise=0.05, season=None, seed=0):
    """Simulated monthly sales: a Bass life cycle for each generation, each a fifth larger than the last."""
    rng, launches = np.random.default_rng(seed), range(0, periods + planned * gap, gap)
    sales = np.full((periods, len(launches)), np.nan)
    for index, launch in enumerate(launches):
        life = bass(0.15 / gap, 3 / gap, 1e5 * 1.2**index, 3 * gap)[: max(periods - launch, 0)]
        sales[launch : launch + len(life), index] = life * rng.lognormal(0, noise, len(life))
    if season is not None:
        sales *= np.resize(season, periods)[:, None]
    products = tuple(Product(f"G{i + 1}", at, performance=10 * 1.2**i, price=100 + i) for i, at in enumerate(launches))
    return Market(MONTHS_FROM_2020, products, sales)


def estimates(forecast):
    return {coefficient.name: coefficient.estimate for coefficient in forecast.fit.coefficients}


def codes(result):
    return {note.code for note in result.notes}


def text_of_notes(result):
    return " ".join(note.text for note in result.notes)


def sales_by_product(market):
    """A missing figure counts as 0."""
    return dict(zip(market.names, np.nan_to_num(market.sales).T.tolist(), strict=True))


def total_by_product(market):
    return dict(zip(market.names, np.nansum(market.sales, axis=0).tolist(), strict=True))


def family_by_product(market):
    return {product.name: product.family for product in market.products}


def squared_error(forecast):
    return forecast.fit_accuracy.rmse**2 * forecast.fit_accuracy.observations


def tenfold():
    """Ten times the Intel sample, simulated: 110 products over 1,650 weeks, each selling for about 60."""
    rng, launches = np.random.default_rng(0), np.arange(110) * 15 + 30 * (np.arange(110) > 107)
    sales = np.zeros((1650, 110))
    for index, launch in enumerate(launches):
        life = bass(0.02, 0.07, 2e6 * rng.lognormal(0, 0.3), rng.integers(55, 66))[: max(1650 - launch, 0)]
        sales[launch : launch + len(life), index] = np.round(life * rng.lognormal(0, 0.15, len(life)))
    products = tuple(Product(f"Product {i + 1}", int(at), performance=14 * 1.04**i) for i, at in enumerate(launches))
    rivals = tuple(Competitor(30 * i, 12 * 1.08**i) for i in range(56))
    return Market(Timeline(heading="Week"), products, sales, rivals, competitor_base=7.5e6, older_base=0.0)


def with_rows(market, **rows):
    """The market with rows in its tables, each row a dictionary by heading."""

    def as_cell(value):
        return float(value) if isinstance(value, int) else value

    tables = tables_of(market)
    for name, given in rows.items():
        header = tables.table(name).header
        cells = ([as_cell(row.get(heading)) for heading in header] for row in given)
        tables = tables.with_table(name, SPECS[name].table(cells))
    return build_market(tables)


def monthly(**sales):
    """Products of one family from January 2020, each launched at its first sale."""
    columns = np.array(list(sales.values()), dtype=float).T
    products = tuple(Product(name, int(np.argmax(sold > 0))) for name, sold in zip(sales, columns.T, strict=True))
    return Market(MONTHS_FROM_2020, products, columns)


def write_company(path, months, restated=False):
    """The simulated company's list of sales, as it stood after so many months from January 2021."""
    market = simulated_company({"Hub": 3, "Lock": 4}, ("East", "West"), months=50, seed=3)
    with path.open("w", newline="") as file:
        lines = csv.writer(file)
        lines.writerow(["Month", "Family", "Product", "Region", "Units", "Price"])
        for month, index, region in np.argwhere(np.isfinite(market.regional_sales[:months])):
            product, units = market.products[index], market.regional_sales[month, index, region]
            if restated and (month, product.name, region) == (44, "Lock 4", 0):
                units += 500
            place = market.timeline.label(month), product.family, product.name, market.regions[region]
            lines.writerow([*place, int(units), market.prices[month, index]])
    return path


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def season_of(market, horizon=12, product=-1):
    """The seasonal indexes that the recommended forecast gives a product of a sole family."""
    return forecast(market, Settings(horizon=horizon)).fit.output(Profiles).season[:, product]


def formulas_in(path):
    """Those of a workbook, but for the sums that it makes of its own cells."""
    cells = (cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row if cell.data_type == "f")
    return [cell.value for cell in cells if not re.fullmatch(r"=SUM(IF)?\([$A-Z0-9:,]+\)", cell.value)]
