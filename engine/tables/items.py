"""Items in words: as the tables name them, and as a sentence does."""

from collections.abc import Iterable, Sequence

from engine.core.adjustments import FAMILY, GROUP, PERCENT, PRODUCT, REVENUE, TOTAL, Item, Override
from engine.core.market import Market
from engine.core.name_order import natural_order
from engine.core.periods import Timeline
from engine.core.products import Alias, Product
from engine.tables.checking import MarketDraft
from engine.tables.naming import ALL_PRODUCTS, NAMED_LEVELS, NO_FAMILY, Named, Naming
from engine.tables.text.numbers import in_full

_MOST_BY_LAUNCH = 12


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
    def of(market: Market | MarketDraft) -> "ItemNames":
        """The last one is kept, since every edit of an override asks for it several times."""
        listed = tuple(market.products), tuple(market.aliases)
        known, names = _LAST_NAMES[0]
        if names is None or known != listed:
            _LAST_NAMES[0] = listed, (names := ItemNames(*listed))
        return names

    def item(self, name: object) -> Item | None:
        named = self._naming.meaning(name)
        return self._items.get(named) if named else None

    def name(self, item: Item) -> str:
        """Without its region, which has a column of its own."""
        return self._naming.spelling(Named(item.level, item.product or item.family or item.group or ""))


_LAST_NAMES: list[tuple[object, ItemNames | None]] = [(None, None)]


def item_label(item: Item) -> str:
    """For a sentence: `Camera G4`, `Camera in EMEA` or `All products`."""
    name = item.product or item.group or (ALL_PRODUCTS if item.family is None else item.family or NO_FAMILY)
    return name if item.region is None else f"{name} in {item.region}"


def span_label(timeline: Timeline, first: int, last: int) -> str:
    return timeline.named(first) if first == last else f"{timeline.named(first)} to {timeline.label(last)}"


def override_label(override: Override, timeline: Timeline, beside_revenue: bool = False) -> str:
    """`-10% for Dec 2026 (Chip shortage)`."""
    amount = f"{override.amount:+g}%" if override.measure == PERCENT else in_full(override.amount)
    if override.measure == REVENUE:
        amount += " in revenue"
    elif override.measure != PERCENT and beside_revenue:
        amount += " in units"
    label = f"{amount} for {span_label(timeline, override.first, override.last)}"
    return f"{label} ({override.reason})" if override.reason else label


def override_record(override: Override) -> str:
    """`by Ana on 2026-11-03`, as far as that is known."""
    parts = (f"by {override.author}" if override.author else "", f"on {override.entered}" if override.entered else "")
    return " ".join(filter(None, parts))


def groups_shown(market: Market) -> dict[str, list[str]]:
    """The groups that need a row of their own, with their families: not one that is a single family of its name."""
    return {group: families for group, families in market.groups.items() if families != [group]}


def in_reading_order(market: Market, indexes: Sequence[int]) -> list[int]:
    """A few products stay in order of launch. Among many, one is found by its name."""
    return (
        list(indexes)
        if len(indexes) <= _MOST_BY_LAUNCH
        else sorted(indexes, key=lambda at: natural_order(market.names[at]))
    )
