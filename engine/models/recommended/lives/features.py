"""What the network is told of one product in one future period. Nothing in it depends on the unit of sales.

Arrays are products by periods by figures; what holds for all periods has only one. Sales appear as logs of their ratio
to a yardstick, and times in periods or in launch gaps.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.lives.predecessors import Predecessors
from engine.models.recommended.lives.record import Record

# Stretches back from now, as their ends: in periods, shares of the product's life so far, launch gaps and years.
_PERIODS_BACK = np.array([0, 1, 2, 3, 4, 6, 9, 14, 22, 36, 60.0])
_LIFE_BACK = np.linspace(0, 1, 9)
_GAPS_BACK = np.array([0, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4])
_YEARS_BACK = np.array([0, 1, 2, 3.0])
# The periods in a year of the calendars that are told apart, and the later launches that are seen.
_CALENDARS = np.array([1, 4, 12, 52.0])
_SUCCESSORS = np.arange(1, 4)
# Growth is measured between two stretches of these shares of the life so far.
_GROWTH_SPANS = np.array([1 / 16, 1 / 8, 1 / 4, 1 / 2])
# The level is the mean of so many periods for each unit of noise.
_PERIODS_PER_NOISE = 20
# Sales below this share of their yardstick, or above its inverse, all look alike.
_SMALLEST = 0.003
# This share of its mean over its life keeps a product's level above 0 when it has lately sold nothing.
_OF_LIFELONG = 0.02
# Launches that lie more than so many gaps ahead all look equally far.
_FURTHEST_LAUNCH = 1.5


@dataclass(frozen=True, eq=False)
class Inputs:
    """The network's forecast is a weighted sum of the `anchors`, which are simple forecasts in units of sales.

    `level` is the product's recent level, or for a new one its predecessors' peak; `total` is its succession's.
    """

    features: Array
    anchors: Array
    level: Array
    total: Array


def inputs_for(record: Record, products: Array, times: Array) -> Inputs:
    """`times` has a row for each product. They are on its clock, and lie at or after its `now` and its launch."""
    cells = _Cells(record, products[:, None, None], times[:, :, None].astype(float))
    groups = (cells.calendar(), cells.own_course(), cells.succession(), cells.successors(), cells.predecessors())
    features = _side_by_side([column for group in groups for column in group], times.shape, np.float32)
    anchors = _side_by_side(cells.anchors(), times.shape, np.float64)
    return Inputs(features, anchors, cells.level[..., 0], cells.total[..., 0])


def _side_by_side(columns: list[Array], shape: tuple[int, ...], kind: type) -> Array:
    stops = np.cumsum([column.shape[-1] for column in columns]).tolist()
    joined: Array = np.empty((*shape, stops[-1]), kind)
    for column, stop in zip(columns, stops, strict=True):
        joined[..., stop - column.shape[-1] : stop] = column
    return joined


def _log_ratio(sales: Array | float, yardstick: Array | float) -> Array:
    return np.log(np.minimum((sales + _SMALLEST * yardstick) / yardstick, 1 / _SMALLEST))


def _log_odds(share: Array) -> Array:
    return np.log((share + _SMALLEST) / (np.maximum(1 - share, 0) + _SMALLEST))


def _signed_log(time: Array) -> Array:
    return np.sign(time) * np.log1p(np.abs(time))


class _Cells:
    def __init__(self, record: Record, products: Array, times: Array) -> None:
        self._record, self._products, self._times = record, products, times
        now = self._now = record.now[products]
        self._gap, self._noise = record.roadmap.gap[products], record.noise[products]
        self._launch, self._launched = record.launches[products], record.is_launched[products]
        self._ahead, self._age_then = times - now + 1, times - self._launch
        self._life = np.maximum(now - np.maximum(self._launch, 0), 1)
        # Noisy sales need a longer stretch to show their level, but a young product changes too fast for one.
        needed = np.maximum(_PERIODS_PER_NOISE * self._noise, 1)
        self._memory = np.minimum(needed, np.maximum(self._life / 6, 1))
        self.total = record.total(products, now - needed, now) + _SMALLEST * record.total(products, 0, now)
        self._recent = self._mean_sales(now - self._memory, now)
        self._lifelong = self._mean_sales(now - self._life, now)
        self._before = Predecessors(record, products, times, self._memory)
        fallback = np.where(self._before.peak > 0, self._before.peak, self.total)
        self.level = np.where(self._launched, self._recent + _OF_LIFELONG * self._lifelong, fallback)

    def _mean_sales(self, start: Array | float, stop: Array | float) -> Array:
        """Of the product itself. No stretch reaches back before the launch."""
        first = self._now - self._life
        return self._record.by_product.mean(self._products, np.maximum(start, first), np.maximum(stop, first + 1))

    def _in_quarter_gaps(self, time: Array) -> Array:
        return np.asarray(4 * time / self._gap)

    def calendar(self) -> list[Array]:
        record, products, gap = self._record, self._products, self._gap
        return [
            np.log(self._ahead),
            np.log(self._ahead / gap),
            np.log(self._ahead / self._life) * self._launched,
            np.log(self._life),
            _signed_log(self._in_quarter_gaps(self._now - self._launch)),
            np.log1p(self._age_then),
            np.log1p(self._in_quarter_gaps(self._age_then)),
            self._age_then == np.arange(2),
            self._launched,
            self._launch <= 0,
            np.log(gap),
            np.log(self._now),
            np.log(self._noise),
            np.log(record.roadmap.together[products]),
            record.is_lone[products],
            np.log(record.in_line(record.is_launched)[products]),
            np.abs(record.per_year[products] / _CALENDARS - 1) < 0.2,
        ]

    def own_course(self) -> list[Array]:
        record, now, life = self._record, self._now, self._life
        year = np.maximum(record.per_year[self._products], 1)
        stretches = [
            self._mean_sales(now - back[..., 1:], now - back[..., :-1])
            for back in (_PERIODS_BACK, life * _LIFE_BACK, year * _YEARS_BACK)
        ]
        span = np.maximum(life * _GROWTH_SPANS, 1)
        later, earlier = self._mean_sales(now - span, now), self._mean_sales(now - 2 * span, now - span)
        growth = _log_ratio(later, self.level) - _log_ratio(earlier, self.level)
        peak_time = record.sales.argmax(axis=0)[self._products]
        landmarks = np.concatenate([now - life, now - life + 1, peak_time], axis=-1)
        a_year_ago = self._times - np.ceil(self._ahead / year) * year
        that_year = self._mean_sales(a_year_ago - year / 2, a_year_ago + year / 2 + 1) + _SMALLEST * self.level
        swing = _log_ratio(self._mean_sales(a_year_ago, a_year_ago + 1), that_year) * (a_year_ago >= now - life)
        jumps = np.abs(np.diff(_log_ratio(stretches[0][..., :6], self.level), 2)).mean(axis=-1, keepdims=True)
        columns = [
            *(_log_ratio(sales, self.level) for sales in stretches),
            _log_ratio(record.by_product.mean(self._products, landmarks, landmarks + 1), self.level),
            np.tanh(growth * np.sqrt(span) / (6 * self._noise)),
            np.tanh(growth * self._ahead / (2 * span)),
            (now - 1 - peak_time) / life,
            swing,
            np.log(jumps + 0.01),
        ]
        return [column * self._launched for column in columns]

    def succession(self) -> list[Array]:
        record, now, products = self._record, self._now, self._products
        back = self._gap * _GAPS_BACK
        starts, stops = now - np.where(back > 0, back, 1), now - self._gap * np.append(0, _GAPS_BACK[:-1])
        totals = record.total(products, starts, stops) + _SMALLEST * self.total
        shown = np.s_[..., [0, 2, 3, 4]]
        share_with_newer, share = (
            series.mean(products, starts[shown], stops[shown]) / totals[shown]
            for series in (record.from_each_on, record.by_product)
        )
        neighbours = np.clip(
            products + np.array([-1, 1]), record.first_of_line[products], record.last_of_line[products]
        )
        beside = [record.by_product.mean(neighbours, starts[..., [at]], stops[..., [at]]) for at in (0, 2, 3)]
        return [
            _log_ratio(totals, self.total),
            np.log(self.level / self.total).clip(-8, 3),
            _log_odds(share_with_newer),
            _log_odds(np.maximum(share_with_newer - share, 0)),
            _log_odds(share),
            *(_log_ratio(sales * (neighbours != products), self.total) for sales in beside),
        ]

    def successors(self) -> list[Array]:
        roadmap, products, gap = self._record.roadmap, self._products, self._gap
        generation = roadmap.generation[products]
        exists = generation + _SUCCESSORS < roadmap.dates[products]
        launches = np.where(exists, roadmap.launch_of(products, generation + _SUCCESSORS), np.inf)
        earliest = -_FURTHEST_LAUNCH * gap
        then, now = np.maximum(self._times + 0.5 - launches, earliest), np.maximum(self._now - launches, earliest)
        launched_then, launched_now = (roadmap.launched_by(products, time) for time in (self._times, self._now - 1))
        newest_then = roadmap.launch_of(products, launched_then - 1)
        return [
            _signed_log(self._in_quarter_gaps(then)),
            _signed_log(self._in_quarter_gaps(now)),
            np.log1p(np.maximum(then[..., :1] + 0.5, 0)),
            exists[..., :1],
            np.log1p(launched_then - launched_now),
            np.log(launched_then - generation),
            np.log1p(self._in_quarter_gaps(self._times - newest_then)),
            np.log1p(generation),
            np.log1p(self._in_quarter_gaps(self._launch - roadmap.launch_of(products, generation - 1))),
        ]

    def predecessors(self) -> list[Array]:
        before, level = self._before, self.level
        columns = [_log_ratio(before.peaks[..., :3], level) * before.exists[..., :3], before.exists[..., :3]]
        for view in (before.by_age, before.by_launches):
            columns += [
                _log_ratio(view.sales_now[..., :1], level) * view.covers_now[..., :1],
                _log_ratio(view.sales_then[..., :2], level) * before.exists[..., :2],
                view.covers_then[..., :2],
                view.evidence,
                _log_ratio(view.pooled_sales_now, level) * self._launched,
                _log_ratio(view.pooled_sales_then, level),
                _log_odds(view.pooled_share_now) * self._launched,
                _log_odds(view.pooled_share_then),
                view.disagreement,
            ]
        return columns

    def anchors(self) -> list[Array]:
        simple = [self.level, self._lifelong, self.total * ~self._launched]
        for view in (self._before.by_age, self._before.by_launches):
            change = ratio(view.pooled_sales_then, view.pooled_sales_now).clip(0, 1 / _SMALLEST)
            simple += [
                np.where(self._launched, self._recent * change, view.pooled_sales_then),
                view.pooled_share_then * self.total,
            ]
        return simple
