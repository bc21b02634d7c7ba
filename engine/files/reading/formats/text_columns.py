"""Split text of any length into encoded columns, a piece at a time."""

import csv
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.collecting import collection_paused
from engine.core.errors import InputError
from engine.core.limits import MAX_COLUMNS, MAX_TEXT_CELLS
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw
from engine.files.reading.formats.grid import HEAD_ROWS, cleaned, refuse_if_too_large
from engine.tables.cells import cell_address
from engine.tables.text.periods import as_period, without_clock

_UNCLOSED_QUOTE = "a quotation mark is never closed. Close or remove it, and save the file again."
# Pieces that fit into the processor's cache are read twice as fast as large ones.
_FIRST_ROWS, _CELLS_AT_A_TIME = 20, 10_000
# A column with more distinct cells than this holds figures or identifiers, and is kept compactly without a look-up.
# Where this share of its cells is distinct, fewer show that.
_MOST_LOOKED_UP, _NEARLY_ALL, _MOST_WHERE_ALL_DIFFER = 30_000, 0.9, 8_000


@dataclass(frozen=True, eq=False)
class TextColumns:
    """`lengths` are those of the first rows. The cells `holding_rows` have whole rows in their quotation marks."""

    columns: tuple[Encoded, ...]
    lengths: tuple[int, ...]
    holding_rows: tuple[str, ...]


class _LooseQuotes(Exception):
    """Text follows a closing quotation mark, as in `"Big" box`."""


def read_columns(name: str, lines: Callable[[], Iterable[str]], separator: str) -> TextColumns:
    """Where quotation marks follow the standard, they are believed. Elsewhere one that draws in rows is a stray."""
    with collection_paused():
        try:
            return _columns(name, _pieces(name, lines(), separator, is_strict=True), separator)
        except _LooseQuotes:
            found = _columns(name, _pieces(name, lines(), separator, is_strict=False), separator)
    if found.holding_rows:
        raise InputError(f"{name}, cell {found.holding_rows[0]}: {_UNCLOSED_QUOTE}")
    return found


def _pieces(name: str, lines: Iterable[str], separator: str, is_strict: bool) -> Iterator[tuple[list[list[str]], bool]]:
    """Some rows at a time, and whether a cell of theirs has several lines."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=is_strict)
    done, count = 0, _FIRST_ROWS
    while True:
        rows: list[list[str]] = []
        lines_before = reader.line_num
        try:
            rows.extend(itertools.islice(reader, count))
        except csv.Error as error:
            if "expected after" in str(error):
                raise _LooseQuotes from None
            raise InputError(f"{name}, row {done + len(rows) + 1}: {_UNCLOSED_QUOTE}") from None
        if not rows:
            return
        yield rows, reader.line_num - lines_before > len(rows)
        done, count = done + len(rows), max(_CELLS_AT_A_TIME // (len(rows[-1]) + 1), _FIRST_ROWS)


def _columns(name: str, pieces: Iterable[tuple[list[list[str]], bool]], separator: str) -> TextColumns:
    builders: list[_ColumnBuilder] = []
    lengths: list[int] = []
    holding_rows: list[str] = []
    height = cells = 0
    for rows, has_line_breaks in pieces:
        lengths += map(_length, rows[: HEAD_ROWS - len(lengths)])
        widths = list(map(len, rows))
        cells += sum(widths)
        if max(widths) > len(builders):
            widths = list(map(_length, rows))
            _refuse_if_too_wide(name, height + len(rows), cells, height + widths.index(max(widths)), max(widths))
            builders += (_ColumnBuilder(height) for _ in range(max(widths) - len(builders)))
        width, all_cells = len(builders), list[str]()
        for row in rows:
            all_cells += row if len(row) == width else (row + [""] * width)[:width]
        for column, builder in enumerate(builders):
            builder.add(all_cells[column::width])
        if has_line_breaks:
            holding_rows += _cells_holding_rows(rows, height, separator, max(lengths))
        height += len(rows)
        if height * len(builders) > MAX_TEXT_CELLS:
            farthest = cell_address(height - 1, len(builders) - 1)
            refuse_if_too_large(name, height, len(builders), cells, farthest, MAX_TEXT_CELLS)
    finished = _without_blank_end(name, [builder.finish() for builder in builders])
    return TextColumns(finished, tuple(lengths), tuple(holding_rows))


def _length(row: list[str]) -> int:
    """Without the blanks at its end."""
    length = len(row)
    while length and not row[length - 1].strip():
        length -= 1
    return length


def _refuse_if_too_wide(name: str, height: int, cells: int, row: int, width: int) -> None:
    if width > MAX_COLUMNS:
        advice = "Export a list, with a row for each period and product, or fewer products."
        raise InputError(f"{name}, row {row + 1} has {width:,} cells, beyond the limit of {MAX_COLUMNS:,}. {advice}")
    refuse_if_too_large(name, height, width, cells, cell_address(row, max(width - 1, 0)), MAX_TEXT_CELLS)


def _cells_holding_rows(rows: list[list[str]], top: int, separator: str, width: int) -> Iterator[str]:
    for number, row in enumerate(rows, top):
        for column, cell in enumerate(row):
            if "\n" in cell and cell.count(separator) >= max(width - 1, 1) * cell.count("\n"):
                yield cell_address(number, column)


def _without_blank_end(name: str, columns: list[Encoded]) -> tuple[Encoded, ...]:
    heights = [
        len(column) - int(np.argmax(column.codes[::-1] != BLANK)) if column.codes.any() else 0 for column in columns
    ]
    if not any(heights):
        return ()
    height, filled = max(heights), sum(int(np.count_nonzero(column.codes)) for column in columns)
    farthest = cell_address(height - 1, heights.index(height))
    refuse_if_too_large(name, height, len(columns), filled, farthest, MAX_TEXT_CELLS)
    return tuple(column.take(slice(height)) for column in columns)


class _Codes(dict[str, int]):
    """For each text that is asked for, the code of its cell. Timestamps are taken as their dates."""

    def __init__(self) -> None:
        super().__init__()
        self.of_cells: dict[Raw, int] = {None: BLANK}
        # Where there are timestamps: so many letters reach just beyond any of their dates.
        self.date_width = 0

    def __missing__(self, text: str) -> int:
        # `="007"` is how exports keep 007 from becoming 7.
        cell = cleaned(text[2:-1] if text.startswith('="') and text.endswith('"') else text)
        if ":" in text and isinstance(cell, str) and (day := without_clock(cell)) != cell and as_period(day):
            cell, self.date_width = day, max(self.date_width, len(day) + 1)
        self[text] = code = self.of_cells.setdefault(cell, len(self.of_cells))
        return code


class _ColumnBuilder:
    def __init__(self, blanks_above: int) -> None:
        self._pieces: list[Array] = [np.zeros(blanks_above, dtype=np.int32)]
        self._codes = _Codes()
        self._overflow: list[Array] = []
        self._height = self._overflowed = 0

    def add(self, cells: Sequence[str]) -> None:
        distinct = len(self._codes.of_cells)
        if (
            self._overflow
            or distinct > _MOST_LOOKED_UP
            or distinct > max(_MOST_WHERE_ALL_DIFFER, _NEARLY_ALL * self._height)
        ):
            self._pieces.append(self._appended(cells))
        else:
            texts = self._one_a_day(cells) if self._codes.date_width else cells
            self._pieces.append(np.fromiter(map(self._codes.__getitem__, texts), np.int32, len(cells)))
        self._height += len(cells)

    def _one_a_day(self, cells: Sequence[str]) -> Iterable[str]:
        """A million timestamps may fall on a few hundred days. One stands for all that have its date."""
        width = self._codes.date_width
        beginnings = [cell[:width] for cell in cells]
        examples = dict(zip(beginnings, cells, strict=True))
        are_dates = all(len(without_clock(cell)) < width for cell in examples.values())
        return map(examples.__getitem__, beginnings) if are_dates else cells

    def _appended(self, cells: Sequence[str]) -> Array:
        """Only equal neighbours share a code, as the lines of one order do."""
        texts = np.strings.strip(np.array(cells, dtype=np.dtypes.StringDType()))
        is_new = np.append(True, texts[1:] != texts[:-1])
        goes_on = bool(self._overflow) and self._overflow[-1][-1] == texts[0]
        is_new[0] = not goes_on
        codes = len(self._codes.of_cells) + self._overflowed - 1 + np.cumsum(is_new)
        if is_new.any():
            self._overflow.append(texts[is_new])
            self._overflowed += len(self._overflow[-1])
        return np.where(texts == "", BLANK, codes).astype(np.int32)

    def finish(self) -> Encoded:
        codes, self._pieces = np.concatenate(self._pieces), []
        if not self._overflow:
            return Encoded(codes, list(self._codes.of_cells))
        looked_up = np.array([cell or "" for cell in self._codes.of_cells], dtype=np.dtypes.StringDType())
        overflow, self._overflow = self._overflow, []
        return Encoded(codes, np.concatenate([looked_up, *overflow]))
