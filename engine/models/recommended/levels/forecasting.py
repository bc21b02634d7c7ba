"""The level forecast of a portfolio: members, their ageing, the planner's rules and the errors, in that order."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, group_sums
from engine.models.recommended.leaning import backtests, lean_on
from engine.models.recommended.levels.ageing import yearly_drift
from engine.models.recommended.levels.errors import errors_of
from engine.models.recommended.levels.members import Members, members_of
from engine.models.recommended.levels.origins import Origins, damped
from engine.models.recommended.levels.shifts import after_any_step
from engine.models.rules import FLAT, LAST_YEAR, as_a_year_before, at_recent_level

RULES = (FLAT.label, LAST_YEAR.label)


@dataclass(frozen=True, eq=False)
class Levels:
    """`mean`, `lasting` and `noise` are future periods by products, with the season. `drift` is that of `Errors`.
    `leaning` is `RULES` by products.
    """

    mean: Array
    lasting: Array
    noise: Array
    drift: Array
    leaning: Array


def level_forecast(
    sales: Array, season: Array, families: Array, per_year: float | None, year: float, may_lean: Array
) -> Levels:
    """As far as the `season` reaches beyond the `sales`. Only a product that `may_lean` has a say on the rules."""
    origins, now, periods = Origins.of(sales, season, year), len(sales), len(season)
    members = members_of(origins)
    expected, years = members.at_origins(origins.reach), np.arange(1, periods - now + 1) / origins.year
    ageing = np.exp(damped(years)[:, None] * yearly_drift(origins, expected))
    mean = after_any_step(origins, members, damped(years)) * ageing * season[now:]

    leaning = _leaning(np.where(may_lean, sales, np.nan), season, families, per_year, origins, members) * may_lean
    if leaning.any():
        by_rules = _by_rules(sales, per_year, periods) * leaning[:, None]
        mean = (1 - leaning.sum(axis=0)) * mean + by_rules.sum(axis=0)
    errors = errors_of(origins, members.at_origins(0), expected)
    return Levels(mean, *errors.deviations(mean, season[now:], years), errors.drift, leaning)


def _by_rules(sales: Array, per_year: float | None, periods: int) -> Array:
    """`RULES` by future periods by products."""
    flat = at_recent_level(sales, per_year, periods, len(sales))
    return np.array([flat, as_a_year_before(sales, per_year, flat, len(sales))]).clip(0)


def _leaning(
    sales: Array, season: Array, families: Array, per_year: float | None, origins: Origins, members: Members
) -> Array:
    now, errors = len(sales), []
    for cutoff, stop in backtests(now, origins.year):
        origin = int(np.searchsorted(origins.times, cutoff, "right")) - 1
        cutoff = int(origins.times[origin])
        ours = members.from_origin(origin, damped(np.arange(1, stop - cutoff + 1) / origins.year)) * season[cutoff:stop]
        misses = np.concatenate([ours[None], _by_rules(sales[:cutoff], per_year, stop)]) - sales[cutoff:stop]
        errors.append(group_sums(np.nansum(misses**2, axis=1), families))
    return lean_on(np.array(errors))[:, families] if errors else np.zeros((len(RULES), len(families)))
