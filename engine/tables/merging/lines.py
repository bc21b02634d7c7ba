"""Any table as lines that are found by their keys, each with fields that are found by their names.

A record is a line, and its other columns are the fields. In a series a line is a product, or a product in a region,
and the fields are its periods. A blank is no field.
"""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from engine.core.adjustments import PRODUCT
from engine.tables.cells import Cell, Table, joined_list, name_key, split_list
from engine.tables.declaring import ALSO_CALLED, ITEM, LAST, PERIOD, Column, TableSpec
from engine.tables.inputs import sales
from engine.tables.merging.periods import PeriodKey, Periods
from engine.tables.registry import DESCRIBING
from engine.tables.text.period_columns import cell_text
from engine.tables.text.periods import INCOMPLETE, is_incomplete

Key = tuple[Hashable, ...]
# The line of Sales that says which periods it has, and whether each is complete.
PERIODS: Key = ("", "periods")
PERIODS_LABELS = ("Each period's mark",)
COMPLETE = "complete"


@dataclass(frozen=True)
class Entry:
    """A field of a record. Two are equal if they mean the same, however their `cells` are spelt."""

    meaning: Hashable
    cells: tuple[tuple[str, Cell], ...] = field(compare=False)


@dataclass
class Line:
    """`labels` are the cells of its key."""

    labels: tuple[Cell, ...]
    fields: dict[Any, Any] = field(default_factory=dict)

    def copy(self) -> "Line":
        return Line(self.labels, dict(self.fields))

    def drop(self, names: Collection[Any]) -> None:
        self.fields = {name: value for name, value in self.fields.items() if name not in names}


Lines = dict[Key, Line]


def fields_of(lines: Lines, key: Key) -> dict[Any, Any]:
    """A line that is not there has none."""
    return lines[key].fields if key in lines else {}


def key_columns(spec: TableSpec) -> list[Column]:
    if spec.has_products_across:
        return list(DESCRIBING[PRODUCT].columns[:1])
    return [spec.columns[spec.header.index(heading)] for heading in spec.key]


def key_of(spec: TableSpec, labels: Sequence[Cell], periods: Periods) -> Key:
    columns = key_columns(spec)
    cells = {column.name: label for column, label in zip(columns, labels, strict=True)}
    return tuple(
        _meaning(column, label or cells.get(column.blank_like), periods)
        if column.kind == PERIOD
        else name_key(cell_text(label))
        for column, label in zip(columns, labels, strict=True)
    )


def _meaning(column: Column, cell: Cell, periods: Periods) -> Hashable:
    if column.kind == PERIOD:
        first, last = periods.span(cell)
        return last if column.span_end == LAST else first
    if column.is_list:
        return tuple(map(name_key, split_list(cell)))
    return name_key(cell) if column.names else cell


def lines_of(spec: TableSpec, table: Table, periods: Periods) -> Lines:
    """Lines that share a key are told apart by their order."""
    lines: Lines = {}
    for line in _series_lines(spec, table, periods) if spec.figures else _record_lines(spec, table, periods):
        key = key_of(spec, line.labels, periods)
        while key in lines:
            key += ("again",)
        lines[key] = line
    if spec is sales.SPEC:
        labels = table.column(table.header[0])
        marks = {
            key: INCOMPLETE if is_incomplete(label) else COMPLETE
            for key, label in zip(_period_keys(labels, periods), labels, strict=True)
            if label
        }
        lines[PERIODS] = Line(PERIODS_LABELS, marks)
    return lines


def _record_lines(spec: TableSpec, table: Table, periods: Periods) -> Iterator[Line]:
    further = [column for column in spec.columns if column.name not in spec.key]
    for row in table.rows:
        if row.count(None) == len(row):
            continue
        cells = dict(zip(table.header, row, strict=True))
        line = Line(tuple(cells[heading] for heading in spec.key))
        for column in further:
            if column.name == ALSO_CALLED:  # Each name is a field, so that the planner and the file can both add some.
                for name in split_list(cells[ALSO_CALLED]):
                    line.fields[f"{ALSO_CALLED} {name_key(name)}"] = Entry(True, ((ALSO_CALLED, name),))
            elif column.name in spec.one_of and cells[column.name] is not None:
                given = tuple((heading, cells[heading]) for heading in spec.one_of if cells[heading] is not None)
                line.fields[spec.one_of[0]] = Entry(given, given)
            elif (cell := cells[column.name]) is not None:
                line.fields[column.name] = Entry(_meaning(column, cell, periods), ((column.name, cell),))
        yield line


def _period_keys(labels: Sequence[Cell], periods: Periods) -> list[PeriodKey]:
    """A period that stands twice is a bad cell, which the merge leaves as it finds it."""
    keys: dict[PeriodKey, None] = {}
    for label in labels:
        key = periods.key(label)
        while key in keys:
            key = f"{periods.label(key)} "
        keys[key] = None
    return list(keys)


def _series_lines(spec: TableSpec, table: Table, periods: Periods) -> Iterator[Line]:
    header, *rows = (
        zip(table.header, *table.rows, strict=True) if spec.has_products_across else (table.header, *table.rows)
    )
    width = len(spec.key)
    keys = _period_keys(header[width:], periods)
    for row in rows:
        figures = {key: figure for key, figure in zip(keys, row[width:], strict=True) if figure is not None}
        if figures or spec is sales.SPEC:
            yield Line(row[:width], figures)


def table_of(spec: TableSpec, lines: Lines, periods: Periods) -> Table:
    if not spec.figures:
        return spec.table(_record_row(spec, line) for line in lines.values())
    marks = fields_of(lines, PERIODS)
    used = dict.fromkeys(key for line in lines.values() for key in line.fields)
    keys: list[PeriodKey] = [
        *sorted(key for key in used if isinstance(key, int)),
        *(key for key in used if isinstance(key, str)),
    ]
    labels = [periods.label(key).strip() + (f" {INCOMPLETE}" if marks.get(key) == INCOMPLETE else "") for key in keys]
    rows = tuple((*line.labels, *map(line.fields.get, keys)) for key, line in lines.items() if key != PERIODS)
    if not spec.has_products_across:
        return Table((*spec.header, *labels), rows)
    header, *by_period = zip((periods.timeline.heading, *(label or None for label in labels)), *rows, strict=True)
    return Table(header, tuple(by_period))


def _record_row(spec: TableSpec, line: Line) -> list[Cell]:
    given = [cell for entry in line.fields.values() for cell in entry.cells]
    other_names = joined_list(name for heading, name in given if heading == ALSO_CALLED)
    cells = dict(zip(spec.key, line.labels, strict=True)) | dict(given) | {ALSO_CALLED: other_names}
    return [cells.get(heading) for heading in spec.header]


def is_line_of(spec: TableSpec, key: Key, products: Collection[Hashable]) -> bool:
    """Whether a line is of one of these products, which are given by their `name_key`."""
    return key[0] in products and key_columns(spec)[0].names in (PRODUCT, ITEM)


def copied(lines: Lines) -> Lines:
    return {key: line.copy() for key, line in lines.items()}
