"""A simulated company: families of generations that replace each other, sold by the month in regions, at prices."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.products import Product
from engine.tables.text.period_columns import read_series

_MONTHS_A_YEAR = 12
_NOISE = 0.06
# A product is withdrawn when its share of the family's sales has fallen below this.
_LEAST_SHARE = 0.015


def simulated_company(families: Mapping[str, int], regions: Sequence[str], months: int = 60, seed: int = 0) -> Market:
    """`families` gives the number of generations of each. All are launched in the `months`, which begin in 2021."""
    rng = np.random.default_rng(seed)
    products, sales, prices = [], [], []
    for family, generations in families.items():
        launches = _launches(rng, generations, months)
        units = _shares(rng, launches, months) * _demand(rng, months)[:, None]
        by_region = units[:, :, None] * _mix(rng, len(regions), months)[:, None]
        sales.append(np.where(by_region > 0, np.round(by_region * rng.lognormal(0, _NOISE, by_region.shape)), np.nan))
        prices.append(np.where(units > 0, _prices(rng, launches, months), np.nan))
        products += [
            Product(f"{family} {number}", launch, family=family) for number, launch in enumerate(launches.tolist(), 1)
        ]
    regional = np.concatenate(sales, axis=1)
    return Market(
        read_series(["Jan 2021", "Feb 2021"], "Month").timeline,
        tuple(products),
        regional.sum(axis=2),
        regions=tuple(regions),
        regional_sales=regional,
        prices=np.concatenate(prices, axis=1),
    )


def _launches(rng: np.random.Generator, generations: int, months: int) -> Array:
    """About evenly spaced, with the first at the start."""
    delays = np.append(0, rng.uniform(-0.15, 0.3, generations - 1))
    return np.round((np.arange(generations) + delays) * months / generations).astype(int)


def _shares(rng: np.random.Generator, launches: Array, months: int) -> Array:
    """Months by generations. Each takes over from all before it along an S-curve."""
    gap = months / len(launches)
    age = np.arange(months)[:, None] - launches + 1
    taken = 1 - np.exp(-((age.clip(0) / (gap * rng.uniform(0.4, 0.6, len(launches)))) ** 1.6))
    taken[:, 0] = 1
    left_by_later = np.cumprod((1 - taken)[:, ::-1], axis=1)[:, ::-1]
    shares = taken * np.column_stack([left_by_later[:, 1:], np.ones(months)])
    return np.where((shares < _LEAST_SHARE) & (age > gap), 0, shares)


def _season(rng: np.random.Generator, months: int, swing: float, count: int = 1) -> Array:
    phase = rng.uniform(0, _MONTHS_A_YEAR, count)
    return 1 + swing * np.cos(2 * np.pi * (np.arange(months)[:, None] - phase) / _MONTHS_A_YEAR)


def _demand(rng: np.random.Generator, months: int) -> Array:
    size, growth = rng.lognormal(9.3, 0.4), rng.uniform(-0.002, 0.01)
    wander = np.cumsum(rng.normal(growth, 0.012, months))
    return size * np.exp(wander) * _season(rng, months, rng.uniform(0.04, 0.2))[:, 0]


def _mix(rng: np.random.Generator, regions: int, months: int) -> Array:
    """Months by regions. Each region's weight drifts, and has a season of its own."""
    drift = np.exp(np.arange(months)[:, None] * rng.normal(0, 0.006, regions))
    weights = rng.uniform(0.4, 1, regions) * drift * _season(rng, months, 0.1, regions)
    return weights / weights.sum(axis=1, keepdims=True)


def _prices(rng: np.random.Generator, launches: Array, months: int) -> Array:
    """Each generation starts a little dearer, and gets cheaper month by month."""
    at_launch = rng.uniform(40, 260) * 1.06 ** np.arange(len(launches))
    return np.round(at_launch * (1 - rng.uniform(0.004, 0.012)) ** (np.arange(months)[:, None] - launches), 2)
