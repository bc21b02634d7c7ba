"""What to tell the planner about odd periods."""

from collections.abc import Iterable, Iterator

import numpy as np

from engine.core.adjustments import ODD, Event
from engine.core.market import Market
from engine.core.notes import Note, about_planning
from engine.core.notes.about_planning import OddSales
from engine.planning.note_facts import families_named, products_named
from engine.tables.items import item_label, span_label
from engine.tables.text.numbers import in_full

_MOST_NAMED = 3


def odd_events(market: Market) -> list[Event]:
    return [event for event in market.events if event.kind == ODD]


def sold_in(market: Market, event: Event) -> float:
    """The mean of a period."""
    return float(np.nansum(market.corrected[0][event.periods, market.columns_in(event.item)], axis=1).mean())


def is_blank(market: Market, event: Event) -> bool:
    return bool(np.isnan(market.corrected[0][event.periods, market.columns_in(event.item)]).all())


def odd_sentence(market: Market, event: Event) -> str:
    return about_planning.odd_sentence(_odd_sales(market, event))


def _odd_sales(market: Market, event: Event) -> OddSales:
    sold, usual = None if is_blank(market, event) else sold_in(market, event), event.value or 0
    is_counted = market.is_counted
    return OddSales(
        item=item_label(event.item),
        span=span_label(market.timeline, event.first, event.last),
        periods=event.last - event.first + 1,
        unit=market.timeline.noun,
        is_latest=event.last + 1 >= market.periods,
        sold=sold,
        sold_shown="" if sold is None else in_full(sold, is_counted),
        usual=usual,
        usual_shown="1 or none" if is_counted and usual < 1 else in_full(usual, is_counted),
    )


def odd_period_notes(market: Market, shown: Market, events: Iterable[Event] | None = None) -> Iterator[Note]:
    """Those that touch the products `shown`, of the whole `market`. The latest first, and of those the largest."""
    odd = [event for event in (odd_events(market) if events is None else events) if shown.columns_in(event.item).size]
    odd.sort(key=lambda event: (-event.last, -abs(sold_in(market, event) - (event.value or 0))))
    if odd:
        first_cases, items = [_odd_sales(market, event) for event in odd[:_MOST_NAMED]], [event.item for event in odd]
        yield about_planning.odd_periods(first_cases, len(odd), products_named(items), families_named(items))
