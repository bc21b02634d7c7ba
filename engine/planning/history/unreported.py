"""A family whose figures stop short of the others' has more likely not been reported yet than ended."""

from collections.abc import Iterator

import numpy as np

from engine.core.adjustments import ODD, REAL, Event, Item
from engine.core.market import Market

# No report is later than this, in years, or in periods where those are long or the calendar is unknown.
_LATEST_REPORT, _FEWEST_PERIODS = 0.5, 1
# The family's last figure must stand at this share of the best of its last dozen.
_NEAR_THE_BEST, _RECENT_PERIODS = 0.25, 12
# One product may well be withdrawn at a stroke. Several of one family seldom are, nor is this share of all that sell.
_FEWEST_TOGETHER, _SHARE_TOGETHER = 2, 0.25


def unreported(market: Market) -> list[Event]:
    """As odd periods, so that they are left out and end no product's life."""
    sales, silences = market.corrected[0], list(_silences(market))
    is_selling = sales > 0

    def are_too_many_to_have_ended(sellers: int, event: Event) -> bool:
        alongside = sum(count for count, other in silences if other.first == event.first)
        share = alongside / is_selling[event.first - 1].sum()
        return sellers >= _FEWEST_TOGETHER or (alongside >= _FEWEST_TOGETHER and share >= _SHARE_TOGETHER)

    return [event for sellers, event in silences if are_too_many_to_have_ended(sellers, event)]


def _silences(market: Market) -> Iterator[tuple[int, Event]]:
    """Families that go from good sales to nothing but blanks, each with how many of its products were selling."""
    sales, now = market.corrected[0], market.periods
    if not np.isfinite(sales[-1:]).any():
        return
    longest = max(round(_LATEST_REPORT * (market.timeline.per_year or 0)), _FEWEST_PERIODS)
    is_real = market.marked([REAL])
    for family, columns in market.columns_of.items():
        first = int(np.flatnonzero(np.isfinite(sales[:, columns]).any(axis=1)).max(initial=-1)) + 1
        if not 0 < first < now or now - first > longest:
            continue
        if is_real[first:, columns].any() or market.left_out[first:, columns].all():
            continue
        last_sellers = [market.products[index] for index in columns[sales[first - 1, columns] > 0].tolist()]
        sellers = sum(product.end is None or product.end >= first for product in last_sellers)
        totals = np.nansum(sales[max(first - _RECENT_PERIODS, 0) : first, columns], axis=1)
        if sellers and totals[-1] >= _NEAR_THE_BEST * totals.max():
            yield sellers, Event(Item(family), first, now - 1, ODD, float(totals[-1]))
