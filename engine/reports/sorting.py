"""The order of a table's rows by one of its columns, as a reader would expect it."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.lexicon import folded
from engine.core.name_order import natural_order
from engine.core.periods import NUMBER
from engine.reports.columns import Columns, Labels, Value
from engine.tables.text.numbers import POINT, read_number
from engine.tables.text.periods import as_period

# The figure with which a text begins, as in `1.2 M (1.1 M – 1.4 M)`.
_LEADING_FIGURE = re.compile(r"[-+]?[\d,.]+(?: ?[kMB%])?(?=$|\s+\()")


def sorted_order(rows: Sequence[Sequence[Value]], column: int, descending: bool) -> Array:
    """Figures go by size, periods by time, and names by their letters and numbers. Blanks come last."""
    if isinstance(rows, Columns):
        cells = rows.columns[column]
        keys = _ranks(cells.texts)[cells.places] if isinstance(cells, Labels) else cells
    else:
        keys = _ranks([row[column] for row in rows])
    return np.argsort(-keys if descending else keys, kind="stable")


def _ranks(cells: Sequence[Value]) -> Array:
    """NaN for a blank. Text among figures counts as one."""
    texts = list(dict.fromkeys(cell for cell in cells if isinstance(cell, str) and cell))
    if any(isinstance(cell, float) for cell in cells):
        return np.array([cell if isinstance(cell, float) else np.nan for cell in cells])
    keys = _keys_by(_time, texts) or _keys_by(_figure, texts)
    if not keys:
        keys = {text: rank for rank, text in enumerate(sorted(texts, key=_by_name))}
    return np.array([keys.get(cell or "", np.nan) for cell in cells], dtype=float)  # type: ignore[arg-type]


def _by_name(text: str) -> tuple:
    return natural_order(text if text.isascii() else folded(text))


def _keys_by(key: Callable[[str], float | None], texts: list[str]) -> dict[str, float]:
    """Empty unless all the texts have one, but for a single remark such as `Not within the horizon`."""
    keys, remarks = {}, 0
    for text in texts:
        if (value := key(text)) is not None:
            keys[text] = value
        elif (remarks := remarks + 1) > 1:
            return {}
    return keys if len(keys) > remarks else {}


def _time(text: str) -> float | None:
    period = as_period(re.sub(r"\s+\(.*", "", text, flags=re.S))
    return None if period is None or period.unit == NUMBER else float(period.ordinal)


def _figure(text: str) -> float | None:
    match = _LEADING_FIGURE.match(text)
    return read_number(match[0].replace("B", "bn"), POINT) if match else None
