"""What follows when products change their families or groups: the rows that name those stay usable."""

from collections import defaultdict

from engine.core.adjustments import FAMILY, GROUP
from engine.core.market import Alias
from engine.core.notes import Callable
from engine.tables.cells import Cell, joined_list, name_key, split_list
from engine.tables.declaring import ALSO_CALLED, ITEM
from engine.tables.registry import DESCRIBING, SPECS, Tables


def _places(tables: Tables, level: str) -> dict[str, str]:
    return tables.family_of if level == FAMILY else tables.group_of


def _members(tables: Tables, level: str) -> dict[str, set[str]]:
    members = defaultdict(set)
    for product, name in _places(tables, level).items():
        members[name_key(name)].add(product)
    return dict(members)


def with_groups_aligned(before: Tables, after: Tables) -> Tables:
    """A family is in one group. A product that joins it takes that, and a Group that is changed holds for all of it."""
    old_cells, cells = (
        dict(zip(map(name_key, tables.products.column("Product")), tables.products.column("Group"), strict=True))
        for tables in (before, after)
    )
    named_families = {
        name_key(name): name_key(family)
        for name, family in zip(after.products.column("Product"), after.products.column("Family"), strict=True)
        if name and family
    }
    group_of = {name_key(family): before.group_of.get(product) for product, family in before.family_of.items()}
    joined = {
        product: family
        for product, family in named_families.items()
        if family != name_key(before.family_of.get(product, ""))
    }
    chosen: dict[str, set[Cell]] = defaultdict(set)
    for product, family in named_families.items():
        if product in old_cells and cells[product] != old_cells[product]:
            chosen[family].add(cells[product])
    wanted: dict[str, Cell] = {
        product: group_of[family]
        for product, family in joined.items()
        if family in group_of and product in old_cells and family not in chosen
    }
    wanted |= {
        product: min(chosen[family], key=str)
        for product, family in named_families.items()
        if len(chosen.get(family, ())) == 1
    }
    changes = {
        name: wanted[key]
        for name in after.product_names
        if (key := name_key(name)) in wanted and wanted[key] != cells[key]
    }
    return after.with_named_cells("products", "Group", changes) if changes else after


def renamings_in(before: Tables, after: Tables, filed: Callable[[], Tables]) -> list[Alias]:
    """The families and groups that live on under another name, with just the products that they had.

    Renamed cell by cell, a family had only one left before the last edit, so its members in the files count too.
    """
    found, still_there = [], set(map(name_key, after.product_names))
    newcomers = still_there - set(map(name_key, before.product_names))
    for level in (FAMILY, GROUP):
        old, new, in_files = _members(before, level), _members(after, level), None
        for name in before.names[level]:
            members = old.get(name_key(name), set()) & still_there
            heirs = {_places(after, level).get(product, "") for product in members}
            if name_key(name) in new or len(heirs) != 1 or not (heir := heirs.pop()):
                continue
            in_files = _members(filed(), level) if in_files is None else in_files
            if new[name_key(heir)] - newcomers in (members, in_files.get(name_key(name))):
                found.append(Alias(level, name, heir))
    return found


def with_emptied_listed(before: Tables, after: Tables) -> Tables:
    """A family or group that has lost its products stays listed in its own table, while other rows name it."""
    named: set[tuple[str, str]] = set()
    for spec in SPECS.values():
        for column in spec.columns:
            cells = (
                set(after.table(spec.name).column(column.name)) - {None}
                if column.names and not spec.describes
                else set()
            )
            if column.names == ITEM:
                named.update(filter(None, map(before.naming.meaning, cells)))
            elif column.names in (FAMILY, GROUP):
                named.update((column.names, before.naming.name_at(column.names, cell) or "") for cell in cells)
    for level in (FAMILY, GROUP):
        emptied = [
            name for name in before.names[level] if (level, name) in named and after.naming.name_at(level, name) is None
        ]
        if emptied:
            table = DESCRIBING[level]
            after = after.with_table(
                table.name, after.table(table.name).with_rows(table.table([name] for name in emptied).rows)
            )
    return after


def without_aliases_in_use(tables: Tables) -> Tables:
    """A former name that products are given again is a family's or a group's own once more."""
    for level in (FAMILY, GROUP):
        spec, in_use = DESCRIBING[level], _members(tables, level)
        table, at = tables.table(spec.name), spec.header.index(ALSO_CALLED)
        cells: dict[tuple[int, int], Cell] = {
            (number, at): joined_list(name for name in split_list(row[at]) if name_key(name) not in in_use)
            for number, row in enumerate(table.rows)
            if in_use.keys() & set(map(name_key, split_list(row[at])))
        }
        if cells:
            tables = tables.with_table(spec.name, table.with_cells(cells))
    return tables
