"""The member in which every product follows the life cycle that the products have had in common."""

import numpy as np

from engine.core.arrays import Array, interpolated, ratio
from engine.models.recommended.history import History
from engine.models.recommended.smoothing import growth, recent_growth, smoothed_by_age


def shared_shape(history: History) -> Array:
    market, tuning = history.market, history.tuning
    table = history.by_age(market.actual).clip(0)
    known = np.flatnonzero(np.nansum(table, axis=0) > 0)
    if not known.size:
        return history.no_view()
    oldest = np.flatnonzero(np.isfinite(table[:, known]).any(axis=1))[-1] + 1
    seen = np.isfinite(table[:oldest, known])
    share, sizes = _shape_and_sizes(table[:oldest, known], history.recency[known])
    share = interpolated(smoothed_by_age(share, tuning.smoothing * history.noise)) + 1e-6
    fading = min(recent_growth(share, oldest / 5, 3 / oldest), -tuning.fading / max(oldest, market.launch_gap))
    shape = np.concatenate([share, share[-1] * np.exp(fading * np.arange(1, len(table) - oldest + 1))])
    curves = history.from_each_launch(shape)

    expected = _expected_sizes(history, known, sizes, lived=share @ seen / share.sum())
    own = history.anchors(curves)
    lived = np.concatenate([[0], np.cumsum(shape)])[history.ages] / share.sum()
    trust = np.where(own > 0, lived / (lived + tuning.own_size), 0)
    # An old product is what it sells now, whatever its predecessors were.
    trust = np.maximum(trust, (own > 0) * np.minimum(lived, 1) ** 2)
    curves = curves * np.where(own > 0, own, 1) ** trust * expected ** (1 - trust)
    curves[:, market.already_selling & (market.launches >= 0)] = np.nan
    if len(known) == 1:  # A product cannot learn from itself alone.
        curves[:, known[0]] = np.nan
    return curves


def _shape_and_sizes(table: Array, recency: Array) -> tuple[Array, Array]:
    """Sales as a shape by age times a size by product, found by turns."""
    seen, sales = np.isfinite(table), np.nan_to_num(table)
    sizes = np.nanmean(table, axis=0)
    for _ in range(10):
        share = ratio((sales / sizes) @ recency, seen @ recency, np.nan)
        sizes = ratio(sales.sum(axis=0), np.nan_to_num(share) @ seen, 1)
    return share, sizes


def _expected_sizes(history: History, known: Array, sizes: Array, lived: Array) -> Array:
    """What each product's size would be guessed from the others'. A size is known as far as its product has lived."""
    market = history.market
    belief = np.sqrt(history.recency[known]) * lived / (lived + 0.15)
    times = (market.launches - market.launches[known[-1]]) / market.launch_gap
    pace = growth(sizes, times[known], belief / belief.max(), 0.25) if len(known) > 2 else 0.0
    later = times - belief @ times[known] / belief.sum()
    return np.exp(belief @ np.log(sizes) / belief.sum() + history.tuning.size_trend * pace * 3 * np.tanh(later / 3))
