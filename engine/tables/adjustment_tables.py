"""Check the Events and Overrides tables against the market that they speak of, and write their rows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.core.adjustments import (
    CORRECTION,
    EVENT_KINDS,
    PERCENT,
    PROMOTION,
    REVENUE,
    STOCK_OUT,
    UNITS,
    Event,
    Item,
    Override,
)
from engine.core.market import Market
from engine.core.notes import listed, warning
from engine.core.periods import Timeline
from engine.tables.cells import Cell, Tables, name_key
from engine.tables.items import ItemNames, item_label, span_label
from engine.tables.problems import Checker, Row
from engine.tables.text.numbers import is_a_change

_KINDS = {name_key(kind.replace("-", "")): kind for kind in EVENT_KINDS}
_KINDS |= {"promo": PROMOTION, "outofstock": STOCK_OUT}
_MEASURES = (UNITS, PERCENT, REVENUE)
_MOST_PERCENT = 10_000


class _Place(NamedTuple):
    item: Item
    first: int
    last: int


class AdjustmentReader:
    """Its events and overrides are given by their rows. The `checker` collects what is wrong with the others."""

    def __init__(self, checker: Checker, market: Market) -> None:
        self._checker, self._market, self._names = checker, market, ItemNames(market)
        self._regions = {name_key(region): region for region in market.regions}
        self._listed = set(map(name_key, checker.tables.product_names))

    @staticmethod
    def of(tables: Tables, market: Market) -> "AdjustmentReader":
        checker = Checker(tables)
        checker.timeline = market.timeline
        return AdjustmentReader(checker, market)

    @property
    def problems(self) -> list[str]:
        return [problem.reason for problem in self._checker.problems]

    def _rows(self, table: str, column: str) -> Iterator[tuple[Row, _Place]]:
        """A product that has dropped out of the sales keeps its rows, for when it comes back."""
        absent = []
        for row in self._checker.rows(table):
            if item := self._names.item(row.text(column)):
                if place := self._place(row, item):
                    yield row, place
            elif name_key(row.text(column)) in self._listed:
                absent.append(row.text(column))
            else:
                row.reject(column, f"There is no product or family “{row.text(column)}”.")
        if absent:
            text = f"The {table} of {listed(list(dict.fromkeys(absent)))} are not used, for want of sales."
            self._checker.notes.append(warning("unused_adjustment", text))

    def _place(self, row: Row, item: Item) -> _Place | None:
        (first, last), region = row.span("From") or (None, None), row.text("Region")
        if row.cells["Until"] is not None:
            last = row.last_period("Until")
        if region and name_key(region) not in self._regions:
            known = f"The regions are {listed(self._market.regions, 8)}." if self._regions else "The sales have none."
            row.reject("Region", f"There is no region “{region}”. {known}")
        elif first is not None and last is not None and last < first:
            row.reject("Until", "It ends before it starts.")
        elif first is not None and last is not None:
            return _Place(replace(item, region=self._regions.get(name_key(region))), first, last)
        return None

    def events(self) -> dict[int, Event]:
        found = {}
        corrected: dict[tuple[Item, int], int] = {}
        for row, place in self._rows("events", "Product"):
            kind = _KINDS.get(name_key(row.text("Kind").replace("-", "")))
            if kind is None:
                row.reject("Kind", f"There is no kind “{row.text('Kind')}”. The kinds are {listed([*EVENT_KINDS], 9)}.")
                continue
            value = row.number("Value", above=-100 if kind == PROMOTION else None)
            if kind != CORRECTION or self._is_sound_correction(row, place, corrected):
                found[row.index] = Event(*place, kind, value, row.text("Note"))
        return found

    def _is_sound_correction(self, row: Row, place: _Place, corrected: dict[tuple[Item, int], int]) -> bool:
        """`corrected` holds the row that has corrected each figure so far."""
        rows = {corrected.setdefault((place.item, period), row.index) for period in range(place.first, place.last + 1)}
        if row.cells["Value"] is None:
            row.reject("Value", "A correction needs the right figure.")
        elif place.item.product is None:
            row.reject("Product", "A correction is for one product.")
        elif place.last >= self._market.periods:
            row.reject("From", "There are no sales to correct in a period to come. Use an override.")
        elif rows != {row.index}:
            row.reject("From", f"Row {min(rows) + 2} already corrects this figure.")
        else:
            return not isinstance(row.cells["Value"], str)
        return False

    def overrides(self) -> dict[int, Override]:
        found: dict[int, Override] = {}
        by_item: dict[Item, list[int]] = defaultdict(list)
        for row, place in self._rows("overrides", "Item"):
            given = [measure for measure in _MEASURES if row.cells[measure] is not None]
            if len(given) != 1:
                row.reject(given[-1] if given else UNITS, "An override needs one of Units, Percent and Revenue.")
                continue
            if given[0] != PERCENT and is_a_change(row.cells[given[0]]):
                advice = "Give the whole figure here, or a change under Percent."
                row.reject(given[0], f"“{row.text(given[0])}” is a change, not a total. {advice}")
                continue
            amount = row.number(given[0], at_least=-100 if given[0] == PERCENT else 0)
            rival = next((at for at in by_item[place.item] if self._conflict(place, found[at])), None)
            if rival is not None:
                row.reject("From", self._on_the_conflict(place, found[rival], rival))
            elif amount is not None and given[0] == PERCENT and amount > _MOST_PERCENT:
                row.reject(PERCENT, f"{amount:,.0f}% is too large a change. Give Units if that is meant.")
            elif amount is not None:
                found[row.index] = Override(*place, given[0], amount, row.text("Reason"))
                by_item[place.item].append(row.index)
        return found

    def _conflict(self, place: _Place, other: Override) -> bool:
        """For the same item: whether they share a period, with neither the more specific."""
        first, last = max(place.first, other.first), min(place.last, other.last)
        one_lies_inside = ((first, last) == (place.first, place.last)) != ((first, last) == (other.first, other.last))
        return first <= last and not one_lies_inside

    def _on_the_conflict(self, place: _Place, other: Override, other_row: int) -> str:
        own, others = (span_label(self._market.timeline, each.first, each.last) for each in (place, other))
        return (
            f"The override of {item_label(place.item)} for {own} conflicts with the one for {others}, in row "
            f"{other_row + 2} of Overrides: neither is the more specific. Change or remove one."
        )


def _span_cells(timeline: Timeline, first: int, last: int) -> tuple[str, str | None]:
    return timeline.label(first), None if last == first else timeline.label(last)


def event_row(event: Event, names: ItemNames, timeline: Timeline) -> tuple[Cell, ...]:
    start, until = _span_cells(timeline, event.first, event.last)
    return names.name(event.item), start, event.kind, until, event.item.region, event.value, event.note or None


def override_row(override: Override, names: ItemNames, timeline: Timeline) -> tuple[Cell, ...]:
    amounts = (override.amount if measure == override.measure else None for measure in _MEASURES)
    span = _span_cells(timeline, override.first, override.last)
    return names.name(override.item), *span, override.item.region, *amounts, override.reason or None
