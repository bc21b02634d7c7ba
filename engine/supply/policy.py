"""The ordering rule, run along paths of demand for several products at once.

An order at the start of period t, with a lead time of L, serves period t + L onward. Demand that is not met waits, so
stock may be negative. Periods are counted from now.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.paths import accumulated

# The level of a period in which nothing can be ordered.
NO_ORDER = -np.inf
# Less than this is an error of rounding, not a unit.
SPECK = 1e-3


def demand_so_far(paths: Array, is_counted: bool) -> Array:
    """Products by periods by paths. Row t is the demand before period t, so there is one more than in `paths`."""
    totals = accumulated(np.pad(paths, [(0, 0), (1, 0), (0, 0)]))
    return np.rint(totals, out=totals) if is_counted else totals


def quantile(paths: Array, shares: Array | float) -> Array:
    """The least figure that a share of the paths do not exceed. `shares` has one for each entry of the first axis."""
    places = np.ceil(np.multiply(shares, paths.shape[-1]) - 1e-9).astype(int).clip(1) - 1
    places = places.reshape(-1, *[1] * (paths.ndim - 1))
    return np.take_along_axis(np.sort(paths), places, axis=-1)[..., 0].astype(float)


def order_levels(so_far: Array, lead_times: Array, service: Array) -> Array:
    """Products by periods: the quantile of the demand in the lead time and one period more.

    No order is planned that would arrive beyond the paths.
    """
    periods = so_far.shape[1] - 1
    stops = np.arange(periods) + lead_times[:, None] + 1
    covered = so_far[np.arange(len(so_far))[:, None], stops.clip(None, periods)] - so_far[:, :-1]
    return np.where(stops <= periods, quantile(covered, service), NO_ORDER)


def in_lots(need: Array, minimum: Array, multiple: Array) -> Array:
    """Nothing where nothing is needed; else at least the minimum, rounded up to the multiple."""
    return np.asarray(np.ceil((np.maximum(need, minimum) - SPECK) / multiple) * multiple * (need > SPECK))


@dataclass(frozen=True, eq=False)
class Policy:
    """For each product, and by period: the `levels` to order up to, and what is `committed` to be there by then.

    `counted_on` is the part of all that is committed which an order in that period takes into account.
    """

    lead_times: Array
    minimums: Array
    multiples: Array
    levels: Array
    committed: Array
    counted_on: Array

    def run(self, so_far: Array) -> tuple[Array, Array]:
        """Products by periods by paths: all that has been ordered up to each period, and the stock at its end."""
        count, periods, kind = len(so_far), so_far.shape[1] - 1, so_far.dtype
        minimums, multiples = self.minimums[:, None].astype(kind), self.multiples[:, None].astype(kind)
        lacking = np.maximum(self.levels - self.counted_on, np.finfo(np.float32).min / 2).astype(kind)
        ordered = np.zeros_like(so_far)
        for period in range(periods):
            need = lacking[:, period, None] + so_far[:, period] - ordered[:, period]
            ordered[:, period + 1] = ordered[:, period] + in_lots(need, minimums, multiples)
        arrived = ordered[np.arange(count)[:, None], (np.arange(1, periods + 1) - self.lead_times[:, None]).clip(0)]
        return ordered[:, 1:], arrived + self.committed[:, :, None].astype(kind) - so_far[:, 1:]
