"""The first sample: a simulated maker of smart-home devices, with its accessories, garden range and spare parts."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from engine.analysis.studies.simulated_company import simulated_company
from engine.core.adjustments import Item
from engine.core.arrays import Array, padded
from engine.core.market import Market
from engine.core.products import Product
from engine.core.supply import OpenOrder, ResourceCapacity, Supply, Terms

_MONTHS = 71  # From January 2021 to November 2026.
# Prices and promotions are planned for a year beyond the sales.
_WITH_YEAR_AHEAD = _MONTHS + 12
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
_DEVICE_LEAD_TIME, _COST_SHARE = 3, 0.55
# The generations before the present ones have had their last order, and end soon.
_MONTHS_LEFT, _MONTHS_OF_LAST_BUY = 6, 3
_ASSEMBLY, _CAPACITY_SHARE = "Assembly line", 1.35
# The outgoing doorbell's chip can be ordered only for a short while, and its successor may be late.
_LAST_MONTH_ON_SALE, _LAUNCH_SLIP = _MONTHS + 7, 3
_FURTHER_TERMS: dict[str, dict[str, Any]] = {
    "Doorbell 4": {
        "last_order": _MONTHS + 1,
        "salvage_value": 20,
        "switching": 0.2,
        "support_until": _LAST_MONTH_ON_SALE + 24,
        "failure_rate": 0.01,
    },
    "Battery pack": {"lead_time": 2, "order_multiple": 250},
    "Relay board": {"minimum_order": 50},
}
# One product is running short, and one is overstocked.
_MONTHS_IN_STOCK = {"Battery pack": 1.5, "Key fob": 22, "Lock motor": 6, "Transformer": 6, "Sprinkler timer": 3}
_GROUPS = {"Accessories": "Add-ons", "Garden": "Add-ons", "Spare parts": "Spare parts"}


def company_sample() -> Market:
    rng, devices = np.random.default_rng(5), simulated_company(_GENERATIONS, _REGIONS, _MONTHS, seed=3)
    assert devices.regional_sales is not None and devices.prices is not None
    noise = rng.lognormal(0, _NOISE, (*devices.sales.shape, 1))
    products = [replace(product, group="Devices") for product in devices.products]
    sales = list(np.round(_DEVICE_SCALE * devices.regional_sales * noise).transpose(1, 0, 2))
    prices = list(padded(devices.prices, _WITH_YEAR_AHEAD).T)
    promotions = [np.full(_WITH_YEAR_AHEAD, np.nan)] * len(products)

    for columns in devices.columns_of.values():
        products[columns[-2]] = replace(products[columns[-2]], end=_MONTHS + _MONTHS_LEFT - 1)
    for family, wait in _PLANNED.items():
        newest = int(devices.columns_of[family][-1])
        price = round(1.06 * np.nanmax(devices.prices[:, newest]))
        name, replaces = f"{family} {_GENERATIONS[family] + 1}", (devices.names[newest],)
        products.append(Product(name, _MONTHS + wait, price=price, family=family, group="Devices", replaces=replaces))
        sales.append(np.full((_MONTHS, len(_REGIONS)), np.nan))
        prices.append(np.full(_WITH_YEAR_AHEAD, np.nan))
        promotions.append(np.full(_WITH_YEAR_AHEAD, np.nan))
    # The outgoing doorbell is marked down when its successor comes.
    outgoing = int(devices.columns_of["Doorbell"][-1])
    products[outgoing] = replace(products[outgoing], end=_LAST_MONTH_ON_SALE)
    products[len(devices.products)] = replace(products[len(devices.products)], launch_slip=_LAUNCH_SLIP)
    prices[outgoing][_MONTHS + _PLANNED["Doorbell"]] = round(0.8 * prices[outgoing][_MONTHS - 1])

    for line in _LINES:
        is_promoted = _promoted_months(rng) * line.is_promoted
        products.append(
            Product(line.name, line.launch, price=line.price, family=line.family, group=_GROUPS[line.family])
        )
        sales.append(_sales_of(line, is_promoted[:_MONTHS], rng))
        prices.append(np.full(_WITH_YEAR_AHEAD, np.nan))
        promotions.append(is_promoted if line.is_promoted else np.full(_WITH_YEAR_AHEAD, np.nan))

    regional = np.stack(sales, axis=1)
    market = replace(
        devices,
        products=tuple(products),
        sales=regional.sum(axis=2),
        regional_sales=regional,
        prices=np.column_stack(prices),
        promotions=np.column_stack(promotions),
    )
    return replace(market, supply=_supply(market, rng))


def _supply(market: Market, rng: np.random.Generator) -> Supply:
    """Stock for a few months of recent sales, with an order under way where the lead time is long."""
    terms = [Terms(Item(), lead_time=1), Terms(Item(group="Devices"), lead_time=_DEVICE_LEAD_TIME, order_multiple=100)]
    orders = []
    for index in np.flatnonzero(market.ends >= _MONTHS).tolist():
        product, rate = market.products[index], np.nan_to_num(market.sales[-2:, index]).mean()
        is_device = product.group == "Devices"
        assert market.prices is not None
        price = product.price or float(np.nanmax(market.prices[:, index]))
        on_hand = round(rate * _MONTHS_IN_STOCK.get(product.name, rng.uniform(1.6, 2.6)))
        product_terms = Terms(market.item_of(index), on_hand, unit_cost=round(_COST_SHARE * price, 2))
        if is_device and product.end is not None and product.name not in _FURTHER_TERMS:
            product_terms = replace(
                product_terms, on_hand=round(_MONTHS_OF_LAST_BUY * rate), last_order=_MONTHS - _DEVICE_LEAD_TIME - 1
            )
        elif is_device and rate:
            orders += [OpenOrder(product.name, _MONTHS + due, round(rate, -2)) for due in range(1, _DEVICE_LEAD_TIME)]
        terms.append(
            replace(product_terms, resource=_ASSEMBLY if is_device else None, **_FURTHER_TERMS.get(product.name, {}))
        )
    capacity = round(_CAPACITY_SHARE * np.nansum(market.sales[-12:, market.columns_in(Item(group="Devices"))]) / 12, -3)
    return Supply(tuple(terms), tuple(orders), (ResourceCapacity(_ASSEMBLY, capacity),))


def _promoted_months(rng: np.random.Generator) -> Array:
    """Two in each year, with those of the year ahead as the plan."""
    years = _WITH_YEAR_AHEAD // 12 + 1
    months = np.concatenate([rng.permutation(np.arange(12) < 2) for _ in range(years)])
    return months[:_WITH_YEAR_AHEAD].astype(float)


def _sales_of(line: _Line, is_promoted: Array, rng: np.random.Generator) -> Array:
    """Months by regions."""
    months = np.arange(_MONTHS)
    usual = line.a_month * (1 + line.growth_a_year) ** ((months - line.launch) / 12) * np.resize(line.season, _MONTHS)
    ramp = ((months - line.launch + 1) / 6).clip(0, 1) if line.launch else 1
    demand = usual * ramp * _PROMOTION_LIFT**is_promoted * rng.lognormal(0, _NOISE, _MONTHS)
    orders = rng.poisson(demand[:, None] * rng.dirichlet(np.full(len(_REGIONS), 12)) / line.lot)
    lots = np.round(line.lot * rng.uniform(0.3, 1.7, orders.shape)) if line.lot > 1 else 1
    return np.where(months[:, None] >= line.launch, orders * lots, np.nan)
