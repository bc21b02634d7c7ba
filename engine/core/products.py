"""What is known of a market beside its sales: products, families, competitors and indicators."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.arrays import Array

NO_SEASON = "none"
PHASES = ("pre-launch", "ramp-up", "ramp-down", "end of life")


@dataclass(frozen=True)
class Product:
    """`end` is the planner's last selling period; `adjustment` is a fraction added to the strength.
    A planned launch may be late by up to `launch_slip` periods.

    `price_moves` is set for a fit: from the first forecast period on, the planned price over the one with no plan.
    So are the `uplift` of a promotion and the price `elasticity`, where the sales tell of them; and, for a model that
    reads them, the price and the advertising in every period.

    `season` is blank for the product's own, `NO_SEASON`, or the name of the product or family whose season it borrows.
    `replaces` is None where the planner has not said. Only a product that has been renamed or merged, or that bears
    another's former name, lists its `identities`: see `tables/identities.py`.
    """

    name: str
    launch: int
    end: int | None = None
    performance: float | None = None
    price: float | None = None
    adjustment: float = 0.0
    installed_base: float | None = None
    lifetime_volume: float | None = None
    similar_to: tuple[str, ...] = ()
    family: str = ""
    price_moves: tuple[float, ...] = ()
    price_path: tuple[float, ...] = ()
    advertising_path: tuple[float, ...] = ()
    group: str = ""
    replaces: tuple[str, ...] | None = None
    identities: tuple[str, ...] = ()
    season: str = ""
    uplift: float | None = None
    elasticity: float | None = None
    launch_slip: int = 0


@dataclass(frozen=True)
class Alias:
    """Another `name` by which files or people call the product, family or group that it `stands_for`."""

    level: str
    name: str
    stands_for: str


@dataclass(frozen=True)
class Competitor:
    """A competing product, on sale from `start` to `until`, or else until the next one starts."""

    start: int
    performance: float
    price: float | None = None
    until: int | None = None
    name: str = ""


@dataclass(frozen=True, eq=False)
class Indicator:
    """An early signal of one product's sales.

    The value dated t speaks of sales in t + `lead` (None: to be estimated), and is known from t - `known_ahead`.
    A forecast that is made anew each period has several values for a date, each known from when it was `issued`.
    """

    product: str
    name: str
    periods: Array
    values: Array
    lead: int | None = None
    known_ahead: int = 0
    phases: tuple[str, ...] = PHASES
    issued: Array | None = None

    def where(self, chosen: Array) -> Indicator:
        issued = None if self.issued is None else self.issued[chosen]
        return replace(self, periods=self.periods[chosen], values=self.values[chosen], issued=issued)

    def known_after(self, periods: int) -> Indicator:
        return self.where((self.periods if self.issued is None else self.issued) < periods + self.known_ahead)


@dataclass(frozen=True, eq=False)
class Family:
    """What is known of a line of products that replace each other, beside the products. `model` is its own, if any."""

    name: str
    model: str = ""
    competitors: tuple[Competitor, ...] = ()
    total_market: Array = field(default_factory=lambda: np.empty(0))
    competitor_base: float | None = None
    older_base: float | None = None
