"""The kinds of value from which the schema is built. Each turns a value into JSON and back.

Reading raises `TypeError`, `ValueError` or `KeyError` where the JSON is not of the kind.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from engine.core.arrays import Array


class Attachments:
    """What lies beside the JSON: arrays, which it names by number, and the keys in it that no kind knew."""

    def __init__(self, load: Callable[[int], Array] | None = None) -> None:
        self.arrays: list[Array] = []
        self.unread: list[str] = []
        self.load = functools.cache(load or self.arrays.__getitem__)
        self._numbers: dict[int, int] = {}

    def attach(self, array: Array) -> int:
        """An array that is used in several places is stored once."""
        if id(array) not in self._numbers:
            self._numbers[id(array)] = len(self.arrays)
            self.arrays.append(array)
        return self._numbers[id(array)]


@dataclass(frozen=True)
class Kind:
    write: Callable[[Any, Attachments], Any]
    read: Callable[[Any, Attachments], Any]


def expect(value: Any, *types: type) -> Any:
    if type(value) not in types:
        raise TypeError(f"expected {types[0].__name__}, found {type(value).__name__}")
    return value


def _plain(kind: type, *also_read: type) -> Kind:
    return Kind(lambda value, _: kind(value), lambda value, _: kind(expect(value, kind, *also_read)))


def _read_cells(cells: Any, _: Attachments) -> tuple[Any, ...]:
    types = set(map(type, expect(cells, list)))
    if not types <= {str, float, int, type(None)}:
        raise TypeError("a cell is neither text, a number nor blank")
    return tuple(float(cell) if type(cell) is int else cell for cell in cells) if int in types else tuple(cells)


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


TEXT, WHOLE, REAL, SWITCH = _plain(str), _plain(int), _plain(float, int), _plain(bool)
ARRAY = Kind(lambda array, beside: beside.attach(array), lambda number, beside: beside.load(expect(number, int)))
CELLS = Kind(lambda cells, _: cells, _read_cells)
FACTS = Kind(
    lambda facts, _: dict(facts),
    lambda facts, _: {name: _as_tuples(fact) for name, fact in expect(facts, dict).items()},
)


def optional(kind: Kind) -> Kind:
    return Kind(
        lambda value, beside: None if value is None else kind.write(value, beside),
        lambda value, beside: None if value is None else kind.read(value, beside),
    )


def many(kind: Kind) -> Kind:
    return Kind(
        lambda values, beside: [kind.write(value, beside) for value in values],
        lambda values, beside: tuple(kind.read(value, beside) for value in expect(values, list)),
    )


NAMES = many(TEXT)
NAME_OR_NAMES = Kind(
    lambda value, beside: (TEXT if isinstance(value, str) else NAMES).write(value, beside),
    lambda value, beside: (TEXT if isinstance(value, str) else NAMES).read(value, beside),
)


def in_order(*kinds: Kind) -> Kind:
    """A list of fixed length, each place with its own kind."""
    return Kind(
        lambda values, beside: [kind.write(value, beside) for kind, value in zip(kinds, values, strict=True)],
        lambda values, beside: tuple(kind.read(value, beside) for kind, value in zip(kinds, values, strict=True)),
    )


@dataclass(frozen=True)
class Held:
    """A key whose value the program does not keep under that name.

    `source` is the attribute's name, which is also the keyword on reading. Or it is a function of the object,
    and the keyword is the key.
    """

    source: str | Callable[[Any], Any]
    kind: Kind


def record(build: Callable[..., Any], /, **keys: Kind | Held) -> Kind:
    """A JSON object. A key that it lacks is left to `build`'s default; one that is not listed here is passed over."""
    held = {key: kind if isinstance(kind, Held) else Held(key, kind) for key, kind in keys.items()}
    getters = {
        key: attrgetter(holder.source) if isinstance(holder.source, str) else holder.source
        for key, holder in held.items()
    }
    keywords = {key: holder.source if isinstance(holder.source, str) else key for key, holder in held.items()}

    def write(value: Any, beside: Attachments) -> dict[str, Any]:
        return {key: holder.kind.write(getters[key](value), beside) for key, holder in held.items()}

    def read(found: Any, beside: Attachments) -> Any:
        beside.unread += [key for key in expect(found, dict) if key not in held]
        return build(
            **{keywords[key]: holder.kind.read(found[key], beside) for key, holder in held.items() if key in found}
        )

    return Kind(write, read)
