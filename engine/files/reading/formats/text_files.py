"""CSV, TSV and pasted text, in any usual encoding and separator."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.limits import MAX_CELLS, MAX_LINES
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.character_sets import find_encoding
from engine.files.reading.formats.grid import HEAD_ROWS, LONG_SHEET, Book, Grid, refuse_if_too_large
from engine.files.reading.formats.large_text_files import UNCLOSED_QUOTE, read_columns, swallowed_lines, unquoted
from engine.tables.cells import cell_address
from engine.tables.text.numbers import POINT

_SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_HEAD_BYTES = 2**18


def text_book(name: str, data: bytes, choices: ImportChoices) -> Book:
    lines = max(data.count(b"\n"), data.count(b"\r"))
    if lines > MAX_LINES:
        advice = "Export fewer years, or have your system add the lines up by month."
        raise InputError(f"{name} has {lines:,} lines, beyond the limit of {MAX_LINES:,}. {advice}")
    encoding, notes = find_encoding(data, choices.encoding)
    text = (data[:_HEAD_BYTES] if lines > LONG_SHEET else data).decode(encoding, "replace")
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:10_000]):
        raise InputError(f"{name} is neither a spreadsheet nor a text table. Save your sales as xlsx or CSV.")
    if re.match(r"\s*<(?:!doctype|html|table|\?xml)", text, re.I):
        raise InputError(f"{name} is a web page or XML. Open it in a spreadsheet and save it as xlsx.")
    text, separator = _with_separator(text, _SEPARATORS.get(choices.separator or ""))
    if lines > LONG_SHEET:
        head = _split(name, text[: max(text.rfind("\n"), text.rfind("\r"))], separator)[:HEAD_ROWS]
        whole = read_columns(name, data, encoding, separator, lines, max(map(len, head), default=1))
        grid = replace(Grid.of_columns(name, whole, _likely_decimal(separator)), lengths=tuple(map(len, head)))
    else:
        grid = text_grid(name, text, separator)
    return Book((name,), lambda _: grid, notes, is_text=True)


def text_grid(name: str, text: str, separator: str) -> Grid:
    if text.count(separator) + text.count("\n") > 1.2 * MAX_CELLS:
        raise InputError(f"{name} is beyond the limit of {MAX_CELLS:,} cells. Remove the columns that are not needed.")
    rows = _split(name, text.rstrip("\x1a\x00"), separator)
    if rows:
        widest = max(range(len(rows)), key=lambda row: len(rows[row]))
        width, filled = len(rows[widest]), sum(len(row) - row.count("") for row in rows)
        farthest = (len(rows) - 1, len(rows[-1]) - 1) if len(rows) > width else (widest, width - 1)
        refuse_if_too_large(name, len(rows), width, filled, cell_address(*farthest))
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if swallowed_lines(cell, separator):
                raise InputError(f"{name}, cell {cell_address(number, column)}: {UNCLOSED_QUOTE}")
            row[column] = unquoted(cell)
    return replace(Grid.of(name, rows, _likely_decimal(separator)), lengths=tuple(map(len, rows)))


def _likely_decimal(separator: str) -> str | None:
    """Where commas separate the cells, a point is a decimal point."""
    return POINT if separator == "," else None


def _with_separator(text: str, given: str | None) -> tuple[str, str]:
    """The text, less any `sep=;` that declares its separator, and that separator."""
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.I):
        return text[declared.end() :], given or declared[1]
    return text, given or _separator(text[:50_000])


def _split(name: str, text: str, separator: str) -> list[list[str]]:
    """The rows, without blanks at their ends or blank rows at the end."""
    rows: list[list[str]] = []
    try:
        for row in _reader(text, separator):
            while row and not row[-1].strip():
                row.pop()
            rows.append(row)
    except csv.Error:
        raise InputError(f"{name}, row {len(rows) + 1}: {UNCLOSED_QUOTE}") from None
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)


def _separator(sample: str) -> str:
    """The one that splits most lines. Commas and spaces also stand inside numbers, so they must do clearly better."""
    scores = {}
    for separator, handicap in zip(_SEPARATORS.values(), (1, 1, 1, 0.7, 0.3), strict=True):
        try:
            counts = Counter(len(row) > 1 for row in itertools.islice(_reader(sample, separator), 300) if row)
        except csv.Error:
            continue
        scores[separator] = counts[True] * handicap * (separator != " " or counts[True] > counts[False])
    return max(scores, key=lambda separator: scores[separator]) if any(scores.values()) else ","
