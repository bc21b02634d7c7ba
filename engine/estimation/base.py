"""The protocol that every estimator follows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from engine.core.arrays import Array
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.estimation.curve import Curve
from engine.estimation.options import EstimationOptions


@dataclass(frozen=True, eq=False)
class Estimate:
    """`history` is the RMSE after each round. `repeats` holds a column for each independent search."""

    vector: Array
    squared_error: float
    converged: bool = True
    history: tuple[float, ...] = ()
    repeats: Array | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Estimator:
    """`options` names the settings that it alone reads.

    With `errors_from_design`, standard errors use X, not the Jacobian.
    """

    name: str
    label: str
    estimate: Callable[[Curve, EstimationOptions, Progress], Estimate]
    options: tuple[str, ...] = ()
    errors_from_design: bool = False


@dataclass(frozen=True)
class Search:
    """The output of a model whose parameters were estimated: by which estimator, and the RMSE after each round."""

    estimator: str
    history: tuple[float, ...]


def rmse(curve: Curve, squared_error: float) -> float:
    return math.sqrt(squared_error / max(len(curve.actual), 1))
