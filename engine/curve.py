"""What an estimator needs from a model: parameters, observations and a way to predict them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.settings import Limit

_COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class Parameter:
    """`lower` and `upper` bind every estimator. A global search looks within `search`, or else within those."""

    name: str
    label: str
    lower: float
    upper: float
    search: tuple[float, float] | None = None
    fixed: float | None = None

    @property
    def search_range(self) -> tuple[float, float]:
        return self.search or (self.lower, self.upper)

    def limited(self, limit: Limit) -> Parameter:
        given = [value for value in (limit.fixed, limit.lower, limit.upper) if value is not None]
        if self.lower > 0 and (min(given, default=0) < 0 or 0 in (limit.fixed, limit.upper)) and self.name != "q":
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


class Curve(Protocol):
    """A model bound to its data. Vectors are columns, so that many are evaluated in one call."""

    parameters: tuple[Parameter, ...]
    actual: Array

    def fitted(self, vectors: Array) -> Array:
        """Observations by vectors. It must accept complex vectors, which give exact derivatives."""

    def starts(self, rng: np.random.Generator) -> Array:
        """Parameters by vectors: places from which a local search may begin."""


@runtime_checkable
class ConditionallyLinear(Curve, Protocol):
    """A curve that is linear in its first parameters once its hidden state is known."""

    def design(self, vector: Array, rough: bool = False) -> Array:
        """X, observations by linear parameters; `rough` guesses the state from the data alone."""


def jacobian(curve: Curve, vector: Array, columns: Array) -> Array:
    return derivatives(curve.fitted, vector, columns)


def derivatives(values: Callable[[Array], Array], vector: Array, columns: Array) -> Array:
    """By the parameters in `columns`, exact to rounding by the complex-step method."""
    vectors = np.repeat(vector[:, None], len(columns), axis=1).astype(complex)
    vectors[columns, np.arange(len(columns))] += _COMPLEX_STEP * 1j
    with np.errstate(all="ignore"):
        return np.nan_to_num(values(vectors).imag / _COMPLEX_STEP, posinf=0, neginf=0)


def squared_errors(curve: Curve, vectors: Array) -> Array:
    """The sum of squared errors of each vector; infinite where the model breaks down."""
    with np.errstate(all="ignore"):
        residuals = curve.fitted(vectors) - curve.actual[:, None]
        errors = np.einsum("ij,ij->j", residuals, residuals)
    errors[np.isnan(errors)] = math.inf
    return errors


def at_least(values: Array, floor: float) -> Array:
    """`np.maximum` that keeps the derivative carried by a complex value."""
    return np.where(values.real > floor, values, floor)


class Space:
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
