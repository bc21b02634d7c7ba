"""The Open orders table: what has been ordered from suppliers, and has not yet arrived."""

from dataclasses import replace

from engine.core.adjustments import PRODUCT
from engine.core.market import Market
from engine.core.notes import about_tables
from engine.core.supply import OpenOrder
from engine.tables.cells import Table
from engine.tables.checking import CheckedTable
from engine.tables.declaring import NUMBER, PERIOD, TEXT, Column, TableSpec
from engine.tables.inputs.supply import PRODUCT_HEADINGS, supply_so_far


def _read(table: CheckedTable) -> None:
    draft, orders, absent = table.draft, [], []
    in_market = {product.name for product in draft.products}
    for row in table.rows():
        product = draft.listed.name_at(PRODUCT, row.text("Product"))
        due, units = row.period("Due"), row.number("Units", at_least=0)
        if product is None:
            row.reject("Product", f"There is no product “{row.text('Product')}”.")
        elif product not in in_market:
            absent.append(product)
        elif due is not None and units is not None:
            orders.append(OpenOrder(product, due, units))
    draft.fields["supply"] = replace(supply_so_far(draft), open_orders=tuple(orders))
    if absent:
        draft.notes.append(about_tables.rows_without_sales("open orders", list(dict.fromkeys(absent))))


def _write(market: Market) -> Table:
    label = market.timeline.label
    return SPEC.table((order.product, label(order.due), float(order.units)) for order in market.supply.open_orders)


SPEC = TableSpec(
    name="open_orders",
    hint="What you have ordered from your suppliers, and have not yet received.",
    columns=(
        Column("Product", TEXT, "The name, as in Sales.", required=True, also=PRODUCT_HEADINGS, names=PRODUCT),
        Column(
            "Due",
            PERIOD,
            "The first period in which it can be sold.",
            required=True,
            also=("Due date", "Delivery date", "Expected date", "Expected", "Arrival", "ETA"),
        ),
        Column(
            "Units",
            NUMBER,
            "Those that are still to come.",
            required=True,
            also=("Open quantity", "Open qty", "Outstanding quantity", "Remaining quantity", "Quantity", "Qty"),
        ),
    ),
    key=("Product", "Due"),
    layout="the headings Product, Due and Units",
    keeps_repeats=True,
    is_seldom_used=True,
    is_exported_empty=False,
    read=_read,
    write=_write,
)
