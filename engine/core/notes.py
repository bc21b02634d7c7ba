"""Things that the user should know about a reading or a fit."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """`code` is a stable name for programs and tests; `warning` is false for a mere assumption."""

    code: str
    text: str
    warning: bool = False


def warning(code: str, text: str) -> Note:
    return Note(code, text, warning=True)


def listed(names: Sequence[str], most: int = 5) -> str:
    """`A, B and C`, cut short when there are many."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
