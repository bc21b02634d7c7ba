"""What a product's predecessors sold at the point that it has reached now, and at the point that is forecast."""

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.lives.record import Record

_REMEMBERED = 6
# Each counts this much beside the next newer one.
_RECENCY = 0.6
# A predecessor's sales are averaged over this share of its age.
_SMOOTHING = 0.2
# A peak is the best period but for one in so many, which may be spikes.
_PERIODS_A_SPIKE = 40


class Predecessors:
    """The last axis of each array is the predecessors, the newest first.

    The same point in a life is either the same age, or as far on among the later launches.
    """

    def __init__(self, record: Record, products: Array, times: Array, memory: Array) -> None:
        roadmap, sold = record.roadmap, np.flatnonzero(record.is_launched)
        order = record.first_of_line + roadmap.generation
        places = np.searchsorted(order[sold], order[products]) - 1 - np.arange(_REMEMBERED)
        found = sold[np.maximum(places, 0)]
        self.exists = (places >= 0) & (record.lines[found] == record.lines[products])
        self.products = np.where(self.exists, found, products)
        self.weights = self.exists * _RECENCY ** np.arange(_REMEMBERED)
        best = np.sort(record.sales, axis=0)[-1 - record.now // _PERIODS_A_SPIKE, np.arange(len(order))]
        self.peaks = best[self.products] * self.exists
        self.peak = _pooled(self.peaks, self.weights)

        moments = record.now[products] - memory / 2, times + 0.5
        older_by = record.launches[products] - record.launches[self.products]
        self.by_age = View(record, self, moments[0] - older_by, moments[1] - older_by, memory)
        behind = roadmap.generation[products] - roadmap.generation[self.products]
        now, then = (roadmap.time_at(products, roadmap.ticks_at(products, moment) - behind) for moment in moments)
        self.by_launches = View(record, self, now, then, memory)


class View:
    """The predecessors at the times that match now and then. One `covers` a time that lies within the record.

    The pooled figures are those of the predecessors that cover the time forecast; `evidence` is their weight.
    """

    def __init__(self, record: Record, of: Predecessors, now: Array, then: Array, memory: Array) -> None:
        launches, end = record.launches[of.products], record.now[of.products]
        self.covers_now = of.exists & (now > np.maximum(launches, 0)) & (now < end)
        self.covers_then = of.exists & (then > 0) & (then < end)
        then = np.minimum(then, end - 0.5)
        width = np.maximum(_SMOOTHING * (then - launches), 1)
        stretches = [(now - memory / 2, now + memory / 2), (then - width / 2, then + width / 2)]
        self.sales_now, self.sales_then = (
            record.by_product.mean(of.products, *stretch) * of.exists for stretch in stretches
        )
        share_now, share_then = (
            ratio(sales, record.total(of.products, *stretch))
            for sales, stretch in zip((self.sales_now, self.sales_then), stretches, strict=True)
        )
        covering = of.weights * self.covers_then
        self.evidence = covering.sum(axis=-1, keepdims=True)
        # Where none covers it, their latest sales have to do.
        weights = np.where(self.evidence > 0, covering, of.weights)
        self.pooled_sales_now = _pooled(self.sales_now, weights)
        self.pooled_sales_then = _pooled(self.sales_then, weights)
        self.pooled_share_now, self.pooled_share_then = _pooled(share_now, weights), _pooled(share_then, weights)
        misses = np.abs(self.sales_then - self.pooled_sales_then)
        self.disagreement = ratio(_pooled(misses, weights), self.pooled_sales_then)


def _pooled(values: Array, weights: Array) -> Array:
    return ratio((values * weights).sum(axis=-1, keepdims=True), weights.sum(axis=-1, keepdims=True))
