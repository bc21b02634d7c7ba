"""The names by which the tables speak of a product, a family or everything."""

from engine.core.adjustments import PERCENT, REVENUE, Item, Override
from engine.core.market import Market
from engine.core.periods import Timeline
from engine.tables.cells import name_key
from engine.tables.text.numbers import in_full

ALL, ALL_PRODUCTS, NO_FAMILY = "All", "All products", "No family"
NAMES_OF_ALL = ALL, ALL_PRODUCTS, f"{ALL} (total)"


def names_of_family(family: str) -> tuple[str, str]:
    return family or NO_FAMILY, f"{family or NO_FAMILY} (family)"


class ItemNames:
    """Where a name could mean either, it means the product. The family is then written like `Hub (family)`."""

    def __init__(self, market: Market) -> None:
        self._items = {name_key(name): Item() for name in NAMES_OF_ALL}
        for family in market.columns_of:
            for name in names_of_family(family):
                self._items[name_key(name)] = Item(family)
        self._items |= {name_key(own.name): Item(own.family, own.name) for own in market.products}

    def item(self, name: object) -> Item | None:
        return self._items.get(name_key(name))

    def name(self, item: Item) -> str:
        """Without its region, which has a column of its own."""
        if item.product is not None:
            return item.product
        plain, kind = (ALL, "total") if item.family is None else (item.family or NO_FAMILY, "family")
        return plain if self.item(plain) == Item(item.family) else f"{plain} ({kind})"


def item_label(item: Item) -> str:
    """For a sentence: `Camera G4`, `Camera in EMEA` or `All products`."""
    name = item.product or (ALL_PRODUCTS if item.family is None else item.family or NO_FAMILY)
    return name if item.region is None else f"{name} in {item.region}"


def span_label(timeline: Timeline, first: int, last: int) -> str:
    return timeline.named(first) if first == last else f"{timeline.named(first)} to {timeline.label(last)}"


def override_label(override: Override, timeline: Timeline) -> str:
    """`-10% for Dec 2026 (Chip shortage)`."""
    amount = in_full(override.amount) + " in revenue" * (override.measure == REVENUE)
    when, reason = span_label(timeline, override.first, override.last), f" ({override.reason})" * bool(override.reason)
    return f"{f'{override.amount:+g}%' if override.measure == PERCENT else amount} for {when}{reason}"
