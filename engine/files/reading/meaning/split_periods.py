"""Periods from a year and a part of it that stand apart, or from parts with no year."""

import re

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question
from engine.core.notes import Note, Offer, about_periods
from engine.core.periods import HALF, MONTH, QUARTER, WEEK, YEAR
from engine.files.reading import vocabulary
from engine.files.reading.choices import ANSWERS
from engine.files.reading.formats.coded_columns import Encoded, Raw, count_distinct
from engine.tables.text.period_columns import cell_text
from engine.tables.text.periods import as_period

Part = tuple[str, int]
_PARTS_IN_YEAR = {HALF: 2, QUARTER: 4, MONTH: 12, vocabulary.PERIOD_OF_YEAR: 12, WEEK: 52}
_SPELLINGS = {HALF: " H{}", QUARTER: " Q{}", MONTH: "-{:02}", vocabulary.PERIOD_OF_YEAR: " P{:02}", WEEK: "-W{:02}"}
# Rows are in order of time if this share of them follow the one before.
_IN_ORDER = 0.8


def parts_in(cells: Encoded, heading: str) -> Encoded:
    """Each cell as a `Part`, or as it stands if it is none. Numbered periods that stop at 4 are quarters."""
    parts = cells.mapped(lambda cell: vocabulary.part_of_year(cell, heading) or cell)
    found = [part for part in parts.distinct if isinstance(part, tuple)]
    if {unit for unit, _ in found} == {vocabulary.PERIOD_OF_YEAR} and max(number for _, number in found) == 4:
        return parts.mapped(lambda part: (QUARTER, part[1]) if isinstance(part, tuple) else part)
    return parts


def with_years(years: Encoded, parts: Encoded) -> Encoded:
    """Periods spelt as text. Years that are only numbered 1, 2, 3 give numbered periods."""
    most = max((part[1] for part in parts.distinct if isinstance(part, tuple)), default=0)

    def spelt(pair: tuple[Raw, Part | Raw]) -> Raw:
        year, part = pair
        period = as_period(year)
        if not isinstance(part, tuple) or period is None:
            return year if isinstance(part, tuple) else part
        unit, number = part
        if period.unit != YEAR:
            return float((period.ordinal - 1) * max(_PARTS_IN_YEAR[unit], most) + number)
        prefix = "FY" if "fy" in cell_text(year).lower() and unit != MONTH else ""
        return f"{prefix}{period.ordinal}{_SPELLINGS[unit].format(number)}"

    return years.paired(parts).mapped(spelt)


def in_calendar_years(
    years: Encoded, months: Encoded, groups: Array, called_fiscal: bool, named: bool, given_start: str | None
) -> tuple[Encoded, list[Note]]:
    """The calendar year of each month, where the `years` are fiscal ones that do not begin in January.

    `groups` tells the table's series apart. A year like 2022/23 is named for its start, and FY2023 for its end.
    Months that are numbered, not `named`, may be the fiscal year's own.
    """
    year = years.evaluate(lambda cell: period.ordinal if (period := as_period(cell)) else 0, 0)
    month = _numbers(months)
    dated = (year > 0) & (month > 0)
    start = int(given_start) if given_start else _first_month(year[dated], month[dated], groups[dated])
    offer = Offer("year_start", ANSWERS["year_start"])
    if start is None and called_fiscal and named:
        cause = "The years are fiscal, and the order of the rows does not show in which month they begin."
        raise Question(cause, offer.choice, dict(offer.answers))
    if start in (None, 1):
        note = about_periods.fiscal_year_from_january().offering(offer)
        return years, [note] if called_fiscal and named and not given_start else []
    assert start
    example = cell_text(years.cell(int(np.argmax(dated))))
    named_for_end = called_fiscal and not re.search(r"\d[/-]\d", example)
    calendar = year + (month < start) - named_for_end
    make_note = about_periods.fiscal_year_as_given if given_start else about_periods.fiscal_year_guessed
    note = make_note(example, start, int(year[dated][0]) - named_for_end).offering(offer)
    distinct, codes = np.unique(calendar, return_inverse=True)
    codes = np.where(dated, len(years.values) + codes, years.codes)
    return Encoded(codes, [*years.values, *map(float, distinct)]), [note]


def _first_month(year: Array, month: Array, groups: Array) -> int | None:
    """The month with which years must begin for each series' rows to be in order; None if they are in no order."""
    by_year = np.lexsort((year, groups))
    year, month, groups = year[by_year], month[by_year], groups[by_year]
    same_year = (groups[1:] == groups[:-1]) & (year[1:] == year[:-1])
    next_year = (groups[1:] == groups[:-1]) & (year[1:] == year[:-1] + 1)
    consecutive = {}
    for start in range(1, 13):
        steps = np.diff(12 * year + (month - start) % 12)
        within = steps[same_year]
        if np.all(within >= 0) or np.all(within <= 0):
            consecutive[start] = np.count_nonzero(np.abs(within) == 1) + np.count_nonzero(steps[next_year] == 1)
    return max(consecutive, key=lambda start: (consecutive[start], start == 1, start in month[:1]), default=None)


def without_years(parts: Encoded, groups: Array) -> Encoded:
    """Number the parts from 1, with a new year wherever a series' rows pass from the last part to the first."""
    number = _numbers(parts)
    dated = np.flatnonzero(number)
    unit = next(part[0] for part in parts.distinct if isinstance(part, tuple))
    count = max(_PARTS_IN_YEAR[unit], int(number.max()))
    number, groups = number[dated], groups[dated]
    # A list sorted by time is one sequence; a list sorted by product is one for each product.
    takes_turns = np.count_nonzero(np.diff(groups)) >= 2 * count_distinct(groups)
    elapsed = _elapsed(number, np.zeros_like(groups) if takes_turns else groups, count)
    if elapsed is None:
        elapsed = _elapsed(number, groups, count)
    if elapsed is None:
        elapsed = number
    elapsed = elapsed - elapsed.min()
    codes = parts.codes.copy()
    codes[dated] = len(parts.values) + elapsed
    return Encoded(codes, [*parts.values, *map(float, range(1, elapsed.max() + 2))])


def _elapsed(number: Array, groups: Array, count: int) -> Array | None:
    """Parts since the table's first row, going by the order of each group's rows; None if that is not the order of
    time.
    """
    order = np.argsort(groups, kind="stable")
    begins = np.append(True, np.diff(groups[order]) != 0)
    for direction in (1, -1):
        steps = direction * np.diff(number[order], prepend=0) % count
        moves = steps[~begins & (steps > 0)]
        if moves.size and np.mean(moves == 1) >= _IN_ORDER:
            passed = np.cumsum(np.where(begins, 0, steps))
            group_start = np.maximum.accumulate(np.where(begins, np.arange(len(order)), 0))
            since_start = passed - passed[group_start]
            # The longest series shows with which part the table begins.
            origin = number[order][group_start[np.argmax(since_start)]]
            elapsed = np.empty_like(number)
            elapsed[order] = direction * (direction * (number[order][group_start] - origin) % count + since_start)
            return elapsed
    return None


def _numbers(parts: Encoded) -> Array:
    return parts.evaluate(lambda part: part[1] if isinstance(part, tuple) else 0, 0)
