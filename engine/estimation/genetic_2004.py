"""The genetic algorithm of Venkatesan, Krishnan and Kumar (2004, appendix 1).

A member is a string of bits, which holds each parameter in Gray code so that neighbouring values differ by one bit.
"""

from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Progress
from engine.estimation.base import Estimate, Estimator
from engine.estimation.curve import Curve
from engine.estimation.evolution import CROSSOVER, MUTATION, OPTIONS, POPULATION, Fitness, Protocol, repeated
from engine.estimation.options import EstimationOptions

BITS = 16
PROTOCOLS = {
    "quick": Protocol(patience=300, change=1e-4, most_generations=20_000, repeats=4),
    "paper": Protocol(patience=10_000, change=1e-3, most_generations=200_000, repeats=1000, is_quick=False),
}


def generations(genes: int, fitness: Fitness, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """`strings` are genes by members, each gene a whole number of `BITS` bits. No parent outlives its generation."""
    strings = rng.integers(2**BITS, size=(genes, POPULATION))
    while True:
        members = _decoded(strings)
        errors = fitness(members)
        yield members, errors
        strings = mutated(crossed(selected(strings, errors, rng), rng), rng)


def selected(strings: Array, errors: Array, rng: np.random.Generator) -> Array:
    """Step 1, by tournament: each place goes to the fitter of two members drawn at random."""
    one, other = rng.integers(len(errors), size=(2, len(errors)))
    return strings[:, np.where(errors[one] <= errors[other], one, other)]


def crossed(strings: Array, rng: np.random.Generator) -> Array:
    """Step 2: a pair swaps all its bits after one point. Selection has already put the strings in random order."""
    genes, pairs = len(strings), strings.shape[1] // 2
    length = genes * BITS
    points = np.where(rng.random(pairs) < CROSSOVER, rng.integers(1, length, pairs), length)
    bits_after_the_point = np.clip(BITS * np.arange(1, genes + 1)[:, None] - points, 0, BITS)
    one, other = strings[:, :pairs], strings[:, pairs:]
    swapped = (one ^ other) & ((1 << bits_after_the_point) - 1)
    return np.hstack([one ^ swapped, other ^ swapped])


def mutated(strings: Array, rng: np.random.Generator) -> Array:
    """Step 3: some strings have one bit flipped."""
    chosen = np.flatnonzero(rng.random(strings.shape[1]) < MUTATION)
    gene, bit = np.divmod(rng.integers(len(strings) * BITS, size=len(chosen)), BITS)
    children = strings.copy()
    children[gene, chosen] ^= 1 << bit
    return children


def _decoded(strings: Array) -> Array:
    shift = 1
    while shift < BITS:
        strings, shift = strings ^ (strings >> shift), 2 * shift
    return strings / (2**BITS - 1)


def _estimate(curve: Curve, options: EstimationOptions, progress: Progress) -> Estimate:
    return repeated(generations, PROTOCOLS[options.protocol], curve, options, progress)


GENETIC_2004 = Estimator("genetic-2004", "Genetic algorithm of 2004", _estimate, OPTIONS)
