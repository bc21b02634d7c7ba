"""Tables 2 and 4 of the 2004 paper, on simulated series."""

import itertools
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.analysis.bass_estimators import USUAL_RATES, bass_curve, bass_sales
from engine.analysis.starting_values import HIGHEST_RATE, P_STARTS, StartingValues, from_one_start, starting_values
from engine.core.arrays import Array
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.estimation import genetic_2004
from engine.estimation.evolution import Protocol, repeated
from engine.estimation.options import Limit
from engine.models.diffusion.options import DiffusionOptions
from engine.models.parametric import estimate

TRUTHS = ((0.03, 0.06, 100.0), (0.015, 0.075, 100.0), (0.015, 0.85, 100.0))
VARIANCES = (0.06, 0.24, 0.42, 0.58, 0.78)
_PERIODS = 17
# The paper's mean deviations from the true p, q and m, and the share of its series on which least squares failed.
PUBLISHED_DEVIATIONS = {
    "least-squares": (0.45, 0.58, 0.63),
    "grid": (0.33, 0.49, 0.45),
    "genetic-2004": (0.36, 0.49, 0.33),
}
PUBLISHED_FAILURES = 2 / 15
_PAPER = genetic_2004.PROTOCOLS["paper"]
_PROTOCOLS = {"paper": _PAPER, "quick": replace(_PAPER, patience=100, most_generations=500, repeats=9)}
_RATE_LIMITS = Limit("p", upper=HIGHEST_RATE), Limit("q", upper=HIGHEST_RATE)
_NOISE_UP_TO_THE_PEAK = 0.1


class Reading(NamedTuple):
    """The paper gives no bound on m, but its estimates stop short of 200; and its "variance" may be a deviation.

    With no `highest_m`, the bound is ten times the sales.
    """

    highest_m: float | None
    noise_is_deviation: bool


# The first takes the paper at its word.
READINGS = tuple(Reading(highest_m, is_deviation) for is_deviation in (False, True) for highest_m in (None, 200.0))


@dataclass(frozen=True, eq=False)
class PeakCase:
    """A row of table 4: the published estimates and length of a series, its starts, and the share that `failed`."""

    name: str
    estimates: tuple[float, float, float]
    periods: int
    p_starts: Array
    m_starts: Array
    failed: float


PEAK_CASES = (
    PeakCase("Corn", (0.00004, 0.9396, 241), 11, np.linspace(0.0001, 0.01, 100), np.linspace(100, 500, 5), 0.25),
    PeakCase("Air conditioner", (0.0069, 0.5212, 13_509), 8, P_STARTS, np.linspace(500, 1100, 13), 0.38),
    PeakCase("Clothes dryer", (0.0034, 0.2675, 57_134), 8, P_STARTS, np.linspace(500, 1100, 13), 0.41),
)


def _estimates(protocol: Protocol, seed: int, job: tuple[Reading, Array], progress: Progress) -> Array:
    """Estimators by p, q, m. They are NaN where least squares, which has no bound on m, does not converge."""
    reading, sales = job
    bound = [Limit("m", upper=reading.highest_m)] if reading.highest_m else []
    options = DiffusionOptions(estimator="grid", seed=seed, limits=(*_RATE_LIMITS, *bound))
    curve = bass_curve(sales, options)
    single = from_one_start(sales, np.array([*USUAL_RATES, np.abs(sales).sum()]))
    genetic = repeated(genetic_2004.generations, protocol, curve, options, progress)
    return np.array(
        [np.full(3, np.nan) if single is None else single, estimate(curve, progress).vector, genetic.vector]
    )


def _up_to_the_peak(seed: int, case: PeakCase, progress: Progress) -> StartingValues:
    noise = np.random.default_rng(seed).normal(1, _NOISE_UP_TO_THE_PEAK, case.periods)
    sales = bass_sales(np.array(case.estimates), case.periods) * noise
    return starting_values(sales, case.p_starts, case.m_starts, seed, progress)


@dataclass(frozen=True, eq=False)
class GeneticStudy:
    """`cases` are (true p, q and m; variance). `estimates` are `READINGS` by cases by runs by estimators by p, q, m."""

    cases: tuple[tuple[tuple[float, float, float], float], ...]
    estimates: Array
    protocol: Protocol
    starts: dict[PeakCase, StartingValues]

    @property
    def deviations(self) -> Array:
        """How far each estimate lies from the truth, as a share of it."""
        truths = np.array([truth for truth, _ in self.cases])
        return np.abs(self.estimates / truths[:, None, None] - 1)


def genetic_study(
    runs: int | None = None,
    seed: int = 0,
    progress: Progress = SILENT,
    protocol: str = "quick",
    repeats: int | None = None,
) -> GeneticStudy:
    """The paper draws one series for each case. Here there are `runs` of them, 20 by default."""
    search = replace(_PROTOCOLS[protocol], repeats=repeats or _PROTOCOLS[protocol].repeats)
    jobs = []
    for reading, truth, variance in itertools.product(READINGS, range(len(TRUTHS)), range(len(VARIANCES))):
        deviation = VARIANCES[variance] if reading.noise_is_deviation else VARIANCES[variance] ** 0.5
        noise = np.random.default_rng((seed, truth, variance)).normal(1, deviation, (runs or 20, _PERIODS))
        jobs += [(reading, sales) for sales in bass_sales(np.array(TRUTHS[truth]), _PERIODS) * noise]
    found = parallel_map(partial(_estimates, search, seed), jobs, progress, "Fitting simulated series")
    cases = tuple(itertools.product(TRUTHS, VARIANCES))
    starts = {case: _up_to_the_peak(seed, case, progress.quiet()) for case in PEAK_CASES}
    return GeneticStudy(cases, np.array(found).reshape(len(READINGS), len(cases), -1, *found[0].shape), search, starts)
