"""The Families table: a family's own model, and its other names."""

from engine.core.adjustments import FAMILY
from engine.core.market import Market
from engine.tables.cells import Table, joined_list, name_key
from engine.tables.checking import CheckedTable
from engine.tables.declaring import TEXT, Column, TableSpec, also_called_column
from engine.tables.inputs.named_rows import aliases_by_name, described_rows


def _read(table: CheckedTable) -> None:
    in_use = {name_key(product.family): product.family for product in table.draft.products}
    for key, row in described_rows(table, FAMILY).items():
        if key in in_use and row.text("Model"):
            table.draft.families[in_use[key]]["model"] = row.text("Model")


def _write(market: Market) -> Table:
    other_names = aliases_by_name(market, FAMILY)
    rows = (
        (name, market.own_model(name) or None, joined_list(other_names.get(name, ()))) for name in market.columns_of
    )
    return SPEC.table(row for row in rows if any(row[1:]))


SPEC = TableSpec(
    name="families",
    hint="Optional: a family's own model and other names. Products get their Family in the Products table.",
    columns=(
        Column("Family", TEXT, "The name, as in the Products table.", required=True, names=FAMILY),
        Column("Model", TEXT, "Its own model, such as bass or flat. Blank: the one chosen for the forecast."),
        also_called_column(FAMILY),
    ),
    key=("Family",),
    describes=FAMILY,
    layout="the headings Family and Model. Each product's family belongs in the Products sheet",
    is_seldom_used=True,
    read=_read,
    write=_write,
)
