"""A mapping whose values are made when they are first asked for."""

from collections.abc import Callable, Iterator, Mapping
from typing import Generic, TypeVar

Source = TypeVar("Source")
Value = TypeVar("Value")


class OnDemand(Mapping[str, Value], Generic[Source, Value]):
    def __init__(self, sources: Mapping[str, Source], make: Callable[[Source], Value], made: dict[str, Value]) -> None:
        self._sources, self._make, self._made = sources, make, made

    def __getitem__(self, key: str) -> Value:
        if key not in self._made:
            self._made[key] = self._make(self._sources[key])
        return self._made[key]

    def __contains__(self, key: object) -> bool:
        return key in self._sources

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)
