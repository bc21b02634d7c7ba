"""The launch dates of many successions, and the clock that ticks once at each."""

import numpy as np

from engine.core.arrays import Array, group_medians

# Successions are laid end to end on one axis, this far apart, so that one search serves them all.
_SPACING = 2.0**26


class Roadmap:
    """For each product: its `generation`, which is its place among its succession's launch dates; how many `dates`
    those are; how many products are launched `together` with it; and the usual `gap` between launches.
    """

    def __init__(self, launches: Array, lines: Array, lengths: Array) -> None:
        """With one launch, the gap is the length of the record."""
        self._origins = lines * _SPACING
        self._keys, members, places, counts = np.unique(
            self._origins + launches, return_index=True, return_inverse=True, return_counts=True
        )
        self._launches, line_of_date = launches[members], lines[members]
        self._first = np.searchsorted(line_of_date, lines)
        self.generation, self.together = places - self._first, counts[places]
        self.dates = np.bincount(line_of_date)[lines]

        steps, has_next = np.diff(self._launches, append=0), np.diff(line_of_date, append=-1) == 0
        usual = group_medians(steps[has_next], line_of_date[has_next], lines[-1] + 1)[lines]
        self.gap = np.where(np.isnan(usual), lengths, usual)
        self._steps = np.where(has_next, steps, self.gap[members])

    def launch_of(self, products: Array, generations: Array) -> Array:
        """In these products' successions. Beyond the first or the last generation, it is theirs."""
        return np.asarray(self._launches[self._place(products, generations)])

    def launched_by(self, products: Array, times: Array) -> Array:
        """How many generations of these products' successions are launched at these times or before."""
        return np.asarray(np.searchsorted(self._keys, self._origins[products] + times, "right") - self._first[products])

    def ticks_at(self, products: Array, times: Array) -> Array:
        """Generation g is launched at tick g. Before the first and after the last, a tick lasts the usual gap."""
        generations = self.launched_by(products, times) - 1
        start, step = self._stretch(products, generations)
        return np.asarray(np.maximum(generations, 0) + (times - start) / step)

    def time_at(self, products: Array, ticks: Array) -> Array:
        generations = np.minimum(np.floor(ticks).astype(int), self.dates[products] - 1)
        start, step = self._stretch(products, generations)
        return np.asarray(start + (ticks - np.maximum(generations, 0)) * step)

    def _stretch(self, products: Array, generations: Array) -> tuple[Array, Array]:
        places = self._place(products, generations)
        return self._launches[places], np.where(generations < 0, self.gap[products], self._steps[places])

    def _place(self, products: Array, generations: Array) -> Array:
        return np.asarray(self._first[products] + np.clip(generations, 0, self.dates[products] - 1))
