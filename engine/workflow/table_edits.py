"""What the planner's edits of a table mean for the rest of the project."""

import itertools
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from engine.core.adjustments import PRODUCT
from engine.files.project.contents import Project
from engine.tables.cells import Table, name_key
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
    names = set(map(name_key, table.column(table.header[0])))
    for old, new in zip(before.rows, table.rows, strict=False) if len(table.rows) >= len(before.rows) else ():
        is_renamed = old[0] and new[0] and old[0] != new[0] and old[1:] == new[1:]
        if is_renamed and (name_key(old[0]) not in names or name_key(old[0]) == name_key(new[0])):
            project = with_name_changed(project, level, str(old[0]), str(new[0]))
    if project.tables.table(name) is not before:
        renamed_rows = project.tables.table(name).rows
        cells = {
            (row, at): cell
            for row, cells in enumerate(table.rows)
            for at, cell in enumerate(cells)
            if row >= len(before.rows) or cell != before.rows[row][at]
        }
        table = Table(table.header, renamed_rows).with_cells(cells)
    tables = project.tables.with_table(name, table)
    for alias in set(tables.aliases) - set(project.tables.aliases):
        bearer = tables.naming.name_at(PRODUCT, alias.name)
        if (
            alias.level == PRODUCT
            and bearer
            and bearer != alias.stands_for
            and name_key(bearer) == name_key(alias.name)
        ):
            raise NameInUse(bearer, alias.stands_for)
    return regrouped_by_hand(project, tables)


def without_rows(project: Project, name: str, rows: Collection[int]) -> Project:
    """A product that has never sold is no more than its row in Products, and goes from every table with it."""
    before, table = project.tables, project.tables.table(name).without(rows)
    tables = before.with_table(name, table)
    if SPECS[name].describes == PRODUCT:
        has_sold = np.count_nonzero(np.nan_to_num(before.sales.figures), axis=0).tolist()
        staying = set(map(name_key, [*table.column("Product"), *itertools.compress(before.sales.header, has_sold)]))
        deleted = (row[0] for number, row in enumerate(before.products.rows) if number in rows and row[0])
        tables = without_products(tables, (str(product) for product in deleted if name_key(product) not in staying))
    return after_regrouping(project, tables) if SPECS[name].describes == PRODUCT else replace(project, tables=tables)
