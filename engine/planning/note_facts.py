"""The facts by which a note names items and events."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.core.adjustments import Event, Item
from engine.core.periods import Timeline
from engine.tables.items import item_label, span_label


class EventFacts(NamedTuple):
    """`items` and `spans` are labels, one for each event."""

    items: list[str]
    spans: list[str]
    products: list[str]
    families: list[str]


def event_facts(events: Sequence[Event], timeline: Timeline) -> EventFacts:
    items = [event.item for event in events]
    spans = [span_label(timeline, event.first, event.last) for event in events]
    return EventFacts(list(map(item_label, items)), spans, products_named(items), families_named(items))


def products_named(items: Sequence[Item]) -> list[str]:
    return list(dict.fromkeys(item.product for item in items if item.product is not None))


def families_named(items: Sequence[Item]) -> list[str]:
    """Those that are meant as a whole, and not through one of their products."""
    return list(dict.fromkeys(item.family for item in items if item.product is None and item.family is not None))
