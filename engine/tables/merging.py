"""Lay one table over another."""

from engine.tables.cells import Cell, Table, name_key

# The columns that say which row is which.
_KEYS = {
    "products": ("Product",),
    "families": ("Family",),
    "competition": ("From", "Performance", "Family"),
    "market": ("Period", "Family"),
    "indicators": ("Product", "Indicator", "Period", "Issued"),
    "settings": ("Setting", "Family"),
    "events": ("Product", "From", "Until", "Region", "Kind"),
    "overrides": ("Item", "From", "Until", "Region"),
}


def merged(name: str, old: Table, new: Table, new_wins: bool) -> Table:
    """The rows of both, for a table with fixed columns. Where both have a row, the one fills the other's blanks."""
    columns = [old.header.index(column) for column in _KEYS[name]]
    rows = {tuple(name_key(row[at]) for at in columns): row for row in old.rows if any(row)}
    for row in new.rows:
        key = tuple(name_key(row[at]) for at in columns)
        first, second = (row, rows.get(key, row)) if new_wins else (rows.get(key, row), row)
        rows[key] = tuple(other if cell is None else cell for cell, other in zip(first, second, strict=True))
    return Table.blank(name, rows.values())


def with_changes_of_the_file(name: str, current: Table, last_read: Table, read_now: Table) -> Table:
    """Rows that the file has gained come in, and those that it has lost go, unless the planner has changed them since.

    Whatever the planner has added, changed or deleted stays so until the file changes that very row.
    """
    columns = [current.header.index(column) for column in _KEYS[name]]

    def key(row: tuple[Cell, ...]) -> tuple[str, ...]:
        return tuple(name_key(row[at]) for at in columns)

    known = set(last_read.rows)
    gained, lost = [row for row in read_now.rows if row not in known], known - set(read_now.rows)
    replaced = set(map(key, gained))
    return Table.blank(name, [*(row for row in current.rows if row not in lost and key(row) not in replaced), *gained])


def merged_by_product(old: Table, new: Table) -> Table:
    """Every figure of both, and the new one where both have one."""
    names = {name_key(name): name for table in (old, new) for name in table.header[1:]}
    periods: dict[Cell, dict[str, Cell]] = {}
    for table in (old, new):
        keys = list(map(name_key, table.header[1:]))
        for period, *prices in table.rows:
            given = {key: price for key, price in zip(keys, prices, strict=True) if price is not None}
            periods.setdefault(period, {}).update(given)
    rows = tuple((period, *map(prices.get, names)) for period, prices in periods.items() if prices)
    return Table(((old if old.rows else new).header[0], *names.values()), rows)
