"""The network's forecast of successions, as periods by products."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.lives.features import inputs_for
from engine.models.recommended.lives.network import run_network
from engine.models.recommended.lives.record import Record

_CELLS_AT_A_TIME = 5_000
# The products' sum moves this part of the way, on a log scale, to the network's own forecast of the total.
# It was chosen on real markets.
_TIED_TO_TOTAL = 0.25
# The network was trained on horizons up to about this many launch gaps, and sees any longer one as the longest.
_LONGEST_REACH = 6


@dataclass(frozen=True, eq=False)
class Learned:
    """Without the season, at the `times` asked for, by the record's products."""

    mean: Array
    deviation: Array


def learned(record: Record, times: Array, is_wanted: Array) -> Learned:
    """`times` are rising periods on the market's timeline, in one column or in one for each product.

    Nothing sells before a product's launch or its succession's "now", or for a product that is not wanted.
    """
    firsts, clocks = np.maximum(record.launches, record.now), times - record.start
    is_due = (clocks >= firsts) & is_wanted
    seen_as = np.clip(clocks, firsts, firsts + np.maximum(_LONGEST_REACH * record.roadmap.gap, record.now))
    outputs, products = np.zeros((3, *is_due.shape)), np.flatnonzero(is_due.any(axis=0))
    at_a_time = max(_CELLS_AT_A_TIME // len(times), 1)
    for first in range(0, len(products), at_a_time):
        part = products[first : first + at_a_time]
        outputs[:, :, part] = np.array(run_network(inputs_for(record, part, seen_as[:, part].T))).transpose(0, 2, 1)
    mean, deviation, totals = outputs * is_due
    # Each product has a view of the total, which counts by its sales.
    tie = ratio(record.in_line(totals * mean), record.in_line(mean) ** 2, 1) ** _TIED_TO_TOTAL
    return Learned(with_one_peak(mean * tie), deviation * tie)


def with_one_peak(sales: Array) -> Array:
    """Each column rises to its peak and then falls. A dip on either side is noise from the predecessors' sales."""
    rows, on_sale = np.arange(len(sales))[:, None], sales > 0
    before = rows <= sales.argmax(axis=0)

    def backwards(accumulate: np.ufunc, values: Array) -> Array:
        return accumulate.accumulate(values[::-1])[::-1]

    rising = np.maximum.accumulate(sales) + backwards(np.minimum, np.where(before, sales, np.inf))
    falling = np.minimum.accumulate(np.where(before, np.inf, sales)) + backwards(np.maximum, sales)
    return np.where(on_sale, np.where(before, rising, falling) / 2, 0)
