"""The Resources table: the capacity of what several products share."""

from dataclasses import replace

from engine.core.market import Market
from engine.core.supply import ResourceCapacity
from engine.tables.cells import Table, name_key
from engine.tables.checking import CheckedTable
from engine.tables.declaring import FIRST, NUMBER, PERIOD, TEXT, Column, TableSpec
from engine.tables.inputs.supply import supply_so_far


def _read(table: CheckedTable) -> None:
    found: dict[tuple[str, int | None], ResourceCapacity] = {}
    for row in table.rows():
        name, capacity, span = row.text("Resource"), row.number("Capacity", at_least=0), row.span("From")
        start = span[0] if span else None
        if (name_key(name), start) in found:
            row.reject("From", f"{name} has two capacities for the same periods.")
        elif capacity is not None:
            found[name_key(name), start] = ResourceCapacity(name, capacity, start)
    table.draft.fields["supply"] = replace(supply_so_far(table.draft), capacities=tuple(found.values()))


def _write(market: Market) -> Table:
    return SPEC.table(
        (given.resource, float(given.capacity), None if given.start is None else market.timeline.label(given.start))
        for given in market.supply.capacities
    )


SPEC = TableSpec(
    name="resources",
    hint="The capacity of a line, a machine or a supplier. Products get their Resource in the Supply table.",
    columns=(
        Column("Resource", TEXT, "The name, as in the Supply table.", required=True),
        Column("Capacity", NUMBER, "In one period, in the terms of Resource use.", required=True),
        Column("From", PERIOD, "The first period with this capacity. Blank: from the start.", span_end=FIRST),
    ),
    key=("Resource", "From"),
    layout="the headings Resource and Capacity",
    is_seldom_used=True,
    is_exported_empty=False,
    read=_read,
    write=_write,
)
