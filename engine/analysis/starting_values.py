"""Least squares for the Bass model as the 2004 paper ran it: Gauss-Newton from one start, with no second try."""

import itertools
from dataclasses import dataclass

import numpy as np

from engine.analysis.bass_estimators import fit_bass
from engine.core.arrays import Array
from engine.core.progress import Progress
from engine.models.diffusion.base import bass_share

# The paper's estimates of p and q keep between these.
LOWEST_RATE, HIGHEST_RATE = 1e-5, 0.999
P_STARTS, Q_STARTS = np.linspace(0.001, 0.09, 9), np.linspace(0.1, 0.9, 9)
_LOWER, _UPPER = np.array([[LOWEST_RATE], [LOWEST_RATE], [1e-9]]), np.array([[HIGHEST_RATE], [HIGHEST_RATE], [np.inf]])
_MOST_STEPS, _MOST_HALVINGS = 100, 30
# A search has converged once a full step promises to lower the squared error by less than this share.
_NOTHING_TO_GAIN = 1e-8
# Squared errors within this factor of each other belong to the same optimum.
_SAME_OPTIMUM = 1.001
_COMPLEX_STEP = 1e-30


@dataclass(frozen=True, eq=False)
class Descents:
    """Where each start has led. `vectors` are p, q and m by starts."""

    vectors: Array
    squared_errors: Array
    converged: Array


@dataclass(frozen=True, eq=False)
class StartingValues:
    """The shares of the `starts` that `failed` to converge or converged `elsewhere` than at the best fit.

    `genetic` is the genetic search's p, q and m, and `finished` where least squares converges from there, if it does.
    """

    starts: int
    failed: float
    elsewhere: float
    genetic: Array
    finished: Array | None


def _fitted(vectors: Array, sales: Array) -> Array:
    """Known periods by vectors."""
    shares = bass_share(vectors[0], vectors[1], np.arange(len(sales) + 1.0))
    return (vectors[2] * np.diff(shares, axis=0))[np.isfinite(sales)]


def _steps(vectors: Array, sales: Array, residuals: Array) -> tuple[Array, Array]:
    """Each vector's Gauss-Newton step, and the fall in squared error that it promises."""
    nudges = 1j * _COMPLEX_STEP * np.eye(len(vectors))[:, :, None]
    slopes = np.array([_fitted(vectors + nudge, sales).imag / _COMPLEX_STEP for nudge in nudges])
    pull = (slopes * residuals).sum(axis=1)
    is_held = ((vectors <= _LOWER) & (pull < 0)) | ((vectors >= _UPPER) & (pull > 0))
    scales = np.linalg.norm(slopes, axis=1) + 1e-300
    design = (slopes * (~is_held / scales)[:, None]).T
    steps = (np.linalg.pinv(design) @ residuals.T[:, :, None])[:, :, 0].T / scales
    return steps, (steps * pull).sum(axis=0)


def descend(sales: Array, starts: Array) -> Descents:
    """A step is halved until it lowers the error. A search fails if none does, or if it runs out of steps."""
    actual, vectors = sales[np.isfinite(sales), None], np.clip(starts, _LOWER, _UPPER)

    def squared_errors(trials: Array) -> Array:
        return np.asarray(((actual - _fitted(trials, sales)) ** 2).sum(axis=0))

    errors, converged = squared_errors(vectors), np.zeros(starts.shape[1], dtype=bool)
    exact = np.finfo(float).eps * (actual**2).sum()
    going = np.arange(starts.shape[1])
    for _ in range(_MOST_STEPS):
        steps, gains = _steps(vectors[:, going], sales, actual - _fitted(vectors[:, going], sales))
        converged[going] = gains <= _NOTHING_TO_GAIN * errors[going] + exact
        is_waiting = ~converged[going]
        for halvings in range(_MOST_HALVINGS):
            if not is_waiting.any():
                break
            trials = np.clip(vectors[:, going] + steps / 2**halvings, _LOWER, _UPPER)
            trial_errors = squared_errors(trials)
            is_better = is_waiting & (trial_errors < errors[going])
            vectors[:, going[is_better]], errors[going[is_better]] = trials[:, is_better], trial_errors[is_better]
            is_waiting &= ~is_better
        going = going[~(is_waiting | converged[going])]
        if not going.size:
            break
    return Descents(vectors, errors, converged)


def from_one_start(sales: Array, start: Array) -> Array | None:
    found = descend(sales, start[:, None])
    return found.vectors[:, 0] if found.converged[0] else None


def starting_values(sales: Array, p_starts: Array, m_starts: Array, seed: int, progress: Progress) -> StartingValues:
    """The paper's table 4: every combination of the starting values, then the genetic search's answer as the start."""
    genetic = fit_bass(sales, "genetic-2004", seed, progress)[0]
    found = descend(sales, np.array([*itertools.product(p_starts, Q_STARTS, m_starts)]).T)
    is_best = found.squared_errors <= _SAME_OPTIMUM * found.squared_errors.min()
    failed, elsewhere = float(np.mean(~found.converged)), float(np.mean(found.converged & ~is_best))
    return StartingValues(len(is_best), failed, elsewhere, genetic, from_one_start(sales, genetic))
