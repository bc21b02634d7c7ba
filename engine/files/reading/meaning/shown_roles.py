"""The role that each column and row was read with, for showing and for remembering."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.files.reading.choices import IGNORE, LINES, ONE_A_LINE, PART, PERIOD, PRODUCT, SALES
from engine.files.reading.layout.unpivoting import OF_NAMES, PART_STRIDE, SHEET, Field, Records
from engine.files.reading.meaning.interpretation import Interpretation
from engine.files.reading.meaning.product_series import Figures
from engine.tables.cells import column_letters
from engine.tables.text.period_columns import cell_text


@dataclass(frozen=True)
class FieldRole:
    """`key` is how a role names the field, and is blank for the figures of a table that runs across."""

    key: str
    name: str
    role: str


def with_their_roles(records: Records, roles: Mapping[Field, str]) -> tuple[FieldRole, ...]:
    def name(field: Field) -> str:
        if field.origin == OF_NAMES:
            return "The sheet's name" if field.heading == SHEET else f"{field.heading} in the name"
        if field.heading == LINES:
            return ONE_A_LINE
        if field.origin or not field.line:
            return field.origin or "The figures in the grid"
        return field.heading if field.heading == records.key(field) else field.title[0].upper() + field.title[1:]

    return tuple(FieldRole(records.key(field), name(field), roles.get(field, IGNORE)) for field in records.cells)


def roles_of(meant: Interpretation, sources: list[Figures]) -> dict[Field, str]:
    dated_by = meant.dating.fields
    roles = meant.line_fields | {source.field: SALES for source in sources} | dict.fromkeys(dated_by, PERIOD)
    roles |= {dated_by[0]: PART} if len(dated_by) > 1 else {}
    roles |= {meant.reading.product: PRODUCT} if meant.reading.product else {}
    return roles | meant.portfolio.roles


@dataclass(frozen=True)
class Line:
    """A column or row of the sheet: how a role names it, and the role that it was read with."""

    key: str
    role: str


def sheet_lines(meant: Interpretation, sources: list[Figures]) -> tuple[dict[int, Line], dict[int, Line]]:
    """The role of each column of the sheet, and of each row that has one of its own."""
    records, roles = meant.records, roles_of(meant, sources)
    on_first_sheet = [field for field in records.cells if not records.twins or records.twins.get(field, [None])[0]]
    lines = {
        field: Line(records.key(field), roles.get(field, IGNORE))
        for field in sorted(on_first_sheet, key=roles.__contains__)
    }
    columns = {field.column: line for field, line in lines.items() if field.column is not None}
    rows = {field.row: line for field, line in lines.items() if field.row is not None}
    if records.columns is not None:
        read = (sources[0].series >= 0) & (records.rows < PART_STRIDE)
        columns |= {column: Line(column_letters(column), SALES) for column in np.unique(records.columns[read]).tolist()}
    if records.area.across:
        names, read_rows = meant.reading.product and records[meant.reading.product], set(records.rows[read].tolist())
        body, firsts = np.unique(records.rows[records.rows < PART_STRIDE], return_index=True)
        labels = [cell_text(names.cell(first)) if names else "" for first in firsts.tolist()]
        counts = Counter(labels)
        for row, label in zip(body.tolist(), labels, strict=True):
            key = label if label and counts[label] == 1 and "=" not in label else str(row + 1)
            rows[row] = Line(key, SALES if row in read_rows else IGNORE)
    return columns, rows
