"""The network's forecast of a family, as periods by products."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.market import Market
from engine.models.recommended.features import inputs_for
from engine.models.recommended.network import run_network
from engine.models.recommended.record import Record

_CELLS_AT_A_TIME = 10_000
# The products' sum moves this part of the way, on a log scale, to the network's own forecast of the total.
# It was chosen on real markets.
_TIED_TO_TOTAL = 0.25
# The network was trained on horizons up to about this many launch gaps, and sees any longer one as the longest.
_LONGEST_REACH = 6


@dataclass(frozen=True, eq=False)
class Learned:
    """Without the season, at the `times` asked for, by products. `deviation` and `skew` are as in `Uncertainty`."""

    mean: Array
    deviation: Array
    skew: Array


def learned(market: Market, record: Record, times: Array) -> Learned:
    """`times` are rising periods on the market's timeline, after its sales."""
    launches = record.launches + record.start
    rows, products = np.nonzero((times[:, None] >= launches) & (times[:, None] <= market.ends))
    farthest = np.maximum(record.launches[products], record.now) + max(_LONGEST_REACH * record.gap, record.now)
    seen_as = np.minimum(times[rows] - record.start, farthest)
    outputs = np.zeros((4, len(times), len(launches)))
    for first in range(0, len(rows), _CELLS_AT_A_TIME):
        part = slice(first, first + _CELLS_AT_A_TIME)
        outputs[:, rows[part], products[part]] = run_network(inputs_for(record, products[part], seen_as[part]))
    mean, deviation, skew, totals = outputs
    # Each product has a view of the total, which counts by its sales.
    added = mean.sum(axis=1, keepdims=True)
    tie = ratio((totals * mean).sum(axis=1, keepdims=True), added**2, 1) ** _TIED_TO_TOTAL
    return Learned(_with_one_peak(mean * tie), deviation * tie, skew)


def _with_one_peak(sales: Array) -> Array:
    """Each column rises to its peak and then falls. A dip on either side is noise from the predecessors' sales."""
    rows, on_sale = np.arange(len(sales))[:, None], sales > 0
    before = rows <= sales.argmax(axis=0)

    def backwards(accumulate: np.ufunc, values: Array) -> Array:
        return accumulate.accumulate(values[::-1])[::-1]

    rising = np.maximum.accumulate(sales) + backwards(np.minimum, np.where(before, sales, np.inf))
    falling = np.minimum.accumulate(np.where(before, np.inf, sales)) + backwards(np.maximum, sales)
    return np.where(on_sale, np.where(before, rising, falling) / 2, 0)
