"""The three things that matter in a reading, and the five that follow: which column each is, and which it could be."""

import contextlib
from dataclasses import dataclass, replace

from engine.core.errors import InputError, Question
from engine.core.notes import listed
from engine.files.reading.choices import (
    FAMILY,
    GROUP,
    IGNORE,
    LINES,
    ONE_A_LINE,
    PART,
    PERIOD,
    PRICE,
    PRODUCT,
    PROMOTION,
    REGION,
    SALES,
    ImportChoices,
)
from engine.files.reading.formats.bundles import Content
from engine.files.reading.importing import Attempt, attempt
from engine.files.reading.layout.stacking import all_records
from engine.files.reading.meaning.shown_roles import FieldRole, with_their_roles

LEADING = {PERIOD: "When", PRODUCT: "Which product", SALES: "How many"}
FOLLOWING = {GROUP: "Group", FAMILY: "Family", REGION: "Region", PRICE: "Price", PROMOTION: "Promotion"}
_MOST_GUESSES = 4


@dataclass(frozen=True)
class RoleList:
    """`chosen` are the keys of the columns that have the role, and `text` says so. `options` name all, by key."""

    role: str
    chosen: tuple[str, ...]
    text: str
    options: dict[str, str]

    def given_to(self, key: str | None, choices: ImportChoices) -> ImportChoices:
        """The choices with the role passed to another column, or to none."""
        passed_on = (PERIOD, PART) if self.role == PERIOD else (self.role,)
        kept = [(other, role) for other, role in choices.roles if other != key and role not in passed_on]
        return replace(
            choices, roles=(*kept, *([(key, self.role)] if key else [(former, IGNORE) for former in self.chosen]))
        )


def with_likeliest_answers(name: str, data: Content, read: Attempt) -> Attempt:
    """What there is to show while a question is open: the reading with the first answer to each."""
    for _ in range(_MOST_GUESSES):
        if isinstance(question := read.error, Question) and question.answers:
            read = attempt(name, data, read.choices.answered(question.choice, next(iter(question.answers))), read.book)
    return read


def role_lists(read: Attempt) -> list[RoleList]:
    fields = _fields(read)
    options = {field.key: field.name for field in fields if field.key}
    lists = []
    for role in LEADING | FOLLOWING:
        chosen = [field for field in fields if field.role == role or (role, field.role) == (PERIOD, PART)]
        text = listed([field.name for field in chosen], 3) or _without_column(role, read, fields)
        offered = options | {LINES: ONE_A_LINE} if role == SALES and read.area and not read.area.across else options
        lists.append(RoleList(role, tuple(field.key for field in chosen if field.key), text, offered))
    return lists


def _fields(read: Attempt) -> tuple[FieldRole, ...]:
    """Where the reading failed, only the roles that the user gave are known."""
    if read.imported:
        return read.imported.sales.fields
    with contextlib.suppress(InputError):
        given = dict(read.choices.roles)
        fields = with_their_roles(all_records(read.area)[0], {}) if read.area else ()
        return tuple(replace(field, role=given.get(field.key, IGNORE)) for field in fields)
    return ()


def _without_column(role: str, read: Attempt, fields: tuple[FieldRole, ...]) -> str:
    if role in FOLLOWING:
        return "None"
    if not read.imported or not fields:
        return "Choose…"
    has_several = sum(field.role == SALES for field in fields) > 1
    return (
        "The order of the rows" if role == PERIOD else "Each column is one" if has_several else "It is all one product"
    )


def columns_read(read: Attempt) -> dict[str, str]:
    """By role, in words. Of the roles that follow, only those that a column has."""
    lists = role_lists(read) if read.imported and read.imported.sales.fields else []
    return {role_list.role: role_list.text for role_list in lists if role_list.role in LEADING or role_list.chosen}
