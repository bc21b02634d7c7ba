"""Items in words: as the tables name them, and as a sentence does."""

from collections.abc import Iterable

from engine.core.adjustments import FAMILY, GROUP, PERCENT, PRODUCT, REVENUE, TOTAL, Item, Override
from engine.core.market import Alias, Market, Product
from engine.core.periods import Timeline
from engine.tables.naming import ALL_PRODUCTS, NAMED_LEVELS, NO_FAMILY, Named, Naming
from engine.tables.text.numbers import in_full


class ItemNames:
    """The items of a market, by the names that the tables have for them."""

    def __init__(self, products: Iterable[Product], aliases: Iterable[Alias] = ()) -> None:
        self._items = {Named(TOTAL, ""): Item()}
        for product in products:
            self._items[Named(PRODUCT, product.name)] = Item(product.family, product.name)
            self._items[Named(FAMILY, product.family)] = Item(product.family)
            if product.group:
                self._items[Named(GROUP, product.group)] = Item(group=product.group)
        names = {level: [named.name for named in self._items if named.level == level] for level in NAMED_LEVELS}
        self._naming = Naming(names, aliases)

    @staticmethod
    def of(market: Market) -> "ItemNames":
        return ItemNames(market.products, market.aliases)

    def item(self, name: object) -> Item | None:
        named = self._naming.meaning(name)
        return self._items.get(named) if named else None

    def name(self, item: Item) -> str:
        """Without its region, which has a column of its own."""
        return self._naming.spelling(Named(item.level, item.product or item.family or item.group or ""))


def item_label(item: Item) -> str:
    """For a sentence: `Camera G4`, `Camera in EMEA` or `All products`."""
    name = item.product or item.group or (ALL_PRODUCTS if item.family is None else item.family or NO_FAMILY)
    return name if item.region is None else f"{name} in {item.region}"


def span_label(timeline: Timeline, first: int, last: int) -> str:
    return timeline.named(first) if first == last else f"{timeline.named(first)} to {timeline.label(last)}"


def override_label(override: Override, timeline: Timeline) -> str:
    """`-10% for Dec 2026 (Chip shortage)`."""
    amount = f"{override.amount:+g}%" if override.measure == PERCENT else in_full(override.amount)
    if override.measure == REVENUE:
        amount += " in revenue"
    label = f"{amount} for {span_label(timeline, override.first, override.last)}"
    return f"{label} ({override.reason})" if override.reason else label


def groups_shown(market: Market) -> dict[str, list[str]]:
    """The groups that need a row of their own, with their families: not one that is a single family of its name."""
    return {group: families for group, families in market.groups.items() if families != [group]}
