"""The forecast that the user gets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.core.adjustments import Item, Override
from engine.core.arrays import Array, padded, ratio
from engine.core.bands import Uncertainty
from engine.core.market import Market
from engine.core.measures import Accuracy, accuracy
from engine.core.notes import Note
from engine.core.notes.joining import each_once
from engine.core.on_demand import OnDemand
from engine.core.results import Fit, Output
from engine.models.registry import MODELS
from engine.planning.families import FamilyFit, as_one_fit, notes_of_families
from engine.planning.history.odd_period_text import odd_period_notes
from engine.planning.history.window import Window, select_history
from engine.planning.settings import Settings

_OF_THE_HISTORY = "sales", "actual", "known_actual", "on_sale", "covered", "shown", "knows_zeros", "failures"


@dataclass(frozen=True)
class Scope:
    """What is looked at: an `Item`, in units or in revenue."""

    family: str | None = None
    product: str | None = None
    region: str | None = None
    revenue: bool = False
    group: str | None = None

    @staticmethod
    def of(item: Item, revenue: bool = False) -> Scope:
        return Scope(item.family, item.product, item.region, revenue, item.group)

    @property
    def item(self) -> Item:
        return Item(self.family, self.product, self.region, self.group)


@dataclass(frozen=True, eq=False)
class RegionShares:
    """Each region's share of a product's sales, periods by products by regions, and the errors in it as standard
    deviations.
    """

    shares: Array
    lasting: Array
    noise: Array


@dataclass(frozen=True, eq=False)
class Overridden:
    """What the overrides have replaced: the `baseline` in units, its uncertainty, and its `shares` by region.

    `unmet` pairs each override that could not be applied as given with the note that says why.
    """

    baseline: Array
    uncertainty: Uncertainty
    shares: Array | None = None
    unmet: tuple[tuple[Override, Note], ...] = ()

    def of(self, columns: Array) -> Overridden:
        shares = None if self.shares is None else self.shares[:, columns]
        return Overridden(self.baseline[:, columns], self.uncertainty.of(columns), shares, self.unmet)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Fits on the periods from `first_fitted` up to `cutoff`, one for each family, and the forecast from `cutoff` on.

    The `fits` stay as the models made them. `predicted` and `uncertainty` begin as theirs, and are what the later
    stages change; those also add `regions`, `prices` (periods by products) and their own `remarks`. Bands, plans,
    scenarios and reports all read these. A forecast that is seen through a `scope` has its figures in those terms.
    That of a family or a group has only its own products, and is `part_of` the whole market. The `origin` of
    one that is seen through a scope is the whole forecast, in units.
    """

    market: Market
    settings: Settings
    first_fitted: int
    cutoff: int
    fits: tuple[FamilyFit, ...]
    predicted: Array
    uncertainty: Uncertainty
    remarks: tuple[Note, ...] = ()
    regions: RegionShares | None = None
    prices: Array | None = None
    scope: Scope = field(default_factory=Scope)
    overridden: Overridden | None = None
    part_of: Market | None = None
    origin: Forecast | None = None

    @property
    def periods(self) -> int:
        return len(self.predicted)

    @property
    def is_counted(self) -> bool:
        return (self.part_of or self.market).is_counted

    @cached_property
    def fit(self) -> Fit:
        """That of the sole family, or those of all side by side."""
        return as_one_fit(self.market, self.fits, self.periods)

    @property
    def model(self) -> str:
        return self.fits[0].model if len(self.fits) == 1 else self.settings.model

    @property
    def families(self) -> Mapping[str, Forecast]:
        """Each family that could be forecast, as a forecast of its own."""
        if len(self.fits) == 1:
            return {self.fits[0].family: self}
        return OnDemand(self._fitted_families, self._of_family, self._family_forecasts)

    @cached_property
    def _fitted_families(self) -> dict[str, FamilyFit]:
        return {fitted.family: fitted for fitted in self.fits if fitted.fit}

    @cached_property
    def _family_forecasts(self) -> dict[str, Forecast]:
        """Kept apart from `families`, which refers back to this forecast and would keep it from being freed."""
        return {}

    def with_history_of(self, other: Forecast) -> Forecast:
        """This forecast, having taken over what the other has worked out about the same sales in the same scope."""
        vars(self).update({name: vars(other)[name] for name in _OF_THE_HISTORY if name in vars(other)})
        return self

    def _of_family(self, fitted: FamilyFit) -> Forecast:
        assert fitted.fit
        part = self._of_columns(self.market.columns_of[fitted.family], self.market.family(fitted.family), (fitted,))
        return replace(
            part, uncertainty=replace(part.uncertainty, autocorrelation=fitted.fit.uncertainty.autocorrelation)
        )

    def of_group(self, group: str) -> Forecast:
        return self.of_families(self.market.groups[group])

    def of_families(self, families: Sequence[str]) -> Forecast:
        """Together. At least one must have a forecast."""
        fits = tuple(fitted for fitted in self.fits if fitted.family in families)
        if len(fits) == 1:
            return self.families[families[0]]
        columns = np.sort(np.concatenate([self.market.columns_of[family] for family in families]))
        return self._of_columns(columns, self.market.only(columns), fits)

    def _of_columns(self, columns: Array, market: Market, fits: tuple[FamilyFit, ...]) -> Forecast:
        regions = self.regions
        return replace(
            self,
            market=market,
            part_of=self.part_of or self.market,
            fits=fits,
            predicted=self.predicted[:, columns],
            uncertainty=self.uncertainty.of(columns),
            regions=regions
            and RegionShares(regions.shares[:, columns], regions.lasting[:, columns], regions.noise[:, columns]),
            prices=None if self.prices is None else self.prices[:, columns],
            overridden=self.overridden and self.overridden.of(columns),
        )

    def outputs_by_family(self, kind: type[Output]) -> dict[str, Output]:
        """Of the families whose fit has an output of that kind."""
        outputs = {family_fit.family: family_fit.fit.output(kind) for family_fit in self.fits if family_fit.fit}
        return {family: output for family, output in outputs.items() if output is not None}

    @cached_property
    def failures(self) -> dict[str, str]:
        return {family_fit.family: family_fit.failure for family_fit in self.fits if family_fit.fit is None}

    @cached_property
    def covered(self) -> Array:
        """Which products are in the scope. Those of a family that failed are in none, so that totals compare."""
        chosen = np.array([fitted.fit is not None for fitted in self.fits])[self.market.family_numbers]
        if self.scope.product is not None:
            chosen &= np.arange(len(chosen)) == self.market.index_of.get(self.scope.product, -1)
        return np.asarray(chosen & ~self.unpriced)

    @property
    def unpriced(self) -> Array:
        """Which products a forecast in revenue leaves out."""
        if self.scope.revenue and self.prices is not None:
            return np.asarray(np.isnan(self.prices).all(axis=0))
        return np.zeros(len(self.market.names), dtype=bool)

    @property
    def by_region(self) -> Array:
        """A new array of `predicted`, periods by products by regions. With no regions, all is in one."""
        return self.predicted[:, :, None] * (self.regions.shares if self.regions else 1.0)

    def with_sales(self, by_region: Array) -> Forecast:
        """With other figures in place of `by_region`. What is unchanged stays exact."""
        changed, predicted, before = (by_region != self.by_region).any(axis=2), self.predicted.copy(), self.uncertainty
        predicted[changed] = by_region[changed].sum(axis=1)
        moved = Uncertainty(before.lasting[changed], before.noise[changed]).moved(
            self.predicted[changed], predicted[changed]
        )
        errors = replace(before, lasting=before.lasting.copy(), noise=before.noise.copy())
        errors.lasting[changed], errors.noise[changed] = moved.lasting, moved.noise
        regions = self.regions
        if regions:
            has_new_shares = (changed & (predicted > 0))[:, :, None]
            shares = np.where(has_new_shares, ratio(by_region, predicted[:, :, None]), regions.shares)
            regions = replace(regions, shares=shares)
        return replace(self, predicted=predicted, uncertainty=errors, regions=regions)

    @cached_property
    def known(self) -> Market:
        """The market as it stood at the cut-off."""
        return self.market.until(self.cutoff)

    @property
    def window(self) -> Window:
        return Window(self.first_fitted, self.cutoff, self.periods)

    @cached_property
    def fitted(self) -> Market:
        """The market as the models saw it."""
        reads_marketing = any(MODELS[family_fit.model].reads_marketing for family_fit in self.fits)
        return select_history(self.market, self.window, reads_marketing)

    @cached_property
    def sales(self) -> Array:
        """Every figure of the Sales table, as corrected and whether it counts or not, in the terms of the scope."""
        sales, regional = self.market.corrected
        if self.scope.region is not None and regional is not None:
            sales = regional[:, :, self.market.regions.index(self.scope.region)]
        return padded(sales, self.periods) * self.value_of_a_unit

    @property
    def value_of_a_unit(self) -> Array | float:
        """Periods by products. In revenue, a product with no price counts for nothing."""
        return np.nan_to_num(self.prices) if self.scope.revenue and self.prices is not None else 1.0

    @cached_property
    def factors(self) -> Array:
        """What turns a product's units into the terms of the scope, periods by products."""
        shares = np.ones_like(self.predicted)
        if self.scope.region is not None and self.regions:
            shares = self.regions.shares[:, :, self.market.regions.index(self.scope.region)]
        return shares * self.value_of_a_unit

    @cached_property
    def shown(self) -> Array:
        """The indexes of the products in the scope."""
        return np.flatnonzero(self.covered)

    @property
    def baseline(self) -> Array:
        """The forecast before overrides, in the terms of the scope."""
        if self.overridden is None:
            return self.predicted
        baseline, shares = self.overridden.baseline, self.overridden.shares
        if self.scope.region is not None and shares is not None:
            baseline = baseline * shares[:, :, self.market.regions.index(self.scope.region)]
        return baseline * self.value_of_a_unit

    @cached_property
    def actual(self) -> Array:
        return self._where(self.market.observed)

    @cached_property
    def known_actual(self) -> Array:
        """The sales that counted at the cut-off."""
        return self._where(self.known.observed)

    def _where(self, observed: Array) -> Array:
        return np.where((padded(observed, self.periods) == 1) & self.covered, self.sales, np.nan)

    @cached_property
    def on_sale(self) -> Array:
        return self.known.since(self.first_fitted).on_sale(self.periods) & self.covered

    @cached_property
    def knows_zeros(self) -> Array:
        """For each product, whether its model does: see `Uncertainty.band`."""
        return np.array([MODELS[fitted.model].knows_zeros for fitted in self.fits])[self.market.family_numbers]

    @property
    def autocorrelations(self) -> Array:
        """That of each product's noise."""
        of_families = [round(fitted.fit.uncertainty.autocorrelation, 1) if fitted.fit else 0 for fitted in self.fits]
        return np.array(of_families)[self.market.family_numbers]

    @cached_property
    def _band(self) -> tuple[Array, Array]:
        return self.uncertainty.band(self.predicted, self.settings.level, self.knows_zeros)

    @property
    def lower(self) -> Array:
        return self._band[0]

    @property
    def upper(self) -> Array:
        return self._band[1]

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Warnings first, then assumptions."""
        unmet = self.overridden.unmet if self.overridden else ()
        on_overrides = [note for override, note in unmet if self.market.columns_in(override.item).size]
        on_history = (
            *self.market.notes,
            *odd_period_notes(self.part_of.until(self.cutoff) if self.part_of else self.known, self.market),
        )
        notes = each_once((*on_history, *on_overrides, *notes_of_families(self.fits), *self.remarks))
        return tuple(sorted(notes, key=lambda note: not note.warning))

    @cached_property
    def fit_accuracy(self) -> Accuracy | None:
        return accuracy(self.known_actual, self.predicted, self.first_fitted, self.cutoff)

    @cached_property
    def holdout_accuracy(self) -> Accuracy | None:
        has_held_out = self.cutoff < self.market.periods
        return accuracy(self.actual, self.predicted, self.cutoff, self.periods) if has_held_out else None

    @cached_property
    def holdout_coverage(self) -> float | None:
        """The share of held-out sales that fell inside the band."""
        scored = np.isfinite(self.actual)
        scored[: self.cutoff] = False
        inside = (self.lower <= self.actual) & (self.actual <= self.upper)
        return float(inside[scored].mean()) if scored.any() else None
