"""Give products, families and groups other names in every table. What comes to share a name is folded into one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from engine.core.adjustments import PRODUCT
from engine.core.products import Alias
from engine.tables.cells import Cell, Table, joined_list, list_without, name_key, split_list, sum_of_cells
from engine.tables.declaring import ALSO_CALLED, ITEM, Column, TableSpec
from engine.tables.naming import NAMED_LEVELS, Named, Naming
from engine.tables.registry import DESCRIBING, SPECS, Tables

# A new name for each level and `name_key` of an old one.
NewNames = Mapping[tuple[str, str], str]


def new_names_of(aliases: Iterable[Alias]) -> dict[tuple[str, str], str]:
    return {(alias.level, name_key(alias.name)): alias.stands_for for alias in aliases}


def renamed(tables: Tables, new_names: NewNames) -> Tables:
    """Where rows or columns are folded, the cells of the one that already had the name come first."""
    if not new_names:
        return tables
    tables = _with_families_named(tables, new_names)
    renaming = _Renaming(tables, new_names)
    for name, spec in SPECS.items():
        table = tables.table(name)
        changed = renaming.of_headings(spec, table) if spec.has_products_across else renaming.of_rows(spec, table)
        if changed != table:
            tables = tables.with_table(name, changed)
    return tables


def _with_families_named(tables: Tables, new_names: NewNames) -> Tables:
    """A family that goes by its group's name needs its own, once either is renamed."""
    places = zip(*map(tables.products.column, ("Product", "Family", "Group")), strict=True)
    old_names = {key for level, key in new_names if level != PRODUCT}
    unnamed = {
        str(product): group
        for product, family, group in places
        if product and group and not family and name_key(group) in old_names
    }
    return tables.with_named_cells("products", "Family", unnamed) if unnamed else tables


class _Renaming:
    def __init__(self, tables: Tables, new_names: NewNames) -> None:
        self._new_names = new_names
        names = {
            level: [*tables.names[level], *(key for of, key in new_names if of == level)] for level in NAMED_LEVELS
        }
        self._before = Naming(names)
        self._after = Naming({level: [self._name(level, name) for name in names[level]] for level in names})

    def _name(self, level: str, name: str) -> str:
        return self._new_names.get((level, name_key(name)), name)

    def _cell(self, column: Column, cell: Cell) -> Cell:
        if not (column.names and cell):
            return cell
        if column.is_list:
            old = split_list(cell)
            new = [self._name(column.names, name) for name in old]
            return cell if new == old else joined_list(dict.fromkeys(new))
        if column.names != ITEM:
            return self._new_names.get((column.names, name_key(cell)), cell)
        if not (meant := self._before.meaning(cell)):
            return cell
        is_renamed = (meant.level, name_key(meant.name)) in self._new_names
        # A family keeps its rows when a product takes its name.
        if is_renamed or self._after.meaning(cell) != meant:
            return self._after.spelling(Named(meant.level, self._name(*meant)))
        return cell

    def of_headings(self, spec: TableSpec, table: Table) -> Table:
        if all(self._name(PRODUCT, name) == name for name in table.header[1:]):
            return table
        periods, *columns = zip(table.header, *table.rows, strict=True)
        renamed_columns = [(self._name(PRODUCT, str(column[0])), *column[1:]) for column in columns]
        header, *rows = zip(periods, *_folded(spec, columns, renamed_columns, width=1), strict=True)
        return Table(tuple(map(str, header)), tuple(rows))

    def of_rows(self, spec: TableSpec, table: Table) -> Table:
        width = len(spec.columns)
        rows = [(*map(self._cell, spec.columns, row), *row[width:]) for row in table.rows]
        if tuple(rows) == table.rows:
            return table
        if spec.describes:
            rows = [_without_itself(spec, row) for row in _folded(spec, table.rows, rows, width=1)]
        elif spec.figures:
            rows = _folded(spec, table.rows, rows, width)
        elif not spec.keeps_repeats:
            rows = list(dict.fromkeys(rows))
        return Table(table.header, tuple(rows))


def _folded(
    spec: TableSpec, old: Sequence[tuple[Cell, ...]], new: Sequence[tuple[Cell, ...]], width: int
) -> list[tuple[Cell, ...]]:
    """The `new` lines, of which those that the renaming has given the same first `width` cells are made one."""
    keys = [tuple(map(name_key, line[:width])) for line in new]
    joined = {key for key, before in zip(keys, old, strict=True) if key != tuple(map(name_key, before[:width]))}
    alike: dict[object, list[tuple[Cell, ...]]] = defaultdict(list)
    for number, (key, before, line) in enumerate(zip(keys, old, new, strict=True)):
        lines = alike[key if key in joined else number]
        lines.insert(0 if name_key(before[0]) == key[0] else len(lines), line)
    return [lines[0] if len(lines) == 1 else _as_one(spec, lines, width) for lines in alike.values()]


def _as_one(spec: TableSpec, lines: list[tuple[Cell, ...]], width: int) -> tuple[Cell, ...]:
    cells = list(lines[0][:width])
    for index, given in enumerate(list(zip(*lines, strict=True))[width:], width):
        if spec.adds_up:
            cells.append(sum_of_cells(given))
        elif spec.column(index).name == ALSO_CALLED:
            cells.append(joined_list(dict.fromkeys(name for cell in given for name in split_list(cell))))
        else:
            cells.append(next((cell for cell in given if cell is not None), None))
    return tuple(cells)


def _without_itself(spec: TableSpec, row: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """A product is neither like itself, nor its own successor, nor also called by its name."""
    itself, cells = {name_key(row[0])}, zip(spec.columns, row, strict=True)
    return tuple(list_without(cell, itself) if column.is_list else cell for column, cell in cells)


def with_other_names(tables: Tables, aliases: Iterable[Alias]) -> Tables:
    """Each is added to the Also called of what it stands for."""
    other_names: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    aliases = [alias for alias in aliases if name_key(alias.name) != name_key(alias.stands_for)]
    for alias in [*tables.aliases, *aliases]:
        other_names[alias.level, name_key(alias.stands_for)].setdefault(name_key(alias.name), alias.name)
    for level, spec in DESCRIBING.items():
        bearers = [alias.stands_for for alias in aliases if alias.level == level]
        if cells := {name: joined_list(other_names[level, name_key(name)].values()) for name in bearers}:
            tables = tables.with_named_cells(spec.name, ALSO_CALLED, cells)
    return tables


def without_products(tables: Tables, names: Iterable[str]) -> Tables:
    """With all their rows and columns, and every mention of them."""
    keys = set(map(name_key, names))
    for name, spec in SPECS.items():
        table = tables.table(name)
        if spec.has_products_across:
            table = table.without(
                columns=[at for at, heading in enumerate(table.header) if at and name_key(heading) in keys]
            )
        elif spec.columns[0].names in (PRODUCT, ITEM):
            table = table.without(rows=[at for at, row in enumerate(table.rows) if name_key(row[0]) in keys])
        lists = [at for at, column in enumerate(spec.columns) if column.is_list and column.names == PRODUCT]
        mentions = {
            (number, at): list_without(row[at], keys)
            for at in lists
            for number, row in enumerate(table.rows)
            if row[at]
        }
        singles = [at for at, column in enumerate(spec.columns) if at and column.names == ITEM]
        mentions |= {
            (number, at): None for at in singles for number, row in enumerate(table.rows) if name_key(row[at]) in keys
        }
        tables = tables.with_table(name, table.with_cells(mentions))
    return tables
