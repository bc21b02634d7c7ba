"""What the names of sheets or files say of their tables: a year, a month or a day, and a label such as a region."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from engine.core.periods import DAY, MONTH, QUARTER
from engine.files.reading import vocabulary
from engine.files.reading.formats.opening import ENDINGS
from engine.tables.text.periods import read_period

_ENDING = re.compile(rf"\.(?:{'|'.join(ENDINGS)})\b", re.I)
_YEAR, _MONTH = r"(?P<year>(?:19|20)\d\d)", r"(?P<month>0[1-9]|1[0-2])"
# The fullest first.
_DATES = [
    re.compile(rf"(?<!\d){pattern}(?!\d)", re.I)
    for pattern in (
        rf"{_YEAR}[-_. ]?{_MONTH}[-_. ]?(?P<day>[0-3]\d)",
        rf"{_YEAR}[-_. ]?{_MONTH}(?!月)",
        rf"{_YEAR}[-_. ](?P<month>[1-9])(?!月)",
        rf"{_MONTH}[-_. ]{_YEAR}",
        rf"(?:fy ?)?{_YEAR}年?",
        r"fy ?(?P<year>\d\d)",
    )
]
_WORD = re.compile(r"\d\d?月|(?<![a-z])(?:q|wk?|kw|week ?)\d\d?(?!\d)|[^\W\d_]+|\d+", re.I)


@dataclass(frozen=True)
class Named:
    """`part` is a month, a quarter or a week, spelt as a cell would have it. `words` are all else in the name."""

    year: int | None = None
    part: str | None = None
    day: date | None = None
    words: tuple[str, ...] = ()

    @property
    def period(self) -> tuple[int, int, int]:
        """For putting them in order."""
        part = vocabulary.part_of_year(self.part)
        return self.year or 0, part[1] if part else 0, self.day.day if self.day else 0

    @property
    def label(self) -> str:
        return " ".join(self.words) if not all(map(str.isdigit, self.words)) else ""


def named_alike(names: Sequence[str]) -> list[Named]:
    """A part of a year counts only if every name has one, so that Mars stays a customer. Shared words say nothing."""
    found = [_named(name, with_part=True) for name in names]
    if not all(named.part for named in found):
        found = [_named(name, with_part=False) for name in names]
    shared = set.intersection(*({word.casefold() for word in named.words} for named in found))
    return [
        replace(named, words=tuple(word for word in named.words if word.casefold() not in shared)) for named in found
    ]


def _named(name: str, with_part: bool) -> Named:
    name, year, part, day = _ENDING.sub("", name), None, None, None
    if match := next(filter(None, (pattern.search(name) for pattern in _DATES)), None):
        found, name = match.groupdict(), f"{name[: match.start()]} {name[match.end() :]}"
        year = int(found["year"]) + 2000 * (len(found["year"]) == 2)
        part = f"M{int(found['month'])}" if "month" in found else None
        period = read_period(f"{year}-{found['month']}-{found['day']}", only=DAY) if "day" in found else None
        day = period.first_day if period else None
    words = _WORD.findall(name)
    part_index = next((index for index, word in enumerate(words) if vocabulary.part_of_year(word)), None)
    if with_part and part is None and part_index is not None:
        part = words.pop(part_index)
        has_short_year = part_index < len(words) and re.fullmatch(r"\d\d", words[part_index])
        if year is None and has_short_year and (vocabulary.part_of_year(part) or ("",))[0] in (MONTH, QUARTER):
            year = 2000 + int(words.pop(part_index))
    return Named(year, part, day, tuple(words))
