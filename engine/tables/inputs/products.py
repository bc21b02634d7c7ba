"""The Products table: each product's place in the portfolio, its roadmap and its other names."""

import graphlib
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from engine.core.adjustments import FAMILY, GROUP, PRODUCT
from engine.core.arrays import Array
from engine.core.limits import MAX_IN_FAMILY, MAX_PRODUCTS
from engine.core.market import Market
from engine.core.notes import about_tables, listed
from engine.core.products import NO_SEASON, Product
from engine.tables.cells import Cell, Table, as_cell, joined_list, name_key, split_list
from engine.tables.checking import HEADER, CheckedTable, MarketDraft, Problem, Row
from engine.tables.declaring import ALSO_CALLED, ITEM, LAST, NUMBER, PERIOD, TEXT, Column, TableSpec, also_called_column
from engine.tables.inputs.named_rows import aliases_by_name, described_rows

REPLACES_NOTHING = "none"
# A product with no sales is planned only if one of the other columns is filled.
_OF_ITS_PLACE = ("Product", "Family", "Group", ALSO_CALLED, "Season")
_LARGEST_ADJUSTMENT = 5


def _read(table: CheckedTable) -> None:
    draft, rows = table.draft, described_rows(table, PRODUCT)
    columns = {name_key(name): column for column, name in reversed(list(enumerate(draft.sales_names)))}
    keys = dict.fromkeys([*map(name_key, draft.sales_names), *rows])
    no_sales, taken = np.full(len(draft.sales), np.nan), []
    for key in keys:
        name = draft.sales_names[columns[key]] if key in columns else rows[key].text("Product")
        sold = draft.sales[:, columns[key]] if key in columns else no_sales
        if product := _product(name, rows.get(key), sold, draft):
            draft.products.append(product)
            taken.append(columns.get(key, -1))
    draft.sales = np.column_stack([draft.sales, no_sales])[:, taken]
    draft.products = _placed(draft.products, rows, draft)
    _refuse_circles(draft.products, rows)
    _refuse_too_many(table)


def _product(name: str, row: Row | None, sold: Array, draft: MarketDraft) -> Product | None:
    first_sale = int(np.argmax(sold > 0)) if np.any(sold > 0) else None if len(sold) else 0
    if row and any(cell is not None for heading, cell in row.cells.items() if heading not in _OF_ITS_PLACE):
        return _described_product(name, row, first_sale)
    if first_sale is None:
        draft.notes.append(about_tables.never_on_sale(name))
        return None
    return Product(name, first_sale, season=_season(row) if row else "")


def _described_product(name: str, row: Row, first_sale: int | None) -> Product | None:
    launch = first_sale if row.cells["Launch"] is None else row.period("Launch")
    end = row.last_period("End")
    if launch is None and row.cells["Launch"] is None:
        row.reject("Launch", f"{name} has no sales, so it needs a launch period.")
    if launch is not None and end is not None and end < launch:
        row.reject("End", f"{name} ends before its launch.")
    similar = _products_in(row, "Similar to")
    adjustment = row.number("Adjustment", above=-1) or 0.0
    if adjustment >= _LARGEST_ADJUSTMENT:
        row.reject("Adjustment", f"{adjustment:g} would mean +{adjustment:.0%}. Write {adjustment:g}% if meant.")
    product = Product(
        name,
        launch or 0,
        end,
        row.number("Performance", above=0),
        row.number("Price", above=0),
        adjustment,
        row.number("Installed base", at_least=0),
        row.number("Lifetime volume", above=0),
        similar,
        replaces=_replaced(row),
        season=_season(row),
        launch_slip=row.duration("Launch slip") or 0,
    )
    if product.installed_base and product.launch > 0:
        row.reject("Installed base", f"{name} launches later, so none can be in use in the first period.")
    return None if launch is None else product


def _products_in(row: Row, heading: str) -> tuple[str, ...]:
    found = {text: row.table.draft.listed.name_at(PRODUCT, text) for text in split_list(row.cells[heading])}
    for text, name in found.items():
        if name is None:
            row.reject(heading, f"There is no product “{text}”.")
    return tuple(dict.fromkeys(filter(None, found.values())))


def _replaced(row: Row) -> tuple[str, ...] | None:
    if name_key(row.text("Replaces")) == REPLACES_NOTHING:
        return ()
    return _products_in(row, "Replaces") or None


def _season(row: Row) -> str:
    text, listed = row.text("Season"), row.table.draft.listed
    if not text or name_key(text) == NO_SEASON:
        return text and NO_SEASON
    lender = listed.name_at(PRODUCT, text) or listed.name_at(FAMILY, text)
    if lender is None:
        row.reject("Season", f"There is no product or family “{text}”. Write {NO_SEASON} for no season.")
    return lender or ""


def _placed(products: list[Product], rows: dict[str, Row], draft: MarketDraft) -> list[Product]:
    """With their families and groups, each spelt one way. A group's products with no family form one of its name."""
    family_spellings: dict[str, str] = {}
    group_spellings: dict[str, str] = {}
    family_of: dict[str, str] = {}
    groups_named: dict[str, Counter[str]] = defaultdict(Counter)
    for product in products:
        if row := rows.get(name_key(product.name)):
            family, group = row.text("Family") or row.text("Group"), row.text("Group")
            family_of[product.name] = family = family_spellings.setdefault(name_key(family), family)
            if group:
                groups_named[family][group_spellings.setdefault(name_key(group), group)] += 1
    group_of = {family: groups.most_common(1)[0][0] for family, groups in groups_named.items()}
    for family, groups in groups_named.items():
        if len(groups) > 1:
            draft.notes.append(about_tables.family_in_several_groups(family, list(groups), group_of[family]))
    return [
        replace(product, family=family, group=group_of.get(family, ""))
        if (family := family_of.get(product.name, ""))
        else product
        for product in products
    ]


def _refuse_circles(products: list[Product], rows: dict[str, Row]) -> None:
    try:
        graphlib.TopologicalSorter(
            {product.name: product.replaces for product in products if product.replaces}
        ).prepare()
    except graphlib.CycleError as error:
        name, *between, _ = error.args[1]
        way = f", by way of {listed(between)}" if between else ""
        rows[name_key(name)].reject("Replaces", f"{name} would replace itself{way}.")


def _refuse_too_many(table: CheckedTable) -> None:
    draft = table.draft
    if len(draft.products) > MAX_PRODUCTS or not (draft.products or draft.problems):
        reason = f"The limit is {MAX_PRODUCTS:,} products." if draft.products else "No product has any sales."
        draft.problems.append(Problem("sales", HEADER, min(len(draft.sales_names), 1), reason))
    for family, count in Counter(product.family for product in draft.products).items():
        if count > MAX_IN_FAMILY:
            members = f"The family {family} has {count:,} products" if family else f"{count:,} products have no family"
            advice = "Give them families, or forecast each on its own."
            table.reject(HEADER, 1, f"{members}, and one family can hold {MAX_IN_FAMILY}. {advice}")


def _write(market: Market) -> Table:
    label, other_names = market.timeline.label, aliases_by_name(market, PRODUCT)

    def row(product: Product) -> tuple[Cell, ...]:
        figures = product.performance, product.price, product.adjustment or None
        return (
            product.name,
            product.family or None,
            label(product.launch),
            None if product.end is None else label(product.end),
            *map(as_cell, (*figures, product.installed_base, product.lifetime_volume)),
            joined_list(product.similar_to),
            product.group or None,
            None if product.replaces is None else joined_list(product.replaces) or REPLACES_NOTHING,
            joined_list(other_names.get(product.name, ())),
            product.season or None,
            as_cell(product.launch_slip or None),
        )

    return SPEC.table(map(row, market.products))


SPEC = TableSpec(
    name="products",
    hint="All optional. A future Launch plans a product. Scroll right for Group, Replaces, Season and more.",
    columns=(
        Column("Product", TEXT, "Its name. Type over it to rename it everywhere.", required=True, names=PRODUCT),
        Column(
            "Family",
            TEXT,
            "A set of like products. Blank: with all others that have none.",
            names=FAMILY,
        ),
        Column("Launch", PERIOD, "First period on sale. Blank: its first sale. A future period plans a product."),
        Column("End", PERIOD, "Last period on sale, past or planned. Blank: when its sales stop.", span_end=LAST),
        Column("Performance", NUMBER, "Any score where more is better, on the same scale as the competition."),
        Column("Price", NUMBER, "In any one currency."),
        Column("Adjustment", NUMBER, "Appeal that the score misses: 30% or 0.3 makes the product 30% stronger."),
        Column("Installed base", NUMBER, "Units in use at the start of the first period."),
        Column("Lifetime volume", NUMBER, "The units that you expect it to sell in all. Blank: estimated."),
        Column(
            "Similar to",
            TEXT,
            "Earlier products whose life cycle it should follow, separated by semicolons.",
            names=PRODUCT,
            is_list=True,
        ),
        Column("Group", TEXT, "The level above its family, for totals and overrides.", names=GROUP),
        Column(
            "Replaces",
            TEXT,
            f"The products that it takes over from, separated by semicolons; or {REPLACES_NOTHING}. Blank: found.",
            names=PRODUCT,
            is_list=True,
        ),
        also_called_column(PRODUCT),
        Column(
            "Season",
            TEXT,
            f"Blank: learned from the sales. Or {NO_SEASON}, or the product or family whose season it should borrow.",
            names=ITEM,
        ),
        Column(
            "Launch slip",
            NUMBER,
            "The most periods by which a planned launch may be late. Last-time buys allow for it.",
            is_duration=True,
        ),
    ),
    key=("Product",),
    describes=PRODUCT,
    read=_read,
    write=_write,
)
