"""α(t), the growth of the whole market."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, interpolated
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import Note, about_models
from engine.core.progress import SILENT
from engine.estimation.least_squares import best_local_fit, promising_starts
from engine.estimation.parameters import Parameter, SearchSpace
from engine.models.population.options import PopulationOptions


@dataclass
class _Logistic:
    """S(t) = a / (1 + exp(b - k t)), with t = 1 in the first period."""

    times: Array
    actual: Array
    parameters: tuple[Parameter, ...]

    def at(self, vectors: Array, times: Array) -> Array:
        a, b, k = vectors
        with np.errstate(over="ignore"):
            return a / (1 + np.exp(b - k * (times[:, None] + 1)))

    def fitted(self, vectors: Array) -> Array:
        return self.at(vectors, self.times)

    def starts(self, rng: np.random.Generator) -> Array:
        return SearchSpace(self.parameters).random(400, rng)


def _logistic_through(total: Array, periods: int) -> Array:
    times = np.flatnonzero(np.isfinite(total))
    if len(times) < 3:
        raise InputError("An S-curve needs at least three periods in the Market table.")
    top, pace = total[times].max(), 30 / (times[-1] + 1)
    parameters = (Parameter("a", "", top / 2, 10 * top), Parameter("b", "", -15, 15), Parameter("k", "", -pace, pace))
    curve = _Logistic(times, total[times], parameters)
    best = best_local_fit(curve, promising_starts(curve, np.random.default_rng(0), 3), SILENT)
    return np.maximum(curve.at(best.vector[:, None], np.arange(periods))[:, 0], 1e-9 * top)


def growth_rates(market: Market, options: PopulationOptions, periods: int) -> Array:
    """S(t) / S(t-1) - 1 for each period. The market is level where the Market table says nothing."""
    if options.growth in ("constant", "none"):
        return np.full(periods, options.growth_rate if options.growth == "constant" else 0.0)
    if options.growth == "logistic":
        total = _logistic_through(market.total_market, periods)
    else:
        total = np.exp(interpolated(np.log(market.total_market)))[:periods]
    rates = np.zeros(periods)
    rates[1 : len(total)] = total[1:] / total[:-1] - 1
    return rates


def growth_notes(market: Market, options: PopulationOptions, periods: int) -> list[Note]:
    if options.growth == "market" and 0 < len(market.total_market) < periods:
        last = market.timeline.named(len(market.total_market) - 1)
        return [about_models.market_level_after(last)]
    return []
