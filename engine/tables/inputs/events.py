"""The Events table: promotions, stock-outs and corrections, which lie over the sales."""

from engine.core.adjustments import CORRECTION, EVENT_KINDS, ODD, PROMOTION, STOCK_OUT, Event, Item
from engine.core.market import Market
from engine.core.notes import listed
from engine.core.periods import Timeline
from engine.tables.cells import Cell, Table, name_key
from engine.tables.checking import CheckedTable, Row
from engine.tables.declaring import ITEM, NUMBER, TEXT, Column, TableSpec
from engine.tables.inputs.placed_rows import IN_A_REGION, UNTIL, Place, from_column, placed_rows, span_cells
from engine.tables.items import ItemNames

_KINDS = {name_key(kind.replace("-", "")): kind for kind in EVENT_KINDS}
_KINDS |= {"promo": PROMOTION, "outofstock": STOCK_OUT}


def read_events(table: CheckedTable) -> dict[int, Event]:
    """By their rows."""
    found = {}
    corrected: dict[tuple[Item, int], int] = {}
    for row, place in placed_rows(table):
        kind = _KINDS.get(name_key(row.text("Kind").replace("-", "")))
        if kind is None:
            row.reject("Kind", f"There is no kind “{row.text('Kind')}”. The kinds are {listed([*EVENT_KINDS], 9)}.")
            continue
        value = row.number("Value", above=-100 if kind == PROMOTION else None)
        if kind != CORRECTION or _is_sound_correction(row, place, corrected):
            found[row.index] = Event(*place, kind, value, row.text("Note"))
    table.draft.fields["events"] = tuple(found.values())
    return found


def _is_sound_correction(row: Row, place: Place, corrected: dict[tuple[Item, int], int]) -> bool:
    """`corrected` holds the row that has corrected each figure so far."""
    rows = {corrected.setdefault((place.item, period), row.index) for period in range(place.first, place.last + 1)}
    if row.cells["Value"] is None:
        row.reject("Value", "A correction needs the right figure.")
    elif place.item.product is None:
        row.reject("Product", "A correction is for one product.")
    elif place.last >= len(row.table.draft.sales):
        row.reject("From", "There are no sales to correct in a period to come. Use an override.")
    elif rows != {row.index}:
        row.reject("From", f"Row {min(rows) + 2} already corrects this figure.")
    else:
        return not isinstance(row.cells["Value"], str)
    return False


def event_row(event: Event, names: ItemNames, timeline: Timeline) -> tuple[Cell, ...]:
    start, until = span_cells(timeline, event.first, event.last)
    return names.name(event.item), start, event.kind, until, event.item.region, event.value, event.note or None


def _write(market: Market) -> Table:
    names = ItemNames.of(market)
    return SPEC.table(event_row(event, names, market.timeline) for event in market.events if event.kind != ODD)


SPEC = TableSpec(
    name="events",
    hint="Promotions, stock-outs and corrections lie over the sales. Right-click a cell of Sales to mark one.",
    columns=(
        Column(
            "Product",
            TEXT,
            "A product; or a family, a group or All, for each of their products.",
            required=True,
            also=("Item",),
            names=ITEM,
        ),
        from_column("Its first period, past or future."),
        Column("Kind", TEXT, "promotion, stock-out, one-off, incomplete, correction or real.", required=True),
        UNTIL,
        IN_A_REGION,
        Column(
            "Value",
            NUMBER,
            "A correction's right figure, or a promotion's uplift in percent, such as 25.",
            in_percent=True,
        ),
        Column("Note", TEXT, "For your own reference.", also=("Reason", "Comment")),
    ),
    key=("Product", "From", "Until", "Region", "Kind"),
    layout="the headings Product, From and Kind",
    is_strict=True,
    is_read_last=True,
    read=read_events,
    write=_write,
)
