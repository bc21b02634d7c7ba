"""Bounded Gauss-Newton with Levenberg-Marquardt damping, on the exact Jacobian.

scipy's solvers evaluate one vector at a time. Here every damping factor of a round is tried in one
call to the model, which is what makes a fit take milliseconds.
"""

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Progress
from engine.estimation.base import Estimate, rmse
from engine.estimation.curve import Curve, jacobian, squared_errors
from engine.estimation.parameters import SearchSpace

_DAMPING = np.logspace(-10, 5, 16)


def gauss_newton(
    curve: Curve, start: Array, progress: Progress, rounds: int = 200, tolerance: float = 1e-9
) -> Estimate:
    space = SearchSpace(curve.parameters)
    vector = space.clipped(start[:, None])[:, 0]
    error = float(squared_errors(curve, vector[:, None])[0])
    history, path = [rmse(curve, error)], [vector]
    if not np.isfinite(error):
        return Estimate(vector, error, converged=False)
    negligible = 1e-26 * float(curve.actual @ curve.actual)
    for _ in range(rounds):
        progress.improve(history[-1])
        trials = _trials(curve, space, vector)
        errors = squared_errors(curve, trials)
        best = int(np.argmin(errors))
        gain = error - errors[best]
        if gain > 0:
            vector, error = trials[:, best], float(errors[best])
            history.append(rmse(curve, error))
            path.append(vector)
        if gain <= tolerance * error + negligible:
            return Estimate(vector, error, True, tuple(history), path=tuple(path))
    # A search that is still creeping along a flat valley has the fit that it will end with.
    creeping = len(history) > 20 and history[-20] - history[-1] < 1e-4 * history[-1]
    return Estimate(vector, error, creeping, tuple(history), path=tuple(path))


def _trials(curve: Curve, space: SearchSpace, vector: Array) -> Array:
    """One next vector for each damping factor."""
    values = vector[space.free]
    # Parameters that must be positive move by factors.
    positive = space.lower > 0
    slopes = jacobian(curve, vector, space.free) * np.where(positive, values, 1)
    with np.errstate(all="ignore"):
        pull = slopes.T @ (curve.actual - curve.fitted(vector[:, None])[:, 0])
        normal = slopes.T @ slopes
        size = np.sqrt(np.diag(normal))
        at_lower, at_upper = values <= space.lower, values >= space.upper
        moving = (size > 0) & np.isfinite(size) & ~(at_lower & (pull < 0)) & ~(at_upper & (pull > 0))
        steps = _steps(normal, pull, size, moving)
        # A parameter that the joint step would push through its bound holds the others back: try without it too.
        blocked = (at_lower & (steps[:, 4] < 0)) | (at_upper & (steps[:, 4] > 0))
        if blocked.any():
            steps = np.hstack([steps, _steps(normal, pull, size, moving & ~blocked)])
        moved = np.where(positive[:, None], values[:, None] * np.exp(np.clip(steps, -3, 3)), values[:, None] + steps)
    return space.clipped(space.vectors(moved))


def _steps(normal: Array, pull: Array, size: Array, moving: Array) -> Array:
    steps = np.zeros((len(pull), len(_DAMPING)))
    size = size[moving]
    strengths, directions = np.linalg.eigh(np.nan_to_num(normal[moving][:, moving] / size / size[:, None]))
    along = directions.T @ (pull[moving] / size)
    steps[moving] = directions @ (along[:, None] / (np.abs(strengths)[:, None] + _DAMPING)) / size[:, None]
    return steps
