"""One product's forecast in a planner's terms: its pattern, its level, its succession, its season and its levers."""

from collections.abc import Iterator
from typing import SupportsFloat

import numpy as np

from engine.core.adjustments import PROMOTION
from engine.core.arrays import Array
from engine.core.notes import counted, listed
from engine.core.periods import DAY, WEEKDAYS
from engine.core.products import NO_SEASON
from engine.models.recommended import patterns
from engine.models.recommended.outputs import Profiles
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.reports.terms import amount, as_a_rate, unit_name
from engine.tables.text.numbers import spoken

_NAMED = 2
_YEAR_WITHOUT_CALENDAR = 4
# A season whose indexes differ by less than this is not worth naming.
_SLIGHT_SEASON = 0.1


def explanation(forecast: Forecast, product: str, profiles: Profiles) -> list[str]:
    """`forecast` is that of the product's family. Every figure can be checked in the tables."""
    told = _Explanation(forecast, forecast.market.index_of[product], profiles)
    if not forecast.on_sale[forecast.cutoff :, told.index].any():
        return [told.pattern()]
    return [
        told.pattern(),
        told.level(),
        *told.left_out(),
        *told.succession(),
        *told.at_the_same_age(),
        told.season(),
        *told.levers(),
    ]


class _Explanation:
    """It speaks of the `ahead` periods: the product's first year from now, or from its launch."""

    def __init__(self, forecast: Forecast, index: int, profiles: Profiles) -> None:
        self.index, self._forecast, self._market, self._profiles = index, forecast, forecast.known, profiles
        self._now, self._timeline = forecast.cutoff, forecast.market.timeline
        self._product, self._pattern = self._market.products[index], profiles.patterns[index]
        self._year = max(round(self._timeline.per_year or 0), _YEAR_WITHOUT_CALENDAR)
        self._launch = int(self._market.launches[index])
        first = max(self._launch, self._now)
        self._ahead = np.arange(first, min(first + self._year, forecast.periods, self._market.ends[index] + 1))
        self._recent = self._last(max(self._year // 4, 1))

    def _last(self, count: int) -> Array:
        return np.arange(max(self._now - count, self._launch, 0), self._now)

    def _amount(self, value: SupportsFloat) -> str:
        return amount(self._forecast, round(float(value), 1))

    def _rate(self, sales: Array) -> str:
        forecast = self._forecast
        return as_a_rate(float(np.nanmean(sales)), self._timeline, forecast.is_counted, unit_name(forecast))

    def _span(self, periods: Array) -> str:
        return counted(len(periods), self._timeline.noun).removeprefix("1 ")

    def _sold(self, index: int, periods: Array) -> Array:
        """Zero after a product's end, and NaN outside the history."""
        known = (periods >= 0) & (periods < self._now)
        inside = periods.clip(0, self._now - 1)
        sales = np.where(periods > self._market.ends[index], 0, self._forecast.sales[inside, index])
        return np.where(known, sales, np.nan)

    def pattern(self) -> str:
        return f"Pattern: {self._pattern}. {self._evidence()}".rstrip()

    def _evidence(self) -> str:
        named, pattern = self._timeline.named, self._pattern
        if pattern == patterns.ENDED:
            end = named(int(self._market.ends[self.index]))
            if self._product.end is not None:
                return f"Its End is {end}."
            return f"It last sold in {end}. If it will sell again, give it a later End in Products."
        if pattern == patterns.PLANNED:
            return f"Its launch {'is' if self._launch >= self._now else 'was due'} in {named(self._launch)}."
        if pattern == patterns.NEW:
            return f"It was launched in {named(self._launch)}."
        if pattern in (patterns.SLOW, patterns.LUMPY, patterns.IN_SEASON):
            periods = self._last(2 * self._year)
            sales = self._sold(self.index, periods)
            if not (orders := sales[sales > 0]).size:
                return f"It sold nothing in the last {self._span(periods)}."
            sizes = " to ".join(
                dict.fromkeys(spoken(size, self._forecast.is_counted) for size in (orders.min(), orders.max()))
            )
            return f"It sold in {len(orders):,} of the last {self._span(periods)}: {sizes} at a time."
        if pattern in (patterns.GROWING, patterns.DECLINING):
            sold_for = np.logical_or.accumulate(self._market.actual[:, self.index] > 0).sum()
            last = self._last(int(patterns.stretch_of(self._market.year, sold_for)))
            now, before = (np.nansum(self._sold(self.index, periods)) for periods in (last, last - len(last)))
            is_plain = (now > before) == (pattern == patterns.GROWING)
            return (
                f"It sold {self._amount(now)} in the last {self._span(last)}, after {self._amount(before)}."
                if is_plain
                else ""
            )
        return ""

    @property
    def _goes_by_years(self) -> bool:
        return self._pattern in (patterns.SLOW, patterns.LUMPY, patterns.UNEVEN) or self._has_season

    @property
    def _compared(self) -> Array:
        return self._last(self._year) if self._goes_by_years else self._recent

    def left_out(self) -> Iterator[str]:
        if count := int(self._market.left_out[self._compared, self.index].sum()):
            yield f"Those sales include {counted(count, self._timeline.noun)} that the forecast leaves out."

    def level(self) -> str:
        """Where a few periods say little, as for a slow or a seasonal product, it is a year against a year."""
        expected, ahead = self._forecast.predicted[self._ahead, self.index], self._span(self._ahead)
        goes_by_years, periods = self._goes_by_years, self._compared
        sold, last = self._sold(self.index, periods), self._span(periods)
        if not np.isfinite(sold).any():
            start = self._timeline.named(int(self._ahead[0]))
            return f"Level: the forecast is {self._rate(expected)} over the {ahead} from {start}."
        if goes_by_years and len(sold) == len(expected) and np.isfinite(sold).all():
            before, after = (
                self._amount(sold.sum()),
                self._amount(rounded(self._forecast).final[self._ahead, self.index].sum()),
            )
            return f"Level: it sold {before} in the last {last}. The forecast is {after} in the next {ahead}."
        before, after = self._rate(sold), self._rate(expected)
        before = f"{self._amount(sold.sum())} in" if len(sold) == 1 else f"{before} over"
        return f"Level: it sold {before} the last {last}. The forecast is {after} over the next {ahead}."

    def succession(self) -> Iterator[str]:
        market, name = self._market, self._product.name
        if replaced := self._profiles.replaces[self.index]:
            source = (
                "as found from the sales and the launches" if self._product.replaces is None else "as you have said"
            )
            yield f"It replaces {listed(replaced)}, {source}."
        heirs = [other for other, names in enumerate(self._profiles.replaces) if name in names]
        whole = self._forecast.part_of or market
        successors = [market.products[other] for other in heirs] + [
            other for other in whole.products if name in (other.replaces or ()) and other.family != self._product.family
        ]
        for successor in successors[:_NAMED]:
            if successor.launch >= self._now:
                yield f"{successor.name} replaces it from {self._timeline.named(successor.launch)}."
            else:
                yield f"{successor.name}, launched in {self._timeline.named(successor.launch)}, replaces it."
        if replaced and not successors:
            yield "No successor is planned, so the forecast allows for none."

    def _predecessors(self) -> Iterator[int]:
        """Those of its family, the latest first."""
        index = self.index
        while found := [
            self._market.index_of[name] for name in self._profiles.replaces[index] if name in self._market.index_of
        ]:
            if found[-1] >= index:
                return
            index = found[-1]
            yield index

    def at_the_same_age(self) -> Iterator[str]:
        market, found = self._market, list[str]()
        for other in self._predecessors():
            shift = int(market.launches[other]) - self._launch
            then, before = self._sold(other, self._ahead + shift), self._sold(other, self._recent + shift)
            if np.isfinite(then).all() and market.was_launch_seen(other) and len(found) < _NAMED:
                start = f"went from {self._rate(before)} to" if np.isfinite(before).any() else "sold"
                found.append(f"{market.names[other]} {start} {self._rate(then)}")
        if found:
            yield f"At the same age: {'; '.join(found)}."

    @property
    def _indexes(self) -> Array:
        return np.asarray(self._profiles.season[self._ahead - self._now, self.index])

    @property
    def _has_season(self) -> bool:
        return bool(np.ptp(self._indexes) >= _SLIGHT_SEASON)

    def season(self) -> str:
        indexes, choice = self._indexes, self._product.season
        if choice == NO_SEASON:
            return "Season: none, as you have said."
        heading = f"Season, borrowed from {choice}" if choice else "Season"
        if not self._has_season:
            return f"{heading}: none to speak of."
        best, worst = (self._when(int(self._ahead[at])) for at in (indexes.argmax(), indexes.argmin()))
        return f"{heading}: {indexes.max() - 1:+.0%} {best}, and {indexes.min() - 1:+.0%} {worst}."

    def _when(self, period: int) -> str:
        named = self._timeline.named(period)
        if self._timeline.noun == DAY == self._timeline.first.unit:
            return f"on {WEEKDAYS[self._timeline.period(period).first_day.weekday()]} {named}"
        return f"in {named}"

    def levers(self) -> Iterator[str]:
        promotions, events = self._market.promotions, self._market.events
        is_promoted = promotions is not None and np.nansum(promotions[:, self.index]) > 0
        is_promoted |= any(
            event.kind == PROMOTION and self.index in self._market.columns_in(event.item) for event in events
        )
        if self._product.uplift is not None and is_promoted:
            uplift = f"{self._product.uplift:.0%}" if round(self._product.uplift, 2) else "next to nothing"
            yield f"A promotion adds {uplift}, as learned from earlier ones."
        if self._product.elasticity is not None:
            yield f"A price 1% lower sells {self._product.elasticity:.1f}% more, as learned from past changes of price."
