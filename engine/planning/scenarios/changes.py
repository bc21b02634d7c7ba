"""The changes that a scenario is made of, and what each does to a market."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import numbered
from engine.core.products import Product
from engine.models.strength import competitor_ends, performances, usual_step
from engine.tables.cells import name_key
from engine.tables.text.period_columns import locate, locate_span

KINDS = {
    "add": "Add a product",
    "launch": "Move a launch",
    "end": "Move an End",
    "performance": "Change performance",
    "price": "Change price",
    "competitor": "Competitor jumps",
    "growth": "Change market growth",
}


@dataclass(frozen=True)
class Change:
    """One of `KINDS`. `percent` is the change in percent.

    add: `product`, `period`, and optionally its gain on the product before it. launch and end: `product`
    and the new `period`. performance: `product` and `percent`. price: those, from `period` on. competitor: `percent`
    from `period` on. growth: `percent` a year (a period, where the calendar is unknown), from `period` on.
    `family` is that of an added product; a competitor or growth concerns all families unless one is named.
    """

    kind: str
    product: str = ""
    period: str = ""
    percent: float | None = None
    family: str = ""

    def __str__(self) -> str:
        amount = "" if self.percent is None else f"{self.percent:+g}%"
        since = f" from {self.period}" if self.period else ""
        since += f" for {self.family}" if self.family else ""
        return {
            "add": f"Add {self.product} in {self.period}" + (f", {amount} on the one before" if amount else ""),
            "launch": f"Launch {self.product} in {self.period}",
            "end": f"End {self.product} in {self.period}",
            "competitor": f"Competitor performance {amount}{since}",
            "growth": f"Market growth {amount}{since}",
        }.get(self.kind, f"{self.product}: {self.kind} {amount}{since}")


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: tuple[Change, ...] = ()


def with_scenario(scenarios: Sequence[Scenario], new: Scenario) -> tuple[Scenario, ...]:
    """The `new` one is added once, with a number if another has its name."""
    changes_of = {scenario.name: scenario.changes for scenario in scenarios}
    name = next(name for name in numbered(new.name) if changes_of.get(name, new.changes) == new.changes)
    return tuple(scenarios) if name in changes_of else (*scenarios, replace(new, name=name))


def factor_of(change: Change) -> float:
    if change.percent is None or not -100 < change.percent <= 10_000:
        raise InputError(f"{KINDS[change.kind]}: give a change above -100% and up to 10,000%.")
    return 1 + change.percent / 100


def start_of(market: Market, change: Change) -> int:
    if not change.period and change.kind in ("add", "launch", "end"):
        raise InputError(f"{KINDS[change.kind]}: give the {'last' if change.kind == 'end' else 'launch'} period.")
    period = locate(market.timeline, change.period) if change.period else market.periods
    if period < market.periods:
        first = market.timeline.named(market.periods)
        raise InputError(f"{KINDS[change.kind]}: {change.period} is in the past. The forecast begins in {first}.")
    return period


def changed_market(market: Market, change: Change, periods: int) -> Market:
    keys = [name_key(name) for name in market.names]
    if change.kind == "competitor":
        return _with_jump(market, start_of(market, change), factor_of(change))
    if change.kind == "add":
        return _with_product(market, change, periods)
    index = keys.index(name_key(change.product))
    product = market.products[index]
    if change.kind in ("launch", "end"):
        product = rescheduled(product, change, market, bool(market.has_sold[index]))
    else:
        product = replace(product, **{change.kind: getattr(product, change.kind) * factor_of(change)})
    if change.kind == "price":
        start, factor = start_of(market, change), factor_of(change)
        path = tuple(price * (factor if period >= start else 1) for period, price in enumerate(product.price_path))
        product = replace(product, price_path=path)
    return replace(market, products=(*market.products[:index], product, *market.products[index + 1 :]))


def rescheduled(product: Product, change: Change, market: Market, has_sold: bool) -> Product:
    """With another launch or End. A planned End moves with the launch."""
    period = start_of(market, change)
    if change.kind == "end":
        last = locate_span(market.timeline, change.period)[1]
        if last < product.launch:
            raise InputError(f"{product.name} would end before its launch.")
        return replace(product, end=last)
    if has_sold:
        raise InputError(f"{product.name} has already launched.")
    return replace(product, launch=period, end=None if product.end is None else product.end + period - product.launch)


def _with_product(market: Market, change: Change, periods: int) -> Market:
    launch = start_of(market, change)
    if launch >= periods:
        raise InputError(
            f"The forecast ends in {market.timeline.named(periods - 1)}, before that. Lengthen the horizon."
        )
    named = [columns for family, columns in market.columns_of.items() if name_key(family) == name_key(change.family)]
    relatives = named[0] if named else np.arange(len(market.names))
    previous = market.products[
        relatives[max(int(np.searchsorted(market.launches[relatives], launch, side="right")) - 1, 0)]
    ]
    gain = usual_step(performances(market)) if change.percent is None else factor_of(change)
    product = Product(
        change.product.strip(),
        launch,
        performance=(previous.performance or 1) * gain,
        price=previous.price,
        family=previous.family,
    )
    sales = np.column_stack([market.sales, np.full(market.periods, np.nan)])
    return replace(market, products=(*market.products, product), sales=sales)


def _with_jump(market: Market, start: int, factor: float) -> Market:
    if not market.competitors:
        raise InputError("There is no competitor yet. Fill in the Competition table and your own Performance scores.")
    rivals = []
    for rival, end in zip(market.competitors, competitor_ends(market), strict=True):
        if rival.start < start:
            rivals.append(replace(rival, until=min(end, start - 1)))
        if end >= start:
            rivals.append(
                replace(rival, start=max(rival.start, start), until=end, performance=rival.performance * factor)
            )
    return replace(market, competitors=tuple(rivals))
