"""The worksheet: items down and periods across, and what typing into it means."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from engine.core.adjustments import PERCENT, REVENUE, UNITS, Item, Override
from engine.core.arrays import Array, padded, row_totals
from engine.core.errors import InputError
from engine.core.notes import counted
from engine.core.periods import PARTS_OF_YEAR
from engine.planning.budget import budget_periods, covered_by
from engine.planning.plan.spans import total_units
from engine.planning.price_paths import periods_in_year
from engine.planning.published import Kept
from engine.planning.result import Forecast, Scope
from engine.planning.rounded import rounded
from engine.planning.scoping import through
from engine.planning.versions import Version
from engine.tables.items import groups_shown, in_reading_order, item_label, span_label
from engine.tables.text.numbers import POINT, decimal_mark, read_number

LAST_YEAR, BASELINE, OVERRIDE, FINAL, PUBLISHED = "Sold a year before", "Baseline", "Override", "Final", "Published"
BUDGET, GAP = "Budget", "Gap to budget"
_ROUNDING_ERROR = 1e-9
BY_PERIOD = "period"
# From here on, a figure is shown without decimals.
SHOWN_WHOLE = 100


@dataclass(frozen=True)
class Span:
    """A column, from the period `first` up to `stop`. A `partial` one is cut by the horizon or the first sales.

    One that `is_total` stands at the side, and adds up what other columns show.
    """

    label: str
    first: int
    stop: int
    partial: bool = False
    is_total: bool = False


class Line(NamedTuple):
    item: Item
    figure: str


class _Figures:
    """Every kind of figure, for a forecast that is seen in one region or in all."""

    def __init__(self, forecast: Forecast, versions: Sequence[Version], budget: Version | None) -> None:
        self.forecast, self.shown, self._versions, self._budget = forecast, rounded(forecast), versions, budget

    @cached_property
    def published(self) -> Kept:
        return Kept(self.forecast, self._versions)

    @cached_property
    def budget(self) -> Kept:
        return Kept(self.forecast, [self._budget] if self._budget else [])

    @cached_property
    def in_the_budget(self) -> Array:
        return covered_by(self.budget, self.forecast)

    def series(self, item: Item, figure: str) -> Array:
        if figure in (PUBLISHED, BUDGET):
            return (self.published if figure == PUBLISHED else self.budget).series(item)
        forecast, figures = self.forecast, self.shown.baseline if figure == BASELINE else self.shown.final
        columns = forecast.market.columns_in(item)
        if figure == GAP:
            covered = columns[self.in_the_budget[columns]]
            expected, planned = np.nansum(figures[:, covered], axis=1), self.budget.series(item)
            return np.where(np.isclose(expected, planned, rtol=_ROUNDING_ERROR, atol=0), 0, expected - planned)
        series = row_totals(figures, columns)
        if figure != LAST_YEAR:
            return series
        unknown = np.full(periods_in_year(forecast.market), np.nan)
        return padded(np.append(unknown, np.nan_to_num(series[: forecast.cutoff])), forecast.periods)


def spans_on_offer(forecast: Forecast) -> dict[str, str]:
    """The ways to add the periods up, with their names."""
    timeline = forecast.market.timeline
    longer = [unit for unit in total_units(forecast) if (timeline.per_year or 0) > PARTS_OF_YEAR[unit]]
    return {BY_PERIOD: f"By {timeline.noun}"} | {unit: f"By {unit}" for unit in longer}


class Worksheet:
    """A scope's item with all its figures, then its parts with their final forecast, or with `every_line`.

    `forecast` is the whole one. Sales stand in for the forecast in the periods that have passed. The parts
    may be `sorted_by` a column, largest or smallest first.
    """

    def __init__(
        self,
        forecast: Forecast,
        scope: Scope,
        versions: Sequence[Version],
        unit: str = BY_PERIOD,
        every_line: bool = False,
        budget: Version | None = None,
        sorted_by: tuple[int, bool] | None = None,
    ) -> None:
        self.forecast, self.scope, self.now = forecast, scope, forecast.cutoff
        self.versions, self.budget, self.every_line = versions, budget, every_line
        self._regions: dict[str | None, _Figures] = {}
        self._totals: dict[Line, Array] = {}
        self._seen = self._figures_in(scope.region).forecast
        self.spans = [*self._spans(unit), *self._total_spans()]
        self._firsts, self._stops = np.array([(span.first, span.stop) for span in self.spans]).T
        figures = [FINAL, BASELINE, OVERRIDE]
        if versions:
            figures.append(PUBLISHED)
        if budget:
            figures += [BUDGET, GAP]
        if forecast.market.timeline.per_year:
            figures.append(LAST_YEAR)
        parts = self._parts()
        if sorted_by and sorted_by[0] < len(self.spans):
            parts = self._sorted(parts, self.spans[sorted_by[0]], largest_first=sorted_by[1])
        self.lines = [Line(scope.item, figure) for figure in figures]
        self.lines += [Line(part, figure) for part in parts for figure in (figures if every_line else [FINAL])]

    def _total_spans(self) -> Iterator[Span]:
        """The year behind, the year ahead, and the budget's if that is another."""
        timeline, now, year = self.forecast.market.timeline, self.now, periods_in_year(self.forecast.market)
        ahead = range(now, min(now + year, self.forecast.periods) if timeline.per_year else self.forecast.periods)
        behind = range(max(now - (year if timeline.per_year else len(ahead)), 0), now)
        for word, periods in (("Last", behind), ("Next", ahead)):
            if periods:
                label = f"{word} {counted(len(periods), timeline.noun).removeprefix('1 ')}"
                yield Span(label, periods.start, periods.stop, is_total=True)
        if (periods := budget_periods(self.forecast, self.budget)) and periods != ahead:
            yield Span(span_label(timeline, periods.start, periods[-1]), periods.start, periods.stop, is_total=True)

    def _sorted(self, parts: list[Item], span: Span, largest_first: bool) -> list[Item]:
        columns_in = self._seen.market.columns_in
        totals = {
            region: np.nansum(self._figures_in(region).shown.final[span.first : span.stop], axis=0)
            for region in {part.region for part in parts}
        }
        index_of = self._seen.market.index_of

        def size(part: Item) -> float:
            columns = columns_in(part) if part.product is None else index_of[part.product]
            return float(totals[part.region][columns].sum())

        return sorted(parts, key=size, reverse=largest_first)

    def _spans(self, unit: str) -> Iterator[Span]:
        """From a year ago."""
        timeline, year, stop = (
            self.forecast.market.timeline,
            periods_in_year(self.forecast.market),
            self.forecast.periods,
        )
        if unit == BY_PERIOD:
            yield from (Span(timeline.label(at), at, at + 1) for at in range(max(self.now - year, 0), stop))
            return
        for label, group in groupby(range(self.now - 2 * year - 1, stop + 1), lambda at: timeline.group(at, unit)):
            periods = list(group)
            first, last = max(periods[0], 0), min(periods[-1], stop - 1)
            if first <= last and last >= self.now - year:
                yield Span(label, first, last + 1, (first, last) != (periods[0], periods[-1]))

    def _parts(self) -> list[Item]:
        """Groups and families, or else the products that are still on sale, or else regions."""
        seen, region, market = self._seen, self.scope.region, self._seen.market
        if self.scope.product is not None:
            return [replace(self.scope.item, region=name) for name in market.regions if region is None]
        selling = np.flatnonzero(seen.on_sale[self.now :].any(axis=0)).tolist()
        if len(market.columns_of) == 1:
            return [replace(market.item_of(index), region=region) for index in in_reading_order(market, selling)]
        groups = groups_shown(market) if self.scope.group is None else {}
        grouped = {family for families in groups.values() for family in families}
        families = {market.products[index].family for index in selling}
        parts = [
            Item(region=region, group=group) for group, members in groups.items() if families.intersection(members)
        ]
        return parts + [
            Item(name, name if len(columns) == 1 and market.names[columns[0]] == name else None, region)
            for name, columns in market.columns_of.items()
            if name in families and name not in grouped
        ]

    def is_wholly_budgeted(self, item: Item) -> bool:
        figures = self._figures_in(item.region)
        columns = figures.forecast.market.columns_in(item)
        return bool(figures.in_the_budget[columns].all())

    def _figures_in(self, region: str | None) -> "_Figures":
        if region not in self._regions:
            seen = through(self.forecast, replace(self.scope, region=region))
            self._regions[region] = _Figures(seen, self.versions, self.budget)
        return self._regions[region]

    def series(self, item: Item, figure: str) -> Array:
        """By period, NaN where there is no figure."""
        return self._figures_in(item.region).series(item, figure)

    def totals(self, item: Item, figure: str) -> Array:
        """By column. A total that would lack some of its periods is NaN, though sales may have gaps."""
        if Line(item, figure) not in self._totals:
            self._totals[Line(item, figure)] = self._added_up(item, figure)
        return self._totals[Line(item, figure)]

    def _added_up(self, item: Item, figure: str) -> Array:
        series = self.series(item, figure)
        if figure == PUBLISHED:
            return np.array([self._as_published(item, series, span) for span in self.spans])
        periods = np.arange(len(series))
        is_inside = (periods >= self._firsts[:, None]) & (periods < self._stops[:, None])
        needed = 1 if figure in (FINAL, BASELINE) else self._stops - self._firsts
        has_total = is_inside @ np.isfinite(series).astype(int) >= needed
        if figure == BASELINE:
            has_total &= self._stops > self.now
        return np.where(has_total, is_inside @ np.nan_to_num(series), np.nan)

    def _as_published(self, item: Item, published: Array, span: Span) -> float:
        """The last version that reaches into a column, and the sales from before that."""
        if np.isnan(published[span.first : span.stop]).all() or (span.is_total and span.stop <= self.now):
            return np.nan
        starts = (version.start for version in self._figures_in(item.region).published.in_force)
        begins = max(*(start for start in starts if start < span.stop), span.first)
        sold = np.nansum(self.series(item, FINAL)[span.first : begins]) if begins > span.first else 0
        return float(sold + published[begins : span.stop].sum())

    @cached_property
    def _overrides(self) -> dict[Item, list[Override]]:
        by_item: dict[Item, list[Override]] = {}
        for override in self.forecast.market.overrides:
            by_item.setdefault(override.item, []).append(override)
        return by_item

    def overrides_at(self, item: Item, span: Span) -> list[Override]:
        """The item's overrides that bear on a column, the most specific first."""
        first, of_item = max(span.first, self.now), self._overrides.get(item, ())
        found = [override for override in of_item if max(override.first, first) < min(override.last + 1, span.stop)]
        return sorted(found, key=lambda override: override.breadth)

    def typed_at(self, item: Item, span: Span) -> list[Override]:
        """The item's overrides for just the column's periods to come."""
        ends = max(span.first, self.now), span.stop - 1
        found = self.overrides_at(item, span)
        return [override for override in found if (max(override.first, self.now), override.last) == ends]

    def meant_at(self, item: Item, span: Span) -> list[Override]:
        """What a reason or Delete applies to: the cell's own, or else those inside it, or else the narrowest across."""
        found = self.overrides_at(item, span)
        inside = [
            override for override in found if max(override.first, self.now) >= span.first and override.last < span.stop
        ]
        return self.typed_at(item, span) or inside or found[:1]

    def can_edit(self, line: Line, span: Span) -> bool:
        return line.figure in (OVERRIDE, FINAL) and span.stop > self.now

    def overrides_for(
        self, entries: Sequence[tuple[int, int, str]], decimal: str | None, usual: str, skip_same: bool = False
    ) -> list[Override]:
        """From texts, each with its row and column. Unless the `decimal` mark is given, `1,234` is a `Question`."""
        texts = [text.strip().rstrip("% ") for _, _, text in entries]
        decimal = decimal or decimal_mark(texts, POINT if usual == POINT else None)
        overrides = {}
        for row, column, text in entries:
            if row >= len(self.lines) or column >= len(self.spans):
                raise InputError("The clipboard does not fit from here. Nothing was changed.")
            line, span = self.lines[row], self.spans[column]
            if skip_same and self._already_shows(line, column, text, decimal):
                continue
            if not self.can_edit(line, span):
                what = f"{span.label} is over" if span.stop <= self.now else f"the line “{line.figure}” is fixed"
                raise InputError(f"Only the forecast can be overridden, and {what}. Nothing was changed.")
            overrides[line.item, span] = self.override_for(line.item, span, text, decimal)
        return list(overrides.values())

    def _already_shows(self, line: Line, column: int, text: str, decimal: str) -> bool:
        number = None if text.startswith("+") or text.endswith("%") else read_number(text, decimal)
        figure = FINAL if line.figure == OVERRIDE else line.figure
        return number is not None and math.isclose(number, self.totals(line.item, figure)[column], rel_tol=1e-9)

    def adjustment(
        self, cells: Sequence[tuple[Item, Span]], percent: float | None, total: float | None, reason: str
    ) -> list[Override]:
        """A `percent` for each cell, or one `total` over the neighbouring cells of one item."""
        if percent is not None:
            return [Override(item, span.first, span.stop - 1, PERCENT, percent, reason) for item, span in cells]
        (item, first), (_, last) = cells[0], cells[-1]
        if (
            any(other != item for other, _ in cells)
            or sum(span.stop - span.first for _, span in cells) != last.stop - first.first
        ):
            raise InputError("A total is for one item, and periods that follow each other.")
        return [
            Override(item, first.first, last.stop - 1, REVENUE if self.scope.revenue else UNITS, total or 0, reason)
        ]

    def override_for(self, item: Item, span: Span, text: str, decimal: str) -> Override:
        """`1500` is the total, `+200` adds to the final forecast, and `10%` or `-5%` changes the baseline."""
        text = text.strip().replace("\N{MINUS SIGN}", "-")
        number = read_number(text.rstrip("% "), decimal)
        if number is None:
            advice = "Type a total such as 1500, or a change such as +200 or -10%."
            raise InputError(f"{item_label(item)}, {span.label}: “{text}” is not a number. {advice}")
        if text.endswith("%"):
            return Override(item, span.first, span.stop - 1, PERCENT, number)
        if text.startswith(("+", "-")):
            final = float(np.nansum(self.series(item, FINAL)[span.first : span.stop]))
            number += round(final, 0 if final >= SHOWN_WHOLE else 2)
        return Override(item, span.first, span.stop - 1, REVENUE if self.scope.revenue else UNITS, number)
