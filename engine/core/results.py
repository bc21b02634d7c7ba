"""What a model returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TypeVar

from engine.core.arrays import Array
from engine.core.bands import Uncertainty
from engine.core.market import Market
from engine.core.notes import Note

# Predicts sales, periods by products, for the fitted market under another roadmap.
Predictor = Callable[[Market, int], Array]
Output = TypeVar("Output")


@dataclass(frozen=True, eq=False)
class Coefficient:
    """`status` is empty, `fixed`, `at bound` or `undetermined`. `repeats` are the genetic search's."""

    name: str
    label: str
    estimate: float
    std_error: float | None = None
    white: float | None = None
    newey_west: float | None = None
    status: str = ""
    repeats: Array | None = None

    @property
    def significance(self) -> str:
        """As in the 2013 paper: * at 90% and ** at 95%, by a one-sided test on the White error."""
        score = abs(self.estimate) / self.white if self.white and self.std_error else 0
        return "*" * sum(score > NormalDist().inv_cdf(level) for level in (0.90, 0.95))


@dataclass(frozen=True, eq=False)
class LaterLife:
    """For each product: the units that it sells after the horizon, NaN with no end in sight; and if it peaks then."""

    remaining: Array
    peaks_later: Array


@dataclass(frozen=True, eq=False)
class Fit:
    """`predicted` covers history and horizon, periods by products, and is zero where a product is not on sale.

    `outputs` holds whatever else the model found out, each as a class of the model's own.
    """

    predicted: Array
    uncertainty: Uncertainty
    notes: tuple[Note, ...] = ()
    coefficients: tuple[Coefficient, ...] = ()
    outputs: tuple[object, ...] = ()
    predictor: Predictor | None = field(default=None, repr=False)

    def output(self, kind: type[Output]) -> Output | None:
        for output in self.outputs:
            if isinstance(output, kind):
                return output
        return None
