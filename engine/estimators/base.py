"""The protocol that every estimator follows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from engine.arrays import Array
from engine.curve import Curve
from engine.notes import Note
from engine.progress import Progress
from engine.settings import Settings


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
    name: str
    label: str
    estimate: Callable[[Curve, Settings, Progress], Estimate]
    options: tuple[str, ...] = ()


def rmse(curve: Curve, squared_error: float) -> float:
    return math.sqrt(squared_error / max(len(curve.actual), 1))
