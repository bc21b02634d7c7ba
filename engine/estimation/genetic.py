"""Genetic estimation, after Venkatesan, Krishnan and Kumar (2004)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.core.parallel import parallel_map
from engine.core.progress import Progress
from engine.estimation.base import Estimate, Estimator, rmse
from engine.estimation.curve import Curve, squared_errors
from engine.estimation.least_squares import refined
from engine.estimation.options import EstimationOptions
from engine.estimation.parameters import SearchSpace

POPULATION = 200
CROSSOVER = 0.8
MUTATION = 0.25
_FEW_PARAMETERS = 3  # So few leave little room for a second valley, and half the quick repeats will do.


@dataclass(frozen=True)
class Protocol:
    """A run stops once its best has changed by under `change` for `patience` generations.

    The paper watches the best vector; the quick protocol watches its error, which settles sooner.
    """

    patience: int
    change: float
    most_generations: int
    repeats: int
    watches_vector: bool


PROTOCOLS = {
    "quick": Protocol(patience=15, change=1e-4, most_generations=1500, repeats=4, watches_vector=False),
    "paper": Protocol(patience=10_000, change=1e-3, most_generations=200_000, repeats=1000, watches_vector=True),
}


@kernel
def _breed(parents: Array, errors: Array, seed: int, children: Array) -> None:
    """One child for each member, on the unit cube."""
    np.random.seed(seed)
    genes, size = parents.shape
    for member in range(size):
        # Fitter vectors are selected more often: the mate is the best of four drawn at random.
        mate = int(np.random.random() * size)
        for _ in range(3):
            rival = int(np.random.random() * size)
            if errors[rival] < errors[mate]:
                mate = rival
        one, other = int(np.random.random() * size), int(np.random.random() * size)
        crosses = np.random.random() < CROSSOVER
        blend, spread = 1.2 * np.random.random(), 0.2 + 0.6 * np.random.random()
        for gene in range(genes):
            value = parents[gene, member]
            if crosses:
                # The difference of two members points along the valley in which the population lies.
                value += blend * (parents[gene, mate] - value) + spread * (parents[gene, one] - parents[gene, other])
            children[gene, member] = min(max(value, 0.0), 1.0)
        if np.random.random() < MUTATION:
            children[int(np.random.random() * genes), member] = np.random.random()


def _evolve(curve: Curve, protocol: Protocol, seed: tuple[int, int], progress: Progress) -> Estimate:
    rng = np.random.default_rng(seed)
    space = SearchSpace(curve.parameters)
    members = rng.random((len(space.free), POPULATION))
    errors = squared_errors(curve, space.from_unit_cube(members))
    children = np.empty_like(members)
    history: list[float] = []
    mark, marked_at, best_error = np.full(1, np.inf), 0, np.inf
    for generation, breeding_seed in enumerate(rng.integers(2**32, size=protocol.most_generations).tolist()):
        _breed(members, errors, breeding_seed, children)
        child_errors = squared_errors(curve, space.from_unit_cube(children))
        # A child replaces its parent only if it is fitter, so the best is always kept.
        np.copyto(members, children, where=child_errors < errors)
        np.minimum(errors, child_errors, out=errors)
        best = int(errors.argmin())
        if errors[best] < best_error:
            best_error = float(errors[best])
            watched = space.from_unit_cube(members[:, [best]])[:, 0] if protocol.watches_vector else errors[[best]]
            if np.any(np.abs(watched - mark) > protocol.change * np.abs(watched)):
                mark, marked_at = watched, generation
        if generation < 2000 and np.isfinite(best_error):
            history.append(rmse(curve, best_error))
            progress.improve(history[-1])
        progress.check()
        # While the members still differ widely, a resting best proves nothing.
        settled = protocol.watches_vector or np.partition(errors, 50)[50] <= best_error * 1.003 + 1e-300
        if generation - marked_at >= protocol.patience * (1 if settled else 8):
            break
    vector = space.clipped(space.from_unit_cube(members[:, [best]]))[:, 0]
    return Estimate(vector, best_error, generation + 1 < protocol.most_generations, tuple(history))


def _estimate(curve: Curve, options: EstimationOptions, progress: Progress) -> Estimate:
    protocol = PROTOCOLS[options.protocol]
    evolve = partial(_evolve, curve, protocol)
    few = options.protocol == "quick" and len(SearchSpace(curve.parameters).free) <= _FEW_PARAMETERS
    seeds = [(options.seed, repeat) for repeat in range(options.repeats or protocol.repeats // (1 + few))]
    runs = [evolve(seeds[0], progress), *parallel_map(evolve, seeds[1:], progress, "Repeating the genetic search")]
    repeats = np.column_stack([run.vector for run in runs])
    best = min(runs, key=lambda run: run.squared_error)
    # The paper reports the median of the repeats. Of a few quick ones, the best is the safer answer.
    vector = np.median(repeats, axis=1) if options.protocol == "paper" else best.vector
    result = Estimate(vector, squared_errors(curve, vector[:, None])[0], best.converged, best.history, repeats)
    return refined(curve, result, progress) if options.finish else result


GENETIC = Estimator("genetic", "Genetic", _estimate, ("protocol", "repeats", "finish"))
