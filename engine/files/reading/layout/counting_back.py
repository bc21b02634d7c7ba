"""Periods that count back from now, such as `current`, `month -1` and `3 weeks ago`."""

import re
from dataclasses import replace

from engine.core.notes import Note, about_periods
from engine.core.periods import MONTH, unit_named
from engine.files.reading import vocabulary
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.formats.grid import Grid

_LINES_SEARCHED, _FEWEST_PERIODS = 30, 3
# `Week-1, Week-2` counts forward. Falling numbers hint that the dash is a minus; so does a lone letter, as in `M-1`.
# Rows need both, since lists are often sorted with the newest first, and `P-1, P-2` may be products.
_HINTS_ACROSS, _HINTS_DOWN = 1, 2
_LESS = re.compile(r"(\D*?)([ (_]*)[-−–] ?(\d{1,3})\)?")
_LETTERS = {"m": MONTH, "t": "period", "n": "period", "p": "period"}


def in_time_order(sheet: Grid, way: str | None) -> tuple[Grid, Note] | None:
    """The sheet with such a row or column numbered from the oldest; None if it has none that runs the given `way`."""
    if way != "down" and (found := _renumbered(sheet.rows, _HINTS_ACROSS)):
        return replace(sheet, rows=found[0]), found[1]
    if way != "across" and not sheet.whole and (found := _renumbered(sheet.columns, _HINTS_DOWN)):
        return replace(sheet, rows=[list(row) for row in zip(*found[0], strict=True)]), found[1]
    return None


def _renumbered(lines: list[list[Raw]], hints_needed: int) -> tuple[list[list[Raw]], Note] | None:
    for number, line in enumerate(lines[:_LINES_SEARCHED]):
        counts = _counts_back(list(dict.fromkeys(line)), hints_needed)
        if counts:
            oldest, newest = (str(pick(counts, key=counts.__getitem__)) for pick in (max, min))
            unit = unit_named(oldest) or _LETTERS.get(vocabulary.words_of(oldest)[0], "period")
            labels = {label: f"{unit.title()} {counts[oldest] + 1 - count}" for label, count in counts.items()}
            renumbered = [labels.get(cell, cell) for cell in line]
            note = about_periods.counted_back(oldest, newest, len(set(counts.values())))
            return [*lines[:number], renumbered, *lines[number + 1 :]], note
    return None


def _counts_back(labels: list[Raw], hints_needed: int) -> dict[Raw, int]:
    """How many periods ago each label is, if they plainly count back without a gap."""
    counts = {place: count for place, label in enumerate(labels) if (count := _periods_back(label)) is not None}
    if len(counts) < _FEWEST_PERIODS:
        return {}
    for place in (min(counts) - 1, max(counts) + 1):
        if 0 <= place < len(labels) and 0 not in counts.values() and _is_now(labels[place], labels[min(counts)]):
            counts[place] = 0
    backs = [counts[place] for place in sorted(counts)]
    rising = list(range(min(backs), min(backs) + len(backs)))
    falling = rising[::-1]
    matches = [_LESS.fullmatch(str(labels[place])) for place in counts]
    dashed = [match for match in matches if match]
    has_words = len(dashed) < len(matches)  # As in `3 weeks ago`.
    has_spaced_minus = any(match[2] for match in dashed)  # As in `month -3`.
    has_lone_letter = any(len(match[1]) == 1 for match in dashed)
    hints = sum((backs == falling, has_lone_letter))
    if backs in (rising, falling) and (0 in backs or has_words or has_spaced_minus or hints >= hints_needed):
        return {labels[place]: count for place, count in counts.items()}
    return {}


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
