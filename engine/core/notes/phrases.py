"""Pieces of sentences that several wordings share."""

from collections.abc import Sequence

from engine.core.notes import listed

# A note about cells keeps this many addresses and the count of all, since a file may have millions.
CELLS_KEPT = 20


def quoted(names: Sequence[str]) -> list[str]:
    return [f"“{name}”" for name in names]


def listed_from(first: Sequence[str], count: int, most: int = 5) -> str:
    """As `listed` words `count` names, of which only the `first` are at hand."""
    return f"{', '.join(first[:most])} and {count - most:,} more" if count > most else listed(first, most)
