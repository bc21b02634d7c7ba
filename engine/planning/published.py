"""Published versions, laid on today's products and periods. Whatever has become of a product, no total changes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.adjustments import FAMILY, GROUP
from engine.core.arrays import Array, padded
from engine.core.market import Market
from engine.core.periods import Timeline
from engine.planning.result import Forecast, Scope
from engine.planning.versions import Version
from engine.tables.cells import name_key
from engine.tables.identities import identities_of
from engine.tables.inputs.named_rows import aliases_by_name


@dataclass(frozen=True, eq=False)
class Removed:
    """A version's figures for the products that have since left the project, as periods by their `names`."""

    names: tuple[str, ...]
    baseline: Array
    final: Array


@dataclass(frozen=True, eq=False)
class Published:
    """A version in the terms of a scope, from the period `start` on, for today's products with the indexes `columns`.

    Products that have been merged since are added up. The band is in units, for all regions.
    """

    version: Version
    start: int
    columns: Array
    baseline: Array
    final: Array
    lower: Array
    upper: Array
    removed: Removed

    @property
    def stop(self) -> int:
        return self.start + len(self.final)

    @property
    def total(self) -> Array:
        return np.asarray(self.final.sum(axis=1) + self.removed.final.sum(axis=1))

    def of(self, values: Array) -> Array:
        """The same periods and products of an array that begins with today's timeline. NaN where it has none."""
        return self.periods_of(values[:, self.columns])

    def periods_of(self, values: Array) -> Array:
        before = np.full((min(max(-self.start, 0), len(self.final)), values.shape[1]), np.nan)
        return padded(np.vstack([before, values[max(self.start, 0) : max(self.stop, 0)]]), len(self.final))


def start_on(timeline: Timeline, version: Version) -> int | None:
    """None where the periods are of another length now."""
    if (timeline.first.unit, timeline.stride) != (version.timeline.first.unit, version.timeline.stride):
        return None
    return timeline.index(version.timeline.period(version.start))


def laid_on(
    market: Market,
    versions: Sequence[Version],
    scope: Scope,
    prices: Array | None = None,
    part_of: Market | None = None,
) -> list[Published]:
    """In the order of their first periods, and then of publication.

    Revenue is at a version's own prices, and at today's `prices` where it has none. A product that is only in the
    market that this one is `part_of` has not been removed.
    """
    elsewhere = {identity for product in (part_of.products if part_of else ()) for identity in identities_of(product)}
    index_of = {identity: index for index, product in enumerate(market.products) for identity in identities_of(product)}
    in_scope, published = market.columns_in(scope.item), []
    for version in versions:
        start = start_on(market.timeline, version)
        if start is None or (scope.region is not None and scope.region not in version.regions):
            continue
        indexes = np.array([index_of.get(identity, -1) for identity in version.identities], dtype=int)
        baseline, final = _in_terms_of(scope, version, start, indexes, prices)
        places = np.flatnonzero(np.isin(indexes, in_scope))
        columns, merged_into = np.unique(indexes[places], return_inverse=True)
        planned, given_out, lower, upper = (
            _added_up(values[:, places], merged_into, len(columns))
            for values in (baseline, final, version.lower, version.upper)
        )
        gone = [
            place
            for place in np.flatnonzero(indexes < 0).tolist()
            if version.identities[place] not in elsewhere and _was_in(scope, version, place, market)
        ]
        removed = Removed(tuple(version.products[place] for place in gone), baseline[:, gone], final[:, gone])
        published.append(Published(version, start, columns, planned, given_out, lower, upper, removed))
    return sorted(published, key=lambda laid: laid.start)


def _in_terms_of(
    scope: Scope, version: Version, start: int, indexes: Array, prices: Array | None
) -> tuple[Array, Array]:
    baseline, final = version.baseline, version.final
    if scope.region is not None and version.baseline_shares is not None and version.final_shares is not None:
        region = version.regions.index(scope.region)
        baseline, final = baseline * version.baseline_shares[:, :, region], final * version.final_shares[:, :, region]
    if not scope.revenue or prices is None:
        return baseline, final
    periods = np.arange(start, start + len(final)).clip(0, len(prices) - 1)
    value = np.where(indexes >= 0, prices[periods[:, None], indexes], np.nan)
    if version.prices is not None:
        value = np.where(np.isfinite(version.prices), version.prices, value)
    return baseline * np.nan_to_num(value), final * np.nan_to_num(value)


def _added_up(values: Array, columns: Array, count: int) -> Array:
    totals = np.zeros((count, len(values)))
    np.add.at(totals, columns, values.T)
    return totals.T


def _was_in(scope: Scope, version: Version, place: int, market: Market) -> bool:
    """For a product that the market lacks."""
    if scope.product is not None:
        return False
    if scope.family is None and scope.group is None:
        return True
    level, name, then = (
        (FAMILY, scope.family, version.families) if scope.group is None else (GROUP, scope.group, version.groups)
    )
    names = [name, *aliases_by_name(market, level).get(name or "", ())]
    return bool(then) and name_key(then[place]) in map(name_key, names)


def in_force(published: Sequence[Published]) -> list[Published]:
    """Versions made with hindsight count only while there is no other."""
    return [laid for laid in published if not laid.version.is_hindsight] or list(published)


def _reaches(published: Sequence[Published], periods: int) -> Iterator[tuple[Published, slice, slice]]:
    """Each version in force, with its periods on today's timeline and on its own."""
    for laid in in_force(published):
        first, stop = max(laid.start, 0), min(laid.stop, periods)
        if first < stop:
            yield laid, slice(first, stop), slice(first - laid.start, stop - laid.start)


def as_published(forecast: Forecast, versions: Sequence[Version]) -> Array:
    """Periods by products: the last figure that was published for each period, or NaN."""
    figures = np.full_like(forecast.predicted, np.nan)
    published = laid_on(forecast.market, versions, forecast.scope, forecast.prices)
    for laid, today, then in _reaches(published, forecast.periods):
        figures[today] = np.nan
        figures[today, laid.columns] = laid.final[then]
    return figures


def published_totals(published: Sequence[Published], periods: int) -> Array:
    totals = np.full(periods, np.nan)
    for laid, today, then in _reaches(published, periods):
        totals[today] = laid.total[then]
    return totals
