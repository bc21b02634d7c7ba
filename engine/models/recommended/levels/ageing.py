"""How this portfolio's young products and its slow ones go on to sell, beside their levels: they often die off.

It is a Poisson regression over all products and origins, of what sold on what the members expected.
"""

import numpy as np

from engine.core.arrays import Array, ratio, running_totals
from engine.models.recommended.levels.origins import Origins

# The half-life, in years, over which a product's share of periods with no sales is measured.
_IDLE_MEMORY = 2 / 3
# The belief that products keep their level counts as so many years of the whole portfolio's backtests.
_FIRMNESS = 0.01
# A portfolio of few products counts for less, as if so many more had kept their level.
_UNSEEN_PRODUCTS = 5
_LARGEST_SURPRISE = 30
_ROUNDS = 3


def yearly_drift(origins: Origins, expected: Array) -> Array:
    """For each product, the log of its change in a year. `expected` are the members' levels from each origin."""
    traits = _traits(origins)
    weights = origins.weights * origins.say(expected) * origins.step / origins.year
    weights /= origins.say(origins.usual).sum() + _UNSEEN_PRODUCTS
    counts = (weights > 0) & (traits.max(axis=0) > 0.01)
    design, weights = traits[:, counts] * origins.reach[counts], weights[counts]
    surprises = np.minimum(origins.outcome[counts] / expected[counts], _LARGEST_SURPRISE)
    rates = np.zeros(len(traits))
    for _ in range(_ROUNDS):
        fitted = np.exp(rates @ design)
        gradient = design @ (weights * (surprises - fitted)) - _FIRMNESS * rates
        rates += np.linalg.solve(
            (design * (weights * fitted)) @ design.T + _FIRMNESS * np.eye(len(rates)), gradient
        ).clip(-1, 1)
    return np.asarray(rates @ traits[:, -1])


def _traits(origins: Origins) -> Array:
    """Origins by products, from 0 to 1: how young each is, how idle, and how few its sales have been.

    What sold from the record's first period on is not young.
    """
    is_known, has_sold = origins.exposure > 0, origins.sales > 0
    start = is_known.argmax(axis=0)
    is_launch_seen = start > start.min()
    young = is_launch_seen * np.exp(-(origins.times[:, None] - start).clip(0) / origins.year)
    memory = origins.memory(_IDLE_MEMORY)
    in_season = np.minimum(origins.exposure, 1)
    idle = ratio(memory @ (in_season * ~has_sold), memory @ in_season)
    return np.array([young, idle, is_launch_seen / np.maximum(running_totals(has_sold)[origins.times], 1)])
