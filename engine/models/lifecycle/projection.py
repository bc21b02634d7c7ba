"""Fit one curve to one product's sales, and project it with its variance."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, autocorrelation, padded
from engine.core.errors import FitError
from engine.core.progress import Progress
from engine.estimation.base import Estimate
from engine.estimation.curve import jacobian, squared_errors
from engine.estimation.gauss_newton import gauss_newton
from engine.estimation.parameters import Parameter, SearchSpace
from engine.models.diffusion.base import MOST_GROWTH
from engine.models.lifecycle.curves import Shape

FEWEST_PERIODS = 3
# An exact fit to a few points says nothing of the noise: this share of the mean sales counts as one more residual.
_PRIOR_NOISE = 0.15
# Least squares takes any noisy dip for the end of a product's life. So the fit also sees a few guessed future
# sales, at these multiples of the age. Their weight vanishes with the noise.
_GUESSED_AGES = np.array([1.5, 2.0, 3.0])
_GUESS_ERROR = 0.17
# With no finished product to go by, the guess is the recent level, and counts in full only from this relative noise.
_NOISY = 0.3


@dataclass(frozen=True, eq=False)
class Knowledge:
    """What is known of a life beside its sales: the planner's volume, and how finished products sold by age."""

    volume: float | None = None
    finished: Array | None = None
    ended: bool = False


@dataclass(frozen=True, eq=False)
class Projection:
    """By age. The variance comes from the parameters, the departure from what one would guess, and the residuals."""

    label: str
    vector: Array
    mean: Array
    parameter_variance: Array
    departure_variance: Array
    residual_variance: float
    fit_error: float
    size_undetermined: bool

    @property
    def variance(self) -> Array:
        return self.parameter_variance + self.departure_variance + self.residual_variance


class _ProductCurve:
    """A shape and the lifetime volume M, bound to weighted sales at the given ages, which count from 0."""

    def __init__(
        self, shape: Shape, parameters: tuple[Parameter, ...], ages: Array, sales: Array, weights: Array
    ) -> None:
        self.shape, self.parameters, self.actual = shape, parameters, sales * weights
        self._weights = weights[:, None]
        self._ages = ages

    def fitted(self, vectors: Array) -> Array:
        return self.shape.sales(vectors[:-1], self._ages[-1] + 1)[self._ages] * vectors[-1] * self._weights

    def starts(self, rng: np.random.Generator) -> Array:
        space = SearchSpace(self.parameters)
        vectors = space.random(300, rng)
        with np.errstate(all="ignore"):
            fitted = self.fitted(vectors)
            vectors[-1] *= np.nan_to_num(self.actual @ fitted / (fitted**2).sum(axis=0), nan=1, posinf=1)
        return space.clipped(vectors)


class _RunningTotal(_ProductCurve):
    """Of the periods that are known."""

    def __init__(self, shape: Shape, parameters: tuple[Parameter, ...], ages: Array, sales: Array) -> None:
        super().__init__(shape, parameters, ages, np.cumsum(sales), np.ones(len(ages)))

    def fitted(self, vectors: Array) -> Array:
        return np.cumsum(super().fitted(vectors), axis=0)


def _best_fit(curve: _ProductCurve, progress: Progress, *known_starts: Array) -> Estimate:
    starts = np.column_stack([curve.starts(np.random.default_rng(0)), *known_starts])
    return gauss_newton(curve, starts[:, squared_errors(curve, starts).argmin()], progress, 60, tolerance=1e-6)


def _expected(actual: Array, seen: Array, finished: Array | None, ages: int) -> tuple[Array, bool]:
    """Sales by age as one would guess them from the latest, and whether finished products helped."""
    recent = slice(-max(len(seen) // 4, 1), None)
    level = max(actual[recent].mean(), 0)
    guide = np.zeros(ages) if finished is None else np.nan_to_num(padded(finished, ages))
    # A product that has outlived the others, or is still in their first trickle, cannot go by them.
    if guide[seen[recent]].mean() > 0.1 * guide.max():
        return guide * level / guide[seen[recent]].mean(), True
    return np.full(ages, level), False


def project(shape: Shape, sales: Array, ages: int, knowledge: Knowledge, progress: Progress) -> Projection:
    """`sales` runs from launch, with NaN where missing."""
    seen, volume = np.flatnonzero(np.isfinite(sales)), knowledge.volume
    scale, age = float(np.abs(sales[seen]).mean()), int(seen[-1]) + 1
    size = Parameter("M", "", len(seen) * 0.999, MOST_GROWTH * age, fixed=volume and volume / scale)
    parameters = (*shape.parameters(age), size)
    free = SearchSpace(parameters).free
    if len(seen) < len(free):
        raise FitError(f"{shape.label} needs {len(free)} periods")
    actual, spare, every_age = sales[seen] / scale, len(seen) - len(free), np.arange(max(ages, 3 * age + 1))
    plain = _ProductCurve(shape, parameters, seen, actual, np.ones(len(seen)))
    best = _best_fit(_RunningTotal(shape, parameters, seen, actual) if shape.is_cumulative else plain, progress)
    (expected, guided), trust = _expected(actual, seen, knowledge.finished, len(every_age)), 0.0
    if not (knowledge.ended or shape.is_cumulative) and volume is None and np.isfinite(best.squared_error):
        persistence = autocorrelation(actual - plain.fitted(best.vector[:, None])[:, 0])
        noise = (best.squared_error + _PRIOR_NOISE**2 * (spare < 3)) / (spare + 1)
        noise = np.sqrt(noise * (1 + persistence) / (1 - persistence))
        trust, guessed = 1.0 if guided else min(noise / _NOISY, 1) ** 2, np.ceil(age * _GUESSED_AGES).astype(int)
        weights = trust * noise / (_GUESS_ERROR * _GUESSED_AGES * np.maximum(expected[guessed], 1))
        guesses = np.append(seen, guessed), np.append(actual, expected[guessed]), np.append(np.ones(len(seen)), weights)
        best = _best_fit(_ProductCurve(shape, parameters, *guesses), progress, best.vector)
    best = replace(best, squared_error=float(squared_errors(plain, best.vector[:, None])[0]))
    whole = _ProductCurve(shape, parameters, every_age, np.zeros(len(every_age)), np.ones(len(every_age)))
    with np.errstate(all="ignore"):
        mean = np.maximum(whole.fitted(best.vector[:, None])[:, 0], 0)
    if not (np.isfinite(best.squared_error) and np.isfinite(mean).all()):
        raise FitError(f"{shape.label} breaks down")

    residual_variance = (best.squared_error + _PRIOR_NOISE**2) / (spare + 1)
    # Each parameter is known to within about a factor of e before any data, which keeps the variance finite.
    reach = np.array([best.vector[i] if parameters[i].lower > 0 else parameters[i].upper / 2 for i in free])
    slopes = jacobian(whole, best.vector, free) * reach
    covariance = np.linalg.inv(slopes[seen].T @ slopes[seen] / residual_variance + np.eye(len(free)))
    # The slopes vanish where a curve has died away, which would make an early end look certain.
    ahead, floor = np.maximum(every_age - age + 1, 0), 0.1 * expected[age] + 1e-9
    departure = (expected[age] * np.log((mean + floor) / (expected + floor))) ** 2 * ahead / (ahead + age)
    return Projection(
        shape.label,
        np.append(best.vector[:-1], best.vector[-1] * scale),
        mean[:ages] * scale,
        ((slopes @ covariance) * slopes).sum(axis=1).clip(0)[:ages] * scale**2,
        trust * departure[:ages] * scale**2,
        residual_variance * scale**2,
        float(np.sqrt(best.squared_error / len(seen))) * scale,
        volume is None and best.vector[-1] > 0.99 * size.upper,
    )
