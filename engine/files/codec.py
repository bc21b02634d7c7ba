"""Dataclasses to and from JSON values, guided by their declared types. A file never names a class."""

import dataclasses
import functools
import types
import typing
from collections.abc import Callable
from typing import Any

import numpy as np

from engine.arrays import Array

_PLAIN = (str, float, int, bool, type(None))


def encode(value: Any, arrays: list[Array]) -> Any:
    """Arrays go into `arrays`, and their positions there into the result."""
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return len(arrays) - 1
    if isinstance(value, tuple | list):
        return [item if type(item) in _PLAIN else encode(item, arrays) for item in value]
    if dataclasses.is_dataclass(value):
        kind: Any = type(value)
        return {name: encode(getattr(value, name), arrays) for name in _saved_fields(kind)}
    return value.item() if isinstance(value, np.generic) else value


def decode(kind: Any, value: Any, array: Callable[[int], Array]) -> Any:
    """Raises `TypeError` or `ValueError` where the value is not of the kind. Missing fields take their defaults."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        if type(value) in arguments:
            return value
        return decode(next(option for option in arguments if option is not type(None)), value, array)
    if kind is Array or origin is np.ndarray:
        return array(value)
    if origin is tuple and isinstance(value, list):
        if arguments[-1] is not ...:
            return tuple(decode(own, item, array) for own, item in zip(arguments, value, strict=True))
        if set(map(type, value)) <= set(typing.get_args(arguments[0])) & set(_PLAIN):
            return tuple(value)
        return tuple(decode(arguments[0], item, array) for item in value)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind) and isinstance(value, dict):
        fields = _saved_fields(kind)
        return kind(**{name: decode(fields[name], item, array) for name, item in value.items()})
    if type(value) is kind or (kind, type(value)) == (float, int):
        return kind(value)
    raise TypeError(f"expected {kind}, found {type(value).__name__}")


@functools.cache
def _saved_fields(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind) if field.metadata.get("saved", True)}
