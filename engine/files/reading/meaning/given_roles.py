"""The roles that the user has given, matched to a table's fields, rows and product names."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.notes import Note, about_columns, listed
from engine.files.reading import vocabulary
from engine.files.reading.choices import EVERY_VALUE, IGNORE, LINES, SALES, ImportChoices
from engine.files.reading.formats.coded_columns import Encoded
from engine.files.reading.formats.grid import cell_position
from engine.files.reading.layout.unpivoting import PART_STRIDE, Field, Records, is_text
from engine.files.reading.meaning.losses import held_in
from engine.tables.cells import name_key
from engine.tables.text.period_columns import cell_text

_MOST_NAMES = 100_000


@dataclass(frozen=True)
class GivenRoles:
    """`names` holds, by `name_key`, the products that are known to be sales or are to be ignored."""

    fields: dict[Field, str]
    names: dict[str, str]

    def having(self, role: str) -> list[Field]:
        return [field for field, given in self.fields.items() if given == role]


def apply_roles(records: Records, choices: ImportChoices, products: Collection[str]) -> tuple[Records, GivenRoles]:
    """The records less the rows that the user ignores. `products` are names that a Products sheet vouches for."""
    given = GivenRoles({}, dict.fromkeys(products, SALES))
    starts = {f"{part.grid.name}!": number * PART_STRIDE for number, part in enumerate(records.area.parts)}
    for key, role in choices.roles:
        line = key.rpartition("!")[2]
        start = starts.get(key.removesuffix(line), 0)
        if (key, role) == (LINES, SALES):
            ones = Field(LINES, origin="the count of lines")
            records = replace(records, cells=records.cells | {ones: Encoded.repeated(1.0, len(records))})
        if fields := fields_named(records, key):
            given.fields.update(dict.fromkeys(fields, role))
        elif role == IGNORE and (is_under_heading := _under_heading(records, key)).any():
            records = records.where(~is_under_heading)
        elif _is_a_label(records, key):
            given.names[name_key(key)] = role
        elif line.isdecimal():
            records = _with_row_role(records, given, start + int(line) - 1, role)
        elif re.fullmatch(r"[A-Za-z]{1,2}", line):
            records = (
                _without_column(records, start + cell_position(f"{line.upper()}1")[1]) if role == IGNORE else records
            )
        else:
            raise _no_such_column(records, key, "roles")
    for key, _ in choices.only:  # The user has said what to make of that field.
        given.fields.update(
            {
                field: IGNORE
                for field in fields_named(records, key)
                if field not in given.fields and _takes_all(choices, key)
            }
        )
    return records, given


def _takes_all(choices: ImportChoices, key: str) -> bool:
    """Whether several of a column's values, or all, are to be added up."""
    values = [value for column, value in choices.only if column == key]
    return EVERY_VALUE in values or (len(values) > 1 and vocabulary.names_measures(key))


def only_rows(records: Records, choices: ImportChoices) -> tuple[Records, list[Note]]:
    """The records that hold one of the values that the user asked for in each column."""
    notes = []
    for key in dict(choices.only):
        field = next(reversed(fields_named(records, key)), None)
        if field is None:
            raise _no_such_column(records, key, "only")
        values = [value for column, value in choices.only if column == key]
        if EVERY_VALUE in values:
            continue
        kept = holding(records[field], values)
        if not kept.any():
            if vocabulary.is_personal(field.heading):
                raise UnreadableTable(f"No row of {field.title} holds what was asked for.", "only")
            answers = {f"{key}={cell_text(cell)}": cell_text(cell) for cell in records[field].distinct[:50]}
            raise Question(f"No row of {field.title} holds “{listed(values)}”.", "only", answers)
        if not kept.all():
            others = [] if vocabulary.is_personal(field.heading) else records[field].take(~kept).distinct[:_MOST_NAMES]
            notes.append(
                about_columns.filtered(field.title, list(map(cell_text, others)), held_in(records, ~kept, choices))
            )
        records = records.where(kept)
    return records, notes


def holding(cells: Encoded, names: Sequence[str]) -> Array:
    keys = set(map(name_key, names))
    return cells.evaluate(lambda cell: name_key(cell_text(cell)) in keys, "" in keys)


def fields_named(records: Records, key: str) -> list[Field]:
    """By heading; or else by a column's letter, or the number of a row of headings."""
    by_heading = [field for field in records.cells if field.heading and name_key(field.heading) == name_key(key)]
    return by_heading or [field for field in records.cells if field.line and field.line == key.strip().upper()][:1]


def _is_a_label(records: Records, key: str) -> bool:
    labels = [
        cells
        for field, cells in records.cells.items()
        if field.line and len(cells.used) < _MOST_NAMES and is_text(cells)
    ]
    if re.fullmatch(r"[A-Z]{1,2}", key):  # It is a column's letter, unless a label is spelt just so.
        return any(key in cells.distinct for cells in labels)
    return any(holding(cells, [key]).any() for cells in labels)


def _under_heading(records: Records, key: str) -> Array:
    """The records of the columns that are headed so, where the periods run across."""
    rows = [cells for field, cells in records.cells.items() if field.row is not None and field.on_axis]
    return np.any(
        [np.zeros(len(records), dtype=bool), *(holding(row, [key]) for row in rows if not key.isdecimal())], axis=0
    )


def _with_row_role(records: Records, given: GivenRoles, row: int, role: str) -> Records:
    if role == IGNORE:
        return records.where(records.rows != row)
    for record in np.flatnonzero(records.rows == row)[:1]:
        labels = [cells.cell(record) for field, cells in records.cells.items() if field.column is not None]
        given.names.update({name_key(cell_text(label)): role for label in labels})
    return records


def _without_column(records: Records, column: int) -> Records:
    if records.columns is None:
        return records
    return records.where(records.columns != column)


def _no_such_column(records: Records, key: str, choice: str) -> InputError:
    area, headings = records.area, [field.heading for field in records.cells if field.heading]
    hint = f" Its headings are {listed(headings, 12)}." if headings else ""
    return UnreadableTable(f"There is no column “{key}” in {area.grid.name}, {area.range}.{hint}", choice)
