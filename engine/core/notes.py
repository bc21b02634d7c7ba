"""Things that the user should know about a reading or a fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Offer:
    """Other ways to read a file: an import choice, and its values in plain words."""

    choice: str
    answers: Mapping[str, str]


@dataclass(frozen=True)
class Note:
    """`code` is a stable name for programs and tests; `warning` is false for a mere assumption."""

    code: str
    text: str
    warning: bool = False
    offer: Offer | None = field(default=None, compare=False)


def warning(code: str, text: str, offer: Offer | None = None) -> Note:
    return Note(code, text, True, offer)


def listed(names: Sequence[str], most: int = 5) -> str:
    """`A, B and C`, cut short when there are many."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
