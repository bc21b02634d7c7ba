"""CSV, TSV and pasted text, in any usual encoding and separator."""

import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.limits import MAX_CELLS, MAX_LINES
from engine.core.notes import about_cells
from engine.core.notes.phrases import CELLS_KEPT
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.character_sets import find_encoding
from engine.files.reading.formats.grid import LONG_SHEET, Book, Grid
from engine.files.reading.formats.text_columns import TextColumns, read_columns
from engine.tables.text.numbers import POINT

_SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_HANDICAPS = {"\t": 1, ";": 1, "|": 1, ",": 0.7, " ": 0.3}
_HEAD_BYTES, _LINES_JUDGED = 100_000, 300
_QUOTED = re.compile(r'(?<![^\s,;|=])"(?:[^"]++|"")*+(?:"|$)')
_DECLARED = re.compile(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', re.I)


def text_book(name: str, data: bytes, choices: ImportChoices) -> Book:
    lines = max(data.count(b"\n"), data.count(b"\r"))
    if lines > MAX_LINES:
        advice = "Export fewer years, or have your system add the lines up by month."
        raise InputError(f"{name} has {lines:,} lines, beyond the limit of {MAX_LINES:,}. {advice}")
    encoding, notes = find_encoding(data, choices.encoding)
    text = data[:_HEAD_BYTES].decode(encoding, "replace")
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:10_000]):
        raise InputError(f"{name} is neither a spreadsheet nor a text table. Save your sales as xlsx or CSV.")
    if re.match(r"\s*<(?:!doctype|html|table|\?xml)", text, re.I):
        raise InputError(f"{name} is a web page or XML. Open it in a spreadsheet and save it as xlsx.")
    declared = _DECLARED.match(text)
    separator = _SEPARATORS.get(choices.separator or "") or (declared[1] if declared else _separator(text))

    def read_lines() -> Iterable[str]:
        stream = io.TextIOWrapper(io.BytesIO(data), encoding, "replace")
        return itertools.chain([""], itertools.islice(stream, 1, None)) if declared else stream

    found = read_columns(name, read_lines, separator)
    if found.holding_rows:
        notes = (*notes, about_cells.rows_inside_cells(name, found.holding_rows[:CELLS_KEPT], len(found.holding_rows)))
    grid = _grid(name, found, separator)
    return Book((name,), lambda _: grid, notes, is_text=True)


def text_grid(name: str, text: str, separator: str) -> Grid:
    return _grid(name, read_columns(name, lambda: io.StringIO(text, newline=None), separator), separator)


def _grid(name: str, found: TextColumns, separator: str) -> Grid:
    """Where commas separate the cells, a point is a decimal point."""
    width, height = len(found.columns), max(map(len, found.columns), default=0)
    if height <= LONG_SHEET and height * width > MAX_CELLS:
        raise InputError(f"{name} is beyond the limit of {MAX_CELLS:,} cells. Remove the columns that are not needed.")
    return replace(Grid.of_columns(name, found.columns, POINT if separator == "," else None), lengths=found.lengths)


def _separator(sample: str) -> str:
    """The one that splits most lines, outside quotation marks. Commas and spaces also stand inside numbers, so they
    must do clearly better; or split more lines, all into as many cells, as they do where names hold a vertical bar.
    """
    lines = [line.strip(" ") for line in _QUOTED.sub("x", sample).splitlines() if line.strip()][:_LINES_JUDGED]
    counts = {mark: Counter(line.count(mark) for line in lines if mark in line) for mark in _HANDICAPS}
    if 2 * counts[" "].total() <= len(lines):
        del counts[" "]
    best = max(counts, key=lambda mark: counts[mark].total() * _HANDICAPS[mark])
    for commas, alike in counts[","].most_common(1):
        if commas > 1 and alike > counts[best].total():
            return ","
    return best if counts[best] else ","
