"""A file that begins later than the sales so far is laid over them, and erases nothing that it does not cover."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.notes import listed
from engine.core.periods import Timeline
from engine.tables.cells import REGION_LABELS, Cell, Table, Tables, name_key
from engine.tables.text.period_columns import locate, read_series

_LABELS = len(REGION_LABELS)


def laid_over(old: Tables, new: Tables) -> Tables:
    """`new`, with the periods and products that only `old` has, if it is such a file. Otherwise `new` as it is."""
    rows = [row for row in old.sales.rows if row[0] is not None]
    if not (rows and new.sales.rows and _keys(new.sales.header[1:]) & _keys(old.sales.header[1:])):
        return new
    try:
        before, after = (read_series([row[0] for row in own], old.sales.header[0]) for own in (rows, new.sales.rows))
        start = locate(before.timeline, after.timeline.label(0))
    except InputError:
        return new
    is_one_period = after.length == 1  # That cannot show how long a period is.
    if start <= 0 or not (is_one_period or before.timeline.noun == after.timeline.noun):
        return new
    periods = {index: _by_name(old.sales, row) for index, row in zip(before.indexes, rows, strict=True)}
    labels = {index: row[0] for index, row in zip(before.indexes, rows, strict=True)}
    for index, row in zip(after.indexes, new.sales.rows, strict=True):
        periods[start + index] = periods.get(start + index, {}) | _by_name(new.sales, row)
        is_spelt_alike = before.timeline.first.unit == after.timeline.first.unit
        labels[start + index] = row[0] if is_spelt_alike else before.timeline.label(start + index)
    names = {name_key(name): name for table in (old.sales, new.sales) for name in table.header[1:]}
    joined = tuple((labels[index], *map(periods[index].get, names)) for index in sorted(periods))
    regions = _joined_regions(old.regions, new.regions, before.timeline) if new.regions.rows else new.regions
    return replace(new, sales=Table((old.sales.header[0], *names.values()), joined), regions=regions)


def _keys(names: tuple[Cell, ...]) -> set[str]:
    return set(map(name_key, names))


def _by_name(sales: Table, row: tuple[Cell, ...]) -> dict[str, Cell]:
    return dict(zip(map(name_key, sales.header[1:]), row[1:], strict=True))


def _by_period(regions: Table, timeline: Timeline) -> dict[tuple[str, ...], dict[int, Cell]]:
    periods = [locate(timeline, label) for label in regions.header[_LABELS:]]
    return {tuple(map(name_key, row[:_LABELS])): dict(zip(periods, row[_LABELS:], strict=True)) for row in regions.rows}


def _joined_regions(old: Table, new: Table, timeline: Timeline) -> Table:
    """A product's sales are the sum of the file's regions, so a file that lacks one cannot restate them."""
    names = {tuple(map(name_key, row[:_LABELS])): row[:_LABELS] for table in (old, new) for row in table.rows}
    figures, given = _by_period(old, timeline), _by_period(new, timeline)
    covered = {period for own in given.values() for period in own}
    products, regions = ({key[part] for key in given} for part in range(_LABELS))
    restated = [key for key, own in figures.items() if key[0] in products and any(map(own.get, covered))]
    if lacking := dict.fromkeys(str(names[key][1]) for key in restated if key[1] not in regions):
        raise InputError(
            f"The file has no sales in {listed(list(lacking))}, though its periods had some there. "
            "Nothing was changed. Refresh from a file with all regions."
        )
    for key in restated:
        figures[key] |= dict.fromkeys(covered)
    for key, own in given.items():
        figures[key] = figures.get(key, {}) | own
    periods = sorted({period for own in figures.values() for period in own})
    rows = tuple((*name, *map(figures[key].get, periods)) for key, name in names.items())
    return Table((*REGION_LABELS, *map(timeline.label, periods)), rows)
