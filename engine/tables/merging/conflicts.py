"""Places in which the planner and a file differ: what each has there now, and how the file's side is taken."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from engine.core.adjustments import PRODUCT
from engine.core.notes import Note, about_refresh
from engine.tables.cells import Cell, name_key
from engine.tables.declaring import TableSpec
from engine.tables.merging.describing import described, line_name
from engine.tables.merging.lines import (
    PERIODS,
    PERIODS_LABELS,
    Key,
    Line,
    Lines,
    copied,
    is_line_of,
    key_of,
    lines_of,
    table_of,
)
from engine.tables.merging.periods import Periods
from engine.tables.merging.three_way import Difference, set_field
from engine.tables.registry import DESCRIBING, SPECS, Tables

_PRODUCTS = DESCRIBING[PRODUCT].name


@dataclass(frozen=True)
class Conflict:
    """In a table's line with these `labels`. The `field` is a heading or a period; blank, it is the whole line.

    `source` is the file's path.
    """

    table: str
    labels: tuple[Cell, ...]
    field: str
    source: str = ""


def conflict_at(spec: TableSpec, difference: Difference, periods: Periods) -> Conflict:
    return Conflict(
        spec.name, difference.labels, periods.label(difference.field) if spec.figures else difference.field or ""
    )


class Sides:
    """The project's `tables` beside a file's `reading`, which must know the products by the same names."""

    def __init__(self, tables: Tables, reading: Tables) -> None:
        self._tables, self._reading, self.periods = tables, reading, Periods(tables.sales)
        self._parsed: dict[str, tuple[Lines, Lines]] = {}

    def _lines(self, name: str) -> tuple[Lines, Lines]:
        if name not in self._parsed:
            ours, theirs = (
                lines_of(SPECS[name], tables.table(name), self.periods) for tables in (self._tables, self._reading)
            )
            self._parsed[name] = ours, theirs
        return self._parsed[name]

    def place(self, conflict: Conflict) -> tuple[str, Key, Any]:
        """The table, the line's key and the field's, if it is of one."""
        spec = SPECS[conflict.table]
        key = PERIODS if conflict.labels == PERIODS_LABELS else key_of(spec, conflict.labels, self.periods)
        return spec.name, key, self.periods.key(conflict.field) if spec.figures else conflict.field or None

    def difference(self, conflict: Conflict) -> Difference:
        name, key, field = self.place(conflict)
        lines = (side.get(key) for side in self._lines(name))
        ours, theirs = (line.fields.get(field) if line and field is not None else line for line in lines)
        return Difference(conflict.labels, field, ours, theirs)

    def note(self, conflict: Conflict, file: str) -> Note | None:
        """None once the two agree."""
        difference = self.difference(conflict)
        is_whole_line = difference.field is None
        if difference.ours == difference.theirs or (is_whole_line and difference.ours and difference.theirs):
            return None
        if self._is_deleted_product(conflict):
            return about_refresh.deleted_product(line_name(conflict.labels), file)
        return about_refresh.conflict(*described(SPECS[conflict.table], difference, self.periods), file)

    def _is_deleted_product(self, conflict: Conflict) -> bool:
        return conflict.table == _PRODUCTS and not conflict.field and self.difference(conflict).ours is None

    def with_files_side(self, conflicts: Collection[Conflict]) -> Tables:
        """A deleted product comes back with all its lines."""
        tables = self._tables
        returning = {name_key(conflict.labels[0]) for conflict in conflicts if self._is_deleted_product(conflict)}
        for name in SPECS if returning else dict.fromkeys(conflict.table for conflict in conflicts):
            before, theirs = self._lines(name)
            ours = copied(before)
            ours |= {key: line for key, line in theirs.items() if is_line_of(SPECS[name], key, returning)}
            for conflict in conflicts:
                if conflict.table == name:
                    self._take(conflict, ours)
            if ours != before:
                tables = tables.with_table(name, table_of(SPECS[name], ours, self.periods))
        return tables.with_products_listed()

    def _take(self, conflict: Conflict, ours: Lines) -> None:
        (_, key, field), theirs = self.place(conflict), self.difference(conflict).theirs
        if field is not None:
            set_field(ours.setdefault(key, Line(conflict.labels)), field, theirs)
        elif theirs:
            ours[key] = theirs
        else:
            ours.pop(key, None)
