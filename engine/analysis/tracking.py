"""Published versions against what then sold."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.adjustments import INCOMPLETE
from engine.core.arrays import Array, padded
from engine.core.market import Market
from engine.planning.result import Scope
from engine.planning.versions import Published, Version, laid_on


@dataclass(frozen=True, eq=False)
class Outcomes:
    """One entry for each version, period and product whose sales are known. A `lead` of 1 is the first period."""

    period: Array
    lead: Array
    column: Array
    baseline: Array
    final: Array
    actual: Array

    def __len__(self) -> int:
        return len(self.lead)

    def where(self, chosen: Array) -> "Outcomes":
        return Outcomes(*(values[chosen] for values in vars(self).values()))

    def _over_sales(self, amount: float) -> float | None:
        sold = np.abs(self.actual).sum()
        return float(amount / sold) if sold else None

    @property
    def error(self) -> float | None:
        """Σ|final - actual| / Σ actual: the weighted absolute percentage error."""
        return self._over_sales(np.abs(self.final - self.actual).sum())

    @property
    def baseline_error(self) -> float | None:
        return self._over_sales(np.abs(self.baseline - self.actual).sum())

    @property
    def bias(self) -> float | None:
        """Σ(final - actual) / Σ actual: above zero, the forecast was too high."""
        return self._over_sales((self.final - self.actual).sum())

    @property
    def gain(self) -> float:
        """How much closer the final forecast came than the baseline, in the units of the sales."""
        return float(np.abs(self.baseline - self.actual).sum() - np.abs(self.final - self.actual).sum())

    @property
    def overridden(self) -> "Outcomes":
        return self.where(~np.isclose(self.baseline, self.final, rtol=1e-6, atol=0))


class Tracking:
    """For the products of a scope, and in its terms. Revenue needs `prices`, periods by products."""

    def __init__(self, market: Market, versions: Sequence[Version], scope: Scope, prices: Array | None = None) -> None:
        self.market, self.scope, self._prices = market, scope, prices
        self.published = laid_on(market, versions, scope, prices)
        self.passed_over = [own.name for own in versions if all(own is not laid.version for laid in self.published)]

    @cached_property
    def actual(self) -> Array:
        """As corrected. Outside its time on sale a product sold nothing; an incomplete period is not known yet."""
        market, (sales, regional) = self.market, self.market.corrected
        if self.scope.region is not None and regional is not None:
            sales = regional[:, :, market.regions.index(self.scope.region)]
        is_selling = market.on_sale(market.periods) & market.has_sold
        sales = np.where(is_selling, sales, np.nan_to_num(sales))
        sales[market.marked([INCOMPLETE], with_regional=True)] = np.nan
        sales[[period for period in market.incomplete if period < market.periods]] = np.nan
        if self.scope.revenue and self._prices is not None:
            sales = sales * np.nan_to_num(padded(self._prices, market.periods))
        return sales

    @property
    def standing(self) -> list[Published]:
        """Of several versions that begin in the same period, the last replaces the others."""
        return list({own.start: own for own in self.published}.values())

    @cached_property
    def outcomes(self) -> Outcomes:
        parts = [[np.empty(0, dtype=int)] * 6]
        for own in self.standing:
            actual = own.of(self.actual)
            known = np.isfinite(actual) & ((actual != 0) | (own.final != 0) | (own.baseline != 0))
            periods, places = np.nonzero(known)
            figures = own.baseline[known], own.final[known], actual[known]
            parts.append([own.start + periods, periods + 1, own.columns[places], *figures])
        return Outcomes(*map(np.concatenate, zip(*parts, strict=True)))

    def rows(self) -> Iterator[tuple[str, str, str, int, float, float, float | None]]:
        """Every published figure: its version, period, product, lead, baseline, final forecast and sales if known."""
        for own in self.published:
            labels = [self.market.timeline.label(period) for period in range(own.start, own.stop)]
            names = [self.market.names[index] for index in own.columns.tolist()]
            by_period = zip(
                labels, own.baseline.tolist(), own.final.tolist(), own.of(self.actual).tolist(), strict=True
            )
            for lead, (label, *figures) in enumerate(by_period, 1):
                for name, baseline, final, actual in zip(names, *figures, strict=True):
                    yield own.version.name, label, name, lead, baseline, final, None if math.isnan(actual) else actual
