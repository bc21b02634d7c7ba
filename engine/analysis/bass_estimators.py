"""The 2004 paper's tools for judging estimators of the Bass model on one product."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Array, interpolated
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.parallel import parallel_map
from engine.core.periods import Timeline
from engine.core.products import Product
from engine.core.progress import SILENT, Progress
from engine.models.diffusion.base import bass_share
from engine.models.diffusion.bass import BASS, BassCurve
from engine.models.diffusion.options import DiffusionOptions
from engine.models.parametric import estimate

_PARAMETERS = 3
_MOST_ORIGINS = 24
# The averages of p and q over many published diffusion studies.
USUAL_RATES = (0.03, 0.38)


@dataclass(frozen=True, eq=False)
class EstimatorScore:
    """p, q and m on all the data, and the mean absolute deviations of one-step-ahead forecasts."""

    estimator: str
    vector: Array
    squared_error: float
    before_peak: float | None
    after_peak: float | None
    peak_time: float
    peak_size: float
    fell_back: bool


@dataclass(frozen=True)
class Difference:
    """One estimator's absolute error less the other's, with a 95% bootstrap interval."""

    stretch: str
    mean: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Drift:
    """Estimates (lengths by p, q, m), and for each parameter the two slopes of the paper's equation 6 with their t."""

    lengths: Array
    estimates: Array
    slopes: Array
    t_values: Array


def product_series(market: Market, name: str | None) -> tuple[str, Array]:
    """The named product's sales from launch; by default those of the one with the longest history."""
    name = name or market.names[int(market.observed.sum(axis=0).argmax())]
    if name not in market.names:
        raise InputError(f"There is no product “{name}”.")
    sales = market.sales_by_age(market.names.index(name))
    if np.count_nonzero(sales > 0) < 5:
        raise InputError(f"{name} has under five periods of sales.")
    return name, sales


def bass_sales(vector: Array, periods: int) -> Array:
    return vector[2] * np.diff(bass_share(vector[:1], vector[1:2], np.arange(periods + 1.0))[:, 0])


def bass_curve(sales: Array, options: DiffusionOptions) -> BassCurve:
    return BassCurve(Market(Timeline(), (Product("", 0, end=len(sales)),), sales[:, None]), options)


def fit_bass(sales: Array, estimator: str, seed: int, progress: Progress) -> tuple[Array, bool]:
    """p, q and m, and whether the estimator had to give way to least squares."""
    result = estimate(bass_curve(sales, DiffusionOptions(estimator=estimator, seed=seed, repeats=1)), progress)
    return result.vector, bool(result.notes)


def _origins(first: int, stop: int) -> Array:
    return np.unique(np.linspace(first, stop - 1, _MOST_ORIGINS).round().astype(int))


def _one_step(sales: Array, estimator: str, prior: Array, seed: int, progress: Progress) -> Array:
    """For each origin: the absolute error of the next period, and the peak's age and size as then foreseen."""
    rows = []
    for known in _origins(0, len(sales)):
        enough = np.count_nonzero(sales[:known] > 0) >= _PARAMETERS
        curve = bass_sales(fit_bass(sales[:known], estimator, seed, progress)[0] if enough else prior, 5 * len(sales))
        rows.append((abs(curve[known] - sales[known]), curve.argmax(), curve.max()))
    return np.array(rows)


def _mean(values: Array) -> float | None:
    return float(np.nanmean(values)) if np.isfinite(values).any() else None


def _score(sales: Array, prior: Array, seed: int, estimator: str, progress: Progress) -> EstimatorScore:
    vector, fell_back = fit_bass(sales, estimator, seed, progress)
    errors, peak_ages, peak_sizes = _one_step(sales, estimator, prior, seed, progress).T
    early = _origins(0, len(sales)) <= np.nanargmax(sales)
    return EstimatorScore(
        estimator,
        vector,
        float(np.nansum((bass_sales(vector, len(sales)) - sales) ** 2)),
        _mean(errors[early]),
        _mean(errors[~early]),
        float(np.abs(peak_ages[early] - np.nanargmax(sales)).mean()),
        float(np.abs(peak_sizes[early] - np.nanmax(sales)).mean()),
        fell_back,
    )


def score_estimators(sales: Array, prior: Array, seed: int = 0, progress: Progress = SILENT) -> list[EstimatorScore]:
    """`prior` (p, q, m) forecasts the first periods, before anything can be fitted."""
    return parallel_map(partial(_score, sales, prior, seed), BASS.estimators, progress, "Forecasting one step ahead")


def _resampled(
    fitted: Array, residuals: Array, pair: tuple[str, str], prior: Array, seed: int, progress: Progress
) -> Array:
    sales = np.maximum(fitted + np.random.default_rng(seed).choice(residuals, len(fitted)), 0)
    one, other = (_one_step(sales, estimator, prior, seed, progress)[:, 0] for estimator in pair)
    return one - other


def bootstrap(
    sales: Array, pair: tuple[str, str], prior: Array, samples: int, seed: int = 0, progress: Progress = SILENT
) -> list[Difference]:
    """Appendix 2: resample the first estimator's residuals, and pool the pairwise differences in error."""
    fitted = bass_sales(fit_bass(sales, pair[0], seed, progress.quiet())[0], len(sales))
    job = partial(_resampled, fitted, (sales - fitted)[np.isfinite(sales)], pair, prior)
    seeds = np.random.default_rng(seed).integers(2**32, size=samples).tolist()
    differences = np.array(parallel_map(job, seeds, progress, "Resampling"))
    early = _origins(0, len(sales)) <= np.nanargmax(sales)
    stretches = {"Up to the peak": differences[:, early], "After the peak": differences[:, ~early]}
    return [
        Difference(name, float(values.mean()), *np.percentile(values, [2.5, 97.5]).tolist())
        for name, values in stretches.items()
        if values.size
    ]


def drift(sales: Array, estimator: str, seed: int = 0, progress: Progress = SILENT) -> Drift:
    """Regress each estimate's relative change on the market share reached and on the number of periods."""
    lengths = _origins(int(np.flatnonzero(sales > 0)[_PARAMETERS - 1]) + 1, len(sales) + 1)
    estimates = np.array([fit_bass(sales[:length], estimator, seed, progress.quiet())[0] for length in lengths])
    changes = estimates / estimates[-1] - 1
    design = np.column_stack([np.cumsum(interpolated(sales))[lengths - 1] / estimates[-1, 2], lengths])
    slopes = np.linalg.lstsq(design, changes, rcond=None)[0]
    noise = ((changes - design @ slopes) ** 2).sum(axis=0) / max(len(lengths) - 2, 1)
    errors = np.sqrt(np.outer(np.diag(np.linalg.pinv(design.T @ design)), noise)) + 1e-12
    return Drift(lengths, estimates, slopes.T, (slopes / errors).T)
