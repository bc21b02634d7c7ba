"""Table 2 of the 2004 paper: three estimators of the Bass model on fifteen simulated series."""

import itertools
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.analysis.bass_estimators import bass_sales, fit_bass
from engine.core.arrays import Array
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress

TRUTHS = ((0.03, 0.06, 100.0), (0.015, 0.075, 100.0), (0.015, 0.85, 100.0))
VARIANCES = (0.06, 0.24, 0.42, 0.58, 0.78)
_PERIODS = 17
# The paper's mean deviations from the true p, q and m.
PUBLISHED_DEVIATIONS = {"least-squares": (0.45, 0.58, 0.63), "grid": (0.33, 0.49, 0.45), "genetic": (0.36, 0.49, 0.33)}


def _estimates(runs: int, seed: int, cell: tuple[int, int], progress: Progress) -> Array:
    """Runs by estimators by p, q, m."""
    rng, clean = np.random.default_rng((seed, *cell)), bass_sales(np.array(TRUTHS[cell[0]]), _PERIODS)
    series = clean * (1 + rng.normal(0, VARIANCES[cell[1]] ** 0.5, (runs, _PERIODS)))
    return np.array([[fit_bass(sales, name, seed, progress)[0] for name in PUBLISHED_DEVIATIONS] for sales in series])


@dataclass(frozen=True, eq=False)
class GeneticStudy:
    """`cases` are (true p, q and m; variance). `estimates` are cases by runs by estimators by p, q, m."""

    cases: tuple[tuple[tuple[float, float, float], float], ...]
    estimates: Array

    @property
    def deviations(self) -> Array:
        """How far each estimate lies from the truth, as a share of it."""
        truths = np.array([truth for truth, _ in self.cases])
        return np.abs(self.estimates / truths[:, None, None] - 1)


def genetic_study(runs: int | None = None, seed: int = 0, progress: Progress = SILENT) -> GeneticStudy:
    """The paper draws one series for each case. Here there are `runs` of them, 20 by default."""
    cells = list(itertools.product(range(len(TRUTHS)), range(len(VARIANCES))))
    found = parallel_map(partial(_estimates, runs or 20, seed), cells, progress, "Fitting simulated series")
    return GeneticStudy(tuple(itertools.product(TRUTHS, VARIANCES)), np.array(found))
