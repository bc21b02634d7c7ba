"""Bring in what the planner knows beyond the sales: indicators and lifetime volumes."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.errors import FitError
from engine.core.market import NEVER, Market
from engine.core.notes import Note, about_models
from engine.core.progress import SILENT
from engine.models.lifecycle.combination import Belief, update
from engine.models.lifecycle.indicators import signals
from engine.models.lifecycle.model import fit_product, on_calendar
from engine.models.lifecycle.options import LifeCycleOptions
from engine.models.lifecycle.phases import phase
from engine.models.season import LEAST_INDEX

# The default curves less Skiadas, whose kernel would have to be compiled first.
_CURVES = LifeCycleOptions(curves=("bass", "weibull", "gompertz", "lognormal"))
_MOST_CHANGE = 5
# Beyond the indicators' reach, their surprise lasts to this power.
_LASTING = 0.6


def with_planner_knowledge(
    market: Market, season: Array, predicted: Array, deviation: Array
) -> tuple[Array, Array, list[Note]]:
    """The sales, the factor by which their uncertainty changes, and what to say. All figures include the `season`."""
    predicted, narrowing, notes = predicted.copy(), np.ones_like(predicted), []
    indicated = {indicator.product for indicator in market.indicators}
    for index, product in enumerate(market.products):
        if not (product.lifetime_volume or product.name in indicated) or market.ends[index] < market.periods:
            continue
        similar = [market.index_of[name] for name in product.similar_to]
        columns = np.union1d(market.columns_of[product.family], similar).astype(int)
        relatives, before = market.only(columns), predicted[:, index].copy()
        place = relatives.index_of[product.name]
        if product.lifetime_volume:
            predicted[:, index], said = _by_life_cycle(relatives, season[:, columns], place, before)
            narrowing[:, index] = ratio(predicted[:, index], before, 1).clip(1 / _MOST_CHANGE, _MOST_CHANGE)
        else:
            predicted[:, index], narrowing[:, index], said = _with_indicators(
                relatives, place, before, deviation[:, index]
            )
        notes += said
    return predicted, narrowing, notes


def _by_life_cycle(market: Market, season: Array, index: int, before: Array) -> tuple[Array, list[Note]]:
    now, periods, product = market.periods, len(before), market.products[index]
    has_indicators = any(indicator.product == product.name for indicator in market.indicators)
    # Indicators are matched with the sales as they were, and bring the season with them.
    plain = market if has_indicators else replace(market, sales=market.sales / season[:now].clip(LEAST_INDEX))
    try:
        fit = fit_product(plain, _CURVES, periods, {}, index, SILENT)
    except FitError:
        return before, []
    sales = on_calendar(fit.posterior.mean, product.launch, periods)
    spoken_for = np.any([signal.speaks[:periods] for signal in fit.signals], axis=0)
    seasonal = sales * np.where(spoken_for, 1, season[:, index])
    if periods - max(now, product.launch) >= (market.timeline.per_year or 0):  # A season moves sales, and adds none.
        seasonal *= ratio(sales[now:].sum(), seasonal[now:].sum(), 1)
    return np.append(before[:now], seasonal[now:]), [about_models.follows_life_cycle(product.name), *fit.notes]


def _with_indicators(
    market: Market, index: int, before: Array, deviation: Array
) -> tuple[Array, Array | float, list[Note]]:
    now, product = market.periods, market.products[index]
    life = market.ends[index] - product.launch + 1 if market.ends[index] < NEVER else None
    phase_now = phase(now - product.launch, life, before[:now].sum(), before.sum())
    all_signals = signals(market, index, phase_now, len(before))
    used = [signal for signal in all_signals if signal.speaks.any()]
    notes = [
        about_models.indicator_unused(product.name, signal.reading.name, signal.reading.status)
        for signal in all_signals
        if not signal.speaks.any()
    ]
    if not used:
        return before, 1.0, notes
    prior = Belief(before, deviation**2 + 1e-200)
    posterior = update(prior, [Belief(signal.sales, signal.variance) for signal in used])
    speaks, names = np.any([signal.speaks for signal in used], axis=0), [signal.reading.name for signal in used]
    said = about_models.sharpened(product.name, names)
    return _carried_on(before, posterior.mean, speaks), np.sqrt(posterior.variance / prior.variance), [said, *notes]


def _carried_on(before: Array, after: Array, speaks: Array) -> Array:
    """Most of the surprise in the indicators lasts beyond their reach."""
    surprise = np.clip(ratio(after[speaks].sum(), before[speaks].sum(), 1), 0.1, 10)
    beyond = np.arange(len(before)) > np.flatnonzero(speaks)[-1]
    return np.where(beyond, before * surprise**_LASTING, after)
