"""A product with several names may come under them in different files. Its sales are then their sum."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from engine.core.adjustments import PRODUCT
from engine.files.project.contents import NO_TABLES, Source
from engine.tables.cells import Cell, Table, name_key, sum_of_cells
from engine.tables.identities import identities_in
from engine.tables.inputs import sales
from engine.tables.merging.lines import PERIODS, Line, fields_of, lines_of, table_of
from engine.tables.merging.periods import PeriodKey, Periods, common_periods
from engine.tables.merging.three_way import set_field
from engine.tables.registry import SPECS, Tables
from engine.workflow.identity import under_todays_names

# Names that were never merged are parts only if their figures differ in most of at least so many periods.
_FEWEST_PERIODS = 3
Figures = dict[PeriodKey, Cell]


def _names_of(tables: Tables) -> dict[str, list[str]]:
    """The `name_key` of every name of each product that has several, its first identity first."""
    others = defaultdict(list)
    for alias in tables.aliases:
        if alias.level == PRODUCT:
            others[alias.stands_for].append(name_key(alias.name))
    identities = identities_in(tables.identities, others)
    return {name: list(dict.fromkeys([*identities[name], name_key(name), *others[name]])) for name in others}


def _columns(table: Table, identities: Mapping[str, str]) -> Table:
    """Those of a Sales table that have one of these identities, which go by `name_key`, and under it."""
    others = [at for at, name in enumerate(table.header) if at and name_key(name) not in identities]
    kept = table.without(columns=others)
    header = kept.header[0], *(identities[name_key(name)] for name in kept.header[1:])
    return Table(header, kept.rows) if header[1:] else NO_TABLES.sales


def parts_in(incoming: Tables, ours: Tables) -> Table:
    """A file that knows of the other names, as an export does, gives the whole product and no part."""
    known = {name_key(alias.name) for alias in incoming.aliases}
    parts = {part: part for parts in _names_of(ours).values() if not known.intersection(parts) for part in parts}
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


@dataclass(frozen=True)
class Completed:
    """A file's `tables`, with the other parts of these `products` added.

    In the periods in which the file has only a `lesser` part of a product, it does not speak for the whole.
    """

    tables: Tables
    products: tuple[str, ...] = ()
    lesser: Mapping[str, Collection[PeriodKey]] = field(default_factory=dict)


def with_missing_parts(incoming: Tables, parts: Table, ours: Tables, others: Sequence[Source]) -> Completed:
    """The latest figures that the `others` gave for the names that the file lacks are added to its own."""
    periods = common_periods(ours.sales, incoming.sales) if parts.rows else None
    if periods is None:
        return Completed(incoming)
    lines, names_of = lines_of(sales.SPEC, incoming.sales, periods), _names_of(ours)
    given, wholes = _figures([parts], periods), _figures([ours.sales], periods)
    elsewhere = _figures([source.parts for source in others], periods)
    completed, lesser = [], {}
    for product, identities in identities_in(ours.identities, names_of).items():
        present = [name for name in names_of[product] if name in given]
        if not present:
            continue
        stated = {period: sum_of_cells(given[name].get(period) for name in present) for period in lines[PERIODS].fields}
        absent = {name: elsewhere[name] for name in names_of[product] if name in elsewhere and name not in given}
        lacking = _other_parts(absent, stated, identities if set(present) & set(identities) else ())
        if _add_parts(lines[present[0],], lacking, stated, wholes.get(name_key(product), {})):
            completed.append(product)
        has_main_part = identities[0] in present or name_key(product) in present
        if not has_main_part and (lacking or len(identities) > 1):
            main_part = elsewhere.get(identities[0], {}) if lacking else {}
            lesser[product] = [period for period, figure in main_part.items() if figure]
    return Completed(replace(incoming, sales=table_of(sales.SPEC, lines, periods)), tuple(completed), lesser)


def _other_parts(absent: Mapping[str, Figures], stated: Figures, merged_with: Collection[str]) -> list[Figures]:
    """Of the names that the file lacks, those that are parts, and not just another code for the `stated` sales."""
    return [figures for name, figures in absent.items() if name in merged_with or _mostly_differ(stated, figures)]


def _figures(tables: Sequence[Table], periods: Periods) -> dict[Hashable, Figures]:
    """By the `name_key` of each product. Where several tables have a figure, the first's counts."""
    figures: dict[Hashable, Figures] = {}
    for table in reversed(tables):
        for key, line in lines_of(sales.SPEC, table, periods).items():
            figures.setdefault(key[0], {}).update(line.fields)
    return figures


def _add_parts(line: Line, parts: Sequence[Figures], stated: Figures, whole: Figures) -> bool:
    """A `stated` figure that is the `whole` already, as after a change of code, gets nothing. Says whether any did."""
    short = [
        period for period in stated if stated[period] != whole.get(period) and any(part.get(period) for part in parts)
    ]
    for period in short:
        line.fields[period] = sum_of_cells([line.fields.get(period), *(part.get(period) for part in parts)])
    return bool(short)


def _mostly_differ(one: Figures, other: Figures) -> bool:
    shared = [period for period, figure in one.items() if figure and other.get(period)]
    return len(shared) >= _FEWEST_PERIODS and sum(one[period] != other[period] for period in shared) > len(shared) / 2


def without_lesser_entries(
    now: Tables, last: Tables, ours: Tables, lesser: Mapping[str, Collection[PeriodKey]]
) -> Tables:
    """A lesser part's row in Products, and its prices beside the main part's sales, count as unchanged."""
    periods = common_periods(ours.sales, now.sales) if lesser else None
    if periods is None:
        return now
    for name in ("products", "prices"):
        lines, before = (lines_of(SPECS[name], tables.table(name), periods) for tables in (now, last))
        for product, main_periods in lesser.items():
            key = (name_key(product),)
            if key in lines:
                earlier = fields_of(before, key)
                for place in list(main_periods if name == "prices" else lines[key].fields | earlier):
                    set_field(lines[key], place, earlier.get(place))
        now = now.with_table(name, table_of(SPECS[name], lines, periods))
    return now
