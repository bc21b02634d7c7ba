"""What the planner knows of supply: stock and terms, open orders, and the capacity of resources."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

from engine.core.adjustments import Item


@dataclass(frozen=True)
class Terms:
    """Those of a product, or the defaults of a wider `item`. None is a blank.

    The `lead_time` is in periods, the `service_level` in percent, and the two rates are shares a year. `switching` is
    the share of unmet demand that goes to the successor.
    """

    item: Item
    on_hand: float | None = None
    lead_time: int | None = None
    minimum_order: float | None = None
    order_multiple: float | None = None
    service_level: float | None = None
    unit_cost: float | None = None
    salvage_value: float | None = None
    last_order: int | None = None
    switching: float | None = None
    support_until: int | None = None
    failure_rate: float | None = None
    resource: str | None = None
    resource_use: float | None = None
    retirement_rate: float | None = None

    def filled_from(self, other: "Terms") -> "Terms":
        blanks = {name: getattr(other, name) for name in _ENTRIES if getattr(self, name) is None}
        return replace(self, **blanks)


_ENTRIES = [entry.name for entry in fields(Terms)][1:]


@dataclass(frozen=True)
class OpenOrder:
    product: str
    due: int
    units: float


@dataclass(frozen=True)
class ResourceCapacity:
    """For each period from `start` on, or with none from the first."""

    resource: str
    capacity: float
    start: int | None = None


@dataclass(frozen=True, eq=False)
class Supply:
    terms: tuple[Terms, ...] = ()
    open_orders: tuple[OpenOrder, ...] = ()
    capacities: tuple[ResourceCapacity, ...] = ()

    @cached_property
    def by_item(self) -> dict[Item, Terms]:
        return {terms.item: terms for terms in self.terms}

    def terms_of(self, product: Item, group: str) -> Terms | None:
        """Its own, with the blanks filled from its family's, its group's and those of all. None if it has no row."""
        items = product, Item(product.family), Item(group=group), Item()
        found = None
        for terms in filter(None, map(self.by_item.get, items)):
            found = found.filled_from(terms) if found else replace(terms, item=product)
        return found
