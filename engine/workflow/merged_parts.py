"""The parts of a merged product may go on coming in different files. Its sales stay their sum."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from engine.files.project.contents import NO_TABLES, Source
from engine.tables.cells import Cell, Table, name_key, sum_of_cells
from engine.tables.identities import identities_in
from engine.tables.inputs import sales
from engine.tables.merging.lines import PERIODS, Key, Line, Lines, lines_of, table_of
from engine.tables.merging.periods import PeriodKey, Periods, common_periods
from engine.tables.registry import Tables
from engine.workflow.identity import under_todays_names


def _merged(tables: Tables) -> dict[str, tuple[str, ...]]:
    """The identities of each product that has several."""
    names = dict.fromkeys(name for _, name in tables.identities if name)
    return {name: parts for name, parts in identities_in(tables.identities, names).items() if len(parts) > 1}


def _columns(table: Table, identities: Mapping[str, str]) -> Table:
    """Those of a Sales table that have one of these identities, which go by `name_key`, and under it."""
    others = [at for at, name in enumerate(table.header) if at and name_key(name) not in identities]
    kept = table.without(columns=others)
    header = kept.header[0], *(identities[name_key(name)] for name in kept.header[1:])
    return Table(header, kept.rows) if header[1:] else NO_TABLES.sales


def parts_in(incoming: Tables, ours: Tables) -> Table:
    """A file that knows of the merge, as an export does, gives the whole product and no part."""
    known = {name_key(alias.name) for alias in incoming.aliases}
    parts = {part: part for parts in _merged(ours).values() if not known.intersection(parts) for part in parts}
    return _columns(incoming.sales, parts) if parts else NO_TABLES.sales


def with_parts_kept(source: Source, tables: Tables, products: Collection[str]) -> Source:
    """Before these products are merged, while its last reading still tells them apart."""
    separate = {
        name_key(name): parts[0]
        for name, parts in identities_in(tables.identities, products).items()
        if len(parts) == 1
    }
    more = _columns(under_todays_names(source.tables, tables).sales, separate)
    if not more.rows:
        return source
    periods = Periods(more)
    lines = lines_of(sales.SPEC, source.parts, periods) | lines_of(sales.SPEC, more, periods)
    return replace(source, parts=table_of(sales.SPEC, lines, periods))


def with_missing_parts(incoming: Tables, parts: Table, ours: Tables, others: Sequence[Source]) -> Tables:
    """The file's sales, with the latest figures that the `others` gave for the parts that it lacks.

    A figure that is already the product's whole, as after a change of its code, gets nothing added.
    """
    periods = common_periods(ours.sales, incoming.sales) if parts.rows else None
    if periods is None:
        return incoming
    given, our_lines = (lines_of(sales.SPEC, table, periods) for table in (parts, ours.sales))
    lines = lines_of(sales.SPEC, incoming.sales, periods)
    elsewhere = [lines_of(sales.SPEC, source.parts, periods) for source in others if source.parts.rows]
    for name, identities in _merged(ours).items():
        present = [(identity,) for identity in identities if (identity,) in given]
        if not present:
            continue
        whole = our_lines.get((name_key(name),), Line(())).fields
        for period in lines[PERIODS].fields:
            stated = sum_of_cells(given[part].fields.get(period) for part in present)
            lacking = [_latest(elsewhere, (identity,), period) for identity in identities if (identity,) not in given]
            if any(lacking) and stated != whole.get(period):
                figures = lines[present[0]].fields
                figures[period] = sum_of_cells([figures.get(period), *lacking])
    return replace(incoming, sales=table_of(sales.SPEC, lines, periods))


def _latest(readings: Sequence[Lines], part: Key, period: PeriodKey) -> Cell:
    figures = (lines[part].fields.get(period) for lines in readings if part in lines)
    return next((figure for figure in figures if figure is not None), None)
