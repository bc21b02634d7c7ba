"""The demand that supply must meet: the forecast or one of its scenarios, and its simulated paths."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.core.arrays import Array
from engine.core.bands import Uncertainty
from engine.core.paths import Simulator
from engine.core.products import Product
from engine.core.rounding import whole_series
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.planning.scenarios.changes import Change, Scenario
from engine.planning.scenarios.outcomes import products_in, run_scenario, with_predictor


@dataclass(frozen=True, eq=False)
class Demand:
    """Arrays are the periods to come by the `products`, in units and for all regions. `forecast` is the whole one.

    `shown` is `expected` in the whole numbers of the worksheet. `like` is as in an `Outcome`.
    """

    forecast: Forecast
    changes: tuple[Change, ...]
    products: Sequence[Product]
    like: Array
    expected: Array
    shown: Array
    uncertainty: Uncertainty
    prices: Array
    _delayed: dict[tuple[int, int], "Demand"] = field(default_factory=dict)

    @staticmethod
    def of(forecast: Forecast, changes: tuple[Change, ...] = ()) -> "Demand":
        now, errors, shown = forecast.cutoff, forecast.uncertainty, rounded(forecast).final[forecast.cutoff :]
        prices = np.full(shown.shape, np.nan) if forecast.prices is None else forecast.prices[now:]
        if not changes:
            like, ahead = np.arange(shown.shape[1]), Uncertainty(errors.lasting[now:], errors.noise[now:])
            return Demand(forecast, (), forecast.market.products, like, forecast.predicted[now:], shown, ahead, prices)
        forecast = with_predictor(forecast)
        outcome = run_scenario(forecast, Scenario("", changes))
        is_changed = (outcome.predicted != outcome.base).any(axis=0) | (np.arange(len(outcome.like)) != outcome.like)
        anew = whole_series(outcome.predicted) if forecast.is_counted else outcome.predicted
        return Demand(
            forecast,
            changes,
            products_in(outcome, forecast),
            outcome.like,
            outcome.predicted,
            np.where(is_changed, anew, shown[:, outcome.like]),
            outcome.uncertainty,
            prices[:, outcome.like] * outcome.price_factors,
        )

    @property
    def periods(self) -> int:
        return len(self.expected)

    @cached_property
    def autocorrelations(self) -> Array:
        return np.asarray(self.forecast.autocorrelations[self.like])

    @cached_property
    def _simulator(self) -> Simulator:
        return Simulator(self.periods, self.forecast.settings.seed)

    @cached_property
    def _answering(self) -> Forecast:
        return with_predictor(self.forecast)

    def has_sold(self, column: int) -> bool:
        return bool(self.like[column] == column and self.forecast.known.has_sold[column])

    def launch_of(self, column: int) -> int:
        """Counted from now. One that has passed is now."""
        return max(self.products[column].launch - self.forecast.cutoff, 0)

    def paths(self, columns: Array) -> Array:
        """Products by periods by paths: those of the bands. The products must be of one of the `batches`."""
        products = [self.products[column] for column in columns.tolist()]
        errors = replace(self.uncertainty.of(columns), autocorrelation=float(self.autocorrelations[columns[0]]))
        names, families = [product.name for product in products], [product.family for product in products]
        return self._simulator.sales(self.expected[:, columns], errors, names, families)

    def with_launch_delayed(self, column: int, periods: int) -> "Demand":
        """Its paths have the same draws, so that they differ by the delay alone."""
        if periods and (column, periods) not in self._delayed:
            launch = self.forecast.market.timeline.label(self.forecast.cutoff + self.launch_of(column) + periods)
            change = Change("launch", self.products[column].name, launch)
            self._delayed[column, periods] = Demand.of(self._answering, (*self.changes, change))
        return self._delayed.get((column, periods), self)
