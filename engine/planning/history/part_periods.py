"""A part period hides in a product that is new or uneven, but shows in the total of its family or of all."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.core.adjustments import ODD, Event
from engine.core.arrays import Array, ratio
from engine.core.market import Market, Product
from engine.models.recommended.season import seasonal_factors
from engine.planning.history.jumps import EXPLAINED, EXPLANATIONS, LEAST_FACTOR, JumpSearch

# If this share of the products falls with the total, and they are so many, the period is a part one for all.
_NEARLY_ALL, _FEWEST_WITNESSES = 0.75, 4
# A drop at the end lasts at most so many periods, which therefore must not shape the season.
_IN_DOUBT = 2
# Gaps of up to so many periods are bridged. The other products steer that if they make up this share of the sales.
_LONGEST_GAP, _LEAST_WITNESS = 3, 0.2


@dataclass(frozen=True)
class _Drop:
    """The season would have multiplied the sales by `lift`. Of those, `share_left` has come."""

    event: Event
    lift: float
    share_left: float


def drops_of_groups(market: Market, groups: list[Array], found: list[Event], first: int) -> list[Event]:
    """The products that fall with their group's total, unless they are among the odd periods already `found`."""
    sales, events = _usual_sales(market), []
    flagged = replace(market, events=(*market.events, *found))
    is_settled = flagged.marked((*EXPLANATIONS, ODD), with_regional=True)
    for group, drop in _latest_drops(market, sales, groups, first).items():
        members, event = groups[group].tolist(), drop.event
        usual = sales[event.first - 1] * drop.lift
        selling = [
            index
            for index in members
            if usual[index] > 0 and ((end := market.products[index].end) is None or end > event.last + 1)
        ]
        fallen = [at for at in selling if sales[event.periods, at].max() <= usual[at] * drop.share_left**EXPLAINED]
        is_general = len(fallen) >= max(_NEARLY_ALL * len(selling), _FEWEST_WITNESSES)
        is_one_family = len({market.products[index].family for index in members}) == 1
        events += [
            replace(event, item=market.item_of(index), value=float(usual[index]))
            for index in (selling if is_general else fallen if is_one_family else ())
            if not is_settled[event.periods, index].any()
        ]
    return events


def _usual_sales(market: Market) -> Array:
    """A figure that is left out or missing moves as the other products do, so that it leaves no hole in their total."""
    is_unusual = market.left_out | (market.on_sale(market.periods) & ~market.observed)
    sales = np.where(is_unusual, np.nan, np.nan_to_num(market.corrected[0]))
    for time in (np.flatnonzero(is_unusual[1:].any(axis=1)) + 1).tolist():
        before, witnesses = sales[time - 1], ~is_unusual[time] & ~is_unusual[time - 1]
        can_tell = before[witnesses].sum() > max(_LEAST_WITNESS * np.nansum(before), 0)
        growth = sales[time, witnesses].sum() / before[witnesses].sum() if can_tell else 1
        is_bridged = is_unusual[time] & ~is_unusual[max(time - _LONGEST_GAP, 0) : time].all(axis=0)
        sales[time, is_bridged] = before[is_bridged] * growth
    return sales


def _latest_drops(market: Market, usual_sales: Array, groups: list[Array], first: int) -> dict[int, _Drop]:
    """The groups whose totals end in a drop, by any yardstick."""
    named = [Product(str(at), int(market.launches[own[0]]), family=str(at)) for at, own in enumerate(groups)]
    sums = np.column_stack([usual_sales[:, own].sum(axis=1) for own in groups])
    totals = Market(market.timeline, tuple(named), sums, incomplete=market.incomplete)
    drops: dict[int, _Drop] = {}
    for yardstick, season in _yardsticks(totals):
        course = ratio(totals.sales * yardstick[-1], yardstick, np.nan)
        for event in JumpSearch(replace(totals, sales=course), first).events():
            column = totals.index_of[event.item.product or ""]
            share_left = float(course[event.last, column] / (event.value or np.nan))
            if event.last + 1 == market.periods and 0 <= share_left < 1:
                lift = float(season[event.last, column] / season[event.first - 1, column])
                drops.setdefault(int(totals.names[column]), _Drop(event, lift, share_left))
    return drops


def _yardsticks(totals: Market) -> Iterator[tuple[Array, Array]]:
    """What to divide the totals by, the best first, each with the season that it proves.

    A strong season makes every step large, and a peak hides a drop. Last year's sales prove no season, since they may
    have risen with a launch.
    """
    year, plain = round(totals.timeline.per_year or totals.periods), np.ones(totals.sales.shape)
    if year + _IN_DOUBT >= totals.periods:
        yield plain, plain
        return
    a_year_before = np.vstack([np.nan * plain[:year], totals.sales[:-year]])
    growth = ratio(totals.sales, a_year_before, np.nan)
    has_slowed = growth[-1] * LEAST_FACTOR**EXPLAINED < np.fmax.reduce(growth[-1 - _IN_DOUBT : -1])
    if has_slowed.any():  # Seasons take long to estimate, so only where there may be a drop.
        seasons, settled = np.nan * plain, totals.until(totals.periods - _IN_DOUBT)
        for column in np.flatnonzero(has_slowed):
            seasons[:, column] = seasonal_factors(settled.only(np.array([column])), totals.periods)
        yield seasons, seasons
    yield plain, plain
    yield a_year_before, plain
