"""A model's parameters, the user's limits on them, and the space in which they are searched for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.estimation.options import Limit


@dataclass(frozen=True)
class Parameter:
    """`lower` and `upper` bind every estimator. A global search looks within `search`, or else within those."""

    name: str
    label: str
    lower: float
    upper: float
    search: tuple[float, float] | None = None
    fixed: float | None = None
    may_be_zero: bool = False
    """Whether the user may fix it at zero, although it is searched for above zero."""

    @property
    def search_range(self) -> tuple[float, float]:
        return self.search or (self.lower, self.upper)

    def limited(self, limit: Limit) -> Parameter:
        given = [value for value in (limit.fixed, limit.lower, limit.upper) if value is not None]
        if self.lower > 0 and (min(given, default=0) < 0 or 0 in (limit.fixed, limit.upper)) and not self.may_be_zero:
            raise InputError(f"{self.name} must be above zero.")
        if limit.fixed is not None:
            return replace(self, fixed=limit.fixed)
        low, high = self.search_range
        lower = self.lower if limit.lower is None or (limit.lower <= 0 < self.lower) else limit.lower
        upper = self.upper if limit.upper is None else limit.upper
        # One bound of the user's may lie beyond our other one.
        if lower > upper and limit.upper is None:
            upper = lower + 10 * abs(lower)
        elif lower > upper:
            lower = upper / 1000 if upper > 0 else 10 * upper - 1
        low, high = (low if limit.lower is None else lower), (high if limit.upper is None else upper)
        if low >= high:
            low, high = max(lower, high - 10 * abs(high) - 1e-9), min(upper, low + 10 * abs(low) + 1e-9)
        return replace(self, lower=lower, upper=upper, search=(low, high), fixed=lower if lower == upper else None)


def with_limits(parameters: Sequence[Parameter], limits: Sequence[Limit]) -> tuple[Parameter, ...]:
    named = {limit.name: limit for limit in limits}
    return tuple(p.limited(named[p.name]) if p.name in named else p for p in parameters)


class SearchSpace:
    """The free parameters of a curve, and the scale on which a global search moves them."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.free = np.array([i for i, p in enumerate(parameters) if p.fixed is None], dtype=np.int64)
        self._fixed = np.array([p.fixed or 0.0 for p in parameters])
        self.lower = np.array([parameters[i].lower for i in self.free], dtype=float)
        self.upper = np.array([parameters[i].upper for i in self.free], dtype=float)
        low, high = np.array([parameters[i].search_range for i in self.free], dtype=float).reshape(-1, 2).T
        # asinh is a logarithm that can also pass through zero, which rates at their bound must.
        self._knee = np.where(low > 0, low / 10, np.maximum(-low, high) / 1000)[:, None]
        self._start = np.arcsinh(low[:, None] / self._knee)
        self._width = np.arcsinh(high[:, None] / self._knee) - self._start

    def vectors(self, free_values: Array) -> Array:
        vectors = np.repeat(self._fixed[:, None], free_values.shape[1], axis=1)
        vectors[self.free] = free_values
        return vectors

    def clipped(self, vectors: Array) -> Array:
        return self.vectors(np.clip(vectors[self.free], self.lower[:, None], self.upper[:, None]))

    def from_unit_cube(self, points: Array) -> Array:
        return self.vectors(self._knee * np.sinh(self._start + self._width * points))

    def random(self, count: int, rng: np.random.Generator) -> Array:
        return self.from_unit_cube(rng.random((len(self.free), count)))
