"""Published versions: forecasts that are kept as they were given out, to be held against what then sold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, padded
from engine.core.market import Market
from engine.core.periods import Timeline
from engine.planning.result import Forecast, Scope
from engine.tables.cells import name_key


@dataclass(frozen=True, eq=False)
class Version:
    """Units from the period `start` of its own `timeline` on, as periods by the `products` that were then on sale.

    `published` is an ISO date. The band, which holds `level` percent, and the shares of the `regions` are kept in
    single precision.
    """

    name: str
    published: str
    timeline: Timeline
    start: int
    products: tuple[str, ...]
    baseline: Array
    final: Array
    lower: Array
    upper: Array
    level: float
    regions: tuple[str, ...] = ()
    baseline_shares: Array | None = None
    final_shares: Array | None = None

    def with_product_renamed(self, old: str, new: str) -> "Version":
        return replace(self, products=tuple(new if name_key(own) == name_key(old) else own for own in self.products))


def version_of(forecast: Forecast, name: str, published: str) -> Version:
    """From the whole forecast, in units."""
    columns = np.flatnonzero(forecast.on_sale[forecast.cutoff :].any(axis=0))

    def kept(values: Array, precision: type = np.float64) -> Array:
        copy: Array = values[forecast.cutoff :, columns].astype(precision, order="C")
        copy.flags.writeable = False
        return copy

    def kept_once(baseline: Array, final: Array, precision: type) -> tuple[Array, Array]:
        """Where they are equal they are one array, which is also saved once."""
        one, other = kept(baseline, precision), kept(final, precision)
        return one, one if np.array_equal(one, other) else other

    shares: tuple[Array | None, Array | None] = None, None
    if forecast.regions:
        before = forecast.overridden.shares if forecast.overridden else None
        shares = kept_once(forecast.regions.shares if before is None else before, forecast.regions.shares, np.float32)
    return Version(
        name,
        published,
        forecast.market.timeline,
        forecast.cutoff,
        tuple(forecast.market.names[index] for index in columns.tolist()),
        *kept_once(forecast.baseline, forecast.predicted, np.float64),
        kept(forecast.lower, np.float32),
        kept(forecast.upper, np.float32),
        forecast.settings.level,
        forecast.market.regions,
        *shares,
    )


@dataclass(frozen=True, eq=False)
class Published:
    """A version on today's timeline, for today's products with the indexes `columns`, and in the terms of a scope.

    Its figures begin at the period `start`. `places` are those products' places in the version.
    """

    version: Version
    start: int
    columns: Array
    places: Array
    baseline: Array
    final: Array

    @property
    def stop(self) -> int:
        return self.start + len(self.final)

    def of(self, values: Array) -> Array:
        """The same periods and products of an array that begins with today's timeline. NaN where it has none."""
        before = np.full((min(max(-self.start, 0), len(self.final)), len(self.columns)), np.nan)
        inside = values[max(self.start, 0) : max(self.stop, 0), self.columns]
        return padded(np.vstack([before, inside]), len(self.final))


def start_on(timeline: Timeline, version: Version) -> int | None:
    """None where the periods are of another length now."""
    if (timeline.first.unit, timeline.stride) != (version.timeline.first.unit, version.timeline.stride):
        return None
    return timeline.index(version.timeline.period(version.start))


def laid_on(market: Market, versions: Sequence[Version], scope: Scope, prices: Array | None = None) -> list[Published]:
    """In the order of their first periods, and then of publication. Revenue is at today's `prices`."""
    return sorted(_laid_on(market, versions, scope, prices), key=lambda own: own.start)


def _laid_on(market: Market, versions: Sequence[Version], scope: Scope, prices: Array | None) -> Iterator[Published]:
    in_scope = {name_key(market.names[index]): index for index in market.columns_in(scope.item).tolist()}
    index_of = {name: in_scope.get(name_key(name), -1) for name in {name for own in versions for name in own.products}}
    for version in versions:
        start = start_on(market.timeline, version)
        if start is None or (scope.region is not None and scope.region not in version.regions):
            continue
        indexes = np.array([index_of[name] for name in version.products], dtype=int)
        places = np.flatnonzero(indexes >= 0)
        figures = [version.baseline[:, places], version.final[:, places]]
        if scope.region is not None and version.baseline_shares is not None and version.final_shares is not None:
            shares = (
                own[:, places, version.regions.index(scope.region)]
                for own in (version.baseline_shares, version.final_shares)
            )
            figures = [own * share for own, share in zip(figures, shares, strict=True)]
        if scope.revenue and prices is not None:
            periods = np.arange(start, start + len(version.final)).clip(0, len(prices) - 1)
            figures = [own * np.nan_to_num(prices[periods[:, None], indexes[places]]) for own in figures]
        yield Published(version, start, indexes[places], places, *figures)


def as_published(forecast: Forecast, versions: Sequence[Version]) -> Array:
    """Periods by products: the last figure that was published for each period, or NaN."""
    figures = np.full_like(forecast.predicted, np.nan)
    for own in laid_on(forecast.market, versions, forecast.scope, forecast.prices):
        first, stop = max(own.start, 0), min(own.stop, forecast.periods)
        if first < stop:
            figures[first:stop] = np.nan
            figures[first:stop, own.columns] = own.final[first - own.start : stop - own.start]
    return figures
