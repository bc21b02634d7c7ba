"""A difference between two states of a line, as the facts of a note."""

from collections.abc import Iterable
from typing import NamedTuple

from engine.tables.cells import Cell
from engine.tables.declaring import TableSpec
from engine.tables.merging.lines import Entry, Line
from engine.tables.merging.periods import Periods
from engine.tables.merging.three_way import Difference
from engine.tables.text.period_columns import cell_text


class Described(NamedTuple):
    """`ours` and `theirs` are None for a blank, or for a line that is not there."""

    place: str
    ours: str | None
    theirs: str | None


def described(spec: TableSpec, difference: Difference, periods: Periods) -> Described:
    values, place = (difference.ours, difference.theirs), f"{spec.label}, {line_name(difference.labels)}"
    headings = {heading for entry in values if isinstance(entry, Entry) for heading, _ in entry.cells}
    if spec.figures:
        place += f", {periods.label(difference.field)}"
    elif len(headings) == 1:
        place += f", {min(headings)}"
    ours, theirs = (_shown(value, with_headings=len(headings) != 1) for value in values)
    return Described(place, ours, theirs)


def line_name(labels: Iterable[Cell]) -> str:
    return ", ".join(filter(None, map(cell_text, labels)))


def _shown(value: Line | Entry | Cell, with_headings: bool = False) -> str | None:
    if isinstance(value, Line):
        entries = ", ".join(str(_shown(entry, with_headings=True)) for entry in value.fields.values())
        return f"this row ({entries})" if entries else "this row"
    if isinstance(value, Entry):
        return ", ".join(
            f"{heading} {_shown(cell)}" if with_headings else str(_shown(cell)) for heading, cell in value.cells
        )
    return f"{value:,.10g}" if isinstance(value, float) else value
