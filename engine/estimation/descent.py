"""The iterative descent of Li, Armbruster and Kempf (2013), for a curve that is linear given its state."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import FitError
from engine.core.progress import Progress
from engine.estimation.base import Estimate, Estimator, rmse
from engine.estimation.curve import ConditionallyLinear, Curve, jacobian, squared_errors
from engine.estimation.options import EstimationOptions
from engine.estimation.parameters import SearchSpace

_ROUNDS = 200
_HALVINGS = 0.5 ** np.arange(16)
_ARMIJO_SHARE = 1e-4


def descend(curve: ConditionallyLinear, start: Array, rule: str, progress: Progress, rounds: int = _ROUNDS) -> Estimate:
    """Simulate at β, regress to get b, and move to β + λ(b - β), until the error stops falling."""
    space = SearchSpace(curve.parameters)
    start = space.clipped(start[:, None])[:, 0]
    first = _regress(curve, space, start, curve.design(start, rough=True), curve.actual)
    # The rough first regression can overshoot into rates that the model cannot bear.
    trials = space.clipped(start[:, None] + np.outer(first - start, _HALVINGS[:8]))
    errors = squared_errors(curve, trials)
    chosen = 0 if errors[0] < curve.actual @ curve.actual else int(np.argmin(errors))
    vector, error = trials[:, chosen], float(errors[chosen])
    history, path = [rmse(curve, error)], [vector]
    for _ in range(rounds):
        progress.improve(history[-1])
        design = curve.design(vector)
        residuals = curve.actual - curve.fitted(vector[:, None])[:, 0]
        net_of_expansion = residuals + design @ vector[: design.shape[1]]
        direction = _regress(curve, space, vector, design, net_of_expansion) - vector
        if rule == "armijo":
            slope = -2 * residuals @ jacobian(curve, vector, space.free) @ direction[space.free]
            step, new_error = _armijo(curve, vector, direction, error, slope)
        else:
            step, new_error = _minimise(curve, vector, direction)
        if not new_error < error * (1 - 1e-7):
            return Estimate(vector, error, bool(np.isfinite(error)), tuple(history), path=tuple(path))
        vector, error = vector + step * direction, new_error
        history.append(rmse(curve, error))
        path.append(vector)
    return Estimate(vector, error, False, tuple(history), path=tuple(path))


def _regress(curve: Curve, space: SearchSpace, vector: Array, design: Array, target: Array) -> Array:
    """The vector with its free linear parameters replaced by their bounded regression estimates."""
    from scipy.optimize import lsq_linear, nnls

    if not (np.isfinite(design).all() and np.isfinite(target).all()):
        return vector
    size = np.linalg.norm(design, axis=0)
    chosen = np.array([k for k, index in enumerate(space.free) if index < len(size) and size[index] > 0], dtype=int)
    columns = space.free[chosen]
    if not columns.size:
        return vector
    result = vector.copy()
    result[columns] = 0
    target = target - design @ result[: len(size)]
    scaled, lower, upper = design[:, columns] / size[columns], space.lower[chosen], space.upper[chosen]
    if np.isfinite(lower).all() and np.isinf(upper).all():
        solution = nnls(scaled, target - design[:, columns] @ lower, maxiter=1000)[0] + lower * size[columns]
    else:
        solution = lsq_linear(scaled, target, (lower * size[columns], upper * size[columns]), method="bvls").x
    result[columns] = solution / size[columns]
    return result


def _minimise(curve: Curve, vector: Array, direction: Array) -> tuple[float, float]:
    """The λ in (0, 1] with the least error: a coarse scan, then a fine one around its best."""
    steps = np.concatenate([np.linspace(1, 0.2, 9), 0.3 ** np.arange(2, 9)])
    best = int(np.argmin(squared_errors(curve, vector[:, None] + np.outer(direction, steps))))
    steps = np.append(np.linspace(steps[max(best - 1, 0)], steps[min(best + 1, len(steps) - 1)], 15), steps[best])
    errors = squared_errors(curve, vector[:, None] + np.outer(direction, steps))
    return float(steps[np.argmin(errors)]), float(errors.min())


def _armijo(curve: Curve, vector: Array, direction: Array, error: float, slope: float) -> tuple[float, float]:
    """The first of 1, ½, ¼, … that earns its share of the fall promised by the slope."""
    errors = squared_errors(curve, vector[:, None] + np.outer(direction, _HALVINGS))
    enough = np.flatnonzero(errors <= error + _ARMIJO_SHARE * _HALVINGS * min(slope, 0))
    return (float(_HALVINGS[enough[0]]), float(errors[enough[0]])) if enough.size else (0.0, error)


def _estimate(curve: Curve, options: EstimationOptions, progress: Progress) -> Estimate:
    if not isinstance(curve, ConditionallyLinear):
        raise FitError("Iterative descent works only for the population model.")
    starts = curve.starts(np.random.default_rng(options.seed)).T
    results = [descend(curve, start, options.step_rule, progress) for start in starts]
    return min(results, key=lambda result: result.squared_error)


DESCENT = Estimator("descent", "Iterative descent", _estimate, ("step_rule",), errors_from_design=True)
