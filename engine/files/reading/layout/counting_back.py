"""Headings that count back from now, such as `current`, `month -1` and `3 weeks ago`."""

import re
from dataclasses import replace

from engine.core.notes import Note, about_periods
from engine.core.periods import MONTH, unit_named
from engine.files.reading import vocabulary
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.formats.grid import Grid

_ROWS_SEARCHED, _FEWEST_PERIODS = 30, 3
_LESS = re.compile(r"(\D*?)([ (_]*)[-−–] ?(\d{1,3})\)?")
_LETTERS = {"m": MONTH, "t": "period", "n": "period", "p": "period"}


def in_time_order(sheet: Grid) -> tuple[Grid, Note] | None:
    """The sheet with such a row of headings numbered from the oldest; None if it has none."""
    for number, row in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        counts = {column: count for column, cell in enumerate(row) if (count := _periods_back(cell)) is not None}
        if len(counts) < _FEWEST_PERIODS:
            continue
        for column in (min(counts) - 1, max(counts) + 1):
            if 0 <= column < len(row) and 0 not in counts.values() and _is_now(row[column], row[min(counts)]):
                counts[column] = 0
        backs = [counts[column] for column in sorted(counts)]
        run = list(range(min(backs), min(backs) + len(backs)))
        # `Week-1, Week-2` counts forward, unless something shows that the dash is a minus.
        is_plainly_back = backs == run[::-1] or 0 in backs or any(_has_a_minus(row[column]) for column in counts)
        if backs in (run, run[::-1]) and is_plainly_back:
            oldest, newest = (str(row[pick(counts, key=counts.__getitem__)]) for pick in (max, min))
            unit = unit_named(oldest) or _LETTERS.get(vocabulary.words_of(oldest)[0], "period")
            headings = [
                f"{unit.title()} {max(backs) + 1 - counts[column]}" if column in counts else cell
                for column, cell in enumerate(row)
            ]
            rows = [*sheet.rows[:number], headings, *sheet.rows[number + 1 :]]
            return replace(sheet, rows=rows), about_periods.counted_back(oldest, newest, len(backs))
    return None


def _periods_back(cell: Raw) -> int | None:
    if not isinstance(cell, str):
        return None
    if less := _LESS.fullmatch(cell):
        is_of_time = unit_named(less[1]) or less[1].lower() in _LETTERS or vocabulary.meaning(less[1]).is_plain_sales
        return int(less[3]) if is_of_time or vocabulary.names_time(less[1]) else None
    if vocabulary.says(cell, "back") and len(numbers := re.findall(r"\d+", cell)) == 1:
        return int(numbers[0])
    return 1 if vocabulary.says(cell, "before") and unit_named(cell) else None


def _is_now(cell: Raw, neighbour: Raw) -> bool:
    """`Current`; or `M` or `M0` beside `M-1`."""
    stem = _LESS.fullmatch(str(neighbour))
    return vocabulary.says(cell, "now") or bool(stem and str(cell).rstrip("0 ").lower() == stem[1].lower())


def _has_a_minus(cell: Raw) -> bool:
    less = _LESS.fullmatch(str(cell))
    return not less or bool(less[2]) or len(less[1]) == 1
