"""Published versions against what then sold."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from engine.core.adjustments import INCOMPLETE
from engine.core.arrays import Array, padded
from engine.core.market import Market
from engine.models.rules import as_a_year_before, at_recent_level
from engine.planning.published import Published, in_force, laid_on
from engine.planning.result import Forecast, Scope
from engine.planning.versions import Version

REMOVED = -1


@dataclass(frozen=True, eq=False)
class Outcomes:
    """One entry for each version, period and product whose sales are known. A `lead` of 1 is the first period.

    The `column` of a product that has left the project is `REMOVED`. `rule` is what a simple rule would have said.
    """

    period: Array
    lead: Array
    column: Array
    baseline: Array
    final: Array
    actual: Array
    rule: Array

    def __len__(self) -> int:
        return len(self.lead)

    def where(self, chosen: Array) -> "Outcomes":
        return Outcomes(*(values[chosen] for values in vars(self).values()))

    def added_up(self, wholes: Array) -> "Outcomes":
        """One entry for each version, period and whole. `wholes` numbers the columns, and lastly `REMOVED`."""
        columns = wholes[self.column]
        keys = np.ravel_multi_index(
            (self.period - self.period.min(initial=0), self.lead, columns),
            (np.ptp(np.append(self.period, 0)) + 1, self.lead.max(initial=0) + 1, wholes.max() + 1),
        )
        _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
        sums = (np.bincount(places, values) for values in (self.baseline, self.final, self.actual, self.rule))
        return Outcomes(self.period[firsts], self.lead[firsts], columns[firsts], *sums)

    @staticmethod
    def joined(parts: "Iterable[Outcomes]") -> "Outcomes":
        nothing = [np.empty(0, dtype=int)] * len(fields(Outcomes))
        return Outcomes(*map(np.concatenate, zip(nothing, *(vars(part).values() for part in parts), strict=True)))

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
    def rule_error(self) -> float | None:
        return self._over_sales(np.abs(self.rule - self.actual).sum())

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

    def __init__(
        self,
        market: Market,
        versions: Sequence[Version],
        scope: Scope,
        prices: Array | None = None,
        part_of: Market | None = None,
    ) -> None:
        self.market, self.scope, self._prices = market, scope, prices
        self._versions, self._part_of = versions, part_of
        self.published = laid_on(market, versions, scope, prices, part_of)
        laid_out = {id(laid.version) for laid in self.published}
        self.passed_over = [version.name for version in versions if id(version) not in laid_out]

    @staticmethod
    def of(forecast: Forecast, versions: Sequence[Version]) -> "Tracking":
        return Tracking(forecast.market, versions, forecast.scope, forecast.prices, forecast.part_of)

    @property
    def is_counted(self) -> bool:
        return (self._part_of or self.market).is_counted

    def in_region(self, region: str) -> "Tracking":
        return Tracking(self.market, self._versions, replace(self.scope, region=region), self._prices, self._part_of)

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
        return list({laid.start: laid for laid in in_force(self.published)}.values())

    def _beside_sales(self, laid: Published) -> tuple[Array, Array, Array, Array]:
        """Columns, and periods by those of the baseline, the final forecast and the sales.

        After the version's products come those it did not foresee, at zero, and those removed since, unsold.
        """
        unplanned = np.setdiff1d(self.market.columns_in(self.scope.item), laid.columns)
        sold = laid.periods_of(self.actual[:, np.concatenate([laid.columns, unplanned])])
        nothing_planned, removed = np.zeros((len(sold), len(unplanned))), laid.removed
        nothing_sold = np.where(np.isfinite(sold).any(axis=1, keepdims=True), np.zeros_like(removed.final), np.nan)
        return (
            np.concatenate([laid.columns, unplanned, np.full(len(removed.names), REMOVED)]),
            np.hstack([laid.baseline, nothing_planned, removed.baseline]),
            np.hstack([laid.final, nothing_planned, removed.final]),
            np.hstack([sold, nothing_sold]),
        )

    @cached_property
    def outcomes(self) -> Outcomes:
        return Outcomes.joined(map(self._outcomes_of, self.standing))

    def _outcomes_of(self, laid: Published) -> Outcomes:
        columns, baseline, final, actual = self._beside_sales(laid)
        rule = np.where(columns == REMOVED, 0, self._by_the_rule(laid)[:, columns])
        known = np.isfinite(actual) & ((actual != 0) | (final != 0) | (baseline != 0) | (rule != 0))
        periods, places = np.nonzero(known)
        figures = (values[known] for values in (baseline, final, actual, rule))
        return Outcomes(laid.start + periods, periods + 1, columns[places], *figures)

    def _by_the_rule(self, laid: Published) -> Array:
        """For a version's periods, from the sales before it: as a year before, or else as lately. What the version
        knew to have ended sells nothing.
        """
        market, figures = self.market, np.zeros((len(laid.final), len(self.market.names)))
        if 0 < laid.start <= market.periods:
            sales = np.where(market.on_sale(laid.start), self.actual[: laid.start], np.nan)[:, laid.columns]
            recent = at_recent_level(sales, market.timeline.per_year, laid.stop, laid.start)
            repeated = as_a_year_before(sales, market.timeline.per_year, recent, laid.start)
            figures[:, laid.columns] = repeated.clip(0) * (laid.baseline > 0)
        return figures

    def rows(self) -> Iterator[tuple[str, str, str, int, float, float, float | None]]:
        """Each published figure and unforeseen sale: version, period, product, lead, baseline, final, actual."""
        for laid in self.published:
            columns, baseline, final, actual = self._beside_sales(laid)
            names = [*(self.market.names[index] for index in columns.tolist() if index != REMOVED), *laid.removed.names]
            labels = [self.market.timeline.label(period) for period in range(laid.start, laid.stop)]
            is_listed = np.isin(columns, [*laid.columns, REMOVED]) | (np.nan_to_num(actual) != 0)
            figures = (values[is_listed].tolist() for values in (baseline, final, actual))
            for (period, place), planned, given_out, sold in zip(
                np.argwhere(is_listed).tolist(), *figures, strict=True
            ):
                known = None if math.isnan(sold) else sold
                yield laid.version.name, labels[period], names[place], period + 1, planned, given_out, known
