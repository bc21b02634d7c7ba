"""All input tables. A new one is a file in `inputs/`, and a field of `Tables`."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from engine.core.adjustments import FAMILY, GROUP, PRODUCT
from engine.core.market import Market
from engine.core.products import Alias
from engine.tables.cells import Cell, Table, name_key, split_list
from engine.tables.declaring import ALSO_CALLED, TableSpec
from engine.tables.identities import Register
from engine.tables.inputs import (
    competition,
    events,
    families,
    groups,
    indicators,
    marketing,
    open_orders,
    overrides,
    products,
    regions,
    resources,
    sales,
    starting_base,
    supply,
    total_market,
)
from engine.tables.naming import Naming
from engine.tables.text.period_columns import cell_text


def declared_table(spec: TableSpec, blank: Table | None = None) -> Any:
    return field(default=blank or spec.blank, metadata={"spec": spec})


@dataclass(frozen=True)
class Tables:
    """In the order of their tabs and sheets, with the register of the products' `identities`."""

    sales: Table = declared_table(sales.SPEC, Table(("Period", "Product 1")))
    products: Table = declared_table(products.SPEC)
    events: Table = declared_table(events.SPEC)
    overrides: Table = declared_table(overrides.SPEC)
    prices: Table = declared_table(marketing.PRICES)
    promotions: Table = declared_table(marketing.PROMOTIONS)
    regions: Table = declared_table(regions.SPEC)
    families: Table = declared_table(families.SPEC)
    groups: Table = declared_table(groups.SPEC)
    advertising: Table = declared_table(marketing.ADVERTISING)
    competition: Table = declared_table(competition.SPEC)
    market: Table = declared_table(total_market.SPEC)
    indicators: Table = declared_table(indicators.SPEC)
    settings: Table = declared_table(starting_base.SPEC)
    supply: Table = declared_table(supply.SPEC)
    open_orders: Table = declared_table(open_orders.SPEC)
    resources: Table = declared_table(resources.SPEC)
    identities: Register = ()

    def table(self, name: str) -> Table:
        found: Table = getattr(self, name)
        return found

    def with_table(self, name: str, table: Table) -> Tables:
        """What has been worked out about the names is kept, unless this is a table that lists them."""
        changes: dict[str, Any] = {name: table}
        changed = replace(self, **changes)
        if name != "sales" and not SPECS[name].describes:
            vars(changed).update(vars(self) | changes)
        return changed

    def fit_alike(self, other: Tables) -> bool:
        """Whether they differ in their overrides and their supply at most, which no model sees."""
        return replace(self, overrides=other.overrides).with_supply_of(other) == other

    def with_supply_of(self, other: Tables) -> Tables:
        tables = self
        for name in OF_SUPPLY:
            if tables.table(name) is not other.table(name):
                tables = tables.with_table(name, other.table(name))
        return tables

    @property
    def has_supply(self) -> bool:
        """Names alone, as in a table that is yet to be filled in, are none."""
        rows = (*self.supply.rows, *self.open_orders.rows)
        return any(cell is not None for row in rows for cell in row[1:])

    @cached_property
    def product_names(self) -> list[str]:
        """Those in Sales, then those that are only in Products."""
        return _distinct([*self.sales.header[1:], *self.products.column("Product")])

    @cached_property
    def family_of(self) -> dict[str, str]:
        """By the `name_key` of each product that has a family, or a group in its place."""
        places = zip(*map(self.products.column, ("Product", "Family", "Group")), strict=True)
        return {
            name_key(product): cell_text(family or group)
            for product, family, group in places
            if product and (family or group)
        }

    @cached_property
    def group_of(self) -> dict[str, str]:
        """By the `name_key` of each product that has a group, or whose family has."""
        places = zip(*map(self.products.column, ("Product", "Group")), strict=True)
        given = {name_key(product): cell_text(group) for product, group in places if product and group}
        of_family = {name_key(self.family_of[product]): group for product, group in given.items()}
        families = ((product, name_key(family)) for product, family in self.family_of.items())
        return {product: of_family[family] for product, family in families if family in of_family} | given

    @cached_property
    def names(self) -> dict[str, list[str]]:
        """Of each level. A family or group may be listed in its own table alone."""
        return {
            PRODUCT: self.product_names,
            FAMILY: _distinct([*self.family_of.values(), *self.families.column("Family")]),
            GROUP: _distinct([*self.group_of.values(), *self.groups.column("Group")]),
        }

    @cached_property
    def aliases(self) -> list[Alias]:
        found = []
        for level, spec in DESCRIBING.items():
            table, spellings = self.table(spec.name), {name_key(name): name for name in self.names[level]}
            for row, others in zip(table.rows, table.column(ALSO_CALLED), strict=True):
                if row[0] and others:
                    found += [
                        Alias(level, alias, spellings[name_key(cell_text(row[0]))]) for alias in split_list(others)
                    ]
        return found

    @cached_property
    def naming(self) -> Naming:
        return Naming(self.names | {FAMILY: ["", *self.names[FAMILY]]}, self.aliases)

    def with_products_listed(self) -> Tables:
        """Give every product a row in Products, and a column in Prices and its like."""
        listed = set(map(name_key, self.products.column("Product")))
        more = products.SPEC.table([name] for name in self.sales.header[1:] if name_key(name) not in listed)
        tables = replace(self, products=Table(more.header, self.products.rows + more.rows))
        names = [str(name) for name in tables.products.column("Product") if name is not None]
        for spec in SPECS.values():
            table = self.table(spec.name)
            if spec.has_products_across and spec is not sales.SPEC:
                present = set(map(name_key, table.header[1:]))
                if lacking := [name for name in names if name_key(name) not in present]:
                    rows = tuple((*row, *[None] * len(lacking)) for row in table.rows)
                    tables = tables.with_table(spec.name, Table((*table.header, *lacking), rows))
        return tables

    def with_product_cell(self, product: str, column: str, value: Cell) -> Tables:
        return self.with_named_cells("products", column, {product: value})

    def with_named_cells(self, name: str, column: str, values: Mapping[str, Cell]) -> Tables:
        """Set one column in the rows that begin with the given names, adding those that are not there."""
        table = self.table(name)
        rows = {name_key(row[0]): number for number, row in reversed(list(enumerate(table.rows)))}
        new_rows = itertools.count(len(table.rows))
        cells: dict[tuple[int, int], Cell] = {}
        for key, value in values.items():
            row = rows[name_key(key)] if name_key(key) in rows else next(new_rows)
            cells[row, 0], cells[row, table.header.index(column)] = key, value
        return self.with_table(name, table.with_cells(cells))


SPECS: dict[str, TableSpec] = {table.name: table.metadata["spec"] for table in fields(Tables) if table.metadata}
# The tables of units sold, whose figures can be added up.
OF_SALES = tuple(name for name, spec in SPECS.items() if spec.adds_up)
OF_SUPPLY = "supply", "open_orders", "resources"
# For each level, the table that has a row for each of its names.
DESCRIBING = {spec.describes: spec for spec in SPECS.values() if spec.describes}


def _distinct(cells: Iterable[Cell]) -> list[str]:
    """Each name once, as it is first spelt."""
    names: dict[str, str] = {}
    for name in filter(None, map(cell_text, cells)):
        names.setdefault(name_key(name), name)
    return list(names.values())


def tables_of(market: Market) -> Tables:
    """The tables that describe a market: the reverse of `validation`."""
    register = tuple((identity, product.name) for product in market.products for identity in product.identities)
    return Tables(**{name: spec.write(market) for name, spec in SPECS.items()}, identities=register)
