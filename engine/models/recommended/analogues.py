"""New products that follow others: those that the planner names under Similar to, or else their family's launches."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, moving_average, ratio
from engine.core.market import Market
from engine.core.periods import FEWEST_IN_A_YEAR
from engine.models.recommended.baseline import Baseline, Roadmapped

_LAUNCHES_FOLLOWED = 12
# Before its first sale, a product's level errs by the first share, and a period by the second.
_LEVEL_ERROR, _NOISE = 0.7, 0.3
# The size that was expected of it counts as so many periods of its sales.
_PERIODS_OF_PRIOR = 0.5


@dataclass(frozen=True, eq=False)
class Courses:
    """Every product of the `market` without its season: the smoothed `sales` so far, and then its forecast."""

    market: Market
    sales: Array

    def by_age(self, index: int, ages: int) -> Array:
        """One whose launch was not seen gives its present level. Beyond the forecast, the last level holds."""
        market = self.market
        if not market.was_launch_seen(index):
            return np.full(ages, self.sales[min(market.ends[index], market.periods - 1), index])
        return np.asarray(self.sales[np.minimum(market.launches[index] + np.arange(ages), len(self.sales) - 1), index])


def followed(known: Market, plan: Roadmapped, index: int) -> list[int]:
    """The products of the `known` market that one of the plan's follows, if it follows any."""
    market, name = plan.market, plan.market.names[index]
    named = known.products[known.index_of[name]].similar_to if name in known.index_of else ()
    if chosen := [known.index_of[other] for other in named if known.has_sold[known.index_of[other]]]:
        return chosen if _own_weight(market, index) < 1 else []
    if market.has_sold[plan.successions.lines == plan.successions.lines[index]].any():
        return []
    relatives = known.columns_of[market.products[index].family]
    relatives = relatives[known.has_sold[relatives]]
    launched = relatives[known.launches[relatives] > 0]
    chosen = (launched if launched.size else relatives).tolist()
    return chosen[-_LAUNCHES_FOLLOWED:] if launched.size else chosen


def with_analogues(courses: Courses, plan: Roadmapped, made: Baseline) -> tuple[Baseline, dict[int, list[int]]]:
    """The baseline with such products filled in, and whom each follows."""
    market, known, now = plan.market, courses.market, plan.market.periods
    is_named = np.array([bool(known.products[index].similar_to) for index in plan.like.tolist()])
    candidates = np.flatnonzero((is_named | ~market.has_sold) & (market.ends >= now)).tolist()
    following = {index: others for index in candidates if (others := followed(known, plan, index))}
    if not following:
        return made, {}
    mean, lasting, noise = made.mean.copy(), made.lasting.copy(), made.noise.copy()
    on_sale = market.on_sale(len(plan.season))[now:]
    for index, others in following.items():
        expected = _expected(courses, plan, index, others) * plan.season[now:, index] * on_sale[:, index]
        weight = _own_weight(market, index)
        mean[:, index] = weight * mean[:, index] + (1 - weight) * expected
        lasting[:, index] = weight * lasting[:, index] + (1 - weight) * _LEVEL_ERROR * expected
        noise[:, index] = weight * noise[:, index] + (1 - weight) * _NOISE * expected
    return replace(made, mean=mean, lasting=lasting, noise=noise), following


def _own_weight(market: Market, index: int) -> float:
    """A product's own sales take over from its analogues during its first year."""
    periods = market.observed[:, index].sum() * market.has_sold[index]
    return float(min(periods / max(market.year, FEWEST_IN_A_YEAR), 1))


def _expected(courses: Courses, plan: Roadmapped, index: int, others: list[int]) -> Array:
    """From now on: the others' shape, at the level of what it replaces or else at theirs, moved by its first sales."""
    market, periods = plan.market, len(plan.season)
    launch = int(market.launches[index]) if market.has_sold[index] else max(int(market.launches[index]), market.periods)
    ages = np.arange(periods) - launch
    curves = np.array([courses.by_age(other, max(int(ages[-1]), 0) + 1) for other in others])
    # The median keeps one large relative from setting the size of a launch.
    curve = np.median(curves, axis=0) if len(others) > 2 and np.median(curves, axis=0).any() else curves.mean(axis=0)
    if replaced := plan.successions.replaces.get(index):
        before = np.s_[max(launch - round(market.year), 0) : max(min(launch, periods), 1)]
        present = courses.sales[before, plan.like[list(replaced)]].sum(axis=1)
        peak = np.mean([courses.sales[: market.periods, other].max() for other in others])
        curve = curve * (ratio(moving_average(present, 1).max(), peak) or 1)
    expected = np.where(ages >= 0, curve[ages.clip(0)], 0)

    is_seen = np.isfinite(plan.sales[:, index]) & market.has_sold[index]
    sold, due = plan.sales[is_seen, index].sum(), expected[: market.periods][is_seen].sum()
    surprise = sold / due if sold > 0 and due > 0 else 1.0
    return np.asarray(expected[market.periods :] * surprise ** (is_seen.sum() / (is_seen.sum() + _PERIODS_OF_PRIOR)))
