"""The forecast that the user gets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Array, padded
from engine.core.bands import Uncertainty
from engine.core.market import Market
from engine.core.measures import Accuracy, accuracy
from engine.core.notes import Note
from engine.core.results import Fit
from engine.planning.settings import Settings


@dataclass(frozen=True, eq=False)
class Forecast:
    """A fit on the periods from `first_fitted` up to `cutoff`, and the forecast from `cutoff` on.

    `fit` stays as the model made it. `predicted`, `uncertainty` and `remarks` begin as the fit's, and are
    what the stages after it change. Bands, plans, scenarios and reports all read those.
    """

    market: Market
    settings: Settings
    first_fitted: int
    cutoff: int
    fit: Fit
    predicted: Array
    uncertainty: Uncertainty
    remarks: tuple[Note, ...]

    @property
    def periods(self) -> int:
        return len(self.predicted)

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
        return self.uncertainty.band(self.predicted, self.settings.level)

    @property
    def lower(self) -> Array:
        return self._band[0]

    @property
    def upper(self) -> Array:
        return self._band[1]

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Warnings first, then assumptions."""
        return tuple(sorted(dict.fromkeys(self.market.notes + self.remarks), key=lambda note: not note.warning))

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
