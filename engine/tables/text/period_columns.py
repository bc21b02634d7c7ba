"""Read a whole column of periods, where the neighbours settle what one cell leaves open."""

import math
import re
import statistics
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.limits import MAX_PERIODS
from engine.core.periods import (
    DAY,
    HALF,
    MONTH,
    NUMBER,
    PARTS_OF_YEAR,
    QUARTER,
    RETAIL_WEEK,
    WEEK,
    YEAR,
    Period,
    Timeline,
    unit_named,
)
from engine.tables.text.numbers import plain
from engine.tables.text.periods import CENTURY_PIVOT, DATE_ORDERS, read_period

EXCEL_EPOCH = date(1899, 12, 30)
_PIVOTS = (CENTURY_PIVOT, 30, 100)  # Two-digit years lie in whichever century keeps them together.
SERIALS = range(18_000, 75_000)  # 1949 to 2105
_YEAR_FIRST = re.compile(r"\d{4}[/.-]")


class TooManyDays(InputError):
    """Daily sales that exceed the limit, but would not if they were added up."""


class PeriodError(InputError):
    """The cell at `position` in the column is the cause."""

    def __init__(self, position: int, reason: str) -> None:
        super().__init__(reason)
        self.position = position


@dataclass(frozen=True)
class PeriodSeries:
    """A timeline, and the index on it of each cell."""

    timeline: Timeline
    indexes: tuple[int, ...]

    @property
    def length(self) -> int:
        return max(self.indexes) + 1


def read_periods(cells: Sequence[object], heading: str = "", order: str | None = None) -> list[Period]:
    """The cells as periods of one kind, with dates still as days."""
    return _with_own_long_years(_decoded(_read_all(cells, order or date_order(cells), heading), heading))


def read_series(
    cells: Sequence[object], heading: str = "", order: str | None = None, roll_up: str | None = None
) -> PeriodSeries:
    """Put the cells on one evenly spaced timeline, optionally a coarser one than they are written in."""
    periods = read_periods(cells, heading, order)
    if roll_up:
        periods = _rolled_up(periods, roll_up)
    elif periods[0].unit == DAY:
        periods = at_their_frequency(periods)
    unit = periods[0].unit
    first = Period(unit, min(period.ordinal for period in periods), _usual_style(periods))
    long_years = {
        period.year_and_part[0] for period in periods if unit == RETAIL_WEEK and period.year_and_part[1] == 53
    }
    timeline = Timeline(first, 1, heading or "Period", tuple(sorted(long_years)))
    offsets = [timeline.index(period) or 0 for period in periods]
    stride = 1 if roll_up else _stride(offsets, unit)
    if max(offsets) // stride >= MAX_PERIODS:
        middle = statistics.median(offsets)
        position = max(range(len(offsets)), key=lambda i: abs(offsets[i] - middle))
        if unit == DAY and np.percentile(offsets, 90) - np.percentile(offsets, 10) > MAX_PERIODS / 2:
            raise TooManyDays(f"The sales span more days than the limit of {MAX_PERIODS:,} periods.")
        beyond = f"stretches the table beyond the limit of {MAX_PERIODS:,} periods"
        raise PeriodError(position, f"“{cell_text(cells[position])}” {beyond}.")
    return PeriodSeries(replace(timeline, stride=stride), tuple(offset // stride for offset in offsets))


def _stride(offsets: list[int], unit: str) -> int:
    """The step between periods. One gap alone shows none, except that two days whole weeks apart are weeks."""
    gaps = [after - before for before, after in pairwise(sorted(set(offsets)))]
    if len(gaps) > 1:
        return math.gcd(*gaps)
    if unit == DAY:
        return gaps[0] if gaps and gaps[0] % 7 else 7
    return 1


def _with_own_long_years(periods: list[Period]) -> list[Period]:
    """Weeks that go from 52 to 1 where ISO has a week 53 follow a calendar of their own."""
    if periods[0].unit != WEEK:
        return periods
    ordinals = {period.ordinal for period in periods}
    lone_holes = {ordinal + 1 for ordinal in ordinals if ordinal + 2 in ordinals} - ordinals
    if not any(Period(WEEK, hole).year_and_part[1] == 53 for hole in lone_holes):
        return periods
    named = [(period.year_and_part, period.style) for period in periods]
    return [Period(RETAIL_WEEK, 53 * year + week - 1, style) for (year, week), style in named]


def locate(timeline: Timeline, cell: object, order: str | None = None) -> int:
    """The index of a period named outside the sales table, such as a launch."""
    return _located(timeline, cell, order)[0]


def locate_span(timeline: Timeline, cell: object, order: str | None = None) -> tuple[int, int]:
    """The first and the last index, which differ for a quarter or a year among months, and the like."""
    index, period = _located(timeline, cell, order)
    parts = PARTS_OF_YEAR.get(period.unit)
    if not parts or timeline.first.unit == NUMBER or parts >= (timeline.per_year or 0):
        return index, index
    following = timeline.index(Period(period.unit, period.ordinal + 1)) or 0
    name = timeline.group((index + following) // 2, period.unit)
    inside = [at for at in range(index, following + 1) if timeline.group(at, period.unit) == name]
    return inside[0], inside[-1]


def _located(timeline: Timeline, cell: object, order: str | None) -> tuple[int, Period]:
    order = order or date_order([cell])
    first = timeline.first
    readings = [read_period(cell, order, pivot, first.unit) for pivot in _PIVOTS]
    periods = [period for period in readings if period] or list(filter(None, [read_period(cell, order)]))
    if periods and first.unit != NUMBER:
        periods = _decoded(periods, first.unit)
    indexes = {index: period for period in periods if (index := timeline.index(period)) is not None}
    if not indexes:
        raise InputError(f"“{cell_text(cell)}” is not a period like those of the sales, such as {timeline.label(0)}.")
    index = min(indexes, key=abs)
    if abs(index) > 2 * MAX_PERIODS or (first.unit == YEAR and periods[0].ordinal < 1000):
        raise InputError(f"“{cell_text(cell)}” is too far from the sales, which begin in {timeline.named(0)}.")
    return index, indexes[index]


def date_order(cells: Sequence[object]) -> str:
    """Whether dates like 03/04/2021 put the day or the month first. A `Question` where both make sense."""
    texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and not _YEAR_FIRST.match(cell)]
    texts = [text for text in texts if sum(map(text.count, "/.- ")) > 1]
    readings = {order: [read_period(text, order, only=DAY) for text in texts] for order in DATE_ORDERS}
    most = max(sum(map(bool, reading)) for reading in readings.values())
    days = {order: [p.ordinal for p in ps if p] for order, ps in readings.items() if sum(map(bool, ps)) == most}
    evenness = {order: _evenness(ordinals) for order, ordinals in days.items()}
    best = [order for order in days if evenness[order] >= max(evenness.values()) - 0.01]
    if max(evenness.values()) < 0.7:
        best = list(days)
    if len(best) > 1 and "ymd" in best:
        best.remove("ymd")
    differing = [t for t, a, b in zip(texts, readings[best[0]], readings[best[-1]], strict=True) if a != b]
    if not differing or "." in differing[0]:  # Nobody writes month.day.year.
        return best[0]
    example = differing[0]
    meanings = {order: read_period(example, order) for order in best}
    answers = {order: f"{example} means {p.first_day:%d %B %Y}" for order, p in meanings.items() if p}
    raise Question(f"The date “{example}” can be read day first or month first.", "dates", answers)


def cell_text(cell: object) -> str:
    """A cell as text, the way a spreadsheet would show it."""
    if isinstance(cell, date):
        return f"{cell.year:04}-{cell:%m-%d}"
    return plain(cell) if isinstance(cell, float) else "" if cell is None else str(cell)


def _evenness(days: list[int]) -> float:
    """The share of gaps between the days that are about the usual gap."""
    gaps = [after - before for before, after in pairwise(sorted(set(days)))]
    usual = statistics.median_low(gaps) if gaps else 0
    return statistics.fmean(abs(gap - usual) <= usual / 8 for gap in gaps) if gaps else 1.0


def _read_all(cells: Sequence[object], order: str, heading: str) -> list[Period]:
    first = [read_period(cell, order) for cell in cells]
    units = [unit for unit, _ in Counter(period.unit for period in first if period).most_common()]
    if YEAR in units and NUMBER in units:
        units = [NUMBER]  # Numbered periods that run through the 1900s are no years.
    # `2011/12` alone is a month, but a fiscal year among its like.
    for unit in units:
        options = [[read_period(cell, order, pivot, unit) for cell in cells] for pivot in _PIVOTS]
        complete = [[p for p in option if p] for option in options if all(option)]
        if complete:
            return min(complete, key=lambda ps: max(p.ordinal for p in ps) - min(p.ordinal for p in ps))
    if all(first) and set(units) <= {DAY, MONTH}:  # Excel turns some typed months into dates and not others.
        return [Period.containing(period.first_day, MONTH) for period in first if period]
    position = next(i for i, period in enumerate(first) if not period or period.unit != units[0])
    text = cell_text(cells[position])
    if not text:
        raise PeriodError(position, f"The {unit_named(heading) or 'period'} is missing.")
    like = next((cell_text(c) for c, p in zip(cells, first, strict=True) if p and p.unit == units[0]), "")
    hint = f"like the others, such as {like}" if like else "such as 12, 2024, 2024-03, 2024 Q1 or 2024-W09"
    raise PeriodError(position, f"“{text}” is not a period {hint}.")


def _decoded(periods: list[Period], heading: str) -> list[Period]:
    """Turn numbers that are really Excel serials, 202103 or 20210315 into the periods that they encode."""
    if periods[0].unit != NUMBER:
        return periods
    numbers = [period.ordinal for period in periods]
    if all(number in SERIALS for number in numbers):
        return [Period.containing(EXCEL_EPOCH + timedelta(number), DAY) for number in numbers]
    weekly = unit_named(heading) == WEEK or any(number % 100 > 12 for number in numbers)
    spellings: dict[int, Callable[[str], str]] = {
        5: lambda text: f"{text[:4]} Q{text[4:]}",
        6: lambda text: f"{text[:4]}-{'W' if weekly else ''}{text[4:]}",
        8: lambda text: f"{text[:4]}-{text[4:6]}-{text[6:]}",
    }
    if spell := spellings.get(len(str(numbers[0]))):
        decoded = [read_period(spell(str(number))) for number in numbers]
        if any(period and period.unit == RETAIL_WEEK for period in decoded):
            decoded = [read_period(spell(str(number)), only=RETAIL_WEEK) for number in numbers]
        if all(decoded):
            return [period for period in decoded if period]
    return periods


def _rolled_up(periods: list[Period], unit: str) -> list[Period]:
    if Timeline(periods[0]).unit == unit:
        return periods
    coarse = Timeline(Period(unit, 0))
    fine = Timeline(periods[0])
    if periods[0].unit == NUMBER or (fine.per_year or 0) < (coarse.per_year or 0):
        raise UnreadableTable(f"Periods such as {periods[0].label} cannot be added up into {unit}s.", "roll_up")
    return [Period(unit, coarse.index(period) or 0) for period in periods]


def at_their_frequency(periods: list[Period]) -> list[Period]:
    """Dates a month apart are months, and so on; weekly dates that a holiday shifted are put back."""
    days = sorted({period.ordinal for period in periods})
    gaps = [after - before for before, after in pairwise(days)]
    if not gaps or (len(gaps) > 1 and all(gap % 28 == 0 for gap in gaps) and min(gaps) == 28):
        return periods
    usual = sorted(gaps)[len(gaps) // 4]
    for unit, shortest in ((YEAR, 360), (HALF, 175), (QUARTER, 84), (MONTH, 28)):
        if usual >= shortest:
            start = Period.containing(date.fromordinal(days[0]), unit).ordinal
            named = {day: Period.containing(date.fromordinal(day), unit).ordinal for day in days}
            # A fiscal period may end a few days either side of the calendar's.
            counted = {day: start + round((day - days[0]) * PARTS_OF_YEAR[unit] / 365.25) for day in days}
            for ordinals in sorted(
                (named, counted) if len(days) > 2 else (named,), key=lambda found: _holes(set(found.values()))
            ):
                if len(set(ordinals.values())) == len(days):
                    return [Period(unit, ordinals[period.ordinal]) for period in periods]
    if 6 <= usual <= 8:
        weekday = statistics.mode(day % 7 for day in days)
        snapped = {day: day + (weekday - day + 3) % 7 - 3 for day in days}
        if len(set(snapped.values())) == len(days):
            return [Period(DAY, snapped[period.ordinal]) for period in periods]
    return periods


def _holes(ordinals: set[int]) -> int:
    return max(ordinals) - min(ordinals) + 1 - len(ordinals)


def _usual_style(periods: list[Period]) -> str:
    """The spelling that reproduces most labels: `May` and `W12` do not show whether others are long or padded."""
    styles = [style for style, _ in Counter(period.style for period in periods).most_common(3)]
    sample = periods[:120]
    return max(styles, key=lambda style: sum(replace(p, style=style).label == p.label for p in sample))
