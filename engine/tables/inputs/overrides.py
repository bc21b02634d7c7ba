"""The Overrides table: the planner's figures, which lie over the forecast."""

from collections import defaultdict

from engine.core.adjustments import PERCENT, REVENUE, UNITS, Item, Override
from engine.core.market import Market
from engine.core.periods import Timeline
from engine.tables.cells import Cell, Table
from engine.tables.checking import CheckedTable
from engine.tables.declaring import ITEM, NUMBER, TEXT, Column, TableSpec
from engine.tables.inputs.placed_rows import IN_A_REGION, UNTIL, Place, from_column, placed_rows, span_cells
from engine.tables.items import ItemNames, item_label, span_label
from engine.tables.text.numbers import is_a_change

_MEASURES = (UNITS, PERCENT, REVENUE)
_MOST_PERCENT = 10_000


def read_overrides(table: CheckedTable) -> dict[int, Override]:
    """By their rows."""
    found: dict[int, Override] = {}
    by_item: dict[Item, list[int]] = defaultdict(list)
    for row, place in placed_rows(table):
        given = [measure for measure in _MEASURES if row.cells[measure] is not None]
        if len(given) != 1:
            row.reject(given[-1] if given else UNITS, "An override needs one of Units, Percent and Revenue.")
            continue
        if given[0] != PERCENT and is_a_change(row.cells[given[0]]):
            advice = "Give the whole figure here, or a change under Percent."
            row.reject(given[0], f"“{row.text(given[0])}” is a change, not a total. {advice}")
            continue
        amount = row.number(given[0], at_least=-100 if given[0] == PERCENT else 0)
        rival = next((at for at in by_item[place.item] if _conflict(place, found[at])), None)
        if rival is not None:
            row.reject("From", _on_the_conflict(place, found[rival], rival, table.draft.timeline))
        elif amount is not None and given[0] == PERCENT and amount > _MOST_PERCENT:
            row.reject(PERCENT, f"{amount:,.0f}% is too large a change. Give Units if that is meant.")
        elif amount is not None:
            found[row.index] = Override(
                *place,
                given[0],
                amount,
                row.text("Reason"),
                row.text("By"),
                row.text("Entered"),
                row.number("Baseline"),
            )
            by_item[place.item].append(row.index)
    table.draft.fields["overrides"] = tuple(found.values())
    return found


def _conflict(place: Place, other: Override) -> bool:
    """For the same item: whether they share a period, with neither the more specific."""
    first, last = max(place.first, other.first), min(place.last, other.last)
    one_lies_inside = ((first, last) == (place.first, place.last)) != ((first, last) == (other.first, other.last))
    return first <= last and not one_lies_inside


def _on_the_conflict(place: Place, other: Override, other_row: int, timeline: Timeline) -> str:
    span, other_span = span_label(timeline, place.first, place.last), span_label(timeline, other.first, other.last)
    return (
        f"The override of {item_label(place.item)} for {span} conflicts with the one for {other_span}, in row "
        f"{other_row + 2} of Overrides: neither is the more specific. Change or remove one."
    )


def override_row(override: Override, names: ItemNames, timeline: Timeline) -> tuple[Cell, ...]:
    amounts = (override.amount if measure == override.measure else None for measure in _MEASURES)
    span = span_cells(timeline, override.first, override.last)
    record = override.reason or None, override.author or None, override.entered or None, override.baseline
    return names.name(override.item), *span, override.item.region, *amounts, *record


def _write(market: Market) -> Table:
    names = ItemNames.of(market)
    return SPEC.table(override_row(override, names, market.timeline) for override in market.overrides)


SPEC = TableSpec(
    name="overrides",
    hint="All your overrides, with their reasons. The Worksheet is the easier place to enter them.",
    columns=(
        Column("Item", TEXT, "A product, a family, a group or All.", required=True, also=("Product",), names=ITEM),
        from_column("Its first period."),
        UNTIL,
        IN_A_REGION,
        Column(UNITS, NUMBER, "The total over its periods, with what has already been sold in them.", is_total=True),
        Column(PERCENT, NUMBER, "In place of Units: the change from the baseline, such as 10 or -5.", in_percent=True),
        Column(REVENUE, NUMBER, "In place of Units: the total revenue over its periods.", is_total=True),
        Column("Reason", TEXT, "Why the baseline will not do.", also=("Note", "Comment")),
        Column("By", TEXT, "Who entered it.", also=("Author",)),
        Column("Entered", TEXT, "The day on which it was entered."),
        Column("Baseline", NUMBER, "The baseline for its periods on that day, in units. Review says if it moves."),
    ),
    key=("Item", "From", "Until", "Region"),
    one_of=_MEASURES,
    layout="the headings Item and From, and Units or Percent",
    is_strict=True,
    is_read_last=True,
    read=read_overrides,
    write=_write,
)
