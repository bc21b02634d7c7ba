"""Rank the ten curves on the user's own finished products."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import root_mean_square
from engine.core.errors import FitError, InputError
from engine.core.market import Market
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.models.lifecycle.curves import SHAPES
from engine.models.lifecycle.projection import Knowledge, project

_FEWEST_PERIODS = 8
_MOST_PRODUCTS = 20


@dataclass(frozen=True)
class Rank:
    """Mean RMSE as a share of mean sales: over the whole life, and over its second half as seen from the first."""

    curve: str
    fit_error: float
    forecast_error: float


def ranking_products(market: Market) -> tuple[list[int], bool]:
    """The latest finished products; with none, the ones still selling. The flag says which."""
    enough = np.count_nonzero(market.actual > 0, axis=0) >= _FEWEST_PERIODS
    finished = enough & (market.ends < market.periods)
    if not enough.any():
        raise InputError(f"Ranking needs a product with at least {_FEWEST_PERIODS} periods of sales.")
    return np.flatnonzero(finished if finished.any() else enough)[-_MOST_PRODUCTS:].tolist(), bool(finished.any())


def _rank(market: Market, curve: str, progress: Progress) -> Rank:
    errors = []
    for index in ranking_products(market)[0]:
        sales = market.sales_by_age(index)
        sold = np.flatnonzero(sales > 0)
        half, size = sold[len(sold) // 2], np.nanmean(np.abs(sales))
        try:
            whole = project(SHAPES[curve], sales, len(sales), Knowledge(ended=True), progress)
            misses = (project(SHAPES[curve], sales[:half], len(sales), Knowledge(), progress).mean - sales)[half:]
        except FitError:
            return Rank(curve, np.inf, np.inf)
        errors.append((whole.fit_error / size, root_mean_square(misses[np.isfinite(misses)]) / size))
    return Rank(curve, *np.mean(errors, axis=0).tolist())


def rank_curves(market: Market, progress: Progress = SILENT) -> list[Rank]:
    ranks = parallel_map(partial(_rank, market), list(SHAPES), progress, "Ranking the curves")
    return sorted(ranks, key=lambda rank: rank.forecast_error)
