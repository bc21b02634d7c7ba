"""A rectangle of cells as arrays, and its rows as the XML of a sheet.

XlsxWriter takes about ten microseconds a cell, and a large forecast has millions. So the rows inside a large block are
written here, all at once, and set into the workbook that it has made.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.reports.columns import Columns, Labels, Value
from engine.tables.cells import column_letters

_CELLS_AT_A_TIME = 100_000
# Figures that need not be exact keep so many digits, in groups of four.
_DIGITS = 12
_GROUPS = np.array([f"{number:04}" for number in range(10_000)], "S4")
_UNPADDED = np.arange(10_000).astype("S4")
_LARGEST_EXPONENT = 280
_EXPONENTS = np.array([f"E{power}" if power else "" for power in range(-300, 300)], "S5")


@dataclass(frozen=True, eq=False)
class Block:
    """`values` are rows by columns, NaN where blank. A cell that `is_text` holds its place among the `texts`.

    `formulas` are bytes, and empty for a plain cell. The value of one that has a formula is stored with it.
    """

    values: Array
    is_text: Array
    texts: Sequence[str]
    formulas: Array | None = None

    @staticmethod
    def of(rows: Sequence[Sequence[Value]], width: int) -> "Block":
        if isinstance(rows, Columns):
            return _of_columns(rows)
        places: dict[str, int] = {}
        cells = [cell for row in rows for cell in row]
        is_text = np.array([type(cell) is str for cell in cells], dtype=bool)
        for index in np.flatnonzero(is_text).tolist():
            cells[index] = places.setdefault(str(cells[index]), len(places))
        return Block(np.array(cells, dtype=float).reshape(-1, width), is_text.reshape(-1, width), list(places))

    def cell(self, row: int, column: int) -> Value:
        value = float(self.values[row, column])
        return None if np.isnan(value) else self.texts[int(value)] if self.is_text[row, column] else value


def _of_columns(table: Columns) -> Block:
    values, is_text = np.empty((len(table), len(table.columns))), np.zeros((len(table), len(table.columns)), dtype=bool)
    texts: list[str] = []
    for index, column in enumerate(table.columns):
        if isinstance(column, Labels):
            places = [np.nan if text is None else len(texts) + place for place, text in enumerate(column.texts)]
            values[:, index], is_text[:, index] = np.array(places)[column.places], True
            texts += [text or "" for text in column.texts]
        else:
            values[:, index] = column
    return Block(values, is_text & ~np.isnan(values), texts)


@dataclass(frozen=True, eq=False)
class InnerRows:
    """All rows of a block but its first and its last. `top` is the sheet's row of the first, from 0.

    `styles` are the workbook's numbers for each cell's format, and `strings` those for the block's texts.
    Cells that are read back are `exact`, and carry their addresses.
    """

    block: Block
    top: int
    styles: Array
    strings: Array
    is_exact: bool

    def xml(self) -> Iterator[bytes]:
        rows, width = self.block.values.shape
        step = max(_CELLS_AT_A_TIME // width, 1)
        for first in range(1, rows - 1, step):
            yield self._xml_of(slice(first, min(first + step, rows - 1)))

    def _xml_of(self, rows: slice) -> bytes:
        """Every part of a cell gets a field of fixed width, padded with zero bytes that are then taken out."""
        values, is_text = self.block.values[rows], self.block.is_text[rows]
        is_blank, numbers = np.isnan(values), _whole(np.arange(rows.start, rows.stop) + self.top + 1)
        figures = np.where(is_blank, 0, values)
        figures[is_text] = self.strings[figures[is_text].astype(int)]
        starts = [f' s="{style}"{kind}>' for style in range(self.styles.max() + 1) for kind in ("", ' t="s"')]
        fields = [
            np.array(starts, "S")[2 * self.styles[rows] + is_text],
            b"<v>",
            _written(figures, self.is_exact),
            b"</v></c>",
        ]
        if self.block.formulas is not None:
            formulas = self.block.formulas[rows]
            fields.insert(1, np.where(formulas != b"", b"<f>" + formulas + b"</f>", b""))
        if self.is_exact:
            letters = np.array([column_letters(column) for column in range(values.shape[1])], "S")
            fields = [b' r="', letters, numbers[:, None], b'"', *fields]
        cells = _joined([b"<c", *fields], values.shape)
        cells[is_blank] = b"" if self.is_exact else b"<c/>"
        line = cells.view(f"S{cells.itemsize * values.shape[1]}")[:, 0]
        return _joined([b'<row r="', numbers, b'">', line, b"</row>"], numbers.shape).tobytes().translate(None, b"\0")


def _joined(fields: Sequence[Array | bytes], shape: tuple[int, ...]) -> Array:
    parts = [np.asarray(field) for field in fields]
    joined: Array = np.empty(shape, [(f"part{index}", part.dtype) for index, part in enumerate(parts)])
    for index, part in enumerate(parts):
        joined[f"part{index}"] = part
    return joined.view(f"S{joined.itemsize}")


def _whole(numbers: Array) -> Array:
    """Whole numbers of up to `_DIGITS` digits, from 0."""
    rest, low = np.divmod(numbers, 10_000)
    high, middle = np.divmod(rest, 10_000)
    groups = np.concatenate([_GROUPS, _UNPADDED, np.array([b""], "S4")])
    places = (
        np.where(high > 0, high + 10_000, -1),
        np.where(rest > 0, middle + 10_000 * (high == 0), -1),
        low + 10_000 * (rest == 0),
    )
    return _joined([groups[place] for place in places], numbers.shape)


def _written(figures: Array, is_exact: bool) -> Array:
    """A small whole number as it is. Any other as `_DIGITS` digits and an exponent, or in full if it must be exact."""
    sizes = np.abs(figures)
    is_whole = (sizes == np.floor(sizes)) & (sizes < 10**_DIGITS)
    exponents = np.zeros(sizes.shape, dtype=int)
    others = sizes[~is_whole]
    powers = np.floor(np.log10(others)).astype(int).clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT) + 1 - _DIGITS
    sizes[~is_whole], exponents[~is_whole] = np.minimum(np.rint(others / 10.0**powers), 10**_DIGITS - 1), powers
    signs = np.where(figures < 0, b"-", b"")
    written = _joined(
        [signs, _whole(sizes.astype(np.int64)), _EXPONENTS[exponents + len(_EXPONENTS) // 2]], sizes.shape
    )
    if is_exact and others.size:
        written = written.astype("S24")
        written[~is_whole] = list(map(repr, figures[~is_whole].tolist()))
    return written
