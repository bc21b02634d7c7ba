"""Join what the sales' own sheet says with the workbook's other sheets."""

from dataclasses import replace

from engine.core.errors import Question
from engine.core.limits import MAX_IN_FAMILY
from engine.files.reading.meaning.sales_sheet import SalesReading
from engine.tables.cells import Table, Tables
from engine.tables.grouping import GROUPINGS, regrouped, without_family
from engine.tables.merging import merged_by_product


def assembled(sales: SalesReading, sheets: dict[str, Table], grouping: str | None) -> Tables:
    """A sheet of its own has the last word. `grouping` is for the products that are then left with no family."""
    beside = sales.portfolio
    tables = Tables(sales.table, **sheets)
    if families := {name: beside.families[name] for name in without_family(tables) if name in beside.families}:
        tables = tables.with_named_cells("products", "Family", families)
    if beside.prices.rows:
        tables = replace(tables, prices=merged_by_product(beside.prices, tables.prices))
    if not tables.regions.rows:
        tables = replace(tables, regions=beside.regions)
    if grouping:
        return regrouped(tables, grouping)
    if (count := len(without_family(tables))) > MAX_IN_FAMILY:
        cause = (
            f"{count:,} products have no family, and one family can hold {MAX_IN_FAMILY}. "
            "Give a coarser column the role Family, or choose how to group them."
        )
        raise Question(cause, "families", GROUPINGS)
    return tables
