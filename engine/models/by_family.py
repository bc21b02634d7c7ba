"""Cut what a pooled model has made of the whole portfolio into the fits of its families."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.notes import Note


def families_with_forecast(market: Market, predicted: Array) -> Iterator[tuple[str, Array | slice]]:
    """Each family that has sold or is expected to, with its columns. A slice spares a copy where they lie together."""
    has_any = (market.has_sold | predicted.any(axis=0)).tolist()
    for family, columns in market.columns_of.items():
        members = columns.tolist()
        if any(has_any[index] for index in members):
            lie_together = members[-1] - members[0] + 1 == len(members)
            yield family, slice(members[0], members[-1] + 1) if lie_together else columns


def notes_by_family(market: Market, notes: Iterable[Note]) -> dict[str, list[Note]]:
    """Each note goes to the family of its first product."""
    found = defaultdict(list)
    for note in notes:
        found[market.products[market.index_of[note.products[0]]].family].append(note)
    return found
