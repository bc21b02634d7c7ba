"""The members, and how their forecasts are weighted and averaged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.recommended.history import History
from engine.models.recommended.own_course import own_course
from engine.models.recommended.population_member import PopulationMember, is_member
from engine.models.recommended.shared_shape import shared_shape
from engine.models.recommended.takeover import takeover
from engine.models.recommended.tuning import Tuning
from engine.models.rules import repeat_previous

LABELS = (
    "Each product's own recent course",
    "The life cycle of earlier products",
    "New products taking over the total",
    "Owners upgrading (population model)",
    "The previous generation repeated",
)
# How much an error on a product of the other kind, selling or unlaunched, counts in a weight.
_OTHER_KIND = 0.3
_OLDER_TRIAL = 0.6


def starting_weights(tuning: Tuning) -> Array:
    """Members by (selling, unlaunched). Those that build on a product's sales know little before it has any."""
    return np.array([[1, tuning.new_level], [2, 3], [1.5, 0.7], [1, 0.1], [0.5, 0.5]])


def member_forecasts(history: History, population: PopulationMember | None) -> Array:
    """Members by future periods by products, season included. NaN where a member has no view."""
    market = history.market
    forecasts = [own_course(history), *[history.no_view()] * 4]
    if len(market.names) > 1:
        upgrading = population(history) if population and is_member(market) else history.no_view()
        forecasts[1:] = shared_shape(history), takeover(history), upgrading, repeat_previous(market, history.periods)
    on_sale = market.on_sale(history.periods)[history.now :]
    return np.stack([np.where(on_sale, f[history.now :].clip(0) * history.season[history.now :], 0) for f in forecasts])


def blend(forecasts: Array, weights: Array) -> tuple[Array, Array]:
    """The weighted mean of square roots, which one wild member cannot carry off, and the members' disagreement.

    `weights` must broadcast against `forecasts`, whose first axis is the members.
    """
    weights = np.isfinite(forecasts) * weights
    weights = weights / weights.sum(axis=0)
    roots = np.sqrt(np.nan_to_num(forecasts))
    middle = (weights * roots).sum(axis=0)
    return middle**2, 2 * middle * np.sqrt((weights * (roots - middle) ** 2).sum(axis=0))


@dataclass(frozen=True, eq=False)
class Trial:
    """One backtest, flattened to the cells that it is scored on. `rules` are the two planner's rules."""

    cutoff: int
    times: Array
    actual: Array
    unlaunched: Array
    forecasts: Array
    rules: Array
    drift: Array
    floor: Array
    noise: float


def weights_from(trials: Sequence[Trial], tuning: Tuning, known_until: int) -> Array:
    """The starting weights, tilted toward the members that did best in what the trials had shown by then."""
    start = starting_weights(tuning)
    scores = []
    for trial in sorted(trials, key=lambda trial: -trial.cutoff):
        shown = trial.times < known_until
        if shown.any():
            forecasts, unlaunched = trial.forecasts[:, shown], trial.unlaunched[shown]
            stand_in = blend(forecasts, start[:, unlaunched.astype(int)])[0]
            squares = (np.where(np.isfinite(forecasts), forecasts, stand_in) - trial.actual[shown]) ** 2
            errors = squares @ np.where(unlaunched[:, None] == [False, True], 1, _OTHER_KIND)
            scores.append(np.log(ratio(errors, errors.max(axis=0), 1) + 1e-6) / 2)
    if not scores:
        return start
    score = np.average(scores, axis=0, weights=_OLDER_TRIAL ** np.arange(len(scores)))
    return start * np.exp(-tuning.sharpness * (score - score.min(axis=0)))
