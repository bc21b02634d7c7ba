"""The last-time buy: the stock that earns most over all the demand that remains."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array


class Economics(NamedTuple):
    """For one unit. `recovered` is what a sale that is missed still earns on average, once the successor is there."""

    price: float
    cost: float
    salvage: float
    recovered: float = 0.0


def mean_profit(stocks: Array, remaining: Array, before_successor: Array, unit: Economics) -> Array:
    """For each of the `stocks` y, over the paths of the `remaining` demand D and of its part B `before_successor`.

    price min(y, D) + salvage (y - D)⁺ - cost y + recovered ((D - y)⁺ - (B - y)⁺)
    """
    missed, missed_early = _mean_excess(remaining, stocks), _mean_excess(before_successor, stocks)
    sold = remaining.mean(dtype=float) - missed
    return np.asarray(
        unit.price * sold
        + unit.salvage * (stocks - sold)
        - unit.cost * stocks
        + unit.recovered * (missed - missed_early)
    )


def best_stock(remaining: Array, before_successor: Array, unit: Economics) -> float:
    """The least that earns most. With nothing recovered, the quantile at (price - cost) / (price - salvage)."""
    corners = np.unique(np.concatenate([[0], remaining, before_successor])).astype(float)
    profits = mean_profit(corners, remaining, before_successor, unit)
    return float(corners[np.argmax(profits >= profits.max() - 1e-12 * abs(profits.max()))])


def _mean_excess(demand: Array, stocks: Array) -> Array:
    """The mean of (demand - y)⁺ over the paths, for each stock y."""
    ordered = np.sort(demand).astype(float)
    covered = np.searchsorted(ordered, stocks, side="right")
    sums_above = np.append(np.cumsum(ordered[::-1])[::-1], 0)
    return np.asarray((sums_above[covered] - stocks * (len(ordered) - covered)) / len(ordered))
