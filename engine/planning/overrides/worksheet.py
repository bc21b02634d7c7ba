"""The worksheet: items down and periods across, and what typing into it means."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from engine.core.adjustments import PERCENT, REVENUE, UNITS, Item, Override
from engine.core.arrays import Array, padded
from engine.core.errors import InputError
from engine.core.periods import PARTS_OF_YEAR
from engine.planning.plan.spans import total_units
from engine.planning.price_paths import periods_in_year
from engine.planning.published import Published, as_published, in_force, laid_on, published_totals
from engine.planning.result import Forecast, Scope
from engine.planning.scoping import through
from engine.planning.versions import Version
from engine.tables.items import groups_shown, item_label
from engine.tables.text.numbers import POINT, decimal_mark, read_number

LAST_YEAR, BASELINE, OVERRIDE, FINAL, PUBLISHED = "Sold a year before", "Baseline", "Override", "Final", "Published"
BY_PERIOD = "period"
# From here on, a figure is shown without decimals.
SHOWN_WHOLE = 100


@dataclass(frozen=True)
class Span:
    """A column, from the period `first` up to `stop`. A `partial` one is cut by the horizon or the first sales."""

    label: str
    first: int
    stop: int
    partial: bool = False


@dataclass(frozen=True)
class Line:
    item: Item
    figure: str


def spans_on_offer(forecast: Forecast) -> dict[str, str]:
    """The ways to add the periods up, with their names."""
    timeline = forecast.market.timeline
    longer = [unit for unit in total_units(forecast) if (timeline.per_year or 0) > PARTS_OF_YEAR[unit]]
    return {BY_PERIOD: f"By {timeline.noun}"} | {unit: f"By {unit}" for unit in longer}


class Worksheet:
    """A scope's item with all its figures, then its parts with their final forecast, or with `every_line`.

    `forecast` is the whole one. Sales stand in for the forecast in the periods that have passed.
    """

    def __init__(
        self,
        forecast: Forecast,
        scope: Scope,
        versions: Sequence[Version],
        unit: str = BY_PERIOD,
        every_line: bool = False,
    ) -> None:
        self.forecast, self.scope, self.now = forecast, scope, forecast.cutoff
        self._versions, self._seen = versions, through(forecast, scope)
        self._arrays: dict[str | None, dict[str, Array]] = {}
        self._totals: dict[Line, Array] = {}
        self.spans = list(self._spans(unit))
        self.every_line = every_line
        figures = [FINAL, BASELINE, OVERRIDE] + [PUBLISHED] * bool(versions)
        figures += [LAST_YEAR] * bool(forecast.market.timeline.per_year)
        self.lines = [Line(scope.item, figure) for figure in figures]
        self.lines += [Line(part, figure) for part in self._parts() for figure in (figures if every_line else [FINAL])]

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
            return [replace(market.item_of(index), region=region) for index in selling]
        groups = groups_shown(market) if self.scope.group is None else {}
        grouped = {family for families in groups.values() for family in families}
        families = {market.products[index].family for index in selling}
        parts = [
            Item(region=region, group=group) for group, members in groups.items() if families.intersection(members)
        ]
        return parts + [
            Item(name, name if [market.names[at] for at in columns] == [name] else None, region)
            for name, columns in market.columns_of.items()
            if name in families and name not in grouped
        ]

    def _arrays_in(self, region: str | None) -> dict[str, Array]:
        """Periods by products, for each kind of figure."""
        if region not in self._arrays:
            seen = (
                self._seen
                if region == self.scope.region
                else through(self.forecast, replace(self.scope, region=region))
            )
            sold, year = seen.known_actual[: self.now], periods_in_year(seen.market)
            self._arrays[region] = {
                LAST_YEAR: padded(
                    np.vstack([np.full((year, sold.shape[1]), np.nan), np.nan_to_num(sold)]), seen.periods
                ),
                BASELINE: np.vstack([sold, seen.baseline[self.now :]]),
                FINAL: np.vstack([sold, seen.predicted[self.now :]]),
                PUBLISHED: as_published(seen, self._versions),
            }
        return self._arrays[region]

    def series(self, item: Item, figure: str) -> Array:
        """By period, NaN where there is no figure."""
        if figure == PUBLISHED and item.product is None and any(version.removed.names for version in self._published):
            scope, seen = Scope.of(item, self.scope.revenue), self._seen
            return published_totals(
                laid_on(seen.market, self._versions, scope, seen.prices, seen.part_of), seen.periods
            )
        values = self._arrays_in(item.region)[figure][:, self._seen.market.columns_in(item)]
        return np.where(np.isfinite(values).any(axis=1), np.nansum(values, axis=1), np.nan)

    def totals(self, item: Item, figure: str) -> Array:
        """By column. A total that would lack some of its periods is NaN."""
        if Line(item, figure) not in self._totals:
            self._totals[Line(item, figure)] = np.array([*self._added_up(item, figure)])
        return self._totals[Line(item, figure)]

    def _added_up(self, item: Item, figure: str) -> Iterator[float]:
        series, final = self.series(item, figure), self.series(item, FINAL)
        for span in self.spans:
            own = series[span.first : span.stop]
            if np.isnan(own).all() or (figure == BASELINE and span.stop <= self.now):
                yield np.nan
            elif figure == PUBLISHED:  # The last version that reaches into it, and the sales from before that.
                starts = (version.start for version in self._published)
                begins = max(max(start for start in starts if start < span.stop) - span.first, 0)
                yield np.nansum(final[span.first : span.first + begins]) + own[begins:].sum()
            else:
                yield own.sum() if figure == LAST_YEAR else np.nansum(own)

    @cached_property
    def _published(self) -> list[Published]:
        return in_force(laid_on(self._seen.market, self._versions, self.scope, self._seen.prices, self._seen.part_of))

    @cached_property
    def _overrides(self) -> dict[Item, list[Override]]:
        by_item: dict[Item, list[Override]] = {}
        for override in self.forecast.market.overrides:
            by_item.setdefault(override.item, []).append(override)
        return by_item

    def overrides_at(self, item: Item, span: Span) -> list[Override]:
        """The item's own that bear on a column, the most specific first."""
        first = max(span.first, self.now)
        found = [own for own in self._overrides.get(item, ()) if max(own.first, first) < min(own.last + 1, span.stop)]
        return sorted(found, key=lambda own: own.breadth)

    def typed_at(self, item: Item, span: Span) -> list[Override]:
        """The item's own for just the column's periods to come."""
        ends = max(span.first, self.now), span.stop - 1
        return [own for own in self.overrides_at(item, span) if (max(own.first, self.now), own.last) == ends]

    def meant_at(self, item: Item, span: Span) -> list[Override]:
        """What a reason or Delete applies to: the cell's own, or else those inside it, or else the narrowest across."""
        found = self.overrides_at(item, span)
        inside = [own for own in found if max(own.first, self.now) >= span.first and own.last < span.stop]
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
            any(own != item for own, _ in cells)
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
