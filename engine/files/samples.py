"""The simulated samples. `python -m engine.files.samples FOLDER` writes them again."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.analysis.bass_estimators import bass_sales
from engine.analysis.studies.simulated_company import simulated_company
from engine.analysis.studies.simulated_market import simulated_market
from engine.core.arrays import Array, padded
from engine.core.market import Indicator, Market, Product
from engine.files.writing.exporting import write_tables
from engine.planning.settings import Settings
from engine.tables.registry import tables_of
from engine.tables.text.period_columns import read_series


def company_sample() -> Market:
    """Four families to November 2026, of which two have a launch ahead and one a price cut."""
    families = {"Doorbell": 4, "Hub": 3, "Lock": 4, "Thermostat": 5}
    market = simulated_company(families, ("Americas", "Asia", "Europe"), months=71, seed=3)
    assert market.regional_sales is not None and market.prices is not None
    now, planned = market.periods, {"Doorbell": 4, "Thermostat": 7}
    newest = {family: int(columns[-1]) for family, columns in market.columns_of.items()}
    products = [
        Product(
            f"{family} {families[family] + 1}",
            now + wait,
            price=round(1.06 * np.nanmax(market.prices[:, newest[family]])),
            family=family,
        )
        for family, wait in planned.items()
    ]

    def widened(values: Array) -> Array:
        return np.concatenate([values, np.full_like(values[:, : len(products)], np.nan)], axis=1)

    prices = padded(widened(market.prices), now + planned["Doorbell"] + 1)
    prices[-1, newest["Doorbell"]] = round(0.8 * prices[now - 1, newest["Doorbell"]])
    return replace(
        market,
        products=(*market.products, *products),
        sales=widened(market.sales),
        regional_sales=widened(market.regional_sales),
        prices=prices,
    )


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
