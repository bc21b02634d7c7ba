"""What to tell the planner about odd periods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.adjustments import ODD, Event, Item
from engine.core.market import Market
from engine.core.notes import Note, about_planning
from engine.core.notes.about_planning import OddSales
from engine.planning.note_facts import families_named, products_named
from engine.tables.items import item_label, span_label
from engine.tables.text.numbers import in_full

_MOST_NAMED = 3


def odd_events(market: Market) -> list[Event]:
    """Where everything that was selling has dropped together, that is one event."""
    odd = [event for event in market.events if event.kind == ODD]
    drops = [own for own in odd if own.last + 1 == market.periods and sold_in(market, own) < (own.value or 0)]
    if len(drops) < _MOST_NAMED or len({own.first for own in drops}) > 1:
        return odd
    before = np.nan_to_num(market.actual[drops[0].first - 1]) * (market.ends >= market.periods - 1)
    if {market.names[index] for index in np.flatnonzero(before > 0)} - {own.item.product for own in drops}:
        return odd
    families = {own.item.family for own in drops}
    whole = Item(families.pop() or None if len(families) == 1 else None)
    value = sum(own.value or 0 for own in drops)
    return [*(own for own in odd if own not in drops), replace(drops[0], item=whole, value=value)]


def sold_in(market: Market, event: Event) -> float:
    """The mean of a period."""
    return float(np.nansum(market.corrected[0][event.periods, market.columns_in(event.item)], axis=1).mean())


def is_blank(market: Market, event: Event) -> bool:
    return bool(np.isnan(market.corrected[0][event.periods, market.columns_in(event.item)]).all())


def odd_sentence(market: Market, event: Event) -> str:
    return about_planning.odd_sentence(_odd_sales(market, event))


def _odd_sales(market: Market, event: Event) -> OddSales:
    sold, usual = None if is_blank(market, event) else sold_in(market, event), event.value or 0
    return OddSales(
        item=item_label(event.item),
        span=span_label(market.timeline, event.first, event.last),
        periods=event.last - event.first + 1,
        unit=market.timeline.noun,
        is_latest=event.last + 1 >= market.periods,
        sold=sold,
        sold_shown="" if sold is None else in_full(sold),
        usual=usual,
        usual_shown=in_full(usual),
    )


def odd_period_notes(market: Market) -> Iterator[Note]:
    """The latest first, and of those the largest."""
    odd = odd_events(market)
    odd.sort(key=lambda event: (-event.last, -abs(sold_in(market, event) - (event.value or 0))))
    if odd:
        first_cases, items = [_odd_sales(market, event) for event in odd[:_MOST_NAMED]], [event.item for event in odd]
        yield about_planning.odd_periods(first_cases, len(odd), products_named(items), families_named(items))
