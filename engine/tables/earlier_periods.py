"""A file that holds only the latest periods adds to the history, and does not erase it."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.tables.cells import REGION_LABELS, Cell, Table, Tables, name_key
from engine.tables.period_series import locate, read_series


def with_earlier_periods(new: Tables, old: Tables) -> Tables:
    """`new`, with the sales that `old` has before its first period, if both are of the same products and periods."""
    rows = [row for row in old.sales.rows if row[0] is not None]
    if not (rows and new.sales.rows and _products(new.sales) & _products(old.sales)):
        return new
    try:
        before, after = (read_series([row[0] for row in own], old.sales.header[0]) for own in (rows, new.sales.rows))
        start = locate(before.timeline, after.timeline.label(0))
    except InputError:
        return new
    is_one_period = after.length == 1  # That cannot show how long a period is.
    if start <= 0 or not (is_one_period or before.timeline.noun == after.timeline.noun):
        return new
    earlier = [row for row, index in zip(rows, before.indexes, strict=True) if index < start]
    later = [row for row, index in zip(rows, before.indexes, strict=True) if index >= start]
    sales = new.sales
    if before.timeline.first.unit != after.timeline.first.unit:
        sales = sales.with_cells({(0, 0): before.timeline.label(start)})
    # A product that sold in the file's periods, and is not in it, has vanished.
    ended = [name for at, name in enumerate(old.sales.header) if at and not any(row[at] for row in later)]
    header = (*sales.header, *(name for name in ended if name_key(name) not in _products(sales)))
    sales = Table(header, (*_under(header, Table(old.sales.header, tuple(earlier))), *_under(header, sales)))
    periods = {before.timeline.label(index) for index in range(start)}
    return replace(new, sales=sales, regions=_joined_regions(new.regions, old.regions, periods, _products(sales)))


def _products(sales: Table) -> set[str]:
    return set(map(name_key, sales.header[1:]))


def _under(header: tuple[str, ...], sales: Table) -> list[tuple[Cell, ...]]:
    columns = {name_key(name): at for at, name in enumerate(sales.header) if at}
    places = [0, *(columns.get(name_key(name)) for name in header[1:])]
    return [tuple(None if at is None else row[at] for at in places) for row in sales.rows]


def _joined_regions(new: Table, old: Table, periods: set[str], products: set[str]) -> Table:
    if not new.rows:
        return new
    labels = len(REGION_LABELS)
    kept = [at for at, period in enumerate(old.header) if at >= labels and period in periods]
    names = {tuple(map(name_key, row[:labels])): row[:labels] for table in (old, new) for row in table.rows}
    earlier = {tuple(map(name_key, row[:labels])): [row[at] for at in kept] for row in old.rows}
    later = {tuple(map(name_key, row[:labels])): row[labels:] for row in new.rows}
    none_earlier, none_later = [None] * len(kept), [None] * (len(new.header) - labels)
    rows = tuple(
        (*name, *earlier.get(key, none_earlier), *later.get(key, none_later))
        for key, name in names.items()
        if key[0] in products
    )
    return Table((*REGION_LABELS, *(old.header[at] for at in kept), *new.header[labels:]), rows)
