"""The recommended forecast: seasons and levels learned from the portfolio, lives learned from simulated markets, and
then what the planner knows.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.bands import Uncertainty
from engine.core.market import Market
from engine.core.notes import Note
from engine.core.progress import Progress
from engine.core.results import Fit, LaterLife
from engine.models.base import Model, Pooled
from engine.models.by_family import families_with_forecast, notes_by_family
from engine.models.recommended.analogues import Courses, with_analogues
from engine.models.recommended.baseline import Baseline, Roadmapped, baseline
from engine.models.recommended.lives.later_life import later_life
from engine.models.recommended.options import RecommendedOptions
from engine.models.recommended.outputs import Profiles, Recommendation
from engine.models.recommended.patterns import patterns_of
from engine.models.recommended.planner_knowledge import with_planner_knowledge
from engine.models.recommended.portfolio import Portfolio, learn
from engine.models.recommended.remarks import remarks
from engine.models.recommended.response import responded
from engine.models.smoothing import smoothed
from engine.models.strength import with_assumed_values

# The correlation of one period's noise with the next: for a product that follows its level, and for a life.
_STEADY_AUTOCORRELATION, _LIFE_AUTOCORRELATION = 0.1, 0.4
# From this weight of the level forecast on, a product that is in no succession has no end in sight.
_OPEN_ENDED = 0.5


@dataclass(frozen=True, eq=False)
class _Learned:
    """`past` are the smoothed sales with their season, and `past_noise` the deviation around them."""

    portfolio: Portfolio
    courses: Courses
    past: Array
    past_noise: Array
    options: RecommendedOptions


@dataclass(frozen=True, eq=False)
class _Forecast:
    """`planned` includes the response to prices and scores, which `plain` does not."""

    plain: Array
    planned: Array
    uncertainty: Uncertainty
    follows: dict[int, list[int]]
    notes: list[Note]


def _forecast(learned: _Learned, fitted: Market, plan: Roadmapped, made: Baseline) -> _Forecast:
    market, now = plan.market, plan.market.periods
    made, follows = with_analogues(learned.courses, plan, made)
    past, past_noise = (values[:, plan.like] * market.has_sold for values in (learned.past, learned.past_noise))
    uncertainty = Uncertainty(np.vstack([0 * past, made.lasting]), np.vstack([past_noise, made.noise]))
    plain, narrowing, notes = with_planner_knowledge(
        market, plan.season, np.vstack([past, made.mean]), uncertainty.deviation
    )
    planned = np.vstack([past, responded(plain[now:], fitted, market, plan.successions.rivals, learned.options)])
    return _Forecast(plain, planned, uncertainty.scaled(narrowing * ratio(planned, plain, 1)), follows, notes)


def _predict(learned: _Learned, market: Market, periods: int) -> Array:
    """A scenario's market holds one family or a few, with every price and score filled in.

    It is compared with the same families as fitted, filled in alike.
    """
    fitted = with_assumed_values(learned.portfolio.market.of_families(list(market.columns_of)))
    plan = Roadmapped.of(learned.portfolio, market)
    return _forecast(learned, fitted, plan, baseline(learned.portfolio, plan)).planned[:periods]


def _fit(market: Market, options: RecommendedOptions, periods: int, progress: Progress) -> dict[str, Fit]:
    portfolio, now = learn(market, periods), market.periods
    progress.advance(0.4)
    plan = Roadmapped.of(portfolio, market)
    base = baseline(portfolio, plan)
    progress.advance(0.7)
    course, noise = smoothed(plan.sales, plan.season[:now], market.on_sale(now))
    courses = Courses(market, np.vstack([course, ratio(base.mean, plan.season[now:])]))
    learned = _Learned(portfolio, courses, course * plan.season[:now], noise * course * plan.season[:now], options)
    made = _forecast(learned, market, plan, base)

    lines = plan.lines
    has_a_life = (plan.steadiness < _OPEN_ENDED) | ~plan.successions.is_alone
    later = later_life(lines.only(has_a_life[lines.columns]), plan.season, made.planned)
    notes = [*remarks(portfolio, base.repeating, made.follows, made.plain, made.planned, options), *made.notes]
    return _by_family(learned, plan, made, later, notes_by_family(market, notes))


def _by_family(
    learned: _Learned, plan: Roadmapped, made: _Forecast, later: LaterLife, notes: dict[str, list[Note]]
) -> dict[str, Fit]:
    market, now, predictor = plan.market, plan.market.periods, partial(_predict, learned)
    patterns = patterns_of(plan, made.planned[now:], learned.portfolio.coming_year)
    replaces, follows = (_named(market, links) for links in (plan.successions.replaces, made.follows))
    autocorrelations = _LIFE_AUTOCORRELATION + plan.steadiness * (_STEADY_AUTOCORRELATION - _LIFE_AUTOCORRELATION)
    fits = {}
    for family, columns in families_with_forecast(market, made.planned):
        profiles = Profiles(
            tuple(patterns[columns].tolist()),
            tuple(replaces[columns]),
            tuple(follows[columns]),
            plan.season[now:, columns],
        )
        outputs = Recommendation((), (), ""), profiles, LaterLife(later.remaining[columns], later.peaks_later[columns])
        errors, streaks = made.uncertainty, autocorrelations[columns].tolist()
        uncertainty = Uncertainty(errors.lasting[:, columns], errors.noise[:, columns], sum(streaks) / len(streaks))
        fits[family] = Fit(made.planned[:, columns], uncertainty, tuple(notes.get(family, ())), (), outputs, predictor)
    return fits


def _named(market: Market, links: dict[int, list[int]] | dict[int, tuple[int, ...]]) -> Array:
    """For each product, the names of those that it is linked to."""
    names = np.empty(len(market.names), dtype=object)
    names.fill(())
    for index, others in links.items():
        names[index] = tuple(market.names[other] for other in others)
    return names


RECOMMENDED = Model(
    "auto",
    "Recommended",
    "For steady, seasonal and slow products, and for generations. It needs no settings.",
    Pooled(_fit),
    RecommendedOptions,
    answers_every_change=True,
    leaves_out_odd_periods=True,
    knows_zeros=True,
)
