"""The population model as a member: shrunk, tied to recent sales, and held below the highest sales seen."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.market import Market
from engine.core.progress import Progress
from engine.estimation.descent import descend
from engine.estimation.gauss_newton import gauss_newton
from engine.estimation.parameters import Parameter
from engine.models.population.curve import PopulationCurve
from engine.models.population.model import installed_base
from engine.models.population.options import PopulationOptions
from engine.models.population.outputs import InstalledBase
from engine.models.recommended.history import History
from engine.models.strength import assumed_step, performances, usual_step

_MOST_CELLS = 300_000
_STEPS_PER_GENERATION = 12
_HALF_LIFE_IN_GENERATIONS = 4
# What is special about a product today fades over this many times its age.
_ANCHOR_LASTS = 8


def is_member(market: Market) -> bool:
    """It needs generations to learn from, and its cost grows with products times periods."""
    return len(market.names) > 1 and market.sales.size <= _MOST_CELLS


@dataclass
class _Shrunk:
    """A curve whose recent sales count most, with extra observations that pull each β toward zero."""

    curve: PopulationCurve
    weights: Array
    pull: Array
    parameters: tuple[Parameter, ...]
    actual: Array

    def fitted(self, vectors: Array) -> Array:
        penalties = self.pull[:, None] * vectors[: len(self.pull)]
        return np.vstack([self.curve.fitted(vectors) * self.weights[:, None], penalties])

    def starts(self, rng: np.random.Generator) -> Array:
        return self.curve.starts(rng)


class PopulationMember:
    def __init__(self, history: History, progress: Progress) -> None:
        market = history.market
        # Scores that multiply from one generation to the next, like memory sizes, overstate what buyers feel.
        felt = assumed_step(len(market.names))
        self._power = math.log(felt) / math.log(max(usual_step(performances(market)), felt))
        substeps = min(math.ceil(_STEPS_PER_GENERATION / market.launch_gap), 8)
        self.curve = curve = PopulationCurve(self._felt(market), PopulationOptions(), substeps)
        starts = curve.starts(np.random.default_rng(0)).T[:: 2 if curve.has_inflow else 1]
        guesses = [descend(curve, guess, "minimise", progress.quiet(), rounds=2) for guess in starts]
        start = min(guesses, key=lambda guess: guess.squared_error).vector
        back = market.periods - np.nonzero(market.observed)[0]
        weights = 0.5 ** (back / (2 * _HALF_LIFE_IN_GENERATIONS * market.launch_gap))
        pull = history.tuning.shrinkage**0.5 * np.linalg.norm(curve.design(start) * weights[:, None], axis=0)
        shrunk = _Shrunk(curve, weights, pull, curve.parameters, np.append(curve.actual * weights, 0 * pull))
        self.vector = gauss_newton(
            shrunk, start, progress, rounds=25 if market.sales.size <= _MOST_CELLS else 4, tolerance=1e-3
        ).vector

    def _felt(self, market: Market) -> Market:
        products = tuple(replace(p, performance=p.performance and p.performance**self._power) for p in market.products)
        rivals = tuple(replace(rival, performance=rival.performance**self._power) for rival in market.competitors)
        return replace(market, products=products, competitors=rivals)

    def __call__(self, history: History) -> Array:
        market = history.market
        curves = self.curve.predict(self.vector, self._felt(market), history.periods)
        usual = float(ratio(np.nansum(market.actual).clip(0), curves[: history.now][market.observed].sum(), 1))
        own = np.where(market.has_sales, np.clip(history.anchors(curves), 1e-3, 1e3), usual)
        kept = np.exp(-history.ahead[:, None] / (_ANCHOR_LASTS * history.ages + 1e-9))
        share = np.minimum(curves * own**kept * usual ** (1 - kept) / np.nanmax(market.actual), 1e6)
        return np.nanmax(market.actual) * share / (1 + share**4) ** 0.25

    def responding(self, predicted: Array, before: Market, after: Market) -> Array:
        """The predicted sales after a change of strengths alone.

        A short history cannot tell plain rates from the pull of strength, and may put the latter at zero.
        So each pair of rates is moved halfway to an even split of its sales.
        """
        vector = self.vector.copy()
        columns = self.curve.design(vector).sum(axis=0).reshape(-1, 2)
        rates = vector[: columns.size].reshape(-1, 2)
        rates[:] = (
            rates + np.where(columns > 0, ratio((rates * columns).sum(axis=1)[:, None] / 2, columns), rates)
        ) / 2
        new, old = (self.curve.predict_ahead(vector, self._felt(market), len(predicted)) for market in (after, before))
        floor = 0.01 * old.max()
        change = predicted * (ratio(new + floor, old + floor, 1) - 1)
        # The others lose the same share of the changed products' gain as in this model, whose sizes differ from ours.
        own = performances(after) != performances(before)
        ours, its = ([values[:, own].sum(), values[:, ~own].sum()] for values in (change, new - old))
        if all(ours) and all(its):
            change[:, ~own] *= np.clip(ours[0] / its[0] * its[1] / ours[1], 0, 2)
        return np.maximum(predicted + change, 0)

    def installed_base(self, predicted: Array) -> InstalledBase:
        """The installed base that the predicted sales build up, with owners leaving at this model's rates."""
        modelled = self.curve.predict(self.vector, self.curve.market, len(predicted))
        own = installed_base(self.curve, self.vector, modelled)
        staying = ratio(own.products[1:] - modelled[:-1], own.products[:-1], np.nan).clip(0, 1)
        # Where the model has no owners of a product, they leave like those of the next one.
        for index in range(staying.shape[1] - 2, -1, -1):
            staying[:, index] = np.where(np.isnan(staying[:, index]), staying[:, index + 1], staying[:, index])
        bases, staying = own.products.copy(), np.nan_to_num(staying, nan=1)
        for period in range(1, len(bases)):
            bases[period] = bases[period - 1] * staying[period - 1] + predicted[period - 1]
        # The owners that our sales add or leave out come from the other pools, so the whole stays the model's.
        others = own.older + own.competitor
        kept = ratio(others + own.products.sum(axis=1) - bases.sum(axis=1), others).clip(0)
        bases *= ratio(own.products.sum(axis=1) + others * (1 - kept), bases.sum(axis=1), 1)[:, None]
        sources = installed_base(self.curve, self.vector, predicted)
        return replace(sources, products=bases, older=own.older * kept, competitor=own.competitor * kept)
