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
    """`history` is the RMSE after each round, and `path` the vector then, if the estimator follows a single one.

    `repeats` holds a column for each independent search. `made_by` is the label of another estimator that did the work.
    """

    vector: Array
    squared_error: float
    converged: bool = True
    history: tuple[float, ...] = ()
    repeats: Array | None = None
    notes: tuple[Note, ...] = ()
    path: tuple[Array, ...] = ()
    made_by: str = ""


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


@dataclass(frozen=True, eq=False)
class Search:
    """The output of a model whose parameters were estimated, as in `Estimate`. `path` is rounds by parameters."""

    estimator: str
    history: tuple[float, ...]
    path: Array | None = None
    made_by: str = ""


def rmse(curve: Curve, squared_error: float) -> float:
    return math.sqrt(squared_error / max(len(curve.actual), 1))
