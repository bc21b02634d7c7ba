"""What an estimator needs from a model: parameters, observations and a way to predict them."""

import math
from collections.abc import Callable
from typing import Protocol, runtime_checkable

import numpy as np

from engine.core.arrays import Array
from engine.estimation.parameters import Parameter

_COMPLEX_STEP = 1e-30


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
