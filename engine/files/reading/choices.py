"""How a file is to be read. Whatever is left at None is worked out from the file."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from engine.core.errors import InputError
from engine.core.periods import MONTHS
from engine.tables.grouping import GROUPINGS

PERIOD, PART, PRODUCT, SALES, IGNORE = "period", "part", "product", "sales", "ignore"
GROUP, FAMILY, REGION, PRICE, PROMOTION = "group", "family", "region", "price", "promotion"
STATUS, UNIT, PACK = "status", "unit", "pack"
EVERY_VALUE = "*"
# In place of a column, for a list that has no quantities.
LINES, ONE_A_LINE = "(lines)", "One for each line"
# What may be said of a unit of measure, besides how many pieces it holds.
APART = "apart"
ROLES = {
    PERIOD: "Period",
    PART: "Quarter, month or week",
    PRODUCT: "Product names",
    SALES: "Sales",
    FAMILY: "Family",
    GROUP: "Group",
    REGION: "Region",
    PRICE: "Price",
    PROMOTION: "Promotion",
    STATUS: "Status or type",
    UNIT: "Unit of measure",
    PACK: "Pieces in a unit",
    IGNORE: "Ignore",
}
# The values that each choice can take, in plain words. The command line has a flag of each name.
ANSWERS = {
    "periods": {"down": "Down the rows", "across": "Across the columns"},
    "decimal": {"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"},
    "dates": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "cumulative": {"no": "Sales in each period", "yes": "Running totals"},
    "duplicates": {
        "sum": "Add them up",
        "last": "Keep the last",
        "apart": "Keep them apart",
        "first": "Keep the first",
    },
    "roll_up": {"month": "Months", "week": "Weeks", "quarter": "Quarters", "year": "Years", "day": "Single days"},
    "absent": {"zero": "Nothing was sold", "missing": "The sales are unknown"},
    "families": GROUPINGS,
    "edits": {"take": "Take them as overrides", "ignore": "Leave them out"},
    "strays": {"swap": "Day and month changed places", "keep": "They are right", "drop": "Leave them out"},
    "unknown": {"ignore": "Leave them out"},
    "year_start": {str(number): name for number, name in enumerate(MONTHS, 1)},
    "separator": {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "pipe": "Vertical bar", "space": "Space"},
}
PAIRED = ("roles", "only", "packs", "stock_columns")
Pairs = tuple[tuple[str, str], ...]
_ROLE_IN_TEXT = re.compile(rf"(.*?)=({'|'.join(ROLES)})(?:;|$)", re.S)


@dataclass(frozen=True, kw_only=True)
class ImportChoices:
    """`range` is like `B4:F20`, or `B4:F` or `B4:9` to leave one end open for later periods.

    `roles` pairs a heading, a product's name, a column's letter or a row's number with one of `ROLES`.
    `only` pairs a column with a value, and keeps the rows that hold it. `packs` pairs a unit of measure with the
    pieces in it, `apart` or `ignore`. Each may also be given as the text of a question's answer: `maker=product`.
    `sheet` may name several, or be `*` for all that are laid out alike. In a file of stock, `stock_columns` pairs
    a meaning such as `On hand` with a heading, or with nothing.
    """

    sheet: str | tuple[str, ...] | None = None
    range: str | None = None
    periods: str | None = None
    roles: Pairs = ()
    decimal: str | None = None
    dates: str | None = None
    cumulative: str | None = None
    duplicates: str | None = None
    roll_up: str | None = None
    separator: str | None = None
    encoding: str | None = None
    only: Pairs = ()
    absent: str | None = None
    year_start: str | None = None
    families: str | None = None
    edits: str | None = None
    packs: Pairs = ()
    strays: str | None = None
    unknown: str | None = None
    stock_columns: Pairs = ()

    def __post_init__(self) -> None:
        for name in PAIRED:
            if isinstance(text := getattr(self, name), str):
                object.__setattr__(self, name, pairs_in(name, text))

    def answered(self, choice: str, answer: str, rivals: Iterable[str] = ()) -> ImportChoices:
        """These choices with an answer added. It replaces what was said of the same column, and its `rivals`."""
        value: Any = answer
        if choice in PAIRED:
            new = pairs_in(choice, answer)
            replaced = {pair for rival in rivals for pair in pairs_in(choice, rival)}
            value = (
                *(pair for pair in getattr(self, choice) if pair[0] not in dict(new) and pair not in replaced),
                *new,
            )
        return replace(self, **{choice: value})

    @property
    def sheets(self) -> tuple[str, ...]:
        return (self.sheet,) if isinstance(self.sheet, str) and self.sheet else tuple(self.sheet or ())

    def check(self) -> None:
        for name, answers in ANSWERS.items():
            if getattr(self, name) not in (None, *answers):
                raise InputError(f"The choice {name} must be one of {', '.join(answers)}.")
        for _, role in self.roles:
            if role not in ROLES:
                raise InputError(f"There is no role “{role}”. The roles are {', '.join(ROLES)}.")
        for unit, size in self.packs:
            if size not in (APART, IGNORE) and not (re.fullmatch(r"\d*\.?\d+", size) and float(size)):
                raise InputError(f"Give the pieces in a “{unit}” as a number above 0, or as {APART} or {IGNORE}.")


def pairs_in(choice: str, text: str) -> Pairs:
    """One `NAME=VALUE`; or for `roles`, several with semicolons between."""
    if choice != "roles":
        column, _, value = text.partition("=")
        return ((column, value),)
    column, _, role = text.rpartition("=")
    return tuple(_ROLE_IN_TEXT.findall(text)) if role in ROLES else ((column, role.lower()),)
