"""The network's view of a market's lines, with the season put back and with what a planner's rule has to add."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, any_in_column, group_sums, ratio
from engine.core.market import Market
from engine.models.recommended.leaning import backtests, lean_on
from engine.models.recommended.lives.learned import learned, with_one_peak
from engine.models.recommended.lives.record import Record
from engine.models.rules import repeated

# Real sales surprise more than simulated ones. This factor was set on real markets.
_WIDENING = 1.35
# A life sells in every period. A larger coefficient of variation than this would lower the upper end of its band.
_MOST_VARIATION = 1.7
# Of a period's error, noise is at most this part; the rest lasts.
_MOST_NOISE = 0.7
# The weight of a lone product's present level, which is the mean of so many periods unless its record is short.
_MOST_HELD, _RECENT_PERIODS, _SHORT_RECORD = 0.65, 4, 20
# The rule of repeating is tested on lines in which so many products have sold.
_FEWEST_TO_REPEAT = 3


@dataclass(frozen=True, eq=False)
class Lines:
    """Some of a market's products, each line's together. `sales` are theirs, without the season."""

    market: Market
    columns: Array
    lines: Array
    sales: Array

    @staticmethod
    def of(market: Market, sales: Array, lines: Array, is_chosen: Array) -> "Lines":
        """Of the chosen products, those whose line has sold. The arguments are for the whole market."""
        is_chosen = is_chosen & (group_sums(any_in_column(sales > 0), lines) > 0)[lines]
        order = np.lexsort((np.where(market.has_sold, market.launches, market.launches.clip(market.periods)), lines))
        columns = order[is_chosen[order]]
        return Lines(market, columns, np.unique(lines[columns], return_inverse=True)[1], sales[:, columns])

    def only(self, is_chosen: Array) -> "Lines":
        lines = np.unique(self.lines[is_chosen], return_inverse=True)[1]
        return Lines(self.market, self.columns[is_chosen], lines, self.sales[:, is_chosen])

    def record(self, cutoff: int) -> Record:
        market, per_year = self.market, np.full(len(self.columns), self.market.timeline.per_year or 0)
        on_sale = market.on_sale(cutoff)[:, self.columns]
        return Record(self.sales[:cutoff], on_sale, market.launches[self.columns], self.lines, per_year)


@dataclass(frozen=True, eq=False)
class Lives:
    """Future periods by the market's products, without the season. `leaning` is the rule's weight."""

    mean: Array
    lasting: Array
    noise: Array
    leaning: Array


def lives_forecast(lines: Lines, periods: int) -> Lives:
    """The planner's Ends are left to the caller, who passes those sales on to the successors."""
    market, now = lines.market, lines.market.periods
    mean, lasting, noise = np.zeros((3, periods - now, len(market.names)))
    leaning = np.zeros(len(market.names))
    if not lines.columns.size:
        return Lives(mean, lasting, noise, leaning)
    record, columns = lines.record(now), lines.columns
    first = int((record.start + record.now).min())
    made = learned(record, np.arange(first, periods)[:, None], market.ends[columns] >= now)
    expected, deviation = made.mean[now - first :], _WIDENING * made.deviation[now - first :]
    held = _held_at_its_best(record, expected)
    expected, deviation = expected * held, deviation * np.maximum(held, 1)
    leaning[columns] = weights = _leaning(lines, record)
    if weights.any():
        chosen = weights > 0
        by_rule = _repeated(lines.only(chosen), now, expected[:, chosen]) * (expected[:, chosen] > 0)
        blended = with_one_peak(expected[:, chosen] + weights[chosen] * (by_rule - expected[:, chosen]))
        deviation[:, chosen] *= np.minimum(ratio(blended, expected[:, chosen]), 1)
        expected[:, chosen] = blended
    deviation = np.minimum(deviation, _MOST_VARIATION * expected)
    mean[:, columns], noise[:, columns] = expected, np.minimum(record.noise * expected, _MOST_NOISE * deviation)
    lasting[:, columns] = np.sqrt(deviation**2 - noise[:, columns] ** 2)
    return Lives(mean, lasting, noise, leaning)


def _held_at_its_best(record: Record, expected: Array) -> Array:
    """Factors that draw a lone product toward its present level, as far as that is its best so far.

    Whether it will go on rising or turn is then least known, and on real lives the network is too sure of either.
    """
    products = np.arange(len(record.lines))
    stretch = np.where(record.now > _SHORT_RECORD, _RECENT_PERIODS, 1)
    stops = np.arange(1.0, len(record.sales) + 1)[:, None]
    levels = record.by_product.mean(products, stops - stretch, stops)
    present = record.by_product.mean(products, record.now - stretch, record.now)
    weights = _MOST_HELD * ratio(present, levels.max(axis=0)) ** 3 * record.is_lone
    return np.asarray(ratio(present, expected, 1) ** weights)


def _leaning(lines: Lines, record: Record) -> Array:
    market, weights = lines.market, np.zeros(len(lines.columns))
    is_tested = record.in_line(record.is_launched) >= _FEWEST_TO_REPEAT
    if not is_tested.any() or not backtests(market.periods, market.year):
        return weights
    tested, now, errors = lines.only(is_tested), market.periods, []
    for cutoff, stop in backtests(now, market.year):
        times = np.arange(cutoff, stop)
        has_begun = (group_sums(any_in_column(tested.sales[:cutoff] > 0), tested.lines) > 0)[tested.lines]
        ours = np.zeros((len(times), len(tested.columns)))
        if has_begun.any():
            begun = tested.only(has_begun)
            sells_on = market.ends[begun.columns] >= cutoff
            ours[:, has_begun] = learned(begun.record(cutoff), times[:, None], sells_on).mean
        misses = np.array([ours, _repeated(tested, cutoff, ours)]) - tested.sales[times]
        errors.append(group_sums(np.nansum(misses**2, axis=1), tested.lines))
    weights[is_tested] = lean_on(np.array(errors))[0, tested.lines]
    return weights


def _repeated(lines: Lines, cutoff: int, otherwise: Array) -> Array:
    """The rule's forecast from the cut-off on, as far as `otherwise` reaches."""
    ends, launches = lines.market.ends[lines.columns], lines.market.launches[lines.columns]
    sales = np.where(np.arange(cutoff)[:, None] > ends, 0, lines.sales[:cutoff])
    predicted = np.vstack([np.nan_to_num(sales), otherwise])
    for line in np.split(np.arange(len(ends)), np.flatnonzero(np.diff(lines.lines)) + 1):
        line = line[np.argsort(launches[line], kind="stable")]
        predicted[:, line] = repeated(sales[:, line], launches[line], predicted[:, line])
    return np.asarray(predicted[cutoff:].clip(0))
