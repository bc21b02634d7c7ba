"""Make one note of several, without losing the items that they name."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.core.notes import Note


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
