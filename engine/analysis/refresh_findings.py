"""What a refresh has changed in the sales, as findings."""

from collections.abc import Iterator

import numpy as np

from engine.analysis.attention import LOOKALIKE, NEW, RESTATED, STILL_INCOMPLETE, VANISHED, Finding, span_ends
from engine.analysis.lookalikes import likely_pairs
from engine.core.adjustments import CORRECTION, INCOMPLETE
from engine.core.arrays import Array, padded
from engine.core.market import Market
from engine.core.notes import counted
from engine.planning.price_paths import periods_in_year
from engine.tables.cells import name_key
from engine.tables.items import item_label, span_label
from engine.tables.text.numbers import in_full

_ROUNDING = 1e-9


def changes_in_sales(old: Market, new: Market) -> Iterator[Finding]:
    """Products that have come or gone, and figures that differ from those imported before."""
    old_index, year = {name_key(name): index for index, name in enumerate(old.names)}, periods_in_year(new)
    shift = new.timeline.index(old.timeline.period(0)) if old.timeline.noun == new.timeline.noun else None
    complete = np.setdiff1d(np.arange(old.periods), old.incomplete)
    common = complete[:0] if shift is None else complete[complete + shift >= 0]
    periods = common + (shift or 0)
    sales = np.nan_to_num(padded(new.sales, max(new.periods, periods.max(initial=0) + 1)))
    changes, is_first_report = np.zeros(sales.shape), np.zeros(sales.shape, dtype=bool)
    for index, name in enumerate(new.names):
        before = old_index.pop(name_key(name), None)
        if before is None:
            sold = float(np.nansum(new.sales[-year:, index]))
            yield Finding(NEW, new.item_of(index), f"{name} is new in the file. Check its family and launch.", sold)
        elif old.has_sold[before] and not new.has_sales[index]:
            old_index[name_key(name)] = before
        else:
            changes[periods, index] = sales[periods, index] - np.nan_to_num(old.sales[common, before])
            is_first_report[periods, index] = common > np.flatnonzero(np.isfinite(old.sales[:, before])).max(initial=-1)
    changes[np.abs(changes) <= _ROUNDING * np.abs(sales)] = 0
    is_awaited = padded(new.marked((INCOMPLETE,)), len(changes)) == 1
    yield from _restated(new, np.where(is_awaited | is_first_report, 0, changes))
    yield from _lookalikes(old, new)
    yield from _filled_up(new, changes)
    yield from _fallen_silent(new, old.periods + (shift or 0))
    for before in old_index.values():
        outcome = "its sales count nowhere" if old.has_sold[before] else "it is no longer planned"
        text = f"{old.names[before]} is no longer in the file, so {outcome}."
        yield Finding(VANISHED, old.item_of(before), text, float(np.nansum(old.sales[-year:, before])))


def _lookalikes(old: Market, new: Market) -> Iterator[Finding]:
    """A product that arrives under another name would be counted twice, or be cut off from its history."""
    year = periods_in_year(new)
    for arrival, known in likely_pairs(old, new):
        name, other = new.names[arrival], new.products[known]
        if new.has_sold[known]:
            text = f"{name} is new in the file, and may be {other.name} under another name. If so, merge them."
        else:
            text = (
                f"{name} is new in the file, and may be your planned {other.name}, due in "
                f"{new.timeline.named(other.launch)}. If so, merge them, or it is forecast twice."
            )
        stake = float(np.nanmean(new.sales[max(new.launches[arrival], 0) :, arrival])) * year
        yield Finding(LOOKALIKE, new.item_of(arrival), text, stake, other=other.name)


def _restated(market: Market, changes: Array) -> Iterator[Finding]:
    is_corrected = padded(market.marked((CORRECTION,), with_regional=True), len(changes)) == 1
    for index in np.flatnonzero(changes.any(axis=0)).tolist():
        change = changes[:, index]
        changed = np.flatnonzero(change)
        first, last = int(changed[0]), int(changed[-1])
        what = f"{counted(len(changed), 'figure')} changed in {span_label(market.timeline, first, last)}"
        text = f"{market.names[index]}: {what}, by {_signed(change.sum())} in all."
        if is_corrected[changed, index].any():
            text += " Your correction there still holds."
        yield Finding(RESTATED, market.item_of(index), text, np.abs(change).sum(), *span_ends(market, first, last))


def _filled_up(market: Market, changes: Array) -> Iterator[Finding]:
    """A mark of incomplete sales outlives its reason, unless the planner is reminded."""
    for mark in (event for event in market.events if event.kind == INCOMPLETE and event.item.region is None):
        change = changes[mark.periods, market.columns_in(mark.item)]
        if change.any():
            text = (
                f"{item_label(mark.item)}: the sales of {span_label(market.timeline, mark.first, mark.last)} have "
                f"changed by {_signed(change.sum())}, but stay left out until you say that they are complete."
            )
            ends = span_ends(market, mark.first, mark.last)
            yield Finding(STILL_INCOMPLETE, mark.item, text, np.abs(change).sum(), *ends)


def _fallen_silent(market: Market, first_new: int) -> Iterator[Finding]:
    """Products that were selling, with no End given, and have only blanks in the new periods."""
    if not 0 < first_new < market.periods:
        return
    last = market.sales[first_new - 1]
    for index in np.flatnonzero((last > 0) & np.isnan(market.sales[first_new:]).all(axis=0)).tolist():
        if market.products[index].end is None:
            text = (
                f"{market.names[index]} sold {in_full(last[index])} in {market.timeline.named(first_new - 1)}, and has "
                "no figure since. If it has ended, give it an End."
            )
            yield Finding(VANISHED, market.item_of(index), text, float(last[index]) * (market.periods - first_new))


def _signed(value: float) -> str:
    return f"+{in_full(value)}" if value > 0 else in_full(value)
