"""Forecasts of many products: the real monthly portfolios beside AutoETS, and 5,000 products beside their import."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas

from engine import Settings, export, forecast, read_market
from tests.benchmarks.portfolio import HORIZON, auto_ets_seconds
from tests.benchmarks.real_portfolios import FOLDER, portfolios
from tests.benchmarks.timing import peak_memory, seconds, show

PRODUCTS, MONTHS = 5_000, 84


def as_list(sales, names, families):
    months, columns = np.nonzero(np.isfinite(sales))
    labels = (np.datetime64("2019-01") + months).astype(str)
    return pandas.DataFrame(
        {"Month": labels, "Family": families[columns], "Product": names[columns], "Units": sales[months, columns]}
    )


def separate_products():
    """Simulated: of every size, some seasonal, some slow, and a fifth launched along the way."""
    rng, months = np.random.default_rng(0), np.arange(MONTHS)[:, None]
    season = rng.uniform(0, 0.5, PRODUCTS) * np.cos(2 * np.pi * (months / 12 + rng.random(PRODUCTS)))
    drift = np.cumsum(rng.normal(0, 0.03, (MONTHS, PRODUCTS)), axis=0)
    sales = rng.poisson(np.exp(rng.normal(2.5, 2, PRODUCTS) + season + drift + rng.normal(0, 0.2, drift.shape)))
    launches = rng.integers(0, MONTHS - 3, PRODUCTS) * (rng.random(PRODUCTS) < 0.2)
    names = np.array([f"Part {number:04}" for number in range(PRODUCTS)])
    return as_list(np.where(months >= launches, sales, np.nan), names, names).astype({"Units": int})


def monthly_portfolios():
    if not FOLDER.exists():
        return
    with tempfile.TemporaryDirectory() as folder:
        for name, market in portfolios(["monthly"]):
            names = np.array(market.names)
            as_list(market.sales, names, names).to_csv(path := Path(folder, "sales.csv"), index=False)
            ours = seconds(lambda market=market: forecast(market, Settings(horizon=HORIZON)).upper, 7)
            show(f"Forecast of {name}, with bands", ours, auto_ets_seconds(path), "AutoETS")


def many_products():
    with tempfile.TemporaryDirectory() as folder:
        separate_products().to_csv(path := Path(folder, "parts.csv"), index=False)
        market, workbook = read_market(path), Path(folder, "out.xlsx")
        ours = seconds(lambda: export(forecast(market), workbook), 3)
        importing = seconds(partial(read_market, path), 3)
        show("Forecast, plan and export of 5,000 products", ours, importing, "their import")
        taken, mebibytes = peak_memory(["forecast", path, "-o", workbook])
        show(f"Their import, forecast and export, in {mebibytes:,.0f} MiB", taken)
