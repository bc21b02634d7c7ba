"""What the products will still sell after the horizon, so that a lifetime volume runs to the end of life."""

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.market import Market
from engine.core.results import LaterLife
from engine.models.recommended.lives.learned import learned
from engine.models.recommended.lives.lines import Lines
from engine.models.recommended.lives.record import Record

_ASSUMED_SUCCESSORS = 4
# The course after the horizon is forecast in so many periods, which lie closer together at first.
_POINTS = 10
# A life is over when sales have fallen below this share of their peak.
_ENDED = 0.15
# A planned lifetime volume above this share of the sales up to the horizon, and not above them, is used up by then.
_USED_UP = 0.99


def later_life(lines: Lines, season: Array, predicted: Array) -> LaterLife:
    """For the market's products. One that sells on and is in none of the `lines` has no end in sight."""
    market, stop = lines.market, len(predicted)
    sells_on = (market.ends >= stop) & (market.launches < stop)
    remaining, peaks_later = np.where(sells_on, np.nan, 0), np.zeros(len(sells_on), dtype=bool)
    if (is_wanted := sells_on[lines.columns]).any():
        selling, (times, course) = lines.columns[is_wanted], _courses(lines, stop, is_wanted)
        so_far = ratio(predicted[:, selling], season[:, selling])
        course = course * ratio(so_far[-1], course[0], 1)
        has_ended = course[-1] < _ENDED * np.maximum(so_far.max(axis=0), course.max(axis=0))
        remaining[selling] = np.where(has_ended, (np.trapezoid(course, times, axis=0) - course[0] / 2).clip(0), np.nan)
        peaks_later[selling] = course[1:].max(axis=0) > so_far.max(axis=0)
    return LaterLife(_to_planned_volumes(market, predicted, remaining, sells_on), peaks_later)


def _courses(lines: Lines, stop: int, is_wanted: Array) -> tuple[Array, Array]:
    """Some periods from the horizon on, and the wanted products' sales in them.

    Successors are taken to follow a line's last planned launch at the usual gap, from the horizon on at the earliest.
    """
    known = lines.record(lines.market.periods)
    roadmap, launches, products = known.roadmap, known.launches + known.start, np.arange(len(lines.columns))
    next_launch = np.maximum(launches[known.last_of_line] + roadmap.gap, stop)
    newest = products[(products == known.last_of_line) & (roadmap.dates > 1)]
    assumed = next_launch[newest, None] + roadmap.gap[newest, None] * np.arange(_ASSUMED_SUCCESSORS)
    places = np.repeat(newest + 1, _ASSUMED_SUCCESSORS)
    like = np.insert(products, places, places - 1)
    is_real = np.insert(np.ones(len(products), dtype=bool), places, False)
    record = Record(
        np.where(is_real, lines.sales[:, like], np.nan),
        lines.market.on_sale(lines.market.periods)[:, lines.columns[like]] & is_real,
        np.insert(launches, places, np.round(assumed).ravel() + 1),
        lines.lines[like],
        known.per_year[like],
    )
    reach = next_launch - stop + _ASSUMED_SUCCESSORS * roadmap.gap
    times = np.round(stop - 1 + (reach + 1) * np.linspace(0, 1, _POINTS)[:, None] ** 1.5)[:, like]
    is_chosen = is_real & is_wanted[like]
    return times[:, is_chosen], learned(record, times, is_chosen | ~is_real).mean[:, is_chosen]


def _to_planned_volumes(market: Market, predicted: Array, remaining: Array, sells_on: Array) -> Array:
    for index, product in enumerate(market.products):
        if (volume := product.lifetime_volume) and sells_on[index]:
            expected = np.nansum(market.actual[:, index]) + predicted[market.periods :, index].sum()
            if volume > expected:
                remaining[index] = volume - expected
            elif volume > _USED_UP * expected:
                remaining[index] = 0
    return remaining
