"""CSV, TSV and pasted text, in any usual encoding and separator."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.limits import MAX_CELLS
from engine.core.notes import Note, warning
from engine.files.reading.choices import ImportChoices
from engine.files.reading.grid import Book, Grid, refuse_if_too_large
from engine.tables.cells import cell_address
from engine.tables.number_text import POINT

_SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1254", "mac_roman"]


def text_book(name: str, data: bytes, choices: ImportChoices) -> Book:
    text, notes = _decoded(data, choices.encoding)
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:10_000]):
        raise InputError(f"{name} is neither a spreadsheet nor a text table.")
    if re.match(r"\s*<(?:!doctype|html|table|\?xml)", text, re.I):
        raise InputError(f"{name} is a web page or XML. Open it in a spreadsheet and save it as xlsx.")
    grid = text_grid(name, text, _SEPARATORS.get(choices.separator or ""))
    return Book((name,), lambda _: grid, notes)


def text_grid(name: str, text: str, separator: str | None = None) -> Grid:  # noqa: C901
    text = text.rstrip("\x1a\x00")
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.I):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text[:50_000])
    if text.count(separator) + text.count("\n") > 1.2 * MAX_CELLS:
        raise InputError(f"{name} is beyond the limit of {MAX_CELLS:,} cells.")
    rows: list[list[str]] = []
    width = filled = 0
    try:
        for row in _reader(text, separator):
            while row and not row[-1].strip():
                row.pop()
            if row:
                width, filled = max(width, len(row)), filled + len(row) - row.count("")
                if (len(rows) + 1) * width > 200_000:
                    refuse_if_too_large(name, len(rows) + 1, width, filled, cell_address(len(rows), len(row) - 1))
            rows.append(row)
    except csv.Error:
        raise InputError(f"{name}, row {len(rows) + 1}: a quotation mark is never closed.") from None
    while rows and not rows[-1]:
        rows.pop()
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if "\n" in cell and cell.count(separator) > 1 and re.search(rf"\n[^\n]*\d{re.escape(separator)}\d", cell):
                raise InputError(f"{name}, cell {cell_address(number, column)}: a quotation mark is never closed.")
            if cell.startswith('="') and cell.endswith('"'):  # How exports keep 007 from becoming 7.
                row[column] = cell[2:-1]
    # Where commas separate the cells, a point is a decimal point.
    return replace(Grid.of(name, rows, POINT if separator == "," else None), lengths=tuple(map(len, rows)))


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


def _decoded(data: bytes, encoding: str | None) -> tuple[str, tuple[Note, ...]]:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:2000]
    if not encoding and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), ()
    except LookupError:
        raise InputError(f"There is no encoding “{encoding}”. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"The file is not valid {encoding} text.") from None
    encoding = _code_page(data)
    text = data.decode(encoding, "replace")
    example = re.search(r"\w*[^\x00-\x7f]\w*", text)
    advice = f"If “{example[0] if example else ''}” looks wrong, name the encoding (--encoding)."
    return text, (warning("encoding", f"The file does not state its encoding, and is read as {encoding}. {advice}"),)


def _code_page(data: bytes) -> str:
    # Accents scattered among plain letters are Western; whole words beyond ASCII are another script.
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "mac_roman" if re.search(rb"[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\x87-\x8e]", data) else "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\d,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", data[:200_000]))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
