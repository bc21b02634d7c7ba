"""What the planner's edits of a table mean for the rest of the project."""

import itertools
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from engine.core.adjustments import PRODUCT
from engine.files.project.contents import Project
from engine.tables.cells import Cell, Table, name_key
from engine.tables.registry import SPECS, Tables
from engine.tables.regrouping import with_groups_aligned
from engine.tables.renaming import without_products
from engine.workflow.identity import NameInUse, after_regrouping, with_name_changed


def regrouped_by_hand(project: Project, tables: Tables) -> Project:
    return after_regrouping(project, with_groups_aligned(project.tables, tables))


def with_table_edited(project: Project, name: str, table: Table) -> Project:
    """Typing over the name of a product, a family or a group in its own table renames it."""
    level, before = SPECS[name].describes, project.tables.table(name)
    if not level:
        return replace(project, tables=project.tables.with_table(name, table))
    if renamings := _names_typed_over(before, table):
        for old, new in renamings:
            project = with_name_changed(project, level, old, new)
        table = project.tables.table(name).with_cells(_changed_cells(before, table))
    tables = project.tables.with_table(name, table)
    products = {name_key(product): product for product in tables.product_names}
    for alias in set(tables.aliases) - set(project.tables.aliases):
        if alias.level == PRODUCT and (other := products.get(name_key(alias.name))) and other != alias.stands_for:
            raise NameInUse(other, alias.stands_for)
    return regrouped_by_hand(project, tables)


def _names_typed_over(before: Table, after: Table) -> list[tuple[str, str]]:
    """In rows that are otherwise the same. A name that still stands in another row has only moved."""
    if len(after.rows) < len(before.rows):
        return []
    names = set(map(name_key, after.column(after.header[0])))
    return [
        (str(old), str(new))
        for (old, *old_cells), (new, *new_cells) in zip(before.rows, after.rows, strict=False)
        if old and new and old != new and old_cells == new_cells
        if name_key(old) not in names or name_key(old) == name_key(new)
    ]


def _changed_cells(before: Table, after: Table) -> dict[tuple[int, int], Cell]:
    return {
        (row, column): cell
        for row, cells in enumerate(after.rows)
        for column, cell in enumerate(cells)
        if row >= len(before.rows) or cell != before.rows[row][column]
    }


def without_rows(project: Project, name: str, rows: Collection[int]) -> Project:
    """A product that has never sold is no more than its row in Products, and goes from every table with it."""
    before, table = project.tables, project.tables.table(name).without(rows)
    tables = before.with_table(name, table)
    if SPECS[name].describes != PRODUCT:
        return replace(project, tables=tables)
    has_sold = np.count_nonzero(np.nan_to_num(before.sales.figures), axis=0).tolist()
    staying = set(map(name_key, [*table.column("Product"), *itertools.compress(before.sales.header, has_sold)]))
    deleted = (str(row[0]) for number, row in enumerate(before.products.rows) if number in rows and row[0])
    return after_regrouping(
        project, without_products(tables, (product for product in deleted if name_key(product) not in staying))
    )
