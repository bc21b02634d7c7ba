"""The recommended forecast: a network that has learned from simulated markets, and then what the planner knows."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.bands import Uncertainty
from engine.core.market import Market
from engine.core.notes import Note, about_models
from engine.core.progress import Progress
from engine.core.results import Fit
from engine.models.base import Model
from engine.models.recommended.later_life import later_life
from engine.models.recommended.learned import learned
from engine.models.recommended.options import RecommendedOptions
from engine.models.recommended.outputs import Recommendation
from engine.models.recommended.owners import has_ground, owners
from engine.models.recommended.planner_knowledge import with_planner_knowledge
from engine.models.recommended.record import Record
from engine.models.recommended.response import responded
from engine.models.recommended.season import seasonal_factors
from engine.models.recommended.smoothing import local_line
from engine.models.strength import with_assumed_values

# Real sales surprise more than simulated ones. This factor was set on real markets.
_WIDENING = 1.22
# Of a period's error, noise is at most this part; the rest lasts.
_MOST_NOISE = 0.7
_NOISE_AUTOCORRELATION = 0.4
_NOTICEABLE = 0.005


@dataclass(frozen=True, eq=False)
class _Forecast:
    """`planned` includes the response to prices and scores, which `plain` does not."""

    plain: Array
    planned: Array
    uncertainty: Uncertainty
    notes: list[Note]


def _forecast(fitted: Market, options: RecommendedOptions, season: Array, market: Market, periods: int) -> _Forecast:
    """`market` is the `fitted` one, or that with another roadmap."""
    known = _up_to_its_last_figure(market)
    now, record = known.periods, Record(known, season)
    ahead, past = learned(market, record, np.arange(now, periods)), _smoothed(known, record, season)
    predicted = np.vstack([past, ahead.mean]) * season[:, None]
    noise = record.noise * predicted
    deviation = np.vstack([noise[:now], _WIDENING * ahead.deviation * season[now:, None]])
    noise[now:] = np.minimum(noise, _MOST_NOISE * deviation)[now:]
    skew = np.vstack([np.full_like(past, np.nan), ahead.skew])
    uncertainty = Uncertainty(np.sqrt(deviation**2 - noise**2), noise, _NOISE_AUTOCORRELATION, skew)

    plain, narrowing, notes = with_planner_knowledge(market, season, predicted, deviation)
    planned = np.vstack([plain[: market.periods], responded(plain[market.periods :], fitted, market, options)])
    return _Forecast(plain, planned, uncertainty.scaled(narrowing * ratio(planned, plain, 1)), notes)


def _up_to_its_last_figure(market: Market) -> Market:
    """Latest periods in which all sales are missing or left out are forecast. Filled in, they would stall a ramp."""
    is_gap = market.on_sale(market.periods).any(axis=1) & ~market.observed.any(axis=1)
    return market.until(int(np.flatnonzero(~is_gap)[-1]) + 1) if market.has_sold.any() else market


def _smoothed(market: Market, record: Record, season: Array) -> Array:
    """The sales so far, without their noise and their season."""
    curves = np.zeros_like(market.sales)
    for index in np.flatnonzero(market.has_sales):
        width = np.clip(10 * record.noise, 0.7, 0.7 + market.observed[:, index].sum() / 12)
        curves[:, index] = np.nan_to_num(local_line(market.actual[:, index] / season[: market.periods], width)).clip(0)
    return curves * market.on_sale(market.periods)


def _predict(fitted: Market, options: RecommendedOptions, market: Market, periods: int) -> Array:
    """A scenario's market has every price and score filled in, and is compared with the fitted one filled in alike."""
    return _forecast(with_assumed_values(fitted), options, seasonal_factors(fitted, periods), market, periods).planned


def _fit(market: Market, options: RecommendedOptions, periods: int, progress: Progress) -> Fit:
    season = seasonal_factors(market, periods)
    made = _forecast(market, options, season, market, periods)
    recipe = ["It follows this family's own history, by patterns learned from simulated markets."]
    if np.ptp(season):
        recipe.append(f"It repeats a yearly pattern, from {season.min() - 1:+.0%} to {season.max() - 1:+.0%}.")
    outputs: list[object] = [Recommendation((), tuple(recipe), ""), later_life(market, season, made.planned)]
    notes = [*made.notes, *_on_the_response(market, made, options)]
    if has_ground(market):
        bases, assumed = owners(market, made.planned, progress)
        outputs, notes = [*outputs, bases], notes + assumed
    return Fit(made.planned, made.uncertainty, tuple(notes), (), tuple(outputs), partial(_predict, market, options))


def _on_the_response(market: Market, made: _Forecast, options: RecommendedOptions) -> list[Note]:
    changes = ratio(made.planned[market.periods :].sum(axis=0), made.plain[market.periods :].sum(axis=0), 1) - 1
    largest_first = np.argsort(-np.abs(changes), kind="stable").tolist()
    moved = [at for at in largest_first if abs(changes[at]) >= _NOTICEABLE]
    if not moved:
        return []
    products = [market.names[at] for at in moved]
    return [
        about_models.response_to_plans(products, changes[moved].tolist(), options.elasticity, options.cannibalisation)
    ]


RECOMMENDED = Model(
    "auto",
    "Recommended",
    "Learned from simulated markets, and tested on your own history. It needs no settings.",
    _fit,
    RecommendedOptions,
    gains_from_threads=False,
    answers_every_change=True,
    leaves_out_odd_periods=True,
)
