"""Rules that planners use, as ordinary models and as yardsticks for the rest."""

from collections.abc import Callable
from functools import partial

import numpy as np

from engine.core.arrays import Array, interpolated
from engine.core.market import Market
from engine.core.options import Options
from engine.core.progress import Progress
from engine.core.results import Fit
from engine.models.base import Model
from engine.models.residuals import residual_uncertainty


def stay_as_they_are(market: Market, periods: int) -> Array:
    """Each period sells the mean of the last few before it. A new product sells the mean of all sales so far."""
    window = 4 if market.periods > 20 and market.timeline.per_year != 1 else 1
    predicted = np.full((periods, len(market.names)), market.actual[market.actual > 0].mean())
    for index in np.flatnonzero(market.has_sales):
        times = np.flatnonzero(market.observed[:, index])
        running = np.concatenate([[0], np.cumsum(market.sales[times, index])])
        known = np.maximum(np.searchsorted(times, np.arange(periods)), 1)
        first = np.maximum(known - window, 0)
        predicted[:, index] = (running[known] - running[first]) / (known - first)
    return np.maximum(predicted, 0) * market.on_sale(periods)


def repeat_previous(market: Market, periods: int) -> Array:
    """Each product repeats the newest older one seen at that age, scaled to its own sales so far."""
    predicted = stay_as_they_are(market, periods)
    lives = []
    for index, launch in enumerate(market.launches):
        life = np.zeros(max(market.periods - launch, 0))
        last = min(market.ends[index] + 1, market.periods)
        life[: max(last - launch, 0)] = np.nan
        life[max(-launch, 0) : max(last - launch, 0)] = market.actual[max(launch, 0) : max(last, 0), index]
        lives.append(life)
    curves = [interpolated(life) for life in lives]
    for new, launch in enumerate(market.launches):
        seen = np.isfinite(lives[new])
        covered = 0
        for old in np.flatnonzero((market.launches < launch) & market.has_sales)[::-1]:
            curve = curves[old]
            reference = curve[: len(seen)][seen].sum()
            if covered >= min(periods - launch, market.ends[new] + 1 - launch):
                break
            if reference > 0 or not seen.any():
                ages = np.arange(max(covered, -launch), min(len(curve), periods - launch))
                predicted[launch + ages, new] = curve[ages] * (lives[new][seen].sum() / reference if seen.any() else 1)
                covered = len(curve)
        if 0 < launch + covered < periods and covered:  # Beyond every older life, a faded product stays faded.
            later = predicted[launch + covered :, new]
            np.minimum(later, predicted[launch + covered - 1, new], out=later)
    return np.maximum(predicted, 0) * market.on_sale(periods)


def same_period_last_year(market: Market, periods: int) -> Array:
    """A product repeats its last year. With less than a year of sales, or no calendar, they stay as they are."""
    predicted, year = stay_as_they_are(market, periods), round(market.timeline.per_year or 0)
    times = np.arange(periods)
    source = np.where(
        times < market.periods, times - year, market.periods - year + (times - market.periods) % max(year, 1)
    )
    for index in np.flatnonzero(market.observed.sum(axis=0) >= year) if year else ():
        on_sale_then = source >= market.observed[:, index].argmax()
        predicted[on_sale_then, index] = interpolated(market.actual[:, index])[source[on_sale_then]]
    return np.maximum(predicted, 0) * market.on_sale(periods)


def _fit(rule: Callable[[Market, int], Array], market: Market, options: Options, periods: int, _: Progress) -> Fit:
    predicted = rule(market, periods)
    return Fit(predicted, residual_uncertainty(market, predicted), predictor=rule)


FLAT = Model(
    "flat",
    "Sales stay as they are",
    "A planner's rule: each product keeps selling at its recent level.",
    partial(_fit, stay_as_they_are),
    Options,
    is_rule=True,
)
REPEAT = Model(
    "repeat",
    "Repeat the previous generation",
    "A planner's rule: each product follows the one before it, scaled to its own sales so far.",
    partial(_fit, repeat_previous),
    Options,
    is_rule=True,
)


LAST_YEAR = Model(
    "last-year",
    "Same period last year",
    "A planner's rule: each product sells what it sold a year before.",
    partial(_fit, same_period_last_year),
    Options,
    is_rule=True,
)
