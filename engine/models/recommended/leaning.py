"""How far to lean on a planner's rule that has clearly won a backtest."""

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.periods import FEWEST_IN_A_YEAR

# The backtests start so many years ago, and look a year ahead. In a short history, a third of it stands for a year.
_YEARS_AGO = (1.5, 1.0, 0.5)
# A rule gains weight from the first ratio of its error to ours, and has the most at the second.
_CLEAR_WIN, _ROUT, _MOST_WEIGHT = 0.8, 0.4, 0.9


def backtests(now: int, year: float) -> list[tuple[int, int]]:
    """The cut-off of each, and where it stops. There are none in a history that is too short to trust them."""
    span = min(max(year, FEWEST_IN_A_YEAR), now / 3)
    cutoffs = [now - round(years * span) for years in _YEARS_AGO] if span >= FEWEST_IN_A_YEAR else []
    return [(cutoff, min(cutoff + round(span), now)) for cutoff in cutoffs]


def lean_on(squared_errors: Array) -> Array:
    """The errors are backtests by contenders by items, ours first. The weights are rules by items.

    A rule is judged by its worst backtest, and only the best rule gets any weight.
    """
    ratios = np.sqrt(ratio(squared_errors[:, 1:], squared_errors[:, :1], 1)).max(axis=0)
    is_best = np.arange(len(ratios))[:, None] == ratios.argmin(axis=0)
    return np.asarray(is_best * _MOST_WEIGHT * np.clip((_CLEAR_WIN - ratios) / (_CLEAR_WIN - _ROUT), 0, 1))
