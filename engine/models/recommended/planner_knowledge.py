"""Bring in what the planner knows beyond the sales: indicators, lifetime volumes and chosen analogues."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.bands import Uncertainty
from engine.core.errors import FitError
from engine.core.market import NEVER, Market
from engine.core.notes import Note, listed
from engine.core.progress import Progress
from engine.models.lifecycle.combination import Belief, update
from engine.models.lifecycle.indicators import signals
from engine.models.lifecycle.model import fit_product, has_own_curve, on_calendar
from engine.models.lifecycle.options import LifeCycleOptions
from engine.models.lifecycle.phases import phase


def with_planner_knowledge(
    market: Market, predicted: Array, uncertainty: Uncertainty, progress: Progress
) -> tuple[Array, Uncertainty, list[Note]]:
    now, periods = market.periods, len(predicted)
    predicted, narrowing, notes = predicted.copy(), np.ones_like(predicted), []
    deviation = np.hypot(uncertainty.lasting, uncertainty.noise)
    for index in np.flatnonzero(market.ends >= now).tolist():
        product, before = market.products[index], predicted[:, index].copy()
        if product.lifetime_volume or (product.similar_to and not has_own_curve(market, index)):
            try:
                fit = fit_product(market, LifeCycleOptions(), periods, {}, index, progress)
            except FitError:
                continue
            predicted[now:, index] = on_calendar(fit.posterior.mean, product.launch, periods)[now:]
            narrowing[:, index] = ratio(predicted[:, index], before, 1).clip(0.2, 5)
            text = f"{product.name} follows the life-cycle model, which uses your Lifetime volume and Similar to."
            notes += [Note("planner_volume", text), *fit.notes]
            continue
        life = market.ends[index] - product.launch + 1 if market.ends[index] < NEVER else None
        stage = phase(now - product.launch, life, before[:now].sum(), before.sum())
        own = signals(market, index, stage, periods)
        if used := [signal for signal in own if signal.speaks.any()]:
            prior = Belief(before, deviation[:, index] ** 2 + 1e-200)
            posterior = update(prior, [Belief(signal.sales, signal.variance) for signal in used])
            speaks = np.any([signal.speaks for signal in used], axis=0)
            predicted[:, index] = _carried_on(before, posterior.mean, speaks)
            narrowing[:, index] = np.sqrt(posterior.variance / prior.variance)
            names = listed([signal.reading.name for signal in used])
            notes.append(Note("indicators", f"{product.name} is sharpened by {names}, corrected for bias."))
        for signal in own:
            if not signal.speaks.any():
                notes.append(
                    Note("indicator_unused", f"{product.name}, {signal.reading.name}. {signal.reading.status}.")
                )
    return (
        predicted,
        replace(uncertainty, lasting=uncertainty.lasting * narrowing, noise=uncertainty.noise * narrowing),
        notes,
    )


def _carried_on(before: Array, after: Array, speaks: Array) -> Array:
    """Most of the surprise in the indicators lasts beyond their reach."""
    surprise = np.clip(ratio(after[speaks].sum(), before[speaks].sum(), 1), 0.1, 10)
    beyond = np.arange(len(before)) > np.flatnonzero(speaks)[-1]
    return np.where(beyond, before * surprise**0.6, after)
