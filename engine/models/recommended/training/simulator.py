"""Simulated markets, from which the network learns. Whatever it knows of how products sell is written here.

A market is a calendar and a roadmap, one of the `mechanisms`, and then the roughness of a real record.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.periods import Timeline
from engine.core.products import Product
from engine.models.recommended.training import mechanisms
from engine.models.recommended.training.draws import Draws
from engine.models.recommended.training.mechanisms import MONTHLY, QUARTERLY, WEEKLY, YEARLY, Roadmap


class _Calendar(NamedTuple):
    """`weight` is how common it is. `gaps` and `lives` are the ranges of a launch gap and of a lone product's life.

    A family's launches span about the `longest` number of periods at most.
    """

    heading: str
    per_year: int
    weight: float
    gaps: tuple[float, float]
    lives: tuple[float, float]
    longest: int


_CALENDARS = (
    _Calendar("Week", WEEKLY, weight=0.17, gaps=(8, 330), lives=(9, 90), longest=1500),
    _Calendar("Month", MONTHLY, weight=0.38, gaps=(2.2, 90), lives=(16, 130), longest=330),
    _Calendar("Quarter", QUARTERLY, weight=0.1, gaps=(2, 28), lives=(9, 55), longest=330),
    _Calendar("Year", YEARLY, weight=0.29, gaps=(1.2, 14), lives=(7, 24), longest=60),
    _Calendar("Period", 0, weight=0.06, gaps=(3, 60), lives=(9, 100), longest=330),
)
_MECHANISMS = {
    mechanisms.own_life_cycles: 0.32,
    mechanisms.replaced: 0.14,
    mechanisms.shared_by_appeal: 0.16,
    mechanisms.taken_over: 0.18,
    mechanisms.slow_substitution: 0.1,
    mechanisms.upgrading_owners: 0.05,
    mechanisms.unrelated: 0.05,
}
# So many markets have one product. Of those, so many were launched long ago, and of the rest so many never fade.
_LONE, _ESTABLISHED, _SETTLING = 0.27, 0.05, 0.13
_FEWEST_PERIODS = 7
_MOST_PRODUCTS, _MOST_TECHNOLOGIES = 22, 7
# Added to a divisor that may be 0.
_TINY = 1e-300


def simulate(draw: Draws) -> Market:
    """A whole record, with zeros after a product's end. Each launch is the product's first sale."""
    while True:
        calendar = _CALENDARS[draw.pick(tuple(calendar.weight for calendar in _CALENDARS))]
        if draw.chance(_LONE):
            roadmap, sales = _lone_product(draw, calendar.per_year, round(draw.scale(*calendar.lives)))
        else:
            roadmap, sales = _family(draw, calendar)
        sales = _as_recorded(draw, _disturbed(draw, sales, roadmap), roadmap)
        sales = sales[:, sales.any(axis=0)]
        if len(sales) >= _FEWEST_PERIODS and np.isfinite(sales).all() and sales[:3].any():
            launches = (sales > 0).argmax(axis=0).tolist()
            products = tuple(Product(str(index), launch) for index, launch in enumerate(launches))
            return Market(Timeline(heading=calendar.heading), products, sales)


def _lone_product(draw: Draws, per_year: int, periods: int) -> tuple[Roadmap, Array]:
    """The record mostly covers its life, and sometimes only the start."""
    launch = draw.chance(0.7) * draw.between(0, 0.9)
    roadmap = Roadmap(np.array([launch]), periods, gap=periods / 2, per_year=per_year, alike=0.1)
    if draw.chance(_ESTABLISHED):
        return replace(roadmap, drift=0.1), mechanisms.steady_demand(draw, periods, per_year)
    if draw.chance(_SETTLING):
        return replace(roadmap, drift=0.4), mechanisms.settling(draw, roadmap.ages / periods) * roadmap.exposure
    length = periods * (draw.between(0.7, 1.2) if draw.chance(0.85) else draw.scale(1.2, 3))
    return roadmap, mechanisms.life_cycle(draw, roadmap.ages / length, per_year, roadmap.alike) * roadmap.exposure


def _family(draw: Draws, calendar: _Calendar) -> tuple[Roadmap, Array]:
    per_year, longest, gap = calendar.per_year, calendar.longest, draw.scale(*calendar.gaps)
    mechanism = list(_MECHANISMS)[draw.pick(tuple(_MECHANISMS.values()))]
    if per_year == YEARLY and gap > 4 and draw.chance(0.3):  # Models that last for years seldom overlap for years.
        mechanism = mechanisms.replaced
    most = _MOST_TECHNOLOGIES if mechanism is mechanisms.slow_substitution else _MOST_PRODUCTS
    count = max(min(round(draw.scale(2, most)), round(longest / gap)), 2)
    gaps = draw.around(gap, draw.scale(0.05, 0.8), count)
    launches = np.cumsum(gaps) - gaps[0] + draw.between(0, 1)
    if mechanism is mechanisms.unrelated:
        launches = np.sort(launches * (draw.rng.random(count) < draw.between(-0.3, 0.8)))
    periods = int(np.clip(gaps[:-1].sum() + gap * draw.scale(0.4, 2.8), _FEWEST_PERIODS, 1.5 * longest))
    if mechanism is mechanisms.slow_substitution:
        periods = int(min(periods * draw.scale(1, 2), 1.5 * longest))
    if draw.chance(0.45):  # The record begins when some are already selling.
        missed = min(draw.between(0.3, 3) * gap, periods / 2)
        launches, periods = launches - missed, max(round(periods - missed), _FEWEST_PERIODS)
    roadmap = Roadmap(launches, periods, gap, per_year, alike=draw.scale(0.08, 0.7))
    sales = mechanism(draw, roadmap)
    if mechanism is not mechanisms.unrelated and draw.chance(0.3):  # Few markets are pure cases.
        other, part = mechanisms.own_life_cycles(draw, roadmap), draw.between(0.1, 0.6)
        sales = (1 - part) * sales / sales.mean() + part * other / other.mean()
    if draw.chance(0.4):  # Products differ by more than the mechanism knows.
        sales = sales * draw.around(1, draw.between(0.1, 0.7), count)
    return roadmap, sales


def _disturbed(draw: Draws, sales: Array, roadmap: Roadmap) -> Array:
    """Drift, noise, a season and spikes. The season is the family's; the others may be the family's or a product's."""
    shape, of_family = sales.shape, (roadmap.periods, 1)
    is_lone, is_yearly = roadmap.count == 1, roadmap.per_year == YEARLY
    logs = draw.scale(0.15 if is_lone else 0.05, 0.9) * draw.wander(shape, roadmap.gap)
    logs -= np.nan_to_num(np.average(logs, axis=0, weights=sales + _TINY))
    swings = draw.streaks(shape if draw.chance(0.6) else of_family, roadmap.gap * draw.scale(0.05, 0.6))
    logs += draw.chance(0.7 if is_lone else 0.5) * draw.scale(0.1 if is_lone else 0.04, 0.55) * swings
    logs *= roadmap.drift
    least_noise = 0.06 if is_lone else 0.03 if is_yearly else 0.012
    noise = draw.scale(least_noise, 0.4 if is_yearly else 0.6)
    shared, memory = draw.between(0, 0.9), draw.scale(0.2, 3)
    logs += noise * (shared**0.5 * draw.streaks(of_family, memory) + (1 - shared) ** 0.5 * draw.streaks(shape, memory))
    if roadmap.per_year > 1 and draw.chance(0.4):
        # The network sees what is left of a season, and a record of a few years gives most of it away.
        is_long = roadmap.periods > 3 * roadmap.per_year
        logs += _season(draw, roadmap) * (draw.between(0, 0.4) if is_long and draw.chance(0.75) else 1)
    if draw.chance(0.25):
        cells = shape if draw.chance(0.6) else of_family
        is_spike = draw.rng.random(cells) < draw.scale(0.01, 0.08)
        logs += is_spike * draw.rng.normal(0.5, 1, cells) * min(4 * noise, 1.2)
    if draw.chance(0.25 if is_lone else 0.1):  # Some markets run very smoothly.
        logs *= draw.between(0.15, 0.7)
    sales = sales * np.exp(logs)
    if draw.chance(0.3) and not is_lone:  # Shares of a market, which the family fills or does not.
        total = sales.sum(axis=1, keepdims=True)
        competitors = draw.chance(0.4) * draw.scale(0.1, 3) * total.mean()
        sales = sales / (total + competitors + _TINY)
    return sales


def _season(draw: Draws, roadmap: Roadmap) -> Array:
    """A wave, a holiday peak, and an irregular pattern."""
    time = np.arange(roadmap.periods) + int(draw.between(0, roadmap.per_year))
    of_year = time % roadmap.per_year / roadmap.per_year
    wave = np.cos(2 * np.pi * of_year + draw.between(0, 7)) * draw.between(0, 1)
    holiday = np.exp(-of_year / 0.04) * draw.chance(0.5) * draw.between(1, 4)
    irregular = draw.rng.normal(0, draw.between(0, 0.8), roadmap.per_year)[time % roadmap.per_year]
    return draw.scale(0.04, 0.45) * (wave + holiday + irregular)[:, None]


def _as_recorded(draw: Draws, sales: Array, roadmap: Roadmap) -> Array:
    """Products are withdrawn, small figures go unreported, and small volumes come in whole units."""
    peaks, time = np.maximum.accumulate(sales), np.arange(roadmap.periods)[:, None]
    if roadmap.count > 1:
        faded = sales < draw.around(draw.scale(0.002, 0.12), 0.5, roadmap.count) * peaks
        sales = sales * ~np.logical_or.accumulate(faded & (roadmap.ages > roadmap.gap))
        if draw.chance(0.15):  # Production stops soon after the successor's launch.
            overlaps = draw.around(roadmap.gap * draw.scale(0.05, 1), 0.6, roadmap.count)
            sales = sales * np.clip(np.append(roadmap.launches[1:], np.inf) + overlaps - time, 0, 1)
    if draw.chance(0.4):
        sales = sales * np.logical_or.accumulate(sales > draw.scale(0.002, 0.05) * peaks[-1])
    if draw.chance(0.15):
        sales = draw.rng.poisson(sales * draw.scale(8, 500) / (sales.max() + _TINY)).astype(float)
    return sales[int(sales.any(axis=1).argmax()) :]
