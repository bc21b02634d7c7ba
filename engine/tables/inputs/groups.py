"""The Groups table: a group's other names."""

from engine.core.adjustments import GROUP
from engine.core.market import Market
from engine.tables.cells import Table, joined_list
from engine.tables.checking import CheckedTable
from engine.tables.declaring import TEXT, Column, TableSpec, also_called_column
from engine.tables.inputs.named_rows import aliases_by_name, described_rows


def _read(table: CheckedTable) -> None:
    described_rows(table, GROUP)


def _write(market: Market) -> Table:
    return SPEC.table((name, joined_list(aliases)) for name, aliases in aliases_by_name(market, GROUP).items())


SPEC = TableSpec(
    name="groups",
    hint="Optional: a group's other names. Products get their Group in the Products table.",
    columns=(
        Column("Group", TEXT, "The name, as in the Products table.", required=True, names=GROUP),
        also_called_column(GROUP),
    ),
    key=("Group",),
    describes=GROUP,
    layout="the headings Group and Also called. Each product's group belongs in the Products sheet",
    is_seldom_used=True,
    is_exported_empty=False,
    read=_read,
    write=_write,
)
