"""The ten life-cycle curves, each as the share u of its ceiling that is reached by age 0, 1, 2, …"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import ArrayOf, kernel
from engine.estimation.parameters import Parameter
from engine.models.diffusion.base import bass_share

_MANSFIELD, _RICCATI, _SKIADAS, _FLOYD = range(4)


@dataclass(frozen=True)
class Shape:
    """`share(vectors, ages)` is ages by vectors. `parameters(age)` bounds them for a product of that age.

    One that `is_cumulative` is fitted to the running total of the sales, as the paper does.
    """

    label: str
    share: Callable[[Array, Array], Array]
    parameters: Callable[[int], tuple[Parameter, ...]]
    is_cumulative: bool = False

    def sales(self, vectors: Array, periods: int) -> Array:
        """The share of the lifetime volume in each period: (u(t) - u(t - 1)) / (1 - u(0)).

        Most curves stand above zero at launch. That part was never sold, and belongs to no period; but a running
        total holds it from the first.
        """
        share = self.share(vectors, np.arange(periods + 1.0))
        if self.is_cumulative:
            share = _from_zero(share[1:])
        return (share[1:] - share[:-1]) / (1 - share[0])


@kernel(int, ArrayOf(2), ArrayOf(2))
def _integrate(kind: int, vectors: Array, shares: Array) -> None:
    """The curves given by an equation for the next share u. Rows of `vectors`: b, the share at launch, and a third."""
    for k in range(vectors.shape[1]):
        b, u, third = vectors[0, k], vectors[1, k], vectors[-1, k]
        odds = np.log(u / (1 - u))
        for age in range(len(shares)):
            shares[age, k] = u
            if kind <= _RICCATI:
                gain = b * u * (1 - u)
                if kind == _RICCATI:
                    gain += vectors[1, k] * (1 - u) - third * u * np.log(u)
                u = u + gain if (u + gain).real < 1 else u * 0 + 1
                continue
            for _ in range(2):  # Midpoint steps on the log odds, which stay stable however steep the curve.
                left = 1 / (1 + np.exp(odds))
                half = odds + b / 4 * (left if kind == _FLOYD else 1 / (left + third * (1 - left)))
                left = 1 / (1 + np.exp(half))
                odds += b / 2 * (left if kind == _FLOYD else 1 / (left + third * (1 - left)))
                odds = odds if odds.real < 40 else odds * 0 + 40
            u = 1 / (1 + np.exp(-odds))


def _integrated(kind: int, vectors: Array, ages: Array) -> Array:
    shares = np.empty((len(ages), vectors.shape[1]), dtype=vectors.dtype)
    _integrate(kind, np.ascontiguousarray(vectors), shares)
    return shares


def _logistic(vectors: Array, ages: Array) -> Array:
    return 1 / (1 + vectors[1] * np.exp(-vectors[0] * ages[:, None]))


def _extended_logistic(vectors: Array, ages: Array) -> Array:
    """Its third parameter, d, only moves u(0), and so cancels from sales that are measured from there."""
    return (1 - vectors[2] * np.exp(-vectors[0] * ages[:, None])) * _logistic(vectors, ages)


def _weibull(vectors: Array, ages: Array) -> Array:
    return _from_zero(1 - np.exp(-((ages[1:, None] / vectors[1]) ** vectors[0])))


def _from_zero(shares: Array) -> Array:
    """For the curves whose formula gives zero at age 0 only as a limit."""
    return np.vstack([np.zeros_like(shares[:1]), shares])


def _gompertz(vectors: Array, ages: Array) -> Array:
    return np.exp(-vectors[1] * np.exp(-vectors[0] * ages[:, None]))


def _lognormal(vectors: Array, ages: Array) -> Array:
    """The first parameter is the median age, e^μ."""
    from scipy.special import ndtr

    return _from_zero(ndtr(np.log(ages[1:, None] / vectors[0]) / vectors[1]))


def _rate(age: int, name: str = "b") -> Parameter:
    return Parameter(name, "", 0.05 / age, min(20 / age, 3))


def _span(age: int, name: str) -> Parameter:
    return Parameter(name, "", age / 20, 20 * age)


_ODDS = Parameter("c", "", 1e-2, 1e5)
_FIRST = Parameter("starting_share", "", 1e-6, 0.9)

SHAPES = {
    "bass": Shape(
        "Bass", lambda v, ages: bass_share(v[0], v[1], ages), lambda age: (Parameter("p", "", 1e-6, 2), _rate(age, "q"))
    ),
    "simple-logistic": Shape("Simple logistic", _logistic, lambda age: (_rate(age), _ODDS)),
    "extended-logistic": Shape("Extended logistic", _logistic, lambda age: (_rate(age), _ODDS)),
    "weibull": Shape("Weibull", _weibull, lambda age: (Parameter("b", "", 0.3, 10), _span(age, "c"))),
    "skiadas": Shape(
        "Skiadas", partial(_integrated, _SKIADAS), lambda age: (_rate(age), _FIRST, Parameter("sigma", "", 0.1, 20))
    ),
    "gompertz": Shape("Gompertz", _gompertz, lambda age: (_rate(age), Parameter("c", "", 0.1, 500))),
    "lognormal": Shape("Lognormal", _lognormal, lambda age: (_span(age, "median"), Parameter("sigma", "", 0.1, 3))),
    "mansfield": Shape("Mansfield", partial(_integrated, _MANSFIELD), lambda age: (_rate(age), _FIRST)),
    "floyd": Shape("Floyd", partial(_integrated, _FLOYD), lambda age: (_rate(age), _FIRST)),
    "extended-riccati": Shape(
        "Extended Riccati",
        lambda vectors, ages: _from_zero(_integrated(_RICCATI, vectors, ages[1:])),
        lambda age: (Parameter("b", "", 0, min(20 / age, 2)), _FIRST, Parameter("d", "", 0, min(10 / age, 1))),
    ),
}
# Measured from their launch, these are one curve with different parameters.
ALIKE = ("bass", "simple-logistic", "extended-logistic")

PAPER = "paper"
_EXTENDED = Shape("Extended logistic", _extended_logistic, lambda age: (_rate(age), _ODDS, Parameter("d", "", 0, 1)))
_THE_PAPERS = tuple(
    replace(shape, label=f"{shape.label}, cumulative", is_cumulative=True)
    for shape in (SHAPES["bass"], SHAPES["simple-logistic"], _EXTENDED, SHAPES["weibull"], SHAPES["skiadas"])
)
LABELS = {name: shape.label for name, shape in SHAPES.items()} | {PAPER: "The paper's five, on cumulative sales"}


def shapes_named(names: Sequence[str]) -> list[Shape]:
    return [shape for name in names for shape in (_THE_PAPERS if name == PAPER else [SHAPES[name]])]
