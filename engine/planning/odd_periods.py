"""Stage: spot the periods whose sales jump away from a steady course, with nothing to explain it.

They become events of the kind `ODD`, and so are left out like a stock-out that the planner has marked.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.core.adjustments import CORRECTION, EVENT_KINDS, ODD, Event
from engine.core.arrays import Array, ratio
from engine.core.market import Market, Product
from engine.models.registry import MODELS
from engine.planning.cleaning import cleaned
from engine.planning.settings import Settings, name_of_model
from engine.planning.window import Window

# A jump is measured from the median of the last few periods, and against the steps of the last dozen.
_LEVEL_PERIODS, _COURSE_PERIODS, _FEWEST_BEFORE = 3, 12, 6
# It must be this factor at least, and so many times the usual step on a log scale.
_LEAST_FACTOR, _USUAL_STEPS = 1.6, 5.0
# Sales that stay away for longer have found a new level.
_LONGEST_RUN = 3
# Below the first share of its best sales a product may well stop, and below the second it may well drop.
_FADING, _IN_THE_TAIL = 0.5, 0.25
# A jump is explained by another that is this share of its size: a year away, or the other way among its relatives.
_EXPLAINED = 0.5
# In longer periods than quarters, sales change too much by themselves.
_FEWEST_IN_A_YEAR = 4
# These say what happened. A correction does not, and may itself be mistyped.
_EXPLANATIONS = tuple(kind for kind in EVENT_KINDS if kind != CORRECTION)
# If this share of the products falls with the total, and they are so many, the period is a part one for all.
_NEARLY_ALL, _FEWEST_WITNESSES = 0.75, 4


def with_odd_periods(market: Market, settings: Settings, window: Window) -> Market:
    """For the families whose model asks for it, and from the sales inside the fit window alone."""
    if any(event.kind == ODD for event in market.events):
        market = replace(market, events=tuple(event for event in market.events if event.kind != ODD))
    models = {name: MODELS.get(name_of_model(market.own_model(name)) or settings.model) for name in market.columns_of}
    wanted = {name for name, model in models.items() if model and model.leaves_out_odd_periods}
    if not wanted or (market.timeline.per_year or _FEWEST_IN_A_YEAR) < _FEWEST_IN_A_YEAR:
        return market
    known = market.until(window.cutoff)
    odd = list(_Search(known, window.first).events())
    families = [columns for columns in known.columns_of.values() if len(columns) > 1]
    everything = [np.arange(len(known.names))] * (len(known.columns_of) > 1)
    for groups in filter(None, (everything, families)):
        odd += _drops_of_groups(known, groups, odd, window.first)
    odd = [event for event in odd if event.item.family in wanted]
    return replace(market, events=(*market.events, *odd)) if odd else market


def _drops_of_groups(market: Market, groups: list[Array], found: list[Event], first: int) -> list[Event]:
    """A part period hides in a product that is new or uneven, but shows in the total of its family or of all."""
    sales, drops = np.nan_to_num(market.corrected[0]), []
    flagged = replace(market, events=(*market.events, *found))
    is_settled = flagged.marked((*_EXPLANATIONS, ODD), with_regional=True)
    for group, (drop, share_left) in _latest_drops(market, groups, first).items():
        before = sales[drop.first - 1]
        selling = [
            index
            for index in groups[group].tolist()
            if before[index] > 0 and ((end := market.products[index].end) is None or end > drop.last + 1)
        ]
        fallen = [at for at in selling if sales[drop.periods, at].max() <= before[at] * share_left**_EXPLAINED]
        is_general = len(fallen) >= max(_NEARLY_ALL * len(selling), _FEWEST_WITNESSES)
        is_one_family = len({market.products[index].family for index in groups[group].tolist()}) == 1
        drops += [
            replace(drop, item=market.item_of(index), value=float(before[index]))
            for index in (selling if is_general else fallen if is_one_family else ())
            if not is_settled[drop.periods, index].any()
        ]
    return drops


def _latest_drops(market: Market, groups: list[Array], first: int) -> dict[int, tuple[Event, float]]:
    """The groups whose totals end in a drop, each with the share that is left.

    A strong season makes every step large, so the totals are also taken relative to those of a year before.
    """
    is_unusual = market.left_out | (market.on_sale(market.periods) & ~market.observed)
    usual_sales = np.where(is_unusual, np.nan, np.nan_to_num(market.corrected[0]))
    totals = np.column_stack([usual_sales[:, own].sum(axis=1) for own in groups])
    courses, year = [totals], round(market.timeline.per_year or market.periods)
    if year < market.periods:
        a_year_before = np.vstack([np.full((year, len(groups)), np.nan), totals[:-year]])
        courses.append(ratio(totals * a_year_before[-1], a_year_before, np.nan))
    named = [Product(str(at), int(market.launches[own[0]]), family=str(at)) for at, own in enumerate(groups)]
    drops: dict[int, tuple[Event, float]] = {}
    for course in courses:
        for drop in _Search(
            Market(market.timeline, tuple(named), course, incomplete=market.incomplete), first
        ).events():
            group = int(drop.item.product or 0)
            share_left = course[drop.last, group] / (drop.value or np.nan)
            if drop.last + 1 == market.periods and 0 <= share_left < 1:
                drops.setdefault(group, (drop, float(share_left)))
    return drops


@dataclass(frozen=True)
class _Jump:
    """The sales of the product `index` leave their `usual` level at `first`, by `size` on a log scale."""

    index: int
    first: int
    usual: float
    size: float
    limit: float


class _Search:
    def __init__(self, market: Market, first: int) -> None:
        self._market = market
        self._is_settled = market.marked(_EXPLANATIONS, with_regional=True)
        time = np.arange(market.periods)[:, None]
        counts = (time >= np.maximum(market.launches, first)) & ~np.isin(time, market.incomplete)
        self._sales = np.where(counts, cleaned(market).sales, np.nan)

    def events(self) -> list[Event]:
        """One odd period hides another that follows it, so there is a second look with the first mended."""
        found = list(self._first_of_each_stretch())
        for event in found:
            cells = event.periods, self._market.columns_in(event.item)
            self._sales[cells], self._is_settled[cells] = event.value, True
        return [*found, *self._first_of_each_stretch()] if found else []

    def _first_of_each_stretch(self) -> Iterator[Event]:
        taken: set[tuple[int, int]] = set()
        for jump in self._jumps():
            last = self._last_period(jump)
            if last is None or taken & {(jump.index, jump.first - back) for back in range(_LEVEL_PERIODS)}:
                continue
            if not (self._is_seasonal(jump) or self._is_part_of_a_life(jump, last)):
                taken |= {(jump.index, period) for period in range(jump.first, last + 1)}
                yield Event(self._market.item_of(jump.index), jump.first, last, ODD, jump.usual)

    def _jumps(self) -> Iterator[_Jump]:
        """In order of time. Adding 1 keeps the logarithm of no sales finite."""
        logs = np.log1p(self._sales.clip(0))
        steps = np.abs(np.diff(logs, axis=0, prepend=np.nan))
        times, columns = np.nonzero((steps > np.log(_LEAST_FACTOR) * _EXPLAINED) & ~self._is_settled)
        earlier = times[:, None] - np.arange(_COURSE_PERIODS, 0, -1)
        before = np.where(earlier >= 0, logs[earlier.clip(0), columns[:, None]], np.nan)
        has_course = (before[:, -_FEWEST_BEFORE:] > 0).sum(axis=1) >= _FEWEST_BEFORE - 1
        has_course &= (times >= self._market.launches[columns] + _FEWEST_BEFORE) & (before[:, -1] > 0)
        times, columns, before = times[has_course], columns[has_course], before[has_course]
        level = _quantile(before[:, -_LEVEL_PERIODS:], 0.5)
        counting_noise = np.exp(-level / 2)
        usual_step = np.maximum(_quantile(np.abs(np.diff(before, axis=1)), 0.7), counting_noise)
        limits, sizes = np.maximum(np.log(_LEAST_FACTOR), _USUAL_STEPS * usual_step), logs[times, columns] - level
        for at in np.flatnonzero(np.abs(sizes) > limits).tolist():
            yield _Jump(int(columns[at]), int(times[at]), float(np.expm1(level[at])), sizes[at], limits[at])

    def _last_period(self, jump: _Jump) -> int | None:
        """None unless the sales come back soon, or it is too early to tell."""
        span = slice(jump.first, jump.first + _LONGEST_RUN + 1)
        away = np.sign(jump.size) * (np.log1p(self._sales[span, jump.index].clip(0)) - np.log1p(jump.usual))
        is_away = (away > _EXPLAINED * jump.limit) & ~self._is_settled[span, jump.index]
        length = int(np.argmin(np.append(is_away, False)))
        is_latest = jump.first + length == self._market.periods
        has_stopped = not self._sales[jump.first + length - 1, jump.index]
        # The third period running at a new level confirms it, unless that level is nothing at all.
        longest = _LONGEST_RUN - (is_latest and not has_stopped)
        return jump.first + length - 1 if length <= longest else None

    def _is_seasonal(self, jump: _Jump) -> bool:
        """Whether the product or its family jumped alike a year before or after. Feasts move by a week or two."""
        year = self._market.timeline.per_year
        if year is None:
            return False
        slack = round(year / 26)
        for sales in (self._sales[:, jump.index], self._family_total(jump)):
            logs = np.log1p(sales.clip(0))
            for other_year in (jump.first - round(year), jump.first + round(year)):
                for time in range(max(other_year - slack, 1), min(other_year + slack + 1, len(logs))):
                    size = logs[time] - np.median(logs[max(time - _LEVEL_PERIODS, 0) : time])
                    if size / jump.size > _EXPLAINED:
                        return True
        return False

    def _family_total(self, jump: _Jump) -> Array:
        return np.asarray(np.nansum(self._sales[:, self._relatives(jump)], axis=1))

    def _relatives(self, jump: _Jump) -> Array:
        return self._market.columns_of[self._market.products[jump.index].family]

    def _is_part_of_a_life(self, jump: _Jump, last: int) -> bool:
        """Whether it is a ramp after trial sales, a drop at the product's end, or one that a successor has caused."""
        market, own = self._market, self._sales[:, jump.index]
        if jump.size > 0:
            is_climbing = own[last] > _LEAST_FACTOR * own[last - 1] > _LEAST_FACTOR**2 * jump.usual
            return bool(is_climbing and last + 1 == market.periods)
        end = market.products[jump.index].end
        if end is not None and end <= last + 1:
            return True
        share_of_best = jump.usual / np.nanmax(own[: jump.first])
        if share_of_best < _IN_THE_TAIL and own[last] > 0:
            return True
        if last + 1 < market.periods and own[last + 1] > 0:  # It came back.
            return False
        launches = market.launches[self._relatives(jump)]
        successors = self._relatives(jump)[(launches > market.launches[jump.index]) & (launches <= last + 1)]
        taken_over = np.nansum(self._sales[last, successors]) - np.nansum(self._sales[jump.first - 1, successors])
        has_new_successor = (market.launches[successors] >= jump.first - 1).any()
        has_faded = share_of_best < _FADING and not own[last] > 0
        return bool(has_new_successor or has_faded or taken_over > _EXPLAINED * (jump.usual - own[last]))


def _quantile(rows: Array, share: float) -> Array:
    """Of each row, without its NaN, and rounded up to one of its values. Far quicker than `np.nanquantile`."""
    places = np.ceil(share * (np.isfinite(rows).sum(axis=1) - 1)).astype(int)
    return np.take_along_axis(np.sort(rows, axis=1), places[:, None], axis=1)[:, 0]
