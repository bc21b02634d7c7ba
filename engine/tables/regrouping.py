"""What follows when products change their families or groups: the rows that name those stay usable."""

from collections import defaultdict
from collections.abc import Callable

from engine.core.adjustments import FAMILY, GROUP
from engine.core.products import Alias
from engine.tables.cells import Cell, list_without, name_key
from engine.tables.declaring import ALSO_CALLED, ITEM
from engine.tables.naming import Named, Naming
from engine.tables.registry import DESCRIBING, SPECS, Tables


def _places(tables: Tables, level: str) -> dict[str, str]:
    return tables.family_of if level == FAMILY else tables.group_of


def _members(tables: Tables, level: str) -> dict[str, set[str]]:
    members = defaultdict(set)
    for product, name in _places(tables, level).items():
        members[name_key(name)].add(product)
    return dict(members)


def _cells(tables: Tables, heading: str) -> dict[str, Cell]:
    """A column of Products, by each product's `name_key`."""
    return dict(zip(map(name_key, tables.products.column("Product")), tables.products.column(heading), strict=True))


def with_groups_aligned(before: Tables, after: Tables) -> Tables:
    """A family is in one group. A Group that is changed holds for all of it, and a product that joins it takes its."""
    old_groups, groups = _cells(before, "Group"), _cells(after, "Group")
    families = {product: name_key(family) for product, family in _cells(after, "Family").items() if family}
    typed: dict[str, set[Cell]] = defaultdict(set)
    for product, family in families.items():
        if groups[product] != old_groups.get(product, groups[product]):
            typed[family].add(groups[product])
    group_before = {name_key(family): before.group_of.get(product) for product, family in before.family_of.items()}

    def group_for(product: str) -> Cell:
        family = families[product]
        if family in typed:
            return next(iter(typed[family])) if len(typed[family]) == 1 else groups[product]
        has_joined = product in old_groups and family != name_key(before.family_of.get(product, ""))
        return group_before.get(family, groups[product]) if has_joined else groups[product]

    in_families = (name for name in after.product_names if name_key(name) in families)
    changes = {name: group for name in in_families if (group := group_for(name_key(name))) != groups[name_key(name)]}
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


def _named_in_rows(tables: Tables, naming: Naming) -> set[Named | None]:
    """The families and groups that overrides, events and the like are for."""
    named: set[Named | None] = set()
    for spec in SPECS.values():
        for column in () if spec.describes else spec.columns:
            if column.names in (ITEM, FAMILY, GROUP):
                level = "" if column.names == ITEM else f"({column.names})"
                named.update(naming.meaning(f"{cell}{level}") for cell in tables.table(spec.name).column(column.name))
    return named


def with_emptied_listed(before: Tables, after: Tables) -> Tables:
    """A family or group that has lost its products stays listed in its own table, while other rows name it."""
    levels = FAMILY, GROUP
    gone = {
        level: [name for name in before.names[level] if after.naming.name_at(level, name) is None] for level in levels
    }
    named = _named_in_rows(after, before.naming) if any(gone.values()) else set()
    for level in levels:
        spec = DESCRIBING[level]
        if rows := spec.table([name] for name in gone[level] if (level, name) in named).rows:
            after = after.with_table(spec.name, after.table(spec.name).with_rows(rows))
    return after


def without_aliases_in_use(tables: Tables) -> Tables:
    """A former name that products are given again is a family's or a group's own once more."""
    for level in (FAMILY, GROUP):
        spec, in_use = DESCRIBING[level], _members(tables, level)
        table, at = tables.table(spec.name), spec.header.index(ALSO_CALLED)
        cells = {
            (number, at): shortened
            for number, row in enumerate(table.rows)
            if (shortened := list_without(row[at], in_use)) != row[at]
        }
        if cells:
            tables = tables.with_table(spec.name, table.with_cells(cells))
    return tables
