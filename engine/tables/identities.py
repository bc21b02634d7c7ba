"""A product's identity, which lasts through every renaming and merge.

It is the `name_key` of the name by which the product was first known. A register lists only the identities whose
products go by another name now. A merged product has several, with that of the one that was kept first.
"""

import itertools
from collections.abc import Iterable, Mapping

from engine.core.products import Product
from engine.tables.cells import name_key

# Pairs of an identity and its product's present name, which is blank if another product has taken it.
Register = tuple[tuple[str, str], ...]


def identities_in(register: Register, names: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Those of each name. A newcomer that bears another product's former name gets a numbered one."""
    registered: dict[str, list[str]] = {}
    for identity, name in register:
        registered.setdefault(name_key(name), []).append(identity)
    taken = dict(register)

    def first_free(key: str) -> str:
        numbered = (f"{key} {number}" for number in itertools.count(2))  # No key holds a space.
        return next(identity for identity in itertools.chain([key], numbered) if identity not in taken)

    return {name: tuple(registered.get(key := name_key(name)) or [first_free(key)]) for name in names}


def identities_of(product: Product) -> tuple[str, ...]:
    return product.identities or (name_key(product.name),)


def after_renaming(register: Register, names: Iterable[str], new_names: Mapping[str, str]) -> Register:
    """`names` are those of all products before, and `new_names` go by the `name_key` of the old."""
    targets = set(map(name_key, new_names.values()))
    involved = [name for name in names if name_key(name) in new_names or name_key(name) in targets]
    kept_first = sorted(involved, key=lambda name: name_key(name) in new_names)
    moved = {
        identity: new_names.get(name_key(name), name)
        for name, identities in identities_in(register, kept_first).items()
        for identity in identities
    }
    others = ((identity, "" if name_key(name) in targets else name) for identity, name in register)
    return (*(entry for entry in others if entry[0] not in moved), *moved.items())
