"""Zeros that were typed ahead, for the rest of the year, are no sales history."""

from dataclasses import replace

import numpy as np

from engine.core.adjustments import PROMOTION
from engine.core.market import Market
from engine.core.notes import Note, about_tables
from engine.tables.items import span_label

# Fewer zeros than this may as well be a stock-out. The recommended forecast spots those as odd periods.
_FEWEST_ZEROS = 3
# Sales must have run without a break for so long, and still stand at this share of their recent best.
_STEADY_PERIODS, _RECENT_PERIODS, _NEAR_THE_BEST = 3, 12, 0.5
# A product that has paused within so many years may be one that sells only in its season.
_YEARS_OF_PAUSES = 2


def without_zeros_to_come(market: Market, notes: list[Note]) -> Market:
    """The market up to its last sale, if everything drops from full swing to zero and the planner gives no cause."""
    sales = np.nan_to_num(market.corrected[0])
    stop = int(np.flatnonzero(sales.any(axis=1)).max(initial=-1)) + 1
    if market.periods - stop < _FEWEST_ZEROS or stop < _STEADY_PERIODS:
        return market
    totals = sales[max(stop - _RECENT_PERIODS, 0) : stop].sum(axis=1)
    # The period under way when the zeros were typed may be a part one.
    in_full_swing = (totals[-_STEADY_PERIODS:] > 0).all() and totals[-2:].max() >= _NEAR_THE_BEST * totals.max()
    looked_back = max(_RECENT_PERIODS, round(_YEARS_OF_PAUSES * (market.timeline.per_year or 0)))
    has_paused_before = (np.trim_zeros(sales[max(stop - looked_back, 0) : stop].sum(axis=1), "f") == 0).any()
    last_sellers = [market.products[index] for index in np.flatnonzero(sales[stop - 1]).tolist()]
    has_ended = all(product.end is not None and product.end < market.periods for product in last_sellers)
    is_explained = any(
        event.kind != PROMOTION and event.first < market.periods and event.last >= stop for event in market.events
    )
    if not in_full_swing or has_paused_before or has_ended or is_explained:
        return market
    notes.append(about_tables.zeros_to_come(span_label(market.timeline, stop, market.periods - 1)))
    regional = None if market.regional_sales is None else market.regional_sales[:stop]
    incomplete = tuple(period for period in market.incomplete if period < stop)
    return replace(market, sales=market.sales[:stop], regional_sales=regional, incomplete=incomplete)
