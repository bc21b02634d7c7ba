"""Least squares, the default: good starts, then bounded Gauss-Newton from the best of them."""

from dataclasses import replace

import numpy as np

from engine.core.progress import Progress
from engine.estimation.base import Estimate, Estimator
from engine.estimation.curve import ConditionallyLinear, Curve, squared_errors
from engine.estimation.descent import descend
from engine.estimation.gauss_newton import gauss_newton
from engine.estimation.options import EstimationOptions
from engine.estimation.parameters import SearchSpace

_SCOUTING_ROUNDS = 12


def best_local_fit(curve: Curve, starts: list[Estimate], progress: Progress) -> Estimate:
    """Follow each start a little way, and the most promising one to its end."""
    if len(starts) > 1:
        starts = [refined(curve, start, progress, _SCOUTING_ROUNDS) for start in starts]
    return refined(curve, min(starts, key=lambda start: start.squared_error), progress)


def refined(curve: Curve, start: Estimate, progress: Progress, rounds: int = 300) -> Estimate:
    result = gauss_newton(curve, start.vector, progress, rounds)
    path = start.path[:-1] + result.path if len(start.path) == len(start.history) else ()
    return replace(result, history=start.history[:-1] + result.history, repeats=start.repeats, path=path)


def promising_starts(curve: Curve, rng: np.random.Generator, count: int) -> list[Estimate]:
    vectors = SearchSpace(curve.parameters).clipped(curve.starts(rng))
    errors = np.concatenate([squared_errors(curve, part) for part in np.array_split(vectors, 4, axis=1) if part.size])
    return [Estimate(vectors[:, index], errors[index]) for index in np.argsort(errors)[:count]]


def _estimate(curve: Curve, options: EstimationOptions, progress: Progress) -> Estimate:
    rng = np.random.default_rng(options.seed)
    if not isinstance(curve, ConditionallyLinear):
        return best_local_fit(curve, promising_starts(curve, rng, 8), progress)
    starts = [descend(curve, start, options.step_rule, progress, rounds=10) for start in curve.starts(rng).T]
    starts = sorted(starts, key=lambda start: start.squared_error)[:4]
    if (SearchSpace(curve.parameters).lower < 0).any():
        # With free signs the error has several valleys.
        starts += [Estimate(vector, np.inf) for vector in SearchSpace(curve.parameters).random(40, rng).T]
    return best_local_fit(curve, starts, progress)


LEAST_SQUARES = Estimator("least-squares", "Least squares", _estimate)
