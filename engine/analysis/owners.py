"""Who owns what, and where the buyers come from.

The population model knows. For the recommended forecast it is worked out when first asked for, where scores or starting
bases give it some ground, so that the forecast itself needs no compiled kernel.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from engine.core.arrays import Array, padded, ratio
from engine.core.market import Market
from engine.core.notes import Note
from engine.core.progress import SILENT
from engine.core.results import Fit
from engine.estimation.descent import descend
from engine.estimation.gauss_newton import gauss_newton
from engine.estimation.parameters import Parameter
from engine.models.population.curve import PopulationCurve
from engine.models.population.model import assumptions, installed_base
from engine.models.population.options import PopulationOptions
from engine.models.population.outputs import InstalledBase
from engine.models.recommended.model import RECOMMENDED
from engine.models.strength import assumed_step, performances, usual_step
from engine.planning.result import Forecast

_MOST_CELLS = 300_000
_STEPS_PER_GENERATION, _MOST_SUBSTEPS = 12, 8
# How strongly each rate is pulled toward zero, beside the sales.
_SHRINKAGE = 0.005


class Owners(NamedTuple):
    base: InstalledBase
    assumed: tuple[Note, ...] = ()


_worked_out: WeakKeyDictionary[Fit, Owners] = WeakKeyDictionary()


def owners_by_family(forecast: Forecast) -> dict[str, Owners]:
    """Of those families in the forecast's scope that have any."""
    whole, found = forecast.origin or forecast, {}
    for fitted in forecast.fits:
        fit = fitted.fit
        if fit and (base := fit.output(InstalledBase)):
            found[fitted.family] = Owners(base)
        elif fit and fitted.model == RECOMMENDED.name and _has_ground(whole.known, fitted.family):
            if fit not in _worked_out:
                _worked_out[fit] = _owners(whole.known.family(fitted.family), fit.predicted)
            found[fitted.family] = _worked_out[fit]
    return found


def _has_ground(market: Market, family: str) -> bool:
    """Sales alone do not tell who owned what. The fit's cost grows with products times periods."""
    columns = market.columns_of[family]
    if market.has_sold[columns].sum() < 2 or market.periods * len(columns) > _MOST_CELLS:
        return False
    products = (market.products[index] for index in columns.tolist())
    return bool(
        any(product.performance or product.installed_base for product in products) or market.older_base_of(family)
    )


def _owners(market: Market, predicted: Array) -> Owners:
    """Owners leave at the rates of a population model that is fitted to the history."""
    curve = PopulationCurve(
        _as_felt(market), PopulationOptions(), min(math.ceil(_STEPS_PER_GENERATION / market.launch_gap), _MOST_SUBSTEPS)
    )
    vector = _shrunk_fit(curve)
    modelled = curve.predict(vector, curve.market, len(predicted))
    sold = np.where(np.isfinite(actual := padded(market.actual, len(predicted))), actual, predicted).clip(0)
    notes = tuple(note for note in assumptions(curve, vector) if note.code == "estimated_bases")
    return Owners(_accounted(installed_base(curve, vector, modelled), modelled, sold, market), notes)


def _as_felt(market: Market) -> Market:
    """Scores that multiply from one generation to the next, like memory sizes, overstate what buyers feel."""
    felt = assumed_step(len(market.names))
    power = math.log(felt) / math.log(max(usual_step(performances(market)), felt))
    products = tuple(replace(p, performance=p.performance and p.performance**power) for p in market.products)
    rivals = tuple(replace(rival, performance=rival.performance**power) for rival in market.competitors)
    return replace(market, products=products, competitors=rivals)


@dataclass
class _Shrunk:
    """A curve with extra observations that pull each β toward zero."""

    curve: PopulationCurve
    pull: Array
    parameters: tuple[Parameter, ...]
    actual: Array

    def fitted(self, vectors: Array) -> Array:
        return np.vstack([self.curve.fitted(vectors), self.pull[:, None] * vectors[: len(self.pull)]])

    def starts(self, rng: np.random.Generator) -> Array:
        return self.curve.starts(rng)


def _shrunk_fit(curve: PopulationCurve) -> Array:
    starts = curve.starts(np.random.default_rng(0)).T[:: 2 if curve.has_inflow else 1]
    guesses = [descend(curve, guess, "minimise", SILENT, rounds=2) for guess in starts]
    start = min(guesses, key=lambda guess: guess.squared_error).vector
    pull = _SHRINKAGE**0.5 * np.linalg.norm(curve.design(start), axis=0)
    shrunk = _Shrunk(curve, pull, curve.parameters, np.append(curve.actual, 0 * pull))
    return gauss_newton(shrunk, start, SILENT, rounds=25, tolerance=1e-3).vector


def _accounted(model: InstalledBase, modelled: Array, sold: Array, market: Market) -> InstalledBase:
    """Keep the books of the units `sold`: every upgrade and switch takes an owner from somewhere, and the rest is new.

    Unless their number is given, owners of older products upgrade no faster than sales ran at the start.
    """
    staying = ratio(model.products[1:] - modelled[:-1], model.products[:-1], np.nan).clip(0, 1)
    for index in range(staying.shape[1] - 2, -1, -1):  # Where the model has no owners, they leave like the next ones.
        staying[:, index] = np.where(np.isnan(staying[:, index]), staying[:, index + 1], staying[:, index])
    leaving = 1 - np.nan_to_num(staying, nan=1)
    first_sales = sold[market.observed.any(axis=1).argmax() :][: math.ceil(market.launch_gap / 2)].sum(axis=1).mean()
    most_from_older = first_sales if market.older_base is None else np.inf
    wanted = [
        ratio(source, modelled, otherwise) * sold for source, otherwise in ((model.upgrades, 1), (model.switchers, 0))
    ]

    products, older, rival = model.products.copy(), model.older.copy(), model.competitor.copy()
    granted, older_leaving = np.zeros((2, len(sold))), -np.diff(model.older, append=model.older[-1]).clip(None, 0)
    for period in range(len(sold)):
        upgrading, switching = (flow[period].sum() for flow in wanted)
        leavers = products[period] * leaving[min(period, len(leaving) - 1)]
        from_older = min(
            max(upgrading - leavers.sum(), older_leaving[period]), upgrading, older[period], most_from_older
        )
        from_own, from_rival = min(leavers.sum(), upgrading - from_older), min(rival[period], switching)
        granted[:, period] = from_older + from_own, from_rival
        lost = leavers.sum() - from_own if model.competitor.any() else 0.0
        if period + 1 < len(sold):
            products[period + 1] = products[period] + sold[period] - leavers * ratio(from_own + lost, leavers.sum())
            older[period + 1], rival[period + 1] = older[period] - from_older, rival[period] - from_rival + lost
    upgrades, switchers = (
        flow * ratio(total, flow.sum(axis=1))[:, None] for flow, total in zip(wanted, granted, strict=True)
    )
    return InstalledBase(products, older, rival, upgrades, switchers, (sold - upgrades - switchers).clip(0))
