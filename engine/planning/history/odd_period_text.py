"""What to tell the planner about odd periods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.adjustments import ODD, Event, Item
from engine.core.market import Market
from engine.core.notes import Note, counted, warning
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
    sold, usual, is_latest = sold_in(market, event), event.value or 0, event.last + 1 >= market.periods
    name, when = item_label(event.item), span_label(market.timeline, event.first, event.last)
    if is_blank(market, event):
        return f"{name} has no figures for {when}, after about {in_full(usual)}: not yet reported?"
    if sold > usual:
        guess = "an outlier, such as a promotion or a one-off order?"
    elif is_latest:
        guess = "a stock-out, or not yet reported?" if sold <= 0 else "incomplete, or a stock-out?"
    else:
        guess = "a stock-out?"
    each = f" a {market.timeline.noun}" * (event.last > event.first and sold != 0)
    return f"{name} sold {in_full(sold)}{each} in {when}, against a usual {in_full(usual)}: {guess}"


def odd_period_notes(market: Market) -> Iterator[Note]:
    """The latest first, and of those the largest."""
    odd = odd_events(market)
    odd.sort(key=lambda event: (-event.last, -abs(sold_in(market, event) - (event.value or 0))))
    if odd:
        named = " ".join(odd_sentence(market, event) for event in odd[:_MOST_NAMED])
        more = f" And {counted(len(odd) - _MOST_NAMED, 'more case')}." * (len(odd) > _MOST_NAMED)
        yield warning("odd_periods", f"{named}{more} Such odd sales are left out, unless an event marks them as real.")
