"""What the two evolutionary searches share: when a run stops, and how repeated runs become one estimate."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.parallel import parallel_map
from engine.core.progress import Progress
from engine.estimation.base import Estimate, rmse
from engine.estimation.curve import Curve, squared_errors
from engine.estimation.least_squares import refined
from engine.estimation.options import EstimationOptions
from engine.estimation.parameters import SearchSpace

POPULATION = 200
CROSSOVER = 0.8
MUTATION = 0.25
OPTIONS = ("protocol", "repeats", "finish")
_FEW_PARAMETERS = 3  # So few leave little room for a second valley, and half the quick repeats will do.
_LONGEST_HISTORY = 2000
_GENERATIONS_BETWEEN_REPORTS = 20
# A population agrees when its best quarter errs within this factor of its best. Until then a run waits longer.
_AGREEMENT, _LONGER = 1.003, 8
_DOING = "Repeating the genetic search"

# Gives the squared error of each member. Members are the columns of an array, and lie on the unit cube.
Fitness = Callable[[Array], Array]
# From the number of genes: the members and their errors, generation after generation.
Algorithm = Callable[[int, Fitness, np.random.Generator], Iterator[tuple[Array, Array]]]


@dataclass(frozen=True)
class Protocol:
    """A run stops once its best has changed by under `change` for `patience` generations.

    The paper watches the best vector, and reports the median of the repeats. A quick protocol watches the error, which
    settles sooner, and of its few repeats the best is the safer answer.
    """

    patience: int
    change: float
    most_generations: int
    repeats: int
    is_quick: bool = True
    awaits_agreement: bool = False


def evolve(
    algorithm: Algorithm, curve: Curve, protocol: Protocol, seed: tuple[int, ...], progress: Progress
) -> Estimate:
    """One run. It gives the best vector that it has seen."""
    space, history = SearchSpace(curve.parameters), []
    generations = algorithm(
        len(space.free),
        lambda members: squared_errors(curve, space.from_unit_cube(members)),
        np.random.default_rng(seed),
    )
    best, best_error = space.from_unit_cube(np.full((len(space.free), 1), 0.5)), np.inf
    mark, marked_at, done = np.full(1, np.inf), 0, 0.0
    for generation, (members, errors) in zip(range(protocol.most_generations), generations, strict=False):
        if errors.min() < best_error:
            best, best_error = space.from_unit_cube(members[:, [errors.argmin()]]), float(errors.min())
            watched = np.array([best_error]) if protocol.is_quick else best[:, 0]
            if np.any(np.abs(watched - mark) > protocol.change * np.abs(watched)):
                mark, marked_at = watched, generation
        if generation < _LONGEST_HISTORY and np.isfinite(best_error):
            history.append(rmse(curve, best_error))
            progress.improve(history[-1])
        patience = protocol.patience * (_LONGER if protocol.awaits_agreement and not _agree(errors) else 1)
        if generation - marked_at >= patience:
            return Estimate(space.clipped(best)[:, 0], best_error, True, tuple(history))
        if generation % _GENERATIONS_BETWEEN_REPORTS == 0:
            progress.advance(done := max(done, generation / (marked_at + 2 * patience)), _DOING)
    return Estimate(space.clipped(best)[:, 0], best_error, False, tuple(history))


def _agree(errors: Array) -> bool:
    return bool(np.partition(errors, POPULATION // 4)[POPULATION // 4] <= errors.min() * _AGREEMENT + 1e-300)


def repeated(
    algorithm: Algorithm, protocol: Protocol, curve: Curve, options: EstimationOptions, progress: Progress
) -> Estimate:
    run = partial(evolve, algorithm, curve, protocol)
    few = protocol.is_quick and len(SearchSpace(curve.parameters).free) <= _FEW_PARAMETERS
    seeds = [(options.seed, repeat) for repeat in range(options.repeats or protocol.repeats // (1 + few))]
    first = run(seeds[0], progress.part(0, 1 / len(seeds)))  # Here, so that its error can be watched as it falls.
    runs = [first, *parallel_map(run, seeds[1:], progress.part(1 / len(seeds), 1), _DOING)]
    repeats = np.column_stack([result.vector for result in runs])
    best = min(runs, key=lambda result: result.squared_error)
    vector = best.vector if protocol.is_quick else np.median(repeats, axis=1)
    result = Estimate(vector, squared_errors(curve, vector[:, None])[0], best.converged, best.history, repeats)
    return refined(curve, result, progress) if options.finish else result
