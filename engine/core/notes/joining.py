"""Make one note of several, without losing the items that they name."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.core.notes import Note, listed

_MOST_APART = 3


def of_families(note: Note, families: Iterable[str]) -> Note:
    return _naming(note, "family", "families", families)


def products_in(notes: Iterable[Note]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(product for note in notes for product in note.products))


def families_in(notes: Iterable[Note]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(family for note in notes for family in note.families))


def _as_one(alike: Sequence[Note]) -> Note:
    """The first of some notes that read alike, with the products and families of them all."""
    note = alike[0]
    if (products := products_in(alike)) != note.products:
        note = _naming(note, "product", "products", products)
    if (families := families_in(alike)) != note.families:
        note = of_families(note, families)
    return note


def each_once(notes: Iterable[Note]) -> tuple[Note, ...]:
    alike: dict[Note, list[Note]] = {}
    for note in notes:
        alike.setdefault(note, []).append(note)
    return tuple(map(_as_one, alike.values()))


def _naming(note: Note, one: str, several: str, names: Iterable[str]) -> Note:
    others = {name: fact for name, fact in note.facts.items() if name != one}
    return replace(note, facts={**others, several: tuple(names)})


def folded_alike(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Where many notes have the same code, the first speaks for all."""
    by_code: dict[tuple[str, bool], list[Note]] = {}
    notes = list(notes)
    for note in notes:
        by_code.setdefault((note.code, note.warning), []).append(note)
    kept = []
    for note in notes:
        alike = by_code[note.code, note.warning]
        if len(alike) <= _MOST_APART:
            kept.append(note)
        elif note is alike[0]:
            others = products_in(alike[1:]) or families_in(alike[1:])
            more = listed(others) if others else f"{len(alike) - 1:,} more"
            kept.append(replace(_as_one(alike), text=f"{note.text} The like goes for {more}."))
    return tuple(kept)
