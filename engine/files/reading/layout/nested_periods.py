"""Undo Excel's compact pivot layout, which stacks years, months and products in one column."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Note, about_columns
from engine.core.periods import NUMBER, YEAR
from engine.files.reading import vocabulary
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.layout.unpivoting import Field, Records
from engine.tables.text.periods import as_period

_NAME, _DATE = "name", "date"
_MOST_LABELS = 10_000


def unnested(records: Records) -> tuple[Records, list[Note]]:
    """A field for each level. Rows of the outer levels hold subtotals, and go."""
    nested = next((field for field in records.cells if field.on_axis), None)
    if nested is None or len(records[nested].used) > _MOST_LABELS:
        return records, []
    labels = records[nested]
    kinds = labels.mapped(_level)
    # Levels are numbered from the outermost, which comes first.
    order = sorted(kinds.distinct, key=lambda kind: int(np.argmax(kinds.codes == list(kinds.values).index(kind))))
    depth = kinds.evaluate(order.index, -1)
    if len(order) < 2 or not _is_outline(records, nested, depth, order):
        return records, []
    cells = {field: column for field, column in records.cells.items() if field is not nested}
    for level, kind in enumerate(order):
        heading = {_NAME: "Product", _DATE: "Period"}.get(kind, kind.title())
        cells[replace(nested, heading=heading, on_axis=kind != _NAME)] = labels.blanked(depth != level).filled_down()
    note = about_columns.nested_rows(nested.title)
    return replace(records, cells=cells).where(depth == len(order) - 1), [note]


def _level(cell: Raw) -> str | None:
    if vocabulary.says_total(cell):
        return None
    if part := vocabulary.part_of_year(cell):
        return part[0]
    period = as_period(cell)
    if period is None or period.unit == NUMBER:
        return _NAME
    return YEAR if period.unit == YEAR else _DATE


def _is_outline(records: Records, nested: Field, depth: Array, kinds: list[str]) -> bool:
    """Each row of an outer level must be followed by one of the next. One name alone may be a mistyped period."""
    one_a_line = np.unique(records.rows if nested.row is None else np.asarray(records.columns), return_index=True)[1]
    depth = depth[one_a_line]
    depth = depth[depth >= 0]
    outer = np.flatnonzero(depth[:-1] < len(kinds) - 1)
    names = np.count_nonzero(depth == kinds.index(_NAME)) if _NAME in kinds else 2
    return bool(np.all(depth[outer + 1] == depth[outer] + 1) and names > 1 and depth[-1] == len(kinds) - 1)
