"""Grid search: every combination of evenly spaced values. A comparator for curves with few parameters."""

import numpy as np

from engine.core.errors import FitError
from engine.core.progress import Progress
from engine.estimation.base import Estimate, Estimator, rmse
from engine.estimation.curve import Curve, squared_errors
from engine.estimation.options import EstimationOptions
from engine.estimation.parameters import SearchSpace

_POINTS = 64_000
_MOST_PARAMETERS = 4


def _estimate(curve: Curve, options: EstimationOptions, progress: Progress) -> Estimate:
    space = SearchSpace(curve.parameters)
    count = len(space.free)
    if count > _MOST_PARAMETERS:
        raise FitError(f"Grid search handles at most {_MOST_PARAMETERS} free parameters, not {count}.")
    axis = np.linspace(0, 1, min(round(_POINTS ** (1 / count)), 1000))
    points = np.stack(np.meshgrid(*[axis] * count)).reshape(count, -1)
    best, history = Estimate(space.from_unit_cube(points[:, :1])[:, 0], np.inf), []
    for part in np.array_split(points, 32, axis=1):
        vectors = space.clipped(space.from_unit_cube(part))
        errors = squared_errors(curve, vectors)
        if errors.min() < best.squared_error:
            best = Estimate(vectors[:, errors.argmin()], float(errors.min()))
        history.append(rmse(curve, best.squared_error))
        progress.improve(history[-1])
    return Estimate(best.vector, best.squared_error, history=tuple(history))


GRID = Estimator("grid", "Grid search", _estimate)
