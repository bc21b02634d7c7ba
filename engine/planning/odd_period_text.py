"""What to tell the planner about odd periods."""

from collections.abc import Iterator

import numpy as np

from engine.core.adjustments import ODD, Event
from engine.core.market import Market
from engine.core.notes import Note, counted, warning
from engine.tables.items import span_label
from engine.tables.number_text import in_full

_MOST_NAMED = 3


def sold_in(market: Market, event: Event) -> float:
    """The mean of a period."""
    return float(np.mean(market.corrected[0][event.periods, market.columns_in(event.item)]))


def odd_sentence(market: Market, event: Event) -> str:
    sold, usual, is_latest = sold_in(market, event), event.value or 0, event.last + 1 >= market.periods
    if sold > usual:
        guess = "an outlier, such as a promotion or a one-off order?"
    elif is_latest:
        guess = "a stock-out, or not yet reported?" if sold <= 0 else "incomplete, or a stock-out?"
    else:
        guess = "a stock-out?"
    each = f" a {market.timeline.noun}" * (event.last > event.first and sold != 0)
    when = span_label(market.timeline, event.first, event.last)
    return f"{event.item.product} sold {in_full(sold)}{each} in {when}, where the usual is {in_full(usual)}: {guess}"


def odd_period_notes(market: Market) -> Iterator[Note]:
    """The latest first, and of those the largest."""
    odd = [event for event in market.events if event.kind == ODD]
    odd.sort(key=lambda event: (-event.last, -abs(sold_in(market, event) - (event.value or 0))))
    if odd:
        named = " ".join(odd_sentence(market, event) for event in odd[:_MOST_NAMED])
        more = f" And {counted(len(odd) - _MOST_NAMED, 'more case')}." * (len(odd) > _MOST_NAMED)
        yield warning("odd_periods", f"{named}{more} Such odd sales are left out, unless an event marks them as real.")
