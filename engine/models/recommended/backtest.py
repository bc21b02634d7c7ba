"""Try the members, and the planner's rules, on the last stretches of the user's own history."""

import math

import numpy as np

from engine.core.market import Market
from engine.core.progress import Progress
from engine.models.recommended import band_width
from engine.models.recommended.blend import Trial, member_forecasts
from engine.models.recommended.history import History
from engine.models.recommended.population_member import PopulationMember, is_member
from engine.models.recommended.tuning import Tuning
from engine.models.rules import repeat_previous, stay_as_they_are

_TRIALS = 5
_FEWEST_PERIODS = 3
_REACH_IN_GENERATIONS = 3


def cutoffs(market: Market) -> list[int]:
    step = max(1, round(min(0.6 * market.launch_gap, market.periods / 9)))
    candidates = range(market.periods - _TRIALS * step, market.periods, step)
    return [cutoff for cutoff in candidates if cutoff >= _FEWEST_PERIODS and np.any(market.actual[:cutoff] > 0)]


def run_trial(market: Market, tuning: Tuning, cutoff: int, progress: Progress) -> Trial | None:
    periods = min(market.periods, cutoff + math.ceil(_REACH_IN_GENERATIONS * market.launch_gap))
    scored = market.observed[cutoff:periods]
    if not scored.any():
        return None
    known = market.until(cutoff)
    history = History(known, periods, tuning)
    population = PopulationMember(history, progress) if is_member(market) else None
    times, products = np.nonzero(scored)
    return Trial(
        cutoff,
        cutoff + times,
        market.sales[cutoff:periods][scored],
        ~known.has_sales[products],
        member_forecasts(history, population)[:, scored],
        np.array([rule(known, periods)[cutoff:][scored] for rule in (stay_as_they_are, repeat_previous)]),
        band_width.drift(history)[scored],
        band_width.floor(history)[cutoff:][scored],
        history.noise,
    )
