"""What the network is told of one product in one future period. Nothing in it depends on the unit of sales.

Arrays are cells by figures, where a cell is a product and a period. Sales appear as logs of their ratio to a
yardstick, and times in periods or in launch gaps.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.predecessors import Predecessors
from engine.models.recommended.record import Record

# Stretches back from now, as their ends: in periods, in shares of the product's life so far, and in launch gaps.
_PERIODS_BACK = np.array([0, 1, 2, 3, 4, 6, 9, 14, 22, 36, 60.0])
_LIFE_BACK = np.linspace(0, 1, 9)
_GAPS_BACK = np.array([0, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4])
_YEARS_BACK = np.array([0, 1, 2, 3.0])
_CALENDARS = np.array([1, 4, 12, 52.0])
_SUCCESSORS = np.arange(1, 4)
# Growth is measured between two stretches of these shares of the life so far.
_GROWTH_SPANS = np.array([1 / 16, 1 / 8, 1 / 4, 1 / 2])
# Sales below this share of their yardstick, or above its inverse, all look alike.
_SMALLEST = 0.003


@dataclass(frozen=True, eq=False)
class Inputs:
    """The network's forecast is a weighted sum of the `anchors`, which are simple forecasts in units of sales.

    `level` is the product's recent level, or for a new one its predecessors' peak; `total` is the family's.
    """

    features: Array
    anchors: Array
    level: Array
    total: float


def inputs_for(record: Record, products: Array, times: Array) -> Inputs:
    """`times` count like the record's own, and lie at or after its `now` and the products' launches."""
    cells = _Cells(record, products[:, None], times[:, None].astype(float))
    groups = (cells.calendar(), cells.own_course(), cells.family(), cells.successors(), cells.predecessors())
    columns = [column for group in groups for column in group]
    features = np.empty((len(products), sum(np.shape(own)[-1] if np.ndim(own) else 1 for own in columns)), np.float32)
    first = 0
    for column in columns:
        width = np.shape(column)[-1] if np.ndim(column) else 1
        features[:, first : first + width] = column
        first += width
    return Inputs(features, cells.anchors(), cells.level[:, 0], cells.total)


def _log_ratio(sales: Array | float, yardstick: Array | float) -> Array:
    return np.log(np.minimum((sales + _SMALLEST * yardstick) / yardstick, 1 / _SMALLEST))


def _log_odds(share: Array) -> Array:
    return np.log((share + _SMALLEST) / (np.maximum(1 - share, 0) + _SMALLEST))


def _signed_log(time: Array) -> Array:
    return np.sign(time) * np.log1p(np.abs(time))


Columns = list[Array | float]


class _Cells:
    def __init__(self, record: Record, products: Array, times: Array) -> None:
        self._record, self._products, self._times = record, products, times
        now = self._now = record.now
        self._launch, self._launched = record.launches[products], record.is_launched[products]
        self._ahead, self._age_then = times - now + 1, times - self._launch
        self._life = np.maximum(now - np.maximum(self._launch, 0), 1)
        # Noisy sales need a longer stretch to show their level, but a young product changes too fast for one.
        self._memory = np.clip(20 * record.noise, 1, np.maximum(self._life / 6, 1))
        usual = record.sales.sum() / now
        self.total = float(record.total(now - min(max(20 * record.noise, 1), now), now) + _SMALLEST * usual)
        self._recent = self._own(now - self._memory, now)
        self._lifelong = self._own(now - self._life, now)
        self._before = Predecessors(record, products, times, self._memory)
        fallback = np.where(self._before.peak > 0, self._before.peak, self.total)
        self.level = np.where(self._launched, self._recent + 0.02 * self._lifelong, fallback)

    def _own(self, start: Array | float, stop: Array | float) -> Array:
        """No stretch reaches back before the launch."""
        first = self._now - self._life
        return self._record.own.mean(self._products, np.maximum(start, first), np.maximum(stop, first + 1))

    def calendar(self) -> Columns:
        record, gap = self._record, self._record.gap
        together = np.bincount(record.generations)[record.generations[self._products]]
        return [
            np.log(self._ahead),
            np.log(self._ahead / gap),
            np.log(self._ahead / self._life) * self._launched,
            np.log(self._life),
            _signed_log(4 * (self._now - self._launch) / gap),
            np.log1p(self._age_then),
            np.log1p(4 * self._age_then / gap),
            self._age_then == np.arange(2),
            self._launched,
            self._launch <= 0,
            np.log(gap),
            np.log(self._now),
            np.log(record.noise),
            np.log(together),
            float(len(record.launches) == 1),
            np.log(np.count_nonzero(record.is_launched)),
            np.abs(record.per_year / _CALENDARS - 1) < 0.2,
        ]

    def own_course(self) -> Columns:
        record, now, life = self._record, self._now, self._life
        year = max(record.per_year, 1)
        stretches = [
            self._own(now - back[..., 1:], now - back[..., :-1])
            for back in (_PERIODS_BACK, life * _LIFE_BACK, year * _YEARS_BACK)
        ]
        span = np.maximum(life * _GROWTH_SPANS, 1)
        later, earlier = self._own(now - span, now), self._own(now - 2 * span, now - span)
        growth = _log_ratio(later, self.level) - _log_ratio(earlier, self.level)
        peak_time = record.sales.argmax(axis=0)[self._products]
        landmarks = np.hstack([now - life, now - life + 1, peak_time])
        a_year_ago = self._times - np.ceil(self._ahead / year) * year
        that_year = self._own(a_year_ago - year / 2, a_year_ago + year / 2 + 1) + _SMALLEST * self.level
        swing = _log_ratio(self._own(a_year_ago, a_year_ago + 1), that_year) * (a_year_ago >= now - life)
        jumps = np.abs(np.diff(_log_ratio(stretches[0][:, :6], self.level), 2)).mean(axis=1, keepdims=True)
        columns = [
            *(_log_ratio(sales, self.level) for sales in stretches),
            _log_ratio(record.own.mean(self._products, landmarks, landmarks + 1), self.level),
            np.tanh(growth * np.sqrt(span) / (6 * record.noise)),
            np.tanh(growth * self._ahead / (2 * span)),
            (now - 1 - peak_time) / life,
            swing,
            np.log(jumps + 0.01),
        ]
        return [column * self._launched for column in columns]

    def family(self) -> Columns:
        record, now, products = self._record, self._now, self._products
        back = record.gap * _GAPS_BACK
        starts, stops = now - np.append(1, back[1:]), now - np.append(0, back[:-1])
        totals = record.total(starts, stops) + _SMALLEST * self.total
        shown = [0, 2, 3, 4]
        own_and_newer, newer = (
            record.from_each_on.mean(first, starts[shown], stops[shown]) / totals[shown]
            for first in (products, products + 1)
        )
        count = len(record.launches)
        neighbours = np.clip(products + np.array([-1, 1]), 0, count - 1)
        beside = [
            _log_ratio(record.own.mean(neighbours, starts[at], stops[at]) * (neighbours != products), self.total)
            for at in (0, 2, 3)
        ]
        return [
            _log_ratio(totals, self.total),
            np.log(self.level / self.total).clip(-8, 3),
            _log_odds(own_and_newer),
            _log_odds(newer),
            _log_odds(own_and_newer - newer),
            *beside,
        ]

    def successors(self) -> Columns:
        dates, gap, generation = self._record.launch_dates, self._record.gap, self._record.generations[self._products]
        exists = generation + _SUCCESSORS < len(dates)
        launches = np.where(exists, dates[np.minimum(generation + _SUCCESSORS, len(dates) - 1)], np.inf)
        earliest = -1.5 * gap
        then, now = np.maximum(self._times + 0.5 - launches, earliest), np.maximum(self._now - launches, earliest)
        launched_then, launched_now = np.searchsorted(dates, self._times, "right"), np.searchsorted(dates, self._now)
        newest_then = dates[launched_then - 1]
        return [
            _signed_log(4 * then / gap),
            _signed_log(4 * now / gap),
            np.log1p(np.maximum(then[:, :1] + 0.5, 0)),
            exists[:, :1],
            np.log1p(launched_then - launched_now),
            np.log(launched_then - generation),
            np.log1p(4 * (self._times - newest_then) / gap),
            np.log1p(generation),
            np.log1p(4 * (self._launch - dates[np.maximum(generation - 1, 0)]) / gap),
        ]

    def predecessors(self) -> Columns:
        before, level = self._before, self.level
        columns: Columns = [_log_ratio(before.peaks[:, :3], level) * before.exists[:, :3], before.exists[:, :3]]
        for view in (before.by_age, before.by_launches):
            columns += [
                _log_ratio(view.sales_now[:, :1], level) * view.covers_now[:, :1],
                _log_ratio(view.sales_then[:, :2], level) * before.exists[:, :2],
                view.covers_then[:, :2],
                view.evidence,
                _log_ratio(view.pooled_sales_now, level) * self._launched,
                _log_ratio(view.pooled_sales_then, level),
                _log_odds(view.pooled_share_now) * self._launched,
                _log_odds(view.pooled_share_then),
                view.disagreement,
            ]
        return columns

    def anchors(self) -> Array:
        simple = [self.level, self._lifelong, np.full_like(self.level, self.total) * ~self._launched]
        for view in (self._before.by_age, self._before.by_launches):
            change = ratio(view.pooled_sales_then, view.pooled_sales_now).clip(0, 1 / _SMALLEST)
            simple += [
                np.where(self._launched, self._recent * change, view.pooled_sales_then),
                view.pooled_share_then * self.total,
            ]
        return np.hstack(simple)
