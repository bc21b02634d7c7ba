"""The constants of the recommended forecast that were chosen by trying them on real markets.

`tests/benchmarks/accuracy.py` checks how much each choice owes to the market that it is scored on.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    memory: float = 6.0
    """Periods of memory in a product's recent level, per unit of relative noise."""
    first_peak: float = 5.3
    """The age of a usual first peak, in yearly data; finer calendars scale it by their fourth root."""
    reversion: float = 0.3
    """How far wavering sales return to their long-run course."""
    succession: float = 0.15
    """The share of its own course that a product loses to each later launch."""
    recency: float = 0.6
    """The weight of each generation relative to the one after it."""
    smoothing: float = 0.4
    """Width of the smoothing of a shared life cycle at its start, on the scale of √age, per unit of noise."""
    fading: float = 4.0
    """Beyond the oldest age seen, sales fall by at least this many e-folds in as long again."""
    own_size: float = 0.25
    """The share of its life after which a product's own size counts as much as its predecessors'."""
    size_trend: float = 0.5
    """How much of the growth from generation to generation goes on."""
    total_trend: float = 0.6
    """For how many launch gaps the growth of total sales goes on."""
    shrinkage: float = 0.005
    """The pull of the population model's rates toward zero."""
    sharpness: float = 3.0
    """A member's weight falls with this power of its backtest error."""
    new_level: float = 2.0
    """The starting weight, for unlaunched products, of "what products have lately sold"."""
    drift: float = 0.5
    """The relative error in a selling product's level, far ahead."""
    new_error: float = 0.5
    """The relative error in an unlaunched product's level."""
