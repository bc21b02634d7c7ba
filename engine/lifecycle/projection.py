"""Fit one curve to one product's sales, and project it with its variance."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array, ratio
from engine.curve import Parameter, Space, jacobian, squared_errors
from engine.errors import FitError
from engine.estimators.base import Estimate
from engine.estimators.gauss_newton import gauss_newton
from engine.lifecycle.curves import Shape
from engine.models.diffusion import MOST_GROWTH
from engine.planning.residuals import streak_of
from engine.progress import Progress

FEWEST_PERIODS = 3
# An exact fit to a few points says nothing of the noise: this share of the mean sales counts as one more residual.
_PRIOR_NOISE = 0.15
# Least squares takes any noisy dip for the end of a product's life. So the fit also sees a few guessed
# future sales, at the recent level and at these multiples of the age. Their weight vanishes with the noise.
_GUESSED_AGES = np.array([1.5, 2.0, 3.0])
_GUESS_ERROR = 0.19


@dataclass(frozen=True, eq=False)
class Projection:
    """By age. The variance comes from the parameters, the departure from recent sales, and the residuals."""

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
        self._rows, self._ages = ages, np.arange(1.0, ages[-1] + 2)

    def fitted(self, vectors: Array) -> Array:
        share = self.shape.share(vectors[:-1], self._ages)
        share[1:] -= share[:-1].copy()
        return share[self._rows] * vectors[-1] * self._weights

    def starts(self, rng: np.random.Generator) -> Array:
        space = Space(self.parameters)
        vectors = space.random(300, rng)
        with np.errstate(all="ignore"):
            fitted = self.fitted(vectors)
            vectors[-1] *= np.nan_to_num(self.actual @ fitted / (fitted**2).sum(axis=0), nan=1, posinf=1)
        return space.clipped(vectors)


def _best_fit(curve: _ProductCurve, progress: Progress, *known_starts: Array) -> Estimate:
    starts = np.column_stack([curve.starts(np.random.default_rng(0)), *known_starts])
    return gauss_newton(curve, starts[:, squared_errors(curve, starts).argmin()], progress, 60, tolerance=1e-6)


def project(
    shape: Shape, sales: Array, ages: int, volume: float | None, progress: Progress, continuing: bool = True
) -> Projection:
    """`sales` runs from launch, with NaN where missing. `volume` is the planner's lifetime volume."""
    seen = np.flatnonzero(np.isfinite(sales))
    scale = float(np.abs(sales[seen]).mean())
    age = int(seen[-1]) + 1
    size = Parameter("M", "", len(seen) * 0.999, MOST_GROWTH * age, fixed=volume and volume / scale)
    parameters = (*shape.parameters(age), size)
    free = Space(parameters).free
    if len(seen) < len(free):
        raise FitError(f"{shape.label} needs {len(free)} periods")
    actual, spare = sales[seen] / scale, len(seen) - len(free)
    recent = actual[-max(len(seen) // 4, 1) :].mean()
    plain = _ProductCurve(shape, parameters, seen, actual, np.ones(len(seen)))
    best = _best_fit(plain, progress)
    if continuing and volume is None and np.isfinite(best.squared_error):
        streak = streak_of(actual - plain.fitted(best.vector[:, None])[:, 0])
        noise = np.sqrt(
            (best.squared_error + _PRIOR_NOISE**2 * (spare < 3)) / (spare + 1) * (1 + streak) / (1 - streak)
        )
        guessed = np.ceil(age * _GUESSED_AGES).astype(int)
        guesses = np.append(seen, guessed), np.append(actual, np.full(len(guessed), recent))
        weights = np.append(np.ones(len(seen)), noise / (_GUESS_ERROR * _GUESSED_AGES * max(recent, 1)))
        best = _best_fit(_ProductCurve(shape, parameters, *guesses, weights), progress, best.vector)
        best = replace(best, squared_error=float(squared_errors(plain, best.vector[:, None])[0]))
    every_age = np.arange(max(ages, age))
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
    ahead = np.maximum(every_age - age + 1, 0)
    departure = (recent * np.log(0.1 + 0.9 * ratio(mean, np.array(recent), 1))) ** 2 * ahead / (ahead + age)
    return Projection(
        shape.label,
        np.append(best.vector[:-1], best.vector[-1] * scale),
        mean[:ages] * scale,
        ((slopes @ covariance) * slopes).sum(axis=1).clip(0)[:ages] * scale**2,
        departure[:ages] * scale**2,
        residual_variance * scale**2,
        float(np.sqrt(best.squared_error / len(seen))) * scale,
        volume is None and best.vector[-1] > 0.99 * size.upper,
    )
