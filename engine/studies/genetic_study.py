"""Table 2 of the 2004 paper: three estimators of the Bass model on fifteen simulated series."""

import itertools
from functools import partial

import numpy as np

from engine.arrays import Array
from engine.estimators.registry import ESTIMATORS
from engine.evaluation.bass_estimators import bass_sales, fit_bass
from engine.parallel import spread
from engine.progress import SILENT, Progress
from engine.reports.base import NUMBER, PERCENT, Heading, Report, listing

_TRUTHS = ((0.03, 0.06, 100.0), (0.015, 0.075, 100.0), (0.015, 0.85, 100.0))
_VARIANCES = (0.06, 0.24, 0.42, 0.58, 0.78)
_PERIODS = 17
# The paper's mean deviations from the true p, q and m.
_PUBLISHED = {"least-squares": (0.45, 0.58, 0.63), "grid": (0.33, 0.49, 0.45), "genetic": (0.36, 0.49, 0.33)}


def _estimates(runs: int, seed: int, cell: tuple[int, int], progress: Progress) -> Array:
    """Runs by estimators by p, q, m."""
    rng, clean = np.random.default_rng((seed, *cell)), bass_sales(np.array(_TRUTHS[cell[0]]), _PERIODS)
    series = clean * (1 + rng.normal(0, _VARIANCES[cell[1]] ** 0.5, (runs, _PERIODS)))
    return np.array([[fit_bass(sales, name, seed, progress)[0] for name in _PUBLISHED] for sales in series])


def genetic_study(runs: int | None = None, seed: int = 0, progress: Progress = SILENT) -> Report:
    """The paper draws one series for each cell. The deviations here are over `runs` of them, 20 by default."""
    cells = list(itertools.product(range(len(_TRUTHS)), range(len(_VARIANCES))))
    found = np.array(spread(partial(_estimates, runs or 20, seed), cells, progress, "Fitting simulated series"))
    labels = [ESTIMATORS[name].label for name in _PUBLISHED]
    columns = ["True p, q, m", Heading("Variance", NUMBER)]
    columns += [Heading(f"{symbol} {label.split()[0].lower()}", NUMBER) for label in labels for symbol in "pqm"]
    rows = [
        (", ".join(f"{value:g}" for value in _TRUTHS[truth]), _VARIANCES[noise], *estimates[0].ravel())
        for (truth, noise), estimates in zip(cells, found, strict=True)
    ]
    deviations = np.abs(found / np.array([_TRUTHS[truth] for truth, _ in cells])[:, None, None] - 1)
    summary = [
        (label, symbol, np.mean(own := deviations[:, :, i, j]), np.median(own), published[j])
        for i, (label, published) in enumerate(zip(labels, _PUBLISHED.values(), strict=True))
        for j, symbol in enumerate("pqm")
    ]
    headings = ["Estimator", "Parameter", *(Heading(label, PERCENT) for label in ("Mean", "Median", "Published mean"))]
    listings = (listing("Table 2", columns, rows), listing("Deviation from the true values", headings, summary))
    return Report("Study 2004", listings, summary="Venkatesan, Krishnan and Kumar (2004), on simulated sales.")
