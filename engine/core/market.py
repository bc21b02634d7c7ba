"""The validated, immutable input of every model. Periods are indexes on the timeline, from 0."""

from __future__ import annotations

import copy
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.core.adjustments import CORRECTION, LEFT_OUT, PRODUCT, Event, Item, Override
from engine.core.arrays import Array, ratio
from engine.core.endings import has_ended
from engine.core.errors import InputError
from engine.core.name_order import natural_order
from engine.core.notes import Note, listed
from engine.core.periods import Timeline
from engine.core.products import Alias, Competitor, Family, Indicator, Product
from engine.core.supply import Supply

NEVER = 10**6
_YEAR_WITHOUT_CALENDAR = 12
# A product whose first figures reach this share of its best was not launched with them.
_UNDER_WAY = 0.4
# Sales are of counted things if no more than this share of the figures have fractions.
_MOST_FRACTIONS = 0.01


@dataclass(frozen=True, eq=False)
class Market:
    """Products in order of launch, and their `sales` as periods by products, NaN where missing.

    The sales of `incomplete` periods cover only a part of them, and do not count. `regional_sales` are periods
    by products by `regions`, and add up to `sales`. `prices`, `advertising` and `promotions` are periods by products,
    and may run on as a plan. The competitors, total market and bases here are those of no family; `families` holds
    the others.

    The sales stay as imported. `events` lie over them, and `overrides` over the forecast.
    """

    timeline: Timeline
    products: tuple[Product, ...]
    sales: Array
    competitors: tuple[Competitor, ...] = ()
    total_market: Array = field(default_factory=lambda: np.empty(0))
    indicators: tuple[Indicator, ...] = ()
    competitor_base: float | None = None
    older_base: float | None = None
    notes: tuple[Note, ...] = ()
    incomplete: tuple[int, ...] = ()
    families: tuple[Family, ...] = ()
    regions: tuple[str, ...] = ()
    regional_sales: Array | None = None
    prices: Array | None = None
    events: tuple[Event, ...] = ()
    overrides: tuple[Override, ...] = ()
    advertising: Array | None = None
    marketing_known_until: int = NEVER
    aliases: tuple[Alias, ...] = ()
    promotions: Array | None = None
    supply: Supply = field(default_factory=Supply)

    def __post_init__(self) -> None:
        def place(product: Product) -> tuple[object, ...]:
            """Launched together, a family's products go by their names, and those of no family stay as listed."""
            return product.launch, product.family, natural_order(product.name) if product.family else ()

        order = sorted(range(len(self.products)), key=lambda i: place(self.products[i]))
        sales = np.ascontiguousarray(np.asarray(self.sales, dtype=float)[:, order])
        sales.flags.writeable = False
        object.__setattr__(self, "products", tuple(self.products[i] for i in order))
        object.__setattr__(self, "sales", sales)
        for name in ("regional_sales", "prices", "advertising", "promotions"):
            if (values := getattr(self, name)) is not None and order != sorted(order):
                object.__setattr__(self, name, values[:, order])

    @property
    def periods(self) -> int:
        return len(self.sales)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(product.name for product in self.products)

    @cached_property
    def index_of(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def columns_in(self, item: Item) -> Array:
        """The indexes of an item's products that are in this market."""
        if item.product is not None:
            return np.array([self.index_of[item.product]] if item.product in self.index_of else [], dtype=int)
        if item.family is not None:
            return self.columns_of.get(item.family, np.empty(0, dtype=int))
        if item.group is not None:
            return np.flatnonzero([product.group == item.group for product in self.products])
        return np.arange(len(self.names))

    def holds(self, whole: Item, part: Item) -> bool:
        """Whether the one item is the other or lies above it, whatever their regions."""
        if whole.group is not None:
            return whole.group == part.group or part.family in self.groups.get(whole.group, ())
        return whole.family in (None, part.family) and whole.product in (None, part.product)

    def regions_in(self, item: Item) -> slice:
        if item.region is None:
            return slice(None)
        return slice(self.regions.index(item.region), self.regions.index(item.region) + 1)

    def item_of(self, index: int) -> Item:
        return Item(self.products[index].family, self.names[index])

    @cached_property
    def columns_of(self) -> dict[str, Array]:
        """The indexes of each family's products, with the families in order of name.

        Those of no family are under "".
        """
        members: dict[str, list[int]] = {}
        for index, product in enumerate(self.products):
            members.setdefault(product.family, []).append(index)
        ordered = sorted(members, key=lambda name: (not name, natural_order(name), name))
        return {name: np.array(members[name]) for name in ordered}

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        """The families of each group, both in order of name."""
        members: dict[str, list[str]] = {}
        for family, columns in self.columns_of.items():
            if group := self.products[columns[0]].group:
                members.setdefault(group, []).append(family)
        return {group: members[group] for group in sorted(members, key=natural_order)}

    @cached_property
    def _described(self) -> dict[str, Family]:
        return {family.name: family for family in self.families}

    def family(self, name: str) -> Market:
        """One family as a market of its own.

        What was given for no family holds for the products with none, or for a sole family. The total market
        only sets growth, so it serves every family that lacks its own.
        """
        family = self._described.get(name, Family(name))
        shared = self if not name or len(self.columns_of) == 1 else Family(name)
        return replace(
            self.only(self.columns_of[name]),
            competitors=family.competitors or shared.competitors,
            total_market=family.total_market if family.total_market.size else self.total_market,
            competitor_base=shared.competitor_base if family.competitor_base is None else family.competitor_base,
            older_base=self.older_base_of(name),
            families=(Family(name, family.model),) if family.model else (),
        )

    def of_families(self, names: Sequence[str]) -> Market:
        if len(names) == 1:
            return self.family(names[0])
        return self.only(np.sort(np.concatenate([self.columns_of[name] for name in names])))

    def older_base_of(self, family: str) -> float | None:
        given = self._described[family].older_base if family in self._described else None
        return self.older_base if given is None and (not family or len(self.columns_of) == 1) else given

    def own_model(self, family: str) -> str:
        return self._described[family].model if family in self._described else ""

    def without_own_models(self) -> Market:
        return (
            replace(self, families=tuple(replace(family, model="") for family in self.families))
            if self.families
            else self
        )

    @cached_property
    def has_prices(self) -> bool:
        return self.prices is not None or any(product.price is not None for product in self.products)

    @cached_property
    def is_counted(self) -> bool:
        """Whether the sales are of things like cars, and not of tonnes."""
        figures = self.sales[self.sales > 0]
        return bool(np.count_nonzero(figures != np.round(figures)) <= _MOST_FRACTIONS * len(figures))

    def with_overrides(self, overrides: Sequence[Override]) -> Market:
        """It keeps all that has been worked out about the market, since none of that depends on them."""
        changed = copy.copy(self)
        object.__setattr__(changed, "overrides", tuple(overrides))
        return changed

    @property
    def has_families(self) -> bool:
        return any(self.columns_of)

    def family_of(self, product: str) -> str:
        if product not in self.names:
            raise InputError(f"There is no product “{product}” among {listed(self.names)}.")
        return self.products[self.names.index(product)].family

    def only(self, columns: Array) -> Market:
        """These products alone, with no mention left of the others."""
        names = {self.names[index] for index in columns.tolist()}
        products = [self.products[index] for index in columns.tolist()]
        return replace(
            self,
            products=tuple(
                replace(p, similar_to=tuple(filter(names.__contains__, p.similar_to))) if p.similar_to else p
                for p in products
            ),
            sales=self.sales[:, columns],
            indicators=tuple(indicator for indicator in self.indicators if indicator.product in names),
            regional_sales=None if self.regional_sales is None else self.regional_sales[:, columns],
            prices=None if self.prices is None else self.prices[:, columns],
            advertising=None if self.advertising is None else self.advertising[:, columns],
            promotions=None if self.promotions is None else self.promotions[:, columns],
            events=tuple(event for event in self.events if event.item.product is None or event.item.product in names),
            overrides=(),
            aliases=tuple(alias for alias in self.aliases if alias.level != PRODUCT),
        )

    def marked(self, kinds: Collection[str], with_regional: bool = False) -> Array:
        """Where an event of these kinds lies, periods by products. One in a single region counts only if asked for."""
        found = np.zeros(self.sales.shape, dtype=bool)
        for event in self.events:
            if event.kind in kinds and (with_regional or event.item.region is None):
                found[event.periods, self.columns_in(event.item)] = True
        return found

    @cached_property
    def left_out(self) -> Array:
        """Where the sales say nothing of usual demand, so that no model sees them."""
        return self.marked(LEFT_OUT)

    @cached_property
    def corrected(self) -> tuple[Array, Array | None]:
        """The sales and the regional sales, with the planner's corrections. That of a total scales its regions."""
        corrections = [event for event in self.events if event.kind == CORRECTION]
        if not corrections:
            return self.sales, self.regional_sales
        sales, regional = self.sales.copy(), None if self.regional_sales is None else self.regional_sales.copy()
        for event in sorted(corrections, key=lambda event: event.item.region is None):
            cells = event.periods, self.index_of[event.item.product or ""]
            if event.item.region is None:
                sales[cells] = event.value
            if regional is None:
                continue
            parts = np.nan_to_num(regional[cells])
            if event.item.region is None:
                usual = np.nansum(regional[:, cells[1]], axis=0).clip(0) + 1e-12
                parts = np.where(parts.sum(axis=1, keepdims=True) > 0, parts, usual)
                regional[cells] = event.value * ratio(parts, parts.sum(axis=1, keepdims=True))
            else:
                parts[:, self.regions.index(event.item.region)] = event.value
                regional[cells], sales[cells] = parts, parts.sum(axis=1)
        return sales, regional

    @cached_property
    def launches(self) -> Array:
        return np.array([product.launch for product in self.products], dtype=np.int64)

    @cached_property
    def family_numbers(self) -> Array:
        """Each product's family, as its place in `columns_of`."""
        places = {family: place for place, family in enumerate(self.columns_of)}
        return np.array([places[product.family] for product in self.products], dtype=np.int64)

    @property
    def year(self) -> float:
        """The periods in a year, or with no calendar a stretch that stands for one."""
        return self.timeline.per_year or _YEAR_WITHOUT_CALENDAR

    @cached_property
    def ends(self) -> Array:
        """Each product's last selling period: the planner's, else that of its last sale if sales have stopped."""
        found, sales = np.full(len(self.products), NEVER), self.corrected[0]
        if sales.size:
            stopped = has_ended(sales, self.left_out, self.launches, self.family_numbers, self.year)
            found[stopped] = self.periods - 1 - (sales[::-1, stopped] > 0).argmax(axis=0)
        given = (product.end for product in self.products)
        return np.array(
            [last if end is None else end for end, last in zip(given, found.tolist(), strict=True)], np.int64
        )

    def on_sale(self, periods: int) -> Array:
        time = np.arange(periods)[:, None]
        return (time >= self.launches) & (time <= self.ends)

    @cached_property
    def observed(self) -> Array:
        """Where a sales figure counts: inside the selling window, and neither missing nor incomplete."""
        complete = ~np.isin(np.arange(self.periods), self.incomplete)
        return self.on_sale(self.periods) & np.isfinite(self.corrected[0]) & complete[:, None]

    @property
    def complete_periods(self) -> int:
        """The length of the history, less any incomplete periods at its end."""
        count = self.periods
        while count - 1 in self.incomplete:
            count -= 1
        return count

    @cached_property
    def has_sales(self) -> Array:
        """Which products have any figure that counts."""
        return np.asarray(self.observed.any(axis=0))

    @cached_property
    def has_sold(self) -> Array:
        """Which products have sold anything."""
        return np.asarray(np.any(self.actual > 0, axis=0))

    @cached_property
    def actual(self) -> Array:
        """The sales that count, as corrected; NaN elsewhere."""
        return np.where(self.observed, self.corrected[0], np.nan)

    @cached_property
    def already_selling(self) -> Array:
        """Which products were under way before the table begins, as told by their launch or their first sales."""
        found = self.launches < 0
        for index in np.flatnonzero((self.launches == 0) & ~np.isnan(self.actual).all(axis=0)).tolist():
            shares_the_start = np.count_nonzero(self.launches <= 0) > 1
            found[index] = shares_the_start and not self._starts_low(index)
        return found

    def was_launch_seen(self, index: int) -> bool:
        """Unlike `already_selling`, this takes even a sole product that starts at full pace to have been under way."""
        return bool(self.launches[index] > 0 or (self.launches[index] == 0 and self._starts_low(index)))

    def _starts_low(self, index: int) -> bool:
        sales = self.actual[self.observed[:, index], index]
        return bool(sales.size and sales[:3].mean() <= _UNDER_WAY * np.percentile(sales, 95))

    @property
    def launch_gap(self) -> float:
        """The usual number of periods between launches; with one launch, the length of the history."""
        gaps = np.diff(np.unique(self.launches))
        return float(np.median(gaps)) if gaps.size else float(max(self.periods, 1))

    def sales_by_age(self, index: int) -> Array:
        """One product's sales from its launch to its end or to now, NaN before the table begins."""
        launch, stop = self.launches[index], min(self.ends[index] + 1, self.periods)
        unrecorded = np.full(max(min(stop, 0) - launch, 0), np.nan)
        return np.concatenate([unrecorded, self.actual[max(launch, 0) : max(stop, 0), index]])

    def until(self, periods: int) -> Market:
        """What was known after so many periods: later sales and indicators go, the roadmap stays."""
        if periods >= self.periods:
            return self
        indicators = tuple(indicator.known_after(periods) for indicator in self.indicators)
        regional = None if self.regional_sales is None else self.regional_sales[:periods]
        return replace(self, sales=self.sales[:periods], indicators=indicators, regional_sales=regional)

    def without_totals_from(self, period: int) -> Market:
        """For a backtest, in which later prices and the market's later sales must be as unknown as one's own."""
        families = tuple(replace(family, total_market=family.total_market[:period]) for family in self.families)
        return replace(self, total_market=self.total_market[:period], families=families, marketing_known_until=period)

    def since(self, first: int) -> Market:
        """The same market with the sales before a period taken as missing."""
        if not first:
            return self
        ends = [int(end) if end < NEVER else None for end in self.ends]
        products = tuple(replace(product, end=end) for product, end in zip(self.products, ends, strict=True))
        sales = np.where(np.arange(self.periods)[:, None] < first, np.nan, self.sales)
        events = tuple(replace(event, first=max(event.first, first)) for event in self.events if event.last >= first)
        return replace(self, products=products, sales=sales, events=events)
