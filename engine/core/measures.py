"""The eight error measures of the 2013 paper (appendix A.6), with absolute values throughout."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from engine.core.arrays import Array, root_mean_square


@dataclass(frozen=True)
class Accuracy:
    """Percentage errors are fractions, and leave out periods with no sales. None means "does not apply"."""

    rmse: float
    mae: float
    mape: float | None
    mdape: float | None
    cumulative_mape: float | None
    peak_mape: float | None
    peak_time_mae: float | None
    r2: float | None
    observations: int


def _mean(values: Sequence[float] | Array) -> float | None:
    return float(np.mean(values)) if len(values) else None


def accuracy(actual: Array, predicted: Array, start: int, stop: int) -> Accuracy | None:
    """Score the periods from `start` up to `stop`. `actual` is NaN wherever it does not count."""
    actual, predicted = actual[:stop], predicted[:stop]
    # Peaks count only for the products whose highest sales so far fall inside the window.
    peaked = np.where(np.isfinite(actual), actual, -np.inf).argmax(axis=0) >= start if len(actual) else []
    actual, predicted = actual[start:], predicted[start:]
    counts = np.isfinite(actual)
    if not counts.any():
        return None
    sales, errors = actual[counts], (predicted - actual)[counts]
    relative = np.abs(errors[sales > 0] / sales[sales > 0])
    so_far, predicted_so_far = (
        np.cumsum(np.where(counts, values, 0), axis=0)[counts] for values in (actual, predicted)
    )
    peak_errors, time_errors = [], []
    for product in np.flatnonzero(peaked):
        times = np.flatnonzero(counts[:, product])
        real, modelled = actual[times, product], predicted[times, product]
        if times.size and real.max() > 0:
            peak_errors.append(abs(modelled.max() / real.max() - 1))
            time_errors.append(abs(times[modelled.argmax()] - times[real.argmax()]))
    variation = float(np.sum((sales - sales.mean()) ** 2))
    return Accuracy(
        rmse=root_mean_square(errors),
        mae=float(np.abs(errors).mean()),
        mape=_mean(relative),
        mdape=float(np.median(relative)) if relative.size else None,
        cumulative_mape=_mean(np.abs(predicted_so_far[so_far > 0] / so_far[so_far > 0] - 1)),
        peak_mape=_mean(peak_errors),
        peak_time_mae=_mean(time_errors),
        r2=1 - float(errors @ errors) / variation if variation > 1e-20 * float(sales @ sales) else None,
        observations=int(counts.sum()),
    )


def average(scores: Sequence[Accuracy]) -> Accuracy | None:
    """The mean of each measure over several windows."""
    if not scores:
        return None
    means: dict = {
        measure.name: _mean([value for score in scores if (value := getattr(score, measure.name)) is not None])
        for measure in fields(Accuracy)
    }
    return Accuracy(**means | {"observations": sum(score.observations for score in scores)})
