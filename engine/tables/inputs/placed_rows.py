"""What Events and Overrides share: each row is for an item, over some periods."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.core.adjustments import Item
from engine.core.notes import about_tables, listed
from engine.core.periods import Timeline
from engine.tables.cells import name_key
from engine.tables.checking import CheckedTable, Row
from engine.tables.declaring import FIRST, LAST, PERIOD, TEXT, Column
from engine.tables.items import ItemNames

UNTIL = Column(
    "Until",
    PERIOD,
    "Its last period. Blank: only the first.",
    also=("To", "Through", "End"),
    span_end=LAST,
    blank_like="From",
)
IN_A_REGION = Column("Region", TEXT, "Blank: all regions.")


def from_column(explanation: str) -> Column:
    return Column("From", PERIOD, explanation, required=True, also=("Start", "Period"), span_end=FIRST)


class Place(NamedTuple):
    item: Item
    first: int
    last: int


def placed_rows(table: CheckedTable) -> Iterator[tuple[Row, Place]]:
    """An item that has dropped out of the sales keeps its rows, for when it comes back."""
    draft, heading = table.draft, table.cells.header[0]
    rows = list(table.rows())
    if not rows:
        return
    names, absent = ItemNames.of(draft), []
    for row in rows:
        if item := names.item(row.text(heading)):
            if place := _place(row, item, draft.regions):
                yield row, place
        elif draft.listed.meaning(row.text(heading)):
            absent.append(row.text(heading))
        else:
            row.reject(heading, f"There is no product or family “{row.text(heading)}”.")
    if absent:
        draft.notes.append(about_tables.rows_without_sales(table.name, list(dict.fromkeys(absent))))


def _place(row: Row, item: Item, regions: Sequence[str]) -> Place | None:
    (first, last), named = row.span("From") or (None, None), row.text("Region")
    if row.cells["Until"] is not None:
        last = row.last_period("Until")
    region = next((region for region in regions if named and name_key(region) == name_key(named)), None)
    if named and region is None:
        known = f"The regions are {listed(regions, 8)}." if regions else "The sales have none."
        row.reject("Region", f"There is no region “{named}”. {known}")
    elif first is not None and last is not None and last < first:
        row.reject("Until", "It ends before it starts.")
    elif first is not None and last is not None:
        return Place(replace(item, region=region), first, last)
    return None


def span_cells(timeline: Timeline, first: int, last: int) -> tuple[str, str | None]:
    return timeline.label(first), None if last == first else timeline.label(last)
