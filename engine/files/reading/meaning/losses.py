"""Say how much some rows hold, before it is settled which figures are the sales."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question
from engine.core.notes import about_columns
from engine.files.reading import vocabulary
from engine.files.reading.choices import SALES, ImportChoices
from engine.files.reading.formats.cell_values import NumberReader
from engine.files.reading.layout.unpivoting import Field, Records, is_text
from engine.tables.cells import name_key

_EXAMPLES = 200


def held_in(records: Records, chosen: Array, choices: ImportChoices) -> str:
    """`3 rows with 40 units`; or just the rows, where no heading shows which figures are units."""
    rows, fields = len(np.unique(records.rows[chosen])), _likely_sales(records, choices)
    try:
        examples = ((cell, str) for field in fields for cell in records[field].sample(_EXAMPLES))
        reader = NumberReader(records.area.grid, examples, choices.decimal)
    except Question:
        fields = []
    units = sum(np.nansum(reader.numbers(records[field].take(chosen))) for field in fields) if fields else None
    if records.columns is not None and units is not None:
        return about_columns.units_text(round(units, 2))
    return about_columns.rows_with_units(rows, units)


def _likely_sales(records: Records, choices: ImportChoices) -> list[Field]:
    given = {name_key(key) for key, role in choices.roles if role == SALES}
    if body := [field for field in records.cells if not field.line]:
        return body
    if chosen := [field for field in records.cells if {name_key(field.heading), name_key(field.line)} & given]:
        return chosen
    others = [field for field in records.cells if not field.on_axis and not vocabulary.names_time(field.heading)]
    figures = {field: vocabulary.meaning(field.heading) for field in others if not is_text(records[field])}
    if headed := [field for field, said in figures.items() if said.is_plain_sales]:
        return [max(headed, key=lambda field: figures[field].units)]
    is_wide = len(figures) == len(others)
    return [field for field, said in figures.items() if said.kind is None and is_wide]
