"""The Supply table: stock, lead times, costs and what else an order depends on."""

from dataclasses import astuple, replace

from engine.core.adjustments import Item
from engine.core.market import Market
from engine.core.notes import about_supply, about_tables
from engine.core.supply import Supply, Terms
from engine.tables.cells import Cell, Table, as_cell
from engine.tables.checking import CheckedTable, MarketDraft, Row
from engine.tables.declaring import ITEM, LAST, NUMBER, PERIOD, TEXT, Column, TableSpec
from engine.tables.items import ItemNames, item_label

LEAST_SERVICE, MOST_SERVICE = 50, 99.9
PRODUCT_HEADINGS = "Item", "SKU", "Article", "Material", "Part", "Product name", "Item code", "Item number"
# A failure rate from here on may have been meant in percent.
_HIGH_FAILURE_RATE = 0.25


def supply_so_far(draft: MarketDraft) -> Supply:
    supply: Supply = draft.fields.get("supply", Supply())
    return supply


def _read(table: CheckedTable) -> None:
    """Several rows for a product are its warehouses, or products that were merged."""
    draft, rows = table.draft, list(table.rows())
    if not rows:
        return
    names, terms, first_rows, repeated, absent = ItemNames.of(draft), dict[Item, Terms](), dict[Item, Row](), [], []
    for row in rows:
        item = names.item(row.text("Product"))
        if item is None and draft.listed.meaning(row.text("Product")):
            absent.append(row.text("Product"))
        elif item is None:
            row.reject("Product", f"There is no product or family “{row.text('Product')}”.")
        elif first_rows.setdefault(item, row) is row:
            terms[item] = _terms(row, item)
        else:
            terms[item] = _together(terms[item], _terms(row, item))
            repeated.append(item_label(item))
    draft.fields["supply"] = supply = replace(supply_so_far(draft), terms=tuple(terms.values()))
    _refuse_gains_on_leftovers(draft, supply, first_rows)
    if repeated:
        draft.notes.append(about_supply.several_rows(list(dict.fromkeys(repeated))))
    if absent:
        draft.notes.append(about_tables.rows_without_sales("supply terms", list(dict.fromkeys(absent))))


def _terms(row: Row, item: Item) -> Terms:
    if item.product is None and row.cells["On hand"] is not None:
        row.reject("On hand", f"Stock is that of one product, not of {item_label(item)}.")
    service = _share(row, "Service level")
    if service is not None and not LEAST_SERVICE <= round(100 * service, 6) <= MOST_SERVICE:
        row.reject("Service level", f"The service level must be from {LEAST_SERVICE} to {MOST_SERVICE} percent.")
    terms = Terms(
        item,
        row.number("On hand", at_least=0),
        row.duration("Lead time"),
        row.number("Minimum order", at_least=0),
        row.number("Order multiple", at_least=0) or None,
        service and round(100 * service, 6),
        row.number("Unit cost", at_least=0),
        row.number("Salvage value"),
        row.last_period("Last order"),
        _share(row, "Switch to successor"),
        row.last_period("Support until"),
        _share(row, "Failure rate"),
        row.text("Resource") or None,
        row.number("Resource use", at_least=0),
        _share(row, "Retirement rate"),
    )
    if terms.order_multiple and not terms.order_multiple.is_integer():
        row.reject("Order multiple", "Orders are in whole units, so their multiple must be a whole number.")
    if (terms.failure_rate or 0) >= _HIGH_FAILURE_RATE:
        row.table.draft.notes.append(about_supply.high_failure_rate(item_label(item), terms.failure_rate or 0))
    return terms


def _share(row: Row, heading: str) -> float | None:
    """`30%` arrives as 0.3. A figure above 1 can only be a percentage."""
    figure = row.number(heading, at_least=0)
    if figure is not None and figure > 100:
        row.reject(heading, f"{heading} cannot be more than 100%.")
        return None
    return figure / 100 if figure is not None and figure > 1 else figure


def _together(first: Terms, later: Terms) -> Terms:
    stocks = [terms.on_hand for terms in (first, later) if terms.on_hand is not None]
    return replace(first.filled_from(later), on_hand=sum(stocks) if stocks else None)


def _refuse_gains_on_leftovers(draft: MarketDraft, supply: Supply, rows: dict[Item, Row]) -> None:
    """No last-time buy would then be large enough."""
    refused = set()
    for product in draft.products if any(terms.salvage_value for terms in supply.terms) else ():
        item = Item(product.family, product.name)
        terms = supply.terms_of(item, product.group)
        if terms and terms.unit_cost is not None and (terms.salvage_value or 0) > terms.unit_cost:
            candidates = item, Item(product.family), Item(group=product.group), Item()
            giver = next(
                candidate
                for candidate in candidates
                if candidate in rows and supply.by_item[candidate].salvage_value is not None
            )
            if giver not in refused:
                refused.add(giver)
                figures = f"{terms.salvage_value:g} is above the unit cost of {product.name}, {terms.unit_cost:g}"
                rows[giver].reject("Salvage value", f"A salvage value of {figures}.")


def _write(market: Market) -> Table:
    names, label = ItemNames.of(market), market.timeline.label

    def cell(column: Column, entry: float | str | None) -> Cell:
        if entry is None or isinstance(entry, str):
            return entry
        return label(int(entry)) if column.kind == PERIOD else as_cell(entry)

    return SPEC.table(
        (names.name(terms.item), *map(cell, SPEC.columns[1:], astuple(terms)[1:])) for terms in market.supply.terms
    )


SPEC = TableSpec(
    name="supply",
    hint="Only Product is needed. A row for All, a group or a family fills the blanks of its products.",
    columns=(
        Column(
            "Product",
            TEXT,
            "A product; or All, a group or a family, for what its products have in common.",
            required=True,
            also=PRODUCT_HEADINGS,
            names=ITEM,
        ),
        Column(
            "On hand",
            NUMBER,
            "The stock in all regions, at the start of the first forecast period.",
            also=("Stock", "In stock", "Inventory", "Stock on hand", "Quantity on hand", "Qty on hand", "On hand qty"),
        ),
        Column(
            "Lead time",
            NUMBER,
            "The periods from an order until it can be sold. A part of one counts as a whole.",
            also=("Lead time days", "Lead time in days", "Lead time weeks", "Lead time in weeks"),
            is_duration=True,
        ),
        Column("Minimum order", NUMBER, "The fewest units in one order.", also=("MOQ", "Minimum order quantity")),
        Column(
            "Order multiple",
            NUMBER,
            "Orders are rounded up to a multiple of this.",
            also=("Lot size", "Case pack", "Pack size", "Case size", "Multiple"),
        ),
        Column("Service level", NUMBER, "The chance of having enough in a period, such as 95. Blank: the project's."),
        Column(
            "Unit cost",
            NUMBER,
            "What you pay for one, in the currency of the prices.",
            also=("Cost", "Standard cost", "Std cost", "Average cost", "Avg cost", "Cost price", "Purchase price"),
        ),
        Column("Salvage value", NUMBER, "What one fetches if it is left at the end. Below 0, what scrapping costs."),
        Column(
            "Last order",
            PERIOD,
            "The last period in which it can be ordered. Blank: a lead time before its End.",
            span_end=LAST,
        ),
        Column(
            "Switch to successor",
            NUMBER,
            "The share of buyers, such as 50%, who take its successor when it has sold out. Blank: none.",
        ),
        Column("Support until", PERIOD, "The last period in which failed units are replaced.", span_end=LAST),
        Column("Failure rate", NUMBER, "The share of the units in use that fail in a year, such as 2%."),
        Column("Resource", TEXT, "The line, machine or supplier that it shares with other products."),
        Column("Resource use", NUMBER, "How much of the resource one unit takes. Blank: 1."),
        Column("Retirement rate", NUMBER, "The share of the units in use that go out of use in a year. Blank: 20%."),
    ),
    key=("Product",),
    layout="the heading Product, and such others as On hand and Lead time",
    is_strict=True,
    keeps_repeats=True,
    is_seldom_used=True,
    is_exported_empty=False,
    read=_read,
    write=_write,
)
