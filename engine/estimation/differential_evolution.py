"""Differential evolution, with the 2004 paper's population and rates. It is the estimator named `genetic`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import ArrayOf, kernel
from engine.core.progress import Progress
from engine.estimation.base import Estimate, Estimator
from engine.estimation.curve import Curve
from engine.estimation.evolution import CROSSOVER, MUTATION, OPTIONS, POPULATION, Fitness, Protocol, repeated
from engine.estimation.genetic_2004 import GENETIC_2004
from engine.estimation.options import EstimationOptions

_QUICK = Protocol(patience=15, change=1e-4, most_generations=1500, repeats=4, awaits_agreement=True)


@kernel(ArrayOf(2, "float64"), ArrayOf(1, "float64"), int, ArrayOf(2, "float64"))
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


def _generations(genes: int, fitness: Fitness, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    members = rng.random((genes, POPULATION))
    errors, children = fitness(members), np.empty_like(members)
    for seed in rng.integers(2**32, size=_QUICK.most_generations).tolist():
        _breed(members, errors, seed, children)
        child_errors = fitness(children)
        # A child replaces its parent only if it is fitter, so the best is always kept.
        np.copyto(members, children, where=child_errors < errors)
        np.minimum(errors, child_errors, out=errors)
        yield members, errors


def _estimate(curve: Curve, options: EstimationOptions, progress: Progress) -> Estimate:
    """The paper's protocol always runs the paper's algorithm."""
    if options.protocol == "paper":
        return replace(GENETIC_2004.estimate(curve, options, progress), made_by=GENETIC_2004.label)
    return repeated(_generations, _QUICK, curve, options, progress)


DIFFERENTIAL_EVOLUTION = Estimator("genetic", "Differential evolution", _estimate, OPTIONS)
