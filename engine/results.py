"""What a model returns and what the user gets: plain data, which a project file can hold."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.arrays import Array, padded
from engine.evaluation.measures import Accuracy, accuracy
from engine.market import Market
from engine.notes import Note
from engine.planning.bands import Spread
from engine.settings import Settings

# Predicts sales, periods by products, for the fitted market under another roadmap.
Predictor = Callable[[Market, int], Array]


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


@dataclass(frozen=True, eq=False)
class Population:
    """Units in use at the start of each period, and each period's sales by where the buyers came from."""

    products: Array
    older: Array
    competitor: Array
    upgrades: Array
    switchers: Array
    expansion: Array


@dataclass(frozen=True, eq=False)
class CurveShare:
    """One life-cycle curve's part in a product's forecast. Without sales to fit, the curves are earlier products."""

    label: str
    weight: float
    sales: Array
    fit_error: float | None = None


@dataclass(frozen=True)
class IndicatorReading:
    """sales = intercept + slope × indicator, `lead` periods later. `bias` is how far it overstates, as a fraction."""

    name: str
    lead: int
    correlation: float | None
    bias: float | None
    intercept: float
    slope: float
    status: str


@dataclass(frozen=True, eq=False)
class LifeCycle:
    """How one product's life-cycle forecast came about. `prior` is the forecast before the indicators."""

    product: str
    phase: str
    curves: tuple[CurveShare, ...]
    indicators: tuple[IndicatorReading, ...]
    prior: Array
    prior_spread: Spread
    peak: int
    remaining: float


@dataclass(frozen=True)
class Member:
    """One part of the recommended forecast, or a yardstick with no weight, and its RMSE in the backtest."""

    label: str
    weight: float | None
    backtest_error: float | None


@dataclass(frozen=True)
class Recommendation:
    members: tuple[Member, ...]
    recipe: tuple[str, ...]
    verdict: str


@dataclass(frozen=True, eq=False)
class Fit:
    """`predicted` covers history and horizon, periods by products, and is zero where a product is not on sale."""

    predicted: Array
    spread: Spread
    notes: tuple[Note, ...] = ()
    estimator: str | None = None
    coefficients: tuple[Coefficient, ...] = ()
    history: tuple[float, ...] = ()
    population: Population | None = None
    life_cycles: tuple[LifeCycle, ...] = ()
    recommendation: Recommendation | None = None
    predictor: Predictor | None = field(default=None, repr=False, metadata={"saved": False})


@dataclass(frozen=True, eq=False)
class Forecast:
    """A fit on the periods from `first_fitted` up to `cutoff`, and its forecast from `cutoff` on."""

    market: Market
    settings: Settings
    first_fitted: int
    cutoff: int
    fit: Fit

    @property
    def periods(self) -> int:
        return len(self.fit.predicted)

    @property
    def predicted(self) -> Array:
        return self.fit.predicted

    @cached_property
    def known(self) -> Market:
        """The market as it stood at the cut-off."""
        return self.market.until(self.cutoff)

    @property
    def fitted(self) -> Market:
        """The market as the model saw it."""
        return self.known.since(self.first_fitted)

    @cached_property
    def actual(self) -> Array:
        return padded(self.market.actual, self.periods)

    @cached_property
    def on_sale(self) -> Array:
        return self.fitted.on_sale(self.periods)

    @cached_property
    def _band(self) -> tuple[Array, Array]:
        return self.fit.spread.band(self.predicted, self.settings.level)

    @property
    def lower(self) -> Array:
        return self._band[0]

    @property
    def upper(self) -> Array:
        return self._band[1]

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Warnings first, then assumptions."""
        return tuple(sorted(dict.fromkeys(self.market.notes + self.fit.notes), key=lambda note: not note.warning))

    @cached_property
    def fit_accuracy(self) -> Accuracy | None:
        actual = padded(self.known.actual, self.periods)
        return accuracy(actual, self.predicted, self.first_fitted, self.cutoff)

    @cached_property
    def holdout_accuracy(self) -> Accuracy | None:
        return accuracy(self.actual, self.predicted, self.cutoff, self.periods)

    @cached_property
    def holdout_coverage(self) -> float | None:
        """The share of held-out sales that fell inside the band."""
        scored = np.isfinite(self.actual)
        scored[: self.cutoff] = False
        inside = (self.lower <= self.actual) & (self.actual <= self.upper)
        return float(inside[scored].mean()) if scored.any() else None
