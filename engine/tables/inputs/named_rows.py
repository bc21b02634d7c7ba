"""What several tables share: rows and columns that name a product, a family or a group."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from engine.core.adjustments import FAMILY, PRODUCT
from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.notes import about_tables
from engine.core.products import Alias, Family
from engine.tables.cells import name_key, split_list
from engine.tables.checking import CheckedTable, Row
from engine.tables.declaring import ALSO_CALLED, TEXT, Column

FOR_A_FAMILY = Column(
    "Family", TEXT, "The family that this row is for. Blank: the products that have none.", names=FAMILY
)


def described_rows(table: CheckedTable, level: str) -> dict[str, Row]:
    """The rows by the `name_key` of their first cell. Their other names join the draft's aliases."""
    heading, draft = table.cells.header[0], table.draft
    rows: dict[str, Row] = {}
    for row in table.rows():
        if rows.setdefault(name_key(row.text(heading)), row) is not row:
            row.reject(heading, f"“{row.text(heading)}” is listed twice.")
    for row in rows.values():
        for alias in split_list(row.cells[ALSO_CALLED]):
            name, bearer = (draft.listed.name_at(level, text) for text in (row.text(heading), alias))
            if name and bearer == name:
                draft.aliases.append(Alias(level, alias, name))
            else:
                row.reject(ALSO_CALLED, f"“{alias}” already stands for the {level} {bearer}.")
    return rows


def aliases_by_name(market: Market, level: str) -> dict[str, list[str]]:
    other_names = defaultdict(list)
    for alias in market.aliases:
        if alias.level == level:
            other_names[alias.stands_for].append(alias.name)
    return other_names


def rows_by_family(table: CheckedTable, value_optional: str = "") -> dict[str, list[Row]]:
    """Those for no family are under "". A family that has lost its products keeps its rows, unused."""
    draft, rows = table.draft, defaultdict(list)
    in_use = {name_key(product.family): product.family for product in draft.products} | {"": ""}
    emptied = []
    for row in table.rows(value_optional):
        family = draft.listed.name_at(FAMILY, row.text("Family")) if row.text("Family") else ""
        if family is None:
            row.reject("Family", f"No product has the family “{row.text('Family')}”.")
        elif name_key(family) in in_use:
            rows[in_use[name_key(family)]].append(row)
        else:
            emptied.append(family)
    if emptied:
        draft.notes.append(about_tables.rows_of_empty_families(table.name.title(), list(dict.fromkeys(emptied))))
    return rows


def families_of(market: Market) -> tuple[Family, ...]:
    """What is given for no family, and then for each."""
    common = Family("", "", market.competitors, market.total_market, market.competitor_base, market.older_base)
    return common, *market.families


def product_positions(table: CheckedTable, names: Sequence[str], has_figures: Array) -> Array:
    """Each name's place among the draft's products, or -1."""
    draft = table.draft
    places = {product.name: place for place, product in enumerate(draft.products)}
    products = [draft.listed.name_at(PRODUCT, name) for name in names]
    # A product that is listed but left out has a warning of its own.
    unknown = [
        name for name, product, matters in zip(names, products, has_figures, strict=True) if matters and not product
    ]
    if unknown:
        draft.notes.append(about_tables.figures_of_unknown_products(table.name.title(), list(dict.fromkeys(unknown))))
    return np.array([places.get(product or "", -1) for product in products], dtype=int)
