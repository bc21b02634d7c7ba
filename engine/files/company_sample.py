"""The first sample: a simulated maker of smart-home devices, with its accessories, garden range and spare parts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.analysis.studies.simulated_company import simulated_company
from engine.core.arrays import Array, padded
from engine.core.market import Market, Product

_MONTHS = 71  # From January 2021 to November 2026.
_REGIONS = "Americas", "Asia", "Europe"
_GENERATIONS = {"Doorbell": 4, "Lock": 3, "Thermostat": 5}
# The months until each planned launch.
_PLANNED = {"Doorbell": 4, "Lock": 9}
_DEVICE_SCALE, _NOISE, _PROMOTION_LIFT = 0.3, 0.1, 1.5
_PLAIN_YEAR = (1,) * 12
_SUMMER = 0.3, 0.4, 0.9, 1.6, 2.1, 2.0, 1.7, 1.2, 0.7, 0.4, 0.3, 0.3
_WINTER = 1.5, 1.1, 0.7, 0.3, 0.2, 0.2, 0.2, 0.4, 1.0, 1.9, 2.4, 2.1
_CHRISTMAS = 0, 0, 0, 0, 0, 0, 0, 0, 0.8, 2.6, 5.2, 3.4


class _Line(NamedTuple):
    """A product that replaces nothing. It sells so many `a_month` at first, in orders of a usual `lot`."""

    name: str
    family: str
    price: float
    a_month: float
    growth_a_year: float = 0.0
    season: tuple[float, ...] = _PLAIN_YEAR
    is_promoted: bool = False
    lot: int = 1
    launch: int = 0


_LINES = (
    _Line("Battery pack", "Accessories", 24, 1900, 0.08, is_promoted=True),
    _Line("Chime", "Accessories", 29, 850, 0.02, is_promoted=True),
    _Line("Door sensor", "Accessories", 19, 600, 0.22, launch=20),
    _Line("Key fob", "Accessories", 15, 700, -0.18),
    _Line("Wall plate", "Accessories", 9, 1200),
    _Line("Festive light plug", "Garden", 22, 500, 0.1, _CHRISTMAS),
    _Line("Frost guard", "Garden", 39, 320, 0.03, _WINTER),
    _Line("Sprinkler timer", "Garden", 69, 640, 0.07, _SUMMER, is_promoted=True),
    _Line("Display panel", "Spare parts", 45, 7),
    _Line("Lock motor", "Spare parts", 58, 0.7),
    _Line("Relay board", "Spare parts", 32, 9, lot=20),
    _Line("Transformer", "Spare parts", 27, 1.2, -0.1),
)
_GROUPS = {"Accessories": "Add-ons", "Garden": "Add-ons", "Spare parts": "Spare parts"}


def company_sample() -> Market:
    rng, devices = np.random.default_rng(5), simulated_company(_GENERATIONS, _REGIONS, _MONTHS, seed=3)
    assert devices.regional_sales is not None and devices.prices is not None
    noise = rng.lognormal(0, _NOISE, (*devices.sales.shape, 1))
    products = [replace(product, group="Devices") for product in devices.products]
    sales = list(np.round(_DEVICE_SCALE * devices.regional_sales * noise).transpose(1, 0, 2))
    prices, promotions = list(padded(devices.prices, _MONTHS + 12).T), [np.full(_MONTHS + 12, np.nan)] * len(products)

    for family, wait in _PLANNED.items():
        newest = int(devices.columns_of[family][-1])
        price = round(1.06 * np.nanmax(devices.prices[:, newest]))
        name, replaces = f"{family} {_GENERATIONS[family] + 1}", (devices.names[newest],)
        products.append(Product(name, _MONTHS + wait, price=price, family=family, group="Devices", replaces=replaces))
        sales.append(np.full((_MONTHS, len(_REGIONS)), np.nan))
        prices.append(np.full(_MONTHS + 12, np.nan))
        promotions.append(np.full(_MONTHS + 12, np.nan))
    # The outgoing doorbell is marked down when its successor comes.
    outgoing = int(devices.columns_of["Doorbell"][-1])
    prices[outgoing][_MONTHS + _PLANNED["Doorbell"]] = round(0.8 * prices[outgoing][_MONTHS - 1])

    for line in _LINES:
        is_promoted = _promoted_months(rng) * line.is_promoted
        products.append(
            Product(line.name, line.launch, price=line.price, family=line.family, group=_GROUPS[line.family])
        )
        sales.append(_sales_of(line, is_promoted[:_MONTHS], rng))
        prices.append(np.full(_MONTHS + 12, np.nan))
        promotions.append(is_promoted if line.is_promoted else np.full(_MONTHS + 12, np.nan))

    regional = np.stack(sales, axis=1)
    return replace(
        devices,
        products=tuple(products),
        sales=regional.sum(axis=2),
        regional_sales=regional,
        prices=np.column_stack(prices),
        promotions=np.column_stack(promotions),
    )


def _promoted_months(rng: np.random.Generator) -> Array:
    """Two in each year, with those of the year ahead as the plan."""
    years = (_MONTHS + 12) // 12 + 1
    months = np.concatenate([rng.permutation(np.arange(12) < 2) for _ in range(years)])
    return months[: _MONTHS + 12].astype(float)


def _sales_of(line: _Line, is_promoted: Array, rng: np.random.Generator) -> Array:
    """Months by regions."""
    months = np.arange(_MONTHS)
    usual = line.a_month * (1 + line.growth_a_year) ** ((months - line.launch) / 12) * np.resize(line.season, _MONTHS)
    ramp = ((months - line.launch + 1) / 6).clip(0, 1) if line.launch else 1
    demand = usual * ramp * _PROMOTION_LIFT**is_promoted * rng.lognormal(0, _NOISE, _MONTHS)
    orders = rng.poisson(demand[:, None] * rng.dirichlet(np.full(len(_REGIONS), 12)) / line.lot)
    lots = np.round(line.lot * rng.uniform(0.3, 1.7, orders.shape)) if line.lot > 1 else 1
    return np.where(months[:, None] >= line.launch, orders * lots, np.nan)
