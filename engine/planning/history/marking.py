"""The planner's marks on the sales, as changes to the Events table."""

from dataclasses import replace

from engine.core.adjustments import CORRECTION, Event
from engine.core.errors import InputError
from engine.core.market import Market
from engine.tables.adjustment_tables import AdjustmentReader, event_row
from engine.tables.cells import Tables
from engine.tables.items import ItemNames


def without_mark(tables: Tables, market: Market, event: Event) -> Tables:
    """Without any mark on just that item and those periods. A correction stands apart from the other kinds."""

    def place(own: Event) -> tuple[object, ...]:
        return own.item, own.first, own.last, own.kind == CORRECTION

    gone = [row for row, own in AdjustmentReader.of(tables, market).events().items() if place(own) == place(event)]
    return replace(tables, events=tables.events.without(gone))


def with_event(tables: Tables, market: Market, event: Event) -> Tables:
    """It replaces the mark that stood in its place."""
    row = event_row(event, ItemNames(market), market.timeline)
    edited = replace(tables, events=without_mark(tables, market, event).events.with_rows([row]))
    reader = AdjustmentReader.of(edited, market)
    reader.events()
    if reader.problems:
        raise InputError(reader.problems[-1])
    return edited
