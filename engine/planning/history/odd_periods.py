"""Stage: apply the rule of `jumps` to the whole company, to each family, each succession and each product.

What it finds become events of the kind `ODD`, and so are left out like a stock-out that the planner has marked. A
finding stands at the widest level that it holds for.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.adjustments import CORRECTION, EVENT_KINDS, ODD, Event, Item
from engine.core.arrays import Array, bridged, group_sums, padded, ratio
from engine.core.market import Market
from engine.core.periods import DAYS_IN_WEEK, DAYS_IN_YEAR
from engine.models.registry import MODELS
from engine.models.successions.finding import successions
from engine.planning.history.cleaning import cleaned, past_lift, promoted
from engine.planning.history.jumps import Run, odd_runs
from engine.planning.history.odd_period_text import is_blank
from engine.planning.history.window import Window
from engine.planning.settings import Settings, model_of_family

# In longer periods than quarters, sales change too much by themselves.
_FEWEST_IN_A_YEAR = 4
# The latest sales are in doubt for so many periods. One more confirms their level, unless there are no figures at all.
_IN_DOUBT = 2
# A product moves with a total if it moves by this share of the total's jump.
_ALONG = 0.5
_PRICE_CHANGE = 1.1
# These say what happened. A correction does not, and may itself be mistyped.
_EXPLANATIONS = tuple(kind for kind in EVENT_KINDS if kind != CORRECTION)


def without_odd_periods(market: Market) -> Market:
    events = tuple(event for event in market.events if event.kind != ODD)
    return market if len(events) == len(market.events) else replace(market, events=events)


def with_odd_periods(market: Market, settings: Settings, window: Window) -> Market:
    """A family whose model does not ask for them is only kept from ending where it has not yet been reported."""
    if (market.timeline.per_year or _FEWEST_IN_A_YEAR) < _FEWEST_IN_A_YEAR or not window.cutoff:
        return market
    known = market.until(window.cutoff)
    models = {name: MODELS.get(model_of_family(market, name, settings)) for name in market.columns_of}
    wanted = [name for name, model in models.items() if model and model.leaves_out_odd_periods]
    odd = list(_Search(known, window.first).events())
    if len(wanted) < len(models):
        odd = [part for event in odd for part in ([event] if is_blank(known, event) else _within(known, event, wanted))]
    return replace(market, events=(*market.events, *odd)) if odd else market


def _within(market: Market, event: Event, families: list[str]) -> list[Event]:
    """The event for these families alone. Of the company's usual sales, each has its share of the period before."""
    if event.item.family is not None:
        return [event] if event.item.family in families else []
    before = np.nan_to_num(market.actual[event.first - 1])
    shares = {family: ratio(before[market.columns_of[family]].sum(), before.sum()) for family in families}
    return [
        replace(event, item=Item(family), value=float(share * (event.value or 0)))
        for family, share in shares.items()
        if share
    ]


def _is_repriced(market: Market) -> Array | bool:
    """The periods in which a price has just changed by much."""
    if market.prices is None:
        return False
    prices = padded(market.prices, market.periods)
    logs = np.log(bridged(np.where(prices > 0, prices, np.nan)).clip(1e-300))
    return np.asarray(np.abs(np.diff(logs, axis=0, prepend=logs[:1])) > np.log(_PRICE_CHANGE))


class _Search:
    def __init__(self, market: Market, first: int) -> None:
        self._market, now = market, market.periods
        clean, is_counted = cleaned(market), (np.arange(now) >= first) & ~np.isin(np.arange(now), market.incomplete)
        self._sales = np.where(is_counted[:, None], clean.actual, np.nan)
        self._is_settled = (
            market.marked(_EXPLANATIONS, with_regional=True) | (promoted(market, now) > 0) | _is_repriced(market)
        )
        self._lift = past_lift(market)
        self._lines = successions(clean).lines
        # In a total, a gap is bridged. But blanks at the end are nothing, so that a late report shows.
        has_more = np.logical_or.accumulate((np.isfinite(self._sales) | market.left_out)[::-1])[::-1]
        is_gap = market.on_sale(now) & np.isnan(self._sales) & has_more
        parts = np.where(is_gap, bridged(self._sales), self._sales) if is_gap.any() else self._sales
        self._parts = np.where(is_counted[:, None], np.nan_to_num(parts), np.nan)
        per_year = market.timeline.per_year or 0
        self._cycle = DAYS_IN_WEEK if per_year >= DAYS_IN_YEAR else round(per_year)

    def events(self) -> Iterator[Event]:
        market, count = self._market, len(self._lines)
        levels = np.zeros(count, dtype=int), market.family_numbers, self._lines
        wholes = [
            (level, group)
            for level, groups in enumerate(levels)
            for group in np.flatnonzero(np.bincount(groups) > 1).tolist()
        ]
        totals = [group_sums(self._parts, groups)[:, np.bincount(groups) > 1] for groups in levels]
        for run in sorted(odd_runs(np.hstack([*totals, self._sales]), self._cycle)):
            if run.series >= len(wholes):
                found = self._of_product(run, run.series - len(wholes))
            else:
                level, group = wholes[run.series]
                members = np.flatnonzero(levels[level] == group)
                found = self._of_line(run, members) if levels[level] is self._lines else self._of_whole(run, members)
            for event in found:
                self._is_settled[event.periods, market.columns_in(event.item)] = True
                yield self._as_sold(event)

    def _as_sold(self, event: Event) -> Event:
        """Its usual sales get back what promotions and prices added, to stand beside the sales as they were."""
        cells = event.periods, self._market.columns_in(event.item)
        lifted = self._lift[cells] * self._parts[cells]
        return replace(event, value=float((event.value or 0) * ratio(lifted.sum(), self._parts[cells].sum(), 1)))

    def _is_in_question(self, run: Run, members: Array) -> bool:
        """Not if it is explained, or if sales that never came back were due to end or have found their new level."""
        market, periods = self._market, slice(run.first, run.last + 1)
        active = members[np.nansum(self._parts[max(run.first - 1, 0) : run.last + 1, members], axis=0) > 0]
        if run.is_open:
            active = active[[(end := market.products[at].end) is None or end > run.last + 1 for at in active.tolist()]]
            is_unreported = len(active) > 1 and np.isnan(market.corrected[0][periods, active]).all()
            if run.last + 1 < market.complete_periods or (run.last - run.first >= _IN_DOUBT and not is_unreported):
                return False
        return not self._is_settled[periods, active].any(axis=0).all()

    def _of_product(self, run: Run, index: int) -> list[Event]:
        """The latest sales of a product in a succession are judged by its total: its successor may be taking over."""
        is_in_line = np.count_nonzero(self._lines == self._lines[index]) > 1
        has_partner = (
            is_in_line
            and np.nansum(self._parts[run.last, self._lines == self._lines[index]]) > self._parts[run.last, index]
        )
        if (run.is_open and has_partner) or not self._is_in_question(run, np.array([index])):
            return []
        return [Event(self._market.item_of(index), run.first, run.last, ODD, run.usual)]

    def _of_line(self, run: Run, members: Array) -> list[Event]:
        """The products that have jumped with their total. Earlier jumps show in the products themselves."""
        if not (run.is_open and self._is_in_question(run, members)):
            return []
        before, during = (
            self._parts[run.first - 1, members],
            self._parts[run.first : run.last + 1, members].mean(axis=0),
        )
        along = np.exp(_ALONG * run.height) * before
        has_jumped = (before > 0) & (during > along if run.height > 0 else during < along)
        return [
            Event(self._market.item_of(index), run.first, run.last, ODD, float(run.usual * share))
            for index, share in zip(members[has_jumped].tolist(), before[has_jumped] / before.sum(), strict=True)
            if self._is_in_question(run, np.array([index]))
        ]

    def _of_whole(self, run: Run, members: Array) -> list[Event]:
        """It is the whole's jump, and not that of its one family or succession, if the others still show half of it."""
        if not self._is_in_question(run, members):
            return []
        families = self._market.family_numbers[members]
        parts = np.unique(families if np.ptp(families) else self._lines[members], return_inverse=True)[1]
        before = group_sums(np.nan_to_num(self._parts[run.first - 1, members]), parts)
        during = group_sums(self._parts[run.first : run.last + 1, members].mean(axis=0), parts)
        expected = before * run.usual / max(before.sum(), 1e-300)
        is_other = np.arange(len(before)) != np.argmax(np.sign(run.height) * (during - expected))
        along = np.exp(_ALONG * run.height) * expected[is_other].sum()
        is_shared = along > 0 and (during[is_other].sum() > along if run.height > 0 else during[is_other].sum() < along)
        has_all_stopped = not during.any() and np.count_nonzero(self._parts[run.first - 1, members]) > 1
        if not (is_shared or has_all_stopped):
            return []
        is_company = len(members) == len(self._lines)
        return [
            Event(
                Item() if is_company else Item(self._market.products[members[0]].family),
                run.first,
                run.last,
                ODD,
                run.usual,
            )
        ]
