"""The planner's marks on the sales, as changes to the Events table."""

from dataclasses import replace

from engine.core.adjustments import CORRECTION, Event
from engine.core.errors import InputError
from engine.core.market import Market
from engine.tables.inputs.events import event_row, read_events
from engine.tables.items import ItemNames
from engine.tables.registry import Tables
from engine.tables.validation import checked_against


def without_mark(tables: Tables, market: Market, event: Event) -> Tables:
    """Without any mark on just that item and those periods. A correction stands apart from the other kinds."""

    def place(mark: Event) -> tuple[object, ...]:
        return mark.item, mark.first, mark.last, mark.kind == CORRECTION

    marks = read_events(checked_against(market, tables, "events"))
    gone = [row for row, mark in marks.items() if place(mark) == place(event)]
    return replace(tables, events=tables.events.without(gone))


def with_event(tables: Tables, market: Market, event: Event) -> Tables:
    """It replaces the mark that stood in its place."""
    row = event_row(event, ItemNames.of(market), market.timeline)
    edited = replace(tables, events=without_mark(tables, market, event).events.with_rows([row]))
    read_events(table := checked_against(market, edited, "events"))
    if table.draft.problems:
        raise InputError(table.draft.problems[-1].reason)
    return edited
