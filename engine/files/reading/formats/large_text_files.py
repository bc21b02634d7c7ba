"""Split a text file of very many lines with pandas, a piece at a time, into encoded columns."""

import io
import re
import warnings

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.limits import MAX_TEXT_CELLS
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw, evenly_spaced
from engine.files.reading.formats.grid import cleaned, refuse_if_too_large
from engine.tables.cells import cell_address
from engine.tables.text.periods import as_period, without_clock

UNCLOSED_QUOTE = "a quotation mark is never closed. Close or remove it, and save the file again."
_CELLS_AT_A_TIME = 1_000_000
# A column with more distinct cells than this holds figures or identifiers, and is kept compactly without a look-up.
_MOST_LOOKED_UP = 30_000
_SAMPLE = 50


def swallowed_lines(cell: str, separator: str) -> bool:
    """Whether a stray quotation mark has drawn the following lines into this cell."""
    return "\n" in cell and cell.count(separator) > 1 and bool(re.search(rf"\n[^\n]*\d{re.escape(separator)}\d", cell))


def unquoted(cell: str) -> str:
    """`="007"` is how exports keep 007 from becoming 7."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def read_columns(name: str, data: bytes, encoding: str, separator: str, lines: int, width: int) -> tuple[Encoded, ...]:
    """`width` is that of the first lines. A later line that is wider has a separator inside a cell."""
    import pandas

    if lines * width > MAX_TEXT_CELLS:
        refuse_if_too_large(name, lines, width, lines * width, cell_address(lines - 1, width - 1), MAX_TEXT_CELLS)
    builders = [_ColumnBuilder(name, index, separator) for index in range(width + 1)]
    as_they_stand = {"header": None, "dtype": object, "na_filter": False, "skip_blank_lines": False, "index_col": False}
    try:
        with warnings.catch_warnings(action="ignore", category=pandas.errors.ParserWarning):
            for piece in pandas.read_csv(
                io.BytesIO(data),
                sep=separator,
                names=range(len(builders)),
                skipinitialspace=True,
                encoding=encoding,
                encoding_errors="replace",
                chunksize=_CELLS_AT_A_TIME // len(builders),
                **as_they_stand,
            ):
                for index, builder in enumerate(builders):
                    builder.add(piece[index].to_numpy(na_value=""))
    except pandas.errors.ParserError as error:
        row = re.search(r"(?:line|row) (\d+)", str(error))
        cause = (
            UNCLOSED_QUOTE if "EOF" in str(error) else "there are more cells than in the first rows. Mend that line."
        )
        raise InputError(f"{name}, near row {row[1] if row else 1}: {cause}") from None
    *columns, surplus = (builder.finish() for builder in builders)
    if surplus.codes.any():
        address = cell_address(int(np.argmax(surplus.codes != BLANK)), width)
        raise InputError(f"{name}, cell {address} has no heading above it. Is there a separator inside a cell?")
    return _without_blank_end(name, columns)


def _without_blank_end(name: str, columns: list[Encoded]) -> tuple[Encoded, ...]:
    heights = [len(own) - int(np.argmax(own.codes[::-1] != BLANK)) if own.codes.any() else 0 for own in columns]
    height, filled = max(heights), sum(int(np.count_nonzero(own.codes)) for own in columns)
    farthest = cell_address(height - 1, heights.index(height))
    refuse_if_too_large(name, height, len(columns), filled, farthest, MAX_TEXT_CELLS)
    return tuple(own.take(slice(height)) for own in columns)


class _ColumnBuilder:
    def __init__(self, name: str, index: int, separator: str) -> None:
        self._name, self._index, self._separator = name, index, separator
        self._pieces: list[Array] = []
        self._known: dict[Raw, int] = {None: BLANK}
        self._overflow: list[Array] = []

    def add(self, cells: Array) -> None:
        import pandas

        codes, distinct = _dates_alone(cells) or pandas.factorize(cells)
        if self._overflow or len(distinct) > _MOST_LOOKED_UP or len(self._known) > 2 * _MOST_LOOKED_UP:
            own_codes = self._append(distinct)
        else:
            found = [self._known.get(cell) or self._look_up(cell, cells) for cell in distinct.tolist()]
            own_codes = np.array(found, dtype=np.int32)
        self._pieces.append(own_codes[codes])

    def _look_up(self, cell: str, cells: Array) -> int:
        if swallowed_lines(cell, self._separator):
            row = sum(map(len, self._pieces)) + int(np.argmax(cells == cell))
            raise InputError(f"{self._name}, cell {cell_address(row, self._index)}: {UNCLOSED_QUOTE}")
        return self._known.setdefault(cleaned(unquoted(cell)), len(self._known))

    def _append(self, distinct: Array) -> Array:
        first_code = len(self._known) + sum(map(len, self._overflow))
        texts = np.strings.strip(distinct.astype(np.dtypes.StringDType()))
        self._overflow.append(texts)
        return np.where(texts == "", BLANK, first_code + np.arange(len(texts))).astype(np.int32)

    def finish(self) -> Encoded:
        codes, self._pieces = np.concatenate(self._pieces), []
        if not self._overflow:
            return Encoded(codes, list(self._known))
        looked_up = np.array([cell or "" for cell in self._known], dtype=np.dtypes.StringDType())
        overflow, self._overflow = self._overflow, []
        return Encoded(codes, np.concatenate([looked_up, *overflow]))


def _dates_alone(cells: Array) -> tuple[Array, Array] | None:
    """Codes and dates for a column of timestamps, of which a million may fall on a few hundred days; else None."""
    import pandas

    sample = [cell for cell in cells[evenly_spaced(len(cells), _SAMPLE)] if cell]
    dates = [day for cell in sample if (day := without_clock(cell)) != cell and as_period(day)]
    if 2 * len(dates) <= len(sample):
        return None
    # Cells that begin alike, up to beyond the date, have the same one, so only one of them needs to be read.
    width = max(map(len, dates)) + 1
    while True:
        codes, beginnings = pandas.factorize(np.array([cell[:width] for cell in cells.tolist()], dtype=object))
        examples = np.empty(len(beginnings), dtype=np.int64)
        examples[codes] = np.arange(len(cells))
        dates = [without_clock(cell) for cell in cells[examples].tolist()]
        if (longest := max(map(len, dates))) < width:
            return codes, np.array(dates, dtype=object)
        width = longest + 1
