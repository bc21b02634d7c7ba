"""A table as a CSV file that Excel opens rightly."""

import csv
import io
from pathlib import Path

from engine.core.errors import InputError
from engine.files.atomic import write_atomically
from engine.reports.base import COUNT, Listing
from engine.tables.cells import as_csv_text
from engine.tables.text.numbers import COMMA, POINT


def write_csv(table: Listing, path: Path, decimal: str, whole_counts: bool = False) -> None:
    """Where the decimal mark is a comma, Excel expects semicolons between the cells."""
    if decimal not in (POINT, COMMA):
        raise InputError(f"The decimal mark must be {POINT} or {COMMA}, not “{decimal}”.")

    def written(cell: object, kind: str) -> object:
        if not isinstance(cell, float):
            return as_csv_text(cell)
        if whole_counts and kind == COUNT:
            return round(cell)
        return repr(cell).replace(".", ",") if decimal == COMMA else cell

    text, kinds = io.StringIO(), [heading.kind for heading in table.headings]
    rows = [[heading.label for heading in table.headings], *table.rows]
    csv.writer(text, delimiter=";" if decimal == COMMA else ",").writerows(map(written, row, kinds) for row in rows)
    write_atomically(path, text.getvalue().encode("utf-8-sig"))
