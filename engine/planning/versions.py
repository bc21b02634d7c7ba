"""Published versions: forecasts that are kept as they were given out, to be held against what then sold."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.periods import Timeline
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.tables.identities import identities_of


@dataclass(frozen=True, eq=False)
class Version:
    """Units from the period `start` of its own `timeline` on, as periods by the `products` that were then on sale.

    `published` is an ISO date. The band, which holds `level` percent, and the shares of the `regions` are kept in
    single precision. `products`, `families` and `groups` are named as they were then, and `identities` say which of
    today's products they are. A version `is_hindsight` if sales were already known for periods that it forecasts.
    `rounded` is the final forecast in the whole numbers that were shown.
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
    identities: tuple[str, ...] = ()
    families: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    prices: Array | None = None
    is_hindsight: bool = False
    rounded: Array | None = None


def is_hindsight(forecast: Forecast) -> bool:
    return forecast.cutoff < forecast.market.complete_periods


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
    products = [forecast.market.products[index] for index in columns.tolist()]
    return Version(
        name,
        published,
        forecast.market.timeline,
        forecast.cutoff,
        tuple(product.name for product in products),
        *kept_once(forecast.baseline, forecast.predicted, np.float64),
        kept(forecast.lower, np.float32),
        kept(forecast.upper, np.float32),
        forecast.settings.level,
        forecast.market.regions,
        *shares,
        identities=tuple(identities_of(product)[0] for product in products),
        families=tuple(product.family for product in products),
        groups=tuple(product.group for product in products),
        prices=None if forecast.prices is None else kept(forecast.prices),
        is_hindsight=is_hindsight(forecast),
        rounded=kept(rounded(forecast).final) if forecast.is_counted else None,
    )
