"""The Competition table: the competitor's products."""

from collections.abc import Iterator

from engine.core.market import Market
from engine.core.products import Competitor
from engine.tables.cells import Cell, Table, as_cell
from engine.tables.checking import CheckedTable, Row
from engine.tables.declaring import FIRST, LAST, NUMBER, PERIOD, TEXT, Column, TableSpec
from engine.tables.inputs.named_rows import FOR_A_FAMILY, families_of, rows_by_family


def _read(table: CheckedTable) -> None:
    for family, rows in rows_by_family(table).items():
        table.draft.families[family]["competitors"] = tuple(_competitors(rows))


def _competitors(rows: list[Row]) -> Iterator[Competitor]:
    for row in rows:
        start, until = row.period("From"), row.last_period("Until")
        performance, price = row.number("Performance", above=0), row.number("Price", above=0)
        if start is not None and until is not None and until < start:
            row.reject("Until", "It ends before it starts.")
        elif start is not None and performance is not None:
            yield Competitor(start, performance, price, until, row.text("Name"))


def _write(market: Market) -> Table:
    label = market.timeline.label

    def row(rival: Competitor, family: str) -> tuple[Cell, ...]:
        until = None if rival.until is None else label(rival.until)
        return (
            label(rival.start),
            as_cell(rival.performance),
            rival.name or None,
            until,
            as_cell(rival.price),
            family or None,
        )

    return SPEC.table(row(rival, family.name) for family in families_of(market) for rival in family.competitors)


SPEC = TableSpec(
    name="competition",
    hint="Optional: the competitor's products, scored like your own. It lets customers switch brands.",
    columns=(
        Column("From", PERIOD, "First period on sale.", required=True, span_end=FIRST),
        Column("Performance", NUMBER, "On the same scale as your own products.", required=True),
        Column("Name", TEXT, "For your own reference."),
        Column("Until", PERIOD, "Last period on sale. Blank: until the next one starts.", span_end=LAST),
        Column("Price", NUMBER, "In the same currency as your own products."),
        FOR_A_FAMILY,
    ),
    key=("From", "Name", "Family"),
    is_seldom_used=True,
    read=_read,
    write=_write,
)
