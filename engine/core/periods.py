"""Periods, and the evenly spaced timeline that they lie on."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, replace
from datetime import date, timedelta

from engine.core.lexicon import in_english

MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NUMBER, YEAR, HALF, QUARTER, MONTH, WEEK, DAY = "number", "year", "half-year", "quarter", "month", "week", "day"
PARTS_OF_YEAR = {YEAR: 1, HALF: 2, QUARTER: 4, MONTH: 12}
# Calendars that count days from the start of a year of their own: the most parts in a year, and the days in each.
FOUR_WEEKS, RETAIL_WEEK = "four-week period", "retail week"
COUNTED_PARTS = {FOUR_WEEKS: (13, 28), RETAIL_WEEK: (53, 7)}
STANDARD_STYLES = {
    NUMBER: "{n}",
    YEAR: "{Y}",
    HALF: "{Y} H{n}",
    QUARTER: "{Y} Q{n}",
    MONTH: "{Y}-{nn}",
    WEEK: "{Y}-W{nn}",
    RETAIL_WEEK: "{Y}-W{nn}",
    FOUR_WEEKS: "{Y} P{nn}",
}
# What needs a year of periods takes so many at least: yearly sales change as much in a period as quarterly ones.
FEWEST_IN_A_YEAR = 4
DAYS_IN_WEEK, DAYS_IN_YEAR = 7, 365
_PER_YEAR: dict[str, float] = {**PARTS_OF_YEAR, FOUR_WEEKS: 13, WEEK: 365.25 / 7, DAY: 365.25}
# A period that straddles two longer ones belongs where its middle falls: an ISO week, where its Thursday does.
_DAYS_TO_MIDDLE = {WEEK: 3, FOUR_WEEKS: 14}
_UNIT_WORDS = {
    WEEK: r"week|\bwk|\bww?\b|\bkw",
    MONTH: r"month",
    QUARTER: r"quart|\bqtr|\bq\b",
    YEAR: r"year|\byr\b|\bfy\b",
    DAY: r"\bday",
}


@functools.lru_cache(maxsize=1000)
def unit_named(text: str) -> str | None:
    """The unit of time that a heading such as `fiscal_quarter` speaks of."""
    words = " ".join(in_english(text))
    return next((unit for unit, pattern in _UNIT_WORDS.items() if re.search(pattern, words)), None)


@dataclass(frozen=True)
class Period:
    """One period. `ordinal` counts in its unit; `style` is the user's spelling, as a format string."""

    unit: str
    ordinal: int
    style: str = ""

    @staticmethod
    def containing(day: date, unit: str) -> Period:
        if unit in PARTS_OF_YEAR:
            parts = PARTS_OF_YEAR[unit]
            return Period(unit, day.year * parts + (day.month - 1) * parts // 12)
        if unit in COUNTED_PARTS:
            parts, days = COUNTED_PARTS[unit]
            days_gone = min((day - date(day.year, 1, 1)).days, 52 * 7 - 1)
            return Period(unit, day.year * parts + days_gone // days)
        return Period(unit, (day.toordinal() - 1) // 7 if unit == WEEK else day.toordinal())

    @property
    def first_day(self) -> date:
        """For a fiscal period, the day on which the calendar period of the same name begins."""
        if self.unit in PARTS_OF_YEAR:
            year, part = divmod(self.ordinal, PARTS_OF_YEAR[self.unit])
            return date(min(max(year, 1), 9999), 1 + part * 12 // PARTS_OF_YEAR[self.unit], 1)
        if self.unit in COUNTED_PARTS:
            year, part = self.year_and_part
            return date(min(max(year, 1), 9998), 1, 1) + timedelta((part - 1) * COUNTED_PARTS[self.unit][1])
        day = self.ordinal * 7 + 1 if self.unit == WEEK else self.ordinal
        return date.fromordinal(min(max(day, 1), date.max.toordinal() - 7))

    @property
    def year_and_part(self) -> tuple[int, int]:
        """The year, and the number of the half, quarter, month or week in it. Not for days."""
        if self.unit == NUMBER:
            return 0, self.ordinal
        if self.unit == WEEK:
            return self.first_day.isocalendar()[:2]
        parts = PARTS_OF_YEAR.get(self.unit) or COUNTED_PARTS[self.unit][0]
        year, before = divmod(self.ordinal, parts)
        return year, before + 1

    @property
    def label(self) -> str:
        if self.unit == DAY:
            return self.first_day.isoformat()
        year, part = self.year_and_part
        month, style = MONTHS[(part - 1) % 12], self.style or STANDARD_STYLES[self.unit]
        years = {"Y": year, "y": f"{year % 100:02}", "Z": year + 1, "z": f"{(year + 1) % 100:02}"}
        return style.format(**years, n=part, nn=f"{part:02}", mon=month[:3], month=month)


@dataclass(frozen=True)
class Timeline:
    """Index 0 is `first`, and each index lies `stride` units after the one before, without end.

    Of retail years, only the `long_years` have a week 53.
    """

    first: Period = Period(NUMBER, 1)
    stride: int = 1
    heading: str = "Period"
    long_years: tuple[int, ...] = ()

    def _position(self, ordinal: int) -> int:
        """A period's place in an unbroken count. Only the ordinals of retail weeks have holes."""
        if self.first.unit != RETAIL_WEEK:
            return ordinal
        year, weeks_before = divmod(ordinal, 53)
        return 52 * year + sum(long < year for long in self.long_years) + weeks_before

    def _ordinal(self, position: int) -> int:
        if self.first.unit != RETAIL_WEEK:
            return position
        year = position // 52
        while self._position(53 * year) > position:
            year -= 1
        return 53 * year + position - self._position(53 * year)

    def period(self, index: int) -> Period:
        position = self._position(self.first.ordinal) + int(index) * self.stride
        return replace(self.first, ordinal=self._ordinal(position))

    def label(self, index: int) -> str:
        return self.period(index).label

    def named(self, index: int) -> str:
        """A label that can stand in a sentence: `week 12`, `2021 Q3`."""
        label = self.label(index)
        return f"{self.noun} {label}" if self.first.unit == NUMBER and label.lstrip("-").isdigit() else label

    def dated(self, index: int) -> str:
        """For other programs: the period's first day, like `2026-03-01`; or its label where that day is unknown."""
        period = self.period(index)
        is_on_the_calendar = period.unit not in (NUMBER, *COUNTED_PARTS) and "fy" not in period.style.lower()
        return period.first_day.isoformat() if is_on_the_calendar else period.label

    def index(self, period: Period) -> int | None:
        """Where a period falls, or None where it is of another kind."""
        unit = self.first.unit
        if period.unit != unit and {period.unit, unit} != {NUMBER, YEAR}:
            if NUMBER in (period.unit, unit):
                return None
            period = Period.containing(period.first_day + timedelta(_DAYS_TO_MIDDLE.get(period.unit, 0)), unit)
        return (self._position(period.ordinal) - self._position(self.first.ordinal)) // self.stride

    @property
    def unit(self) -> str | None:
        """The unit of time, which for numbered periods only the heading or the labels can tell."""
        if self.first.unit != NUMBER:
            return WEEK if self.first.unit == RETAIL_WEEK else self.first.unit
        return unit_named(f"{self.heading} {self.first.style.split('{')[0]}")

    @property
    def noun(self) -> str:
        if (self.unit, self.stride) == (DAY, 7):
            return WEEK
        return self.unit if self.unit and self.stride == 1 else "period"

    @property
    def per_year(self) -> float | None:
        if self.unit is None:
            return None
        return (52 if (self.first.unit, self.unit) == (NUMBER, WEEK) else _PER_YEAR[self.unit]) / self.stride

    def group(self, index: int, unit: str) -> str:
        """The month, quarter or year in which a period falls. Numbered periods count years from number 1."""
        period = self.period(index)
        if period.unit == NUMBER:
            parts = PARTS_OF_YEAR[unit]
            year, part = divmod(int((period.ordinal - 1) * parts // ((self.per_year or 1) * self.stride)), parts)
            return f"Year {year + 1}" + {YEAR: "", QUARTER: f" Q{part + 1}", MONTH: f" month {part + 1}"}[unit]
        if period.unit == unit:
            return period.label
        middle = period.first_day + timedelta(
            _DAYS_TO_MIDDLE[WEEK] if (self.noun, period.unit) == (WEEK, DAY) else _DAYS_TO_MIDDLE.get(period.unit, 0)
        )
        return ("FY" if "fy" in period.style.lower() else "") + Period.containing(middle, unit).label
