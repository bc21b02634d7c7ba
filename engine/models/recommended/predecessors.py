"""What a product's predecessors sold at the point that it has reached now, and at the point that is forecast."""

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.record import Record

_REMEMBERED = 6
# Each counts this much beside the next newer one.
_RECENCY = 0.6
# A predecessor's sales are averaged over this share of its age.
_SMOOTHING = 0.2


class Predecessors:
    """Arrays are cells by predecessors, the newest first.

    The same point in a life is either the same age, or as far on among the later launches.
    """

    def __init__(self, record: Record, products: Array, times: Array, memory: Array) -> None:
        sold = np.flatnonzero(record.is_launched)
        sold = sold[np.argsort(record.launches[sold], kind="stable")]
        places = np.searchsorted(record.launches[sold], record.launches[products]) - 1 - np.arange(_REMEMBERED)
        self.exists, self.products = places >= 0, sold[np.maximum(places, 0)]
        self.weights = self.exists * _RECENCY ** np.arange(_REMEMBERED)
        self.peaks = np.sort(record.sales, axis=0)[-1 - record.now // 40][self.products] * self.exists
        self.peak = _pooled(self.peaks, self.weights)

        launch, theirs = record.launches[products], record.launches[self.products]
        now = record.now - memory / 2
        self.by_age = View(record, self, theirs + now - launch, theirs + times + 0.5 - launch, memory)
        # The clock of the launches ticks once at each, and goes on at the usual gap beyond them.
        far = 1e4
        dates = np.concatenate([[-far * record.gap], record.launch_dates, [far * record.gap]])
        dates[[0, -1]] += record.launch_dates[[0, -1]]
        ticks = np.concatenate([[-far], np.arange(len(dates) - 2), [len(dates) - 3 + far]])
        behind = record.generations[products] - record.generations[self.products]
        at_now, at_then = (
            np.interp(np.interp(time, dates, ticks) - behind, ticks, dates) for time in (now, times + 0.5)
        )
        self.by_launches = View(record, self, at_now, at_then, memory)


class View:
    """The predecessors at the times that match now and then. One `covers` a time that lies within the record.

    The pooled figures are those of the predecessors that cover the time forecast; `evidence` is their weight.
    """

    def __init__(self, record: Record, of: Predecessors, now: Array, then: Array, memory: Array) -> None:
        launches = record.launches[of.products]
        self.covers_now = of.exists & (now > np.maximum(launches, 0)) & (now < record.now)
        self.covers_then = of.exists & (then > 0) & (then < record.now)
        then = np.minimum(then, record.now - 0.5)
        width = np.maximum(_SMOOTHING * (then - launches), 1)
        stretches = [(now - memory / 2, now + memory / 2), (then - width / 2, then + width / 2)]
        self.sales_now, self.sales_then = (record.own.mean(of.products, *own) * of.exists for own in stretches)
        share_now, share_then = (
            ratio(sales, record.total(*own))
            for sales, own in zip((self.sales_now, self.sales_then), stretches, strict=True)
        )
        covering = of.weights * self.covers_then
        self.evidence = covering.sum(axis=1, keepdims=True)
        # Where none covers it, their latest sales have to do.
        weights = np.where(self.evidence > 0, covering, of.weights)
        self.pooled_sales_now, self.pooled_sales_then = (
            _pooled(self.sales_now, weights),
            _pooled(self.sales_then, weights),
        )
        self.pooled_share_now, self.pooled_share_then = _pooled(share_now, weights), _pooled(share_then, weights)
        misses = np.abs(self.sales_then - self.pooled_sales_then)
        self.disagreement = ratio(_pooled(misses, weights), self.pooled_sales_then)


def _pooled(values: Array, weights: Array) -> Array:
    return ratio((values * weights).sum(axis=1, keepdims=True), weights.sum(axis=1, keepdims=True))
