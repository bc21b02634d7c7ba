"""Read one period from the way it is written."""

import functools
import re
import unicodedata
from datetime import date, datetime

from engine.core.lexicon import folded, month_numbers
from engine.core.periods import (
    COUNTED_PARTS,
    DAY,
    FOUR_WEEKS,
    HALF,
    MONTH,
    MONTHS,
    NUMBER,
    PARTS_OF_YEAR,
    QUARTER,
    RETAIL_WEEK,
    WEEK,
    YEAR,
    Period,
)
from engine.tables.text.numbers import plain

DATE_ORDERS = "dmy", "mdy", "ymd"
# Two-digit years below this are 20xx.
CENTURY_PIVOT = 60

_FOOTNOTE = re.compile(
    r"(?:\s*(?:[*†‡¹²³⁴]+\)?|\[\w+\]|\((?:\w|est\.?|estimated?|actual|prelim\w*|plan|forecast)\))|(?<=\d) ?[aefp])$",
    re.I,
)
_LEAD_IN = re.compile(
    r"^(?:w/[ec]|(?:\d+ )?weeks? (?:of|ending|beginning|commencing|starting)"
    r"|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?)\s+",
    re.I,
)
_CLOCK = re.compile(
    r"(?:T|,? +)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s?(?:[ap]m)?\s?(?:z|[a-z]{3,4})?(?:[+-]\d\d?(?::?\d\d)?)?$", re.I
)
INCOMPLETE = "(incomplete)"
_INCOMPLETE = re.compile(r"\s*(?:\((?:incomplete|partial|part|to date|[mqy]td)\)|(?<= )[mqy]td)$", re.I)

_GAP = r"(?: de |[ ./_,'-]{0,2})"
_PREFIX = r"(?:[fc]y|fiscal(?: year)?|year|gj)"
_FULL_YEAR = r"(?P<Y>(?:1[89]|2[01])\d\d)"
_YEAR = rf"(?:{_PREFIX} ?)?'?(?:{_FULL_YEAR}|(?P<y>\d\d))"
_SPLIT = r"[/-](?:(?P<Z>\d{4})|(?P<z>\d\d))"
_YEAR_WORD = r"(?: ?(?:года?|г\.?|年|년))?"
_NAME = r"(?P<mon>[^\W\d_]{3,10})\.?"
_ORDINAL = r"(?:st|nd|rd|th|\.)?"
_PARTS = {
    QUARTER: (r"(?:f?q|qtr\.?|quarter|quartal|t|k|кв\.?|квартал)", r"(?P<n>0?[1-4]|iv|i{1,3})"),
    HALF: (r"(?:h|half|hj)", r"(?P<n>[12])"),
    WEEK: (r"(?:ww?|wk|week|kw|cw|woche)", r"(?P<n>\d\d?)"),
    MONTH: (r"(?:m|p|month|period)", r"(?P<n>\d\d?)"),
    # These two are tried last, so they are read only where a period 13, or a week 53 that ISO lacks, calls for them.
    FOUR_WEEKS: (r"(?:p|period)", r"(?P<n>\d\d?)"),
    RETAIL_WEEK: (r"(?:ww?|wk|week|kw|cw|woche)", r"(?P<n>\d\d?)"),
}


@functools.cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    patterns = []
    for unit, (word, count) in _PARTS.items():
        for part in (rf"{word}[ -]?{count}", rf"{count}{_ORDINAL} ?{word}"):
            gap = r"[ ./_,'-]{1,2}" if unit not in (QUARTER, HALF) else _GAP
            patterns += [(unit, rf"{_YEAR}(?:{_SPLIT})?{_GAP}{part}"), (unit, rf"{part}{gap}{_YEAR}(?:{_SPLIT})?")]
    patterns += [
        (MONTH, rf"{_NAME}{_GAP}{_YEAR}"),
        (MONTH, rf"{_YEAR}{_GAP}{_NAME}"),
        (MONTH, rf"{_FULL_YEAR}[ ./_年-](?P<n>\d\d?)(?:月份?)?"),
        (MONTH, rf"(?P<n>\d\d?)[./-]{_FULL_YEAR}"),
        (MONTH, rf"0(?P<n>\d\d)[./]{_FULL_YEAR}"),
        (MONTH, r"(?P<n>\d\d?)/(?P<y>\d\d)"),
        (YEAR, rf"{_FULL_YEAR}\.0"),
        (YEAR, rf"(?:{_PREFIX} ?)?{_FULL_YEAR}(?:{_SPLIT})?"),
        (YEAR, rf"(?:[fc]y ?'?|')(?P<y>\d\d)(?:{_SPLIT})?"),
        (
            NUMBER,
            r"(?:(?:period|week|wk|ww|kw|month|quarter|year|yr|day|d(?=_)|[pwmqyt])[ ._-]?)?"
            r"(?P<n>-?\d{1,9})(?:[.,]0+)?",
        ),
    ]
    return [(unit, re.compile(pattern + _YEAR_WORD, re.I)) for unit, pattern in patterns]


def without_clock(text: str) -> str:
    return _CLOCK.sub("", text) if ":" in text else text


def is_incomplete(cell: object) -> bool:
    """Whether a period is marked as not yet over, like `2024-03 (incomplete)`."""
    return isinstance(cell, str) and bool(_INCOMPLETE.search(cell))


@functools.lru_cache(maxsize=1000)
def month_number(name: str) -> int | None:
    return month_numbers().get(folded(_FOOTNOTE.sub("", name.strip()).rstrip(".")))


def _full_year(digits: str, pivot: int) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < pivot else 1900)


def _read_date(text: str, order: str, pivot: int) -> date | None:
    text = re.sub(r" de ", " ", without_clock(_LEAD_IN.sub("", text)))
    parts = re.split(r"[ ./,年月-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|日", "", text).rstrip("."))
    if len(parts) != 3:
        return None
    names = [not part.isdecimal() for part in parts]
    if len(parts[0]) == 4 and not names[0]:
        order = "ymd"
    elif any(names):
        order = "mdy" if names[0] else "dmy"
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    if not (day.isdecimal() and year.isdecimal() and len(year) in (2, 4) and len(day) <= 2 and len(month) <= 10):
        return None
    try:
        return date(_full_year(year, pivot), int(month) if month.isdecimal() else month_number(month) or 0, int(day))
    except ValueError:
        return None


def _style(match: re.Match[str]) -> str:
    """The matched text with its numbers turned into fields, so that other periods can be spelt alike."""
    style = match.string
    if match.groupdict().get("n", "1").isalpha() or re.search(r"\d(st|nd|rd|th)|\d[.,]0+$", style):
        return ""
    for name in sorted((name for name, text in match.groupdict().items() if text), key=match.start, reverse=True):
        text, field = match[name], name
        if name == "n" and len(text) == 2 and (text[0] == "0" or re.search(r"[Yy]>", match.re.pattern)):
            field = "nn"
        elif name == "mon" and len(text) > 3 and text.title() in MONTHS:
            field = "month"
        style = f"{style[: match.start(name)]}{{{field}}}{style[match.end(name) :]}"
    return style


def _from_match(unit: str, match: re.Match[str], pivot: int) -> Period | None:
    found = match.groupdict()
    count = (found.get("n") or "1").lower()
    part = month_number(found["mon"]) if found.get("mon") else {"i": 1, "ii": 2, "iii": 3, "iv": 4}.get(count)
    if part is None:
        if found.get("mon"):
            return None
        part = int(count)
    if unit == NUMBER:
        return Period(unit, part, _style(match))
    year = _full_year(found.get("Y") or found["y"], pivot)
    if (second := found.get("Z") or found.get("z")) and int(second) % 100 != (year + 1) % 100:
        return None
    if unit == WEEK:
        try:
            return Period(unit, Period.containing(date.fromisocalendar(year, part, 1), WEEK).ordinal, _style(match))
        except ValueError:
            return None
    parts = PARTS_OF_YEAR.get(unit) or COUNTED_PARTS[unit][0]
    return Period(unit, year * parts + part - 1, _style(match)) if 1 <= part <= parts else None


@functools.lru_cache(maxsize=50_000)
def read_period(cell: object, order: str = "dmy", pivot: int = CENTURY_PIVOT, only: str | None = None) -> Period | None:
    """The period that a cell names, or None. `order` is for dates like 03/04/2021; `only` limits the unit."""
    if isinstance(cell, date):
        return Period.containing(cell.date() if isinstance(cell, datetime) else cell, DAY)
    if isinstance(cell, int | float):
        cell = plain(cell) if float(cell).is_integer() else None
    if not isinstance(cell, str) or len(cell) > 60 or not any(c.isdigit() for c in cell):
        return None
    text = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", _INCOMPLETE.sub("", cell.strip()))).replace("’", "'")
    text = " ".join(re.sub("[–—‑]", "-", text).split())
    if only in (None, DAY) and (day := _read_date(text, order, pivot)):
        return Period.containing(day, DAY)
    for unit, pattern in _patterns():
        match = pattern.fullmatch(text) if only in (None, unit) else None
        if match and (period := _from_match(unit, match, pivot)):
            return period
    return None


def as_period(cell: object) -> Period | None:
    """The period that a cell names, with a date's day or its month first."""
    return None if cell is None else read_period(cell) or read_period(cell, "mdy")
