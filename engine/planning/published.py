"""Published versions, laid on today's products and periods. Whatever has become of a product, no total changes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from engine.core.adjustments import FAMILY, GROUP, Item
from engine.core.arrays import Array, group_sums, padded, row_totals
from engine.core.market import Market
from engine.core.periods import Timeline
from engine.core.products import Product
from engine.core.rounding import whole_series, whole_table
from engine.planning.result import Forecast, Scope
from engine.planning.rounded import rounded
from engine.planning.versions import Version
from engine.tables.cells import name_key
from engine.tables.identities import identities_of
from engine.tables.inputs.named_rows import aliases_by_name

# Figures that agree to this share are the same. A version keeps the shares of its regions in single precision.
_SAME = 1e-6


@dataclass(frozen=True, eq=False)
class Removed:
    """A version's figures for the products that have since left the project, as periods by their `names`."""

    names: tuple[str, ...]
    baseline: Array
    final: Array
    as_shown: Array | None = None


@dataclass(frozen=True, eq=False)
class Published:
    """A version in the terms of a scope, from the period `start` on, for today's products with the indexes `columns`.

    Products that have been merged since are added up. The band is in units, for all regions. `as_shown` is the
    final forecast in the whole numbers of its day, where the version has them in these terms.
    """

    version: Version
    start: int
    columns: Array
    baseline: Array
    final: Array
    lower: Array
    upper: Array
    removed: Removed
    as_shown: Array | None = None

    @property
    def stop(self) -> int:
        return self.start + len(self.final)

    @property
    def total(self) -> Array:
        return np.asarray(self.final.sum(axis=1) + self.removed.final.sum(axis=1))

    def of(self, values: Array) -> Array:
        """The same periods and products of an array that begins with today's timeline. NaN where it has none."""
        return self.periods_of(values)[:, self.columns]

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
    if not versions:
        return []
    whole = part_of or market
    in_this_market = np.full(len(whole.names) + 1, -1)
    own_columns = np.arange(len(market.names))
    in_this_market[own_columns if part_of is None else [whole.index_of[name] for name in market.names]] = own_columns
    in_scope, published = market.columns_in(scope.item), []
    for version in versions:
        start = start_on(market.timeline, version)
        if start is None or (scope.region is not None and scope.region not in version.regions):
            continue
        in_the_whole = _indexes_today(version, whole)
        indexes = in_this_market[in_the_whole]
        baseline, final = _in_terms_of(scope, version, start, indexes, prices)
        places = np.flatnonzero(np.isin(indexes, in_scope))
        columns, merged_into = np.unique(indexes[places], return_inverse=True)
        planned, given_out, lower, upper = (
            _added_up(values[:, places], merged_into, len(columns))
            for values in (baseline, final, version.lower, version.upper)
        )
        gone = [place for place in np.flatnonzero(in_the_whole < 0).tolist() if _was_in(scope, version, place, market)]
        whole_numbers = version.rounded if scope.region is None and not scope.revenue else None
        names = tuple(version.products[place] for place in gone)
        removed = Removed(
            names, baseline[:, gone], final[:, gone], None if whole_numbers is None else whole_numbers[:, gone]
        )
        shown = None if whole_numbers is None else _added_up(whole_numbers[:, places], merged_into, len(columns))
        published.append(Published(version, start, columns, planned, given_out, lower, upper, removed, shown))
    return sorted(published, key=lambda laid: laid.start)


_found: WeakKeyDictionary[Version, tuple[tuple[Product, ...], Array]] = WeakKeyDictionary()


def _indexes_today(version: Version, market: Market) -> Array:
    """Those of the version's products, or -1. They are kept, since every change of scope asks for them."""
    if version not in _found or _found[version][0] is not market.products:
        index_of = {
            identity: index for index, product in enumerate(market.products) for identity in identities_of(product)
        }
        _found[version] = (
            market.products,
            np.array([index_of.get(identity, -1) for identity in version.identities], dtype=int),
        )
    return _found[version][1]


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
    return group_sums(values, columns) if count else np.zeros((len(values), 0))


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
    published = laid_on(forecast.market, versions, forecast.scope, forecast.prices, forecast.part_of)
    for laid, today, then in _reaches(published, forecast.periods):
        figures[today] = np.nan
        figures[today, laid.columns] = laid.final[then]
    return figures


class Kept:
    """Some versions as the planner is shown them beside a forecast: the last figure that they have for each period."""

    def __init__(self, forecast: Forecast, versions: Sequence[Version]) -> None:
        self._forecast, self._versions = forecast, versions
        self.in_force = in_force(self._laid_on(forecast.scope))

    def _laid_on(self, scope: Scope) -> list[Published]:
        return laid_on(self._forecast.market, self._versions, scope, self._forecast.prices, self._forecast.part_of)

    @cached_property
    def figures(self) -> Array:
        """Periods by products, NaN where there is none. One that is still the forecast is rounded like it."""
        forecast = self._forecast
        figures = np.full(forecast.predicted.shape, np.nan)
        for laid, today, then in _reaches(self.in_force, forecast.periods):
            shown = laid.final
            if forecast.is_counted:
                shown = whole_table(laid.final) if laid.as_shown is None else laid.as_shown
                is_ahead = np.arange(laid.start, laid.stop)[:, None] >= forecast.cutoff
                is_same = is_ahead & np.isclose(laid.final, laid.of(forecast.predicted), rtol=_SAME, atol=0)
                if is_same.any():
                    shown = np.where(is_same, laid.of(rounded(forecast).final), shown)
            figures[today] = np.nan
            figures[today, laid.columns] = shown[then]
        return figures

    def series(self, item: Item) -> Array:
        """An item's total by period. It includes the products that have since been deleted."""
        forecast = self._forecast
        series = row_totals(self.figures, forecast.market.columns_in(item))
        if item.product is None and any(laid.removed.names for laid in self.in_force):
            removed = np.zeros(forecast.periods)
            for laid, today, then in _reaches(self._laid_on(Scope.of(item, forecast.scope.revenue)), forecast.periods):
                gone = laid.removed
                removed[today] = (gone.final if gone.as_shown is None else gone.as_shown)[then].sum(axis=1)
            removed = whole_series(removed) if forecast.is_counted else removed
            series = np.where(removed > 0, np.nan_to_num(series) + removed, series)
        return series
