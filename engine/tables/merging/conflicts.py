"""What the planner and a file have both changed, and how the file's side can be taken after all."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from engine.core.adjustments import PRODUCT
from engine.core.notes import Note, about_refresh
from engine.tables.cells import Cell, name_key
from engine.tables.declaring import TableSpec
from engine.tables.merging.lines import (
    PERIODS,
    PERIODS_LABELS,
    Entry,
    Line,
    Lines,
    is_line_of,
    key_of,
    lines_of,
    table_of,
)
from engine.tables.merging.periods import Periods
from engine.tables.merging.three_way import Difference, set_field
from engine.tables.registry import DESCRIBING, SPECS, Tables
from engine.tables.text.period_columns import cell_text


@dataclass(frozen=True)
class Conflict:
    """In a table's line with these `labels`. The `field` is a heading or a period; blank, it is the whole line."""

    table: str
    labels: tuple[Cell, ...]
    field: str
    note: Note


def conflict_of(spec: TableSpec, difference: Difference, periods: Periods) -> Conflict:
    line, ours, theirs = line_name(difference.labels), difference.ours, difference.theirs
    if difference.field is None:
        word = about_refresh.deleted_row if ours is None else about_refresh.dropped_row
        return Conflict(spec.name, difference.labels, "", word(spec.label, line))
    field = periods.label(difference.field) if spec.figures else difference.field
    headings = {heading for entry in (ours, theirs) if isinstance(entry, Entry) for heading, _ in entry.cells}
    if len(headings) > 1:
        note = about_refresh.both_changed(
            spec.label, line, *(_shown(value, with_heading=True) for value in (ours, theirs))
        )
    else:
        note = about_refresh.both_changed(
            spec.label, f"{line}, {min(headings, default=field)}", _shown(ours), _shown(theirs)
        )
    return Conflict(spec.name, difference.labels, field, note)


def line_name(labels: Iterable[Cell]) -> str:
    return ", ".join(filter(None, map(cell_text, labels)))


def _shown(value: Entry | Cell, with_heading: bool = False) -> str | None:
    if isinstance(value, Entry):
        return ", ".join(
            f"{heading} {_shown(cell)}" if with_heading else f"{_shown(cell)}" for heading, cell in value.cells
        )
    return f"{value:,.10g}" if isinstance(value, float) else value


def with_files_side(tables: Tables, reading: Tables, conflicts: Collection[Conflict]) -> Tables:
    """`reading` is the file as the merge read it. A deleted product comes back with all its lines."""
    periods = Periods(tables.sales)
    whole_lines = (
        conflict for conflict in conflicts if conflict.table == DESCRIBING[PRODUCT].name and not conflict.field
    )
    products = {name_key(conflict.labels[0]) for conflict in whole_lines}
    for name, spec in SPECS.items():
        chosen = [conflict for conflict in conflicts if conflict.table == name]
        if not (chosen or products):
            continue
        before, ours, theirs = (lines_of(spec, state.table(name), periods) for state in (tables, tables, reading))
        ours |= {key: line for key, line in theirs.items() if is_line_of(spec, key, products)}
        for conflict in chosen:
            _take(spec, conflict, ours, theirs, periods)
        if ours != before:
            tables = tables.with_table(name, table_of(spec, ours, periods))
    return tables.with_products_listed()


def _take(spec: TableSpec, conflict: Conflict, ours: Lines, theirs: Lines, periods: Periods) -> None:
    key = PERIODS if conflict.labels == PERIODS_LABELS else key_of(spec, conflict.labels, periods)
    if conflict.field:
        field = periods.key(conflict.field) if spec.figures else conflict.field
        set_field(
            ours.setdefault(key, Line(conflict.labels)), field, theirs[key].fields.get(field) if key in theirs else None
        )
    elif key in theirs:
        ours[key] = theirs[key]
    else:
        ours.pop(key, None)
