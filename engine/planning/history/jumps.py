"""Find the short runs of periods in which a product's sales leave their level, and its life does not explain it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.adjustments import CORRECTION, EVENT_KINDS, ODD, Event
from engine.core.arrays import Array
from engine.core.market import Market
from engine.planning.history.cleaning import cleaned

# A jump is measured from the median of the last few periods, and against the steps of the last dozen.
_LEVEL_PERIODS, _COURSE_PERIODS, _FEWEST_BEFORE = 3, 12, 6
# It must be this factor at least, and so many times the usual step on a log scale.
LEAST_FACTOR, _USUAL_STEPS = 1.6, 5.0
# Sales that stay away for longer have found a new level.
_LONGEST_RUN = 3
# Below the first share of its best sales a product may well stop, and below the second it may well drop.
_FADING, _IN_THE_TAIL = 0.5, 0.25
# A jump is explained by another that is this share of its size: in another year, or the other way among its relatives.
EXPLAINED = 0.5
# The years in which to look for it. A launch can hide the season of one of them.
_OTHER_YEARS = (-2, -1, 1, 2)
# These say what happened. A correction does not, and may itself be mistyped.
EXPLANATIONS = tuple(kind for kind in EVENT_KINDS if kind != CORRECTION)


@dataclass(frozen=True)
class _Jump:
    """The sales of the product `index` leave their `usual` level at `first`, by `size` on a log scale."""

    index: int
    first: int
    usual: float
    size: float
    limit: float


class JumpSearch:
    def __init__(self, market: Market, first: int) -> None:
        self._market = market
        self._is_settled = market.marked(EXPLANATIONS, with_regional=True)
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
        previous = _a_period_later(logs)
        previous = np.where(np.isnan(previous), _a_period_later(previous), previous)  # Across a period left out.
        times, columns = np.nonzero((np.abs(logs - previous) > np.log(LEAST_FACTOR) * EXPLAINED) & ~self._is_settled)
        earlier = times[:, None] - np.arange(_COURSE_PERIODS, 0, -1)
        before = np.where(earlier >= 0, logs[earlier.clip(0), columns[:, None]], np.nan)
        has_course = (before[:, -_FEWEST_BEFORE:] > 0).sum(axis=1) >= _FEWEST_BEFORE - 1
        has_course &= (times >= self._market.launches[columns] + _FEWEST_BEFORE) & (previous[times, columns] > 0)
        times, columns, before = times[has_course], columns[has_course], before[has_course]
        level = _quantile(before[:, -_LEVEL_PERIODS:], 0.5)
        counting_noise = np.exp(-level / 2)
        usual_step = np.maximum(_quantile(np.abs(np.diff(before, axis=1)), 0.7), counting_noise)
        limits, sizes = np.maximum(np.log(LEAST_FACTOR), _USUAL_STEPS * usual_step), logs[times, columns] - level
        for at in np.flatnonzero(np.abs(sizes) > limits).tolist():
            yield _Jump(int(columns[at]), int(times[at]), float(np.expm1(level[at])), sizes[at], limits[at])

    def _last_period(self, jump: _Jump) -> int | None:
        """None unless the sales come back soon, or it is too early to tell."""
        span = slice(jump.first, jump.first + _LONGEST_RUN + 1)
        away = np.sign(jump.size) * (np.log1p(self._sales[span, jump.index].clip(0)) - np.log1p(jump.usual))
        is_away = (away > EXPLAINED * jump.limit) & ~self._is_settled[span, jump.index]
        length = int(np.argmin(np.append(is_away, False)))
        is_latest = jump.first + length == self._market.periods
        has_stopped = not self._sales[jump.first + length - 1, jump.index]
        # The third period running at a new level confirms it, unless that level is nothing at all.
        longest = _LONGEST_RUN - (is_latest and not has_stopped)
        return jump.first + length - 1 if length <= longest else None

    def _is_seasonal(self, jump: _Jump) -> bool:
        """Whether the product or its family jumped alike in another year. Feasts move by a week or two."""
        year = self._market.timeline.per_year
        if year is None:
            return False
        slack = round(year / 26)
        for sales in (self._sales[:, jump.index], self._family_total(jump)):
            logs = np.log1p(sales.clip(0))
            for other_year in (jump.first + round(away * year) for away in _OTHER_YEARS):
                for time in range(max(other_year - slack, 1), min(other_year + slack + 1, len(logs))):
                    size = logs[time] - _quantile(logs[None, max(time - _LEVEL_PERIODS, 0) : time], 0.5)[0]
                    if size / jump.size > EXPLAINED:
                        return True
        return False

    def _family_total(self, jump: _Jump) -> Array:
        return np.asarray(np.nansum(self._sales[:, self._relatives(jump)], axis=1))

    def _relatives(self, jump: _Jump) -> Array:
        return self._market.columns_of[self._market.products[jump.index].family]

    def _is_part_of_a_life(self, jump: _Jump, last: int) -> bool:
        """Whether it is a ramp after trial sales, a decline, the product's end, or a drop that a successor caused."""
        market, own = self._market, self._sales[:, jump.index]
        if jump.size > 0:
            is_climbing = own[last] > LEAST_FACTOR * own[last - 1] > LEAST_FACTOR**2 * jump.usual
            return bool(is_climbing and last + 1 == market.periods)
        end = market.products[jump.index].end
        if end is not None and end <= last + 1:
            return True
        if self._continues_a_decline(jump):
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
        return bool(has_new_successor or has_faded or taken_over > EXPLAINED * (jump.usual - own[last]))

    def _continues_a_decline(self, jump: _Jump) -> bool:
        """The level lags behind sales that fall period after period, so their next step down only looks like a jump."""
        logs = np.log1p(self._sales[jump.first - _LEVEL_PERIODS : jump.first + 1, jump.index].clip(0))
        *earlier_steps, step = np.diff(logs)
        is_falling = all(earlier < 0 for earlier in earlier_steps)
        return bool(is_falling and step > np.mean(earlier_steps) - np.log(LEAST_FACTOR))


def _a_period_later(values: Array) -> Array:
    return np.vstack([np.nan * values[:1], values[:-1]])


def _quantile(rows: Array, share: float) -> Array:
    """Of each row, without its NaN, and rounded up to one of its values. Far quicker than `np.nanquantile`."""
    places = np.ceil(share * (np.isfinite(rows).sum(axis=1) - 1)).astype(int)
    return np.take_along_axis(np.sort(rows, axis=1), places[:, None], axis=1)[:, 0]
