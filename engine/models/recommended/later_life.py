"""What the products will still sell after the horizon, so that a lifetime volume runs to the end of life."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.market import Market, Product
from engine.core.results import LaterLife
from engine.models.recommended.learned import learned
from engine.models.recommended.record import Record

_ASSUMED_SUCCESSORS = 4
_POINTS = 10
# A life is over when sales have fallen below this share of their peak.
_ENDED = 0.15


def later_life(market: Market, season: Array, predicted: Array) -> LaterLife:
    """Successors are taken to follow the last planned one at the usual gap, from the horizon on at the earliest."""
    stop, count, gap = len(predicted), len(market.names), market.launch_gap
    selling = np.flatnonzero((market.ends >= stop) & (market.launches < stop))
    remaining, peaks_later = np.zeros(count), np.zeros(count, dtype=bool)
    if not selling.size:
        return LaterLife(remaining, peaks_later)
    first = max(stop, market.launches[-1] + gap)
    longer = (
        _with_successors(market, first + gap * np.arange(_ASSUMED_SUCCESSORS)) if np.ptp(market.launches) else market
    )
    reach = first - stop + _ASSUMED_SUCCESSORS * gap
    times = np.unique(np.round(stop - 1 + (reach + 1) * np.linspace(0, 1, _POINTS) ** 1.5))
    course = learned(longer, Record(longer, season), times).mean[:, selling]
    so_far = predicted[:, selling] / season[:, None]
    course = course * ratio(so_far[-1], course[0], 1)
    has_ended = course[-1] < _ENDED * np.maximum(so_far.max(axis=0), course.max(axis=0))
    remaining[selling] = np.where(has_ended, (np.trapezoid(course, times, axis=0) - course[0] / 2).clip(0), np.nan)
    peaks_later[selling] = course[1:].max(axis=0) > so_far.max(axis=0)
    for index in selling.tolist():
        if volume := market.products[index].lifetime_volume:
            expected = np.nansum(market.actual[:, index]) + predicted[market.periods :, index].sum()
            remaining[index] = volume - expected if volume > expected else remaining[index] * (volume < 0.99 * expected)
    return LaterLife(remaining, peaks_later)


def _with_successors(market: Market, launches: Array) -> Market:
    family = market.products[-1].family
    assumed = [
        Product(f"\0{number}", round(launch) + 1, family=family) for number, launch in enumerate(launches.tolist())
    ]
    sales = np.pad(market.sales, [(0, 0), (0, len(assumed))], constant_values=np.nan)
    return replace(market, products=(*market.products, *assumed), sales=sales)
