"""The Settings table: the units in use at the start."""

from engine.core.market import Market
from engine.core.notes import listed
from engine.tables.cells import Table, as_cell, name_key
from engine.tables.checking import CheckedTable
from engine.tables.declaring import NUMBER, TEXT, Column, TableSpec
from engine.tables.inputs.named_rows import FOR_A_FAMILY, families_of, rows_by_family

# Each setting, and the field of `Family` that holds it.
BASES = {"Competitor installed base": "competitor_base", "Older products installed base": "older_base"}


def _read(table: CheckedTable) -> None:
    fields = {name_key(setting): name for setting, name in BASES.items()}
    for family, rows in rows_by_family(table, "Value").items():
        for row in rows:
            if name := fields.get(name_key(row.text("Setting"))):
                table.draft.families[family][name] = row.number("Value", at_least=0)
            else:
                row.reject("Setting", f"The settings are {listed([f'“{setting}”' for setting in BASES])}.")


def _write(market: Market) -> Table:
    return SPEC.table(
        (setting, as_cell(getattr(family, name)), family.name or None)
        for family in families_of(market)
        for setting, name in BASES.items()
        if getattr(family, name) is not None or not family.name
    )


SPEC = TableSpec(
    name="settings",
    title="Starting base",
    saved_as="starting_base",
    hint="Optional: the units in use at the start of the first period. Blank ones are estimated.",
    columns=(
        Column("Setting", TEXT, "Competitor installed base, or Older products installed base.", required=True),
        Column("Value", NUMBER, "Units in use at the start of the first period. Blank: estimated.", required=True),
        FOR_A_FAMILY,
    ),
    key=("Setting", "Family"),
    first_rows=tuple((setting,) for setting in BASES),
    is_seldom_used=True,
    read=_read,
    write=_write,
)
