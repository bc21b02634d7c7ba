"""The simulated samples. `python -m engine.files.samples FOLDER` writes them again."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.analysis.bass_estimators import bass_sales
from engine.analysis.studies.simulated_market import simulated_market
from engine.core.market import Market
from engine.core.products import Indicator, Product
from engine.files.company_sample import company_sample
from engine.files.writing.exporting import write_tables
from engine.planning.settings import Settings
from engine.tables.registry import tables_of
from engine.tables.text.period_columns import read_series


def generations_sample() -> Market:
    """The 2013 paper's simulated market, with 10% noise, in units, with periods 50 to 150 known."""
    market = simulated_market(0.1, seed=1).until(101)
    products = tuple(
        replace(
            product,
            name=f"Simulated {product.name}",
            end=product.end if product.name == "Retired" else None,
            performance=round(100 * (product.performance or 1), 1),
            installed_base=product.installed_base and round(product.installed_base * 1e6),
        )
        for product in market.products
    )
    rivals = tuple(replace(rival, performance=round(100 * rival.performance, 1)) for rival in market.competitors)
    sales, total = np.round(market.actual * 1e6), np.round(1e5 * 1.001 ** np.arange(151))
    return replace(
        market, products=products, sales=sales, competitors=rivals, total_market=total, competitor_base=1.56e6
    )


def indicators_sample() -> Market:
    """Monthly life cycles: two finished, one selling with three indicators, and one planned."""
    rng, months, ahead = np.random.default_rng(4), 60, 6
    lives = {"Alder": (0, 34, 420e3), "Birch": (22, 35, 560e3), "Cedar": (46, 36, 700e3)}
    sales = np.full((months + ahead, len(lives)), np.nan)
    for column, (launch, life, volume) in enumerate(lives.values()):
        curve = bass_sales(np.array([0.011, 0.19, volume]), life) * rng.lognormal(0, 0.09, life)
        sales[launch : launch + life, column] = np.round(curve)[: len(sales) - launch]
    names = [f"Simulated {name}" for name in (*lives, "Dogwood")]
    times, demand = np.arange(46, months + ahead), sales[46:, 2]
    indicators = (
        Indicator(names[2], "Field forecast", times, np.round(1.6 * demand * rng.normal(1, 0.1, len(times))), 0, ahead),
        Indicator(
            names[2], "Companion chip", times[:-3] - 3, np.round(0.8 * demand * rng.normal(1, 0.06, len(times)))[:-3]
        ),
        Indicator(names[2], "Web visits", times, np.round(rng.normal(5000, 900, len(times))), 0, ahead),
    )
    products = (
        *(Product(name, life[0]) for name, life in zip(names, lives.values(), strict=False)),
        Product(names[3], 69, lifetime_volume=800e3),
    )
    timeline = read_series(["Jan 2022", "Feb 2022"], "Month").timeline
    return Market(timeline, products, np.column_stack([sales[:months], np.full(months, np.nan)]), indicators=indicators)


if __name__ == "__main__":
    named = Settings(unit="units", currency="USD")
    write_tables(tables_of(company_sample()), Path(sys.argv[1], "simulated-company.xlsx"), named)
    write_tables(tables_of(generations_sample()), Path(sys.argv[1], "simulated-generations.xlsx"))
    write_tables(tables_of(indicators_sample()), Path(sys.argv[1], "simulated-indicators.xlsx"))
