"""Test a forecast on the user's own history, beside the planner's rules. Compare makes the same test."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core.errors import PopGUIError
from engine.core.market import Market
from engine.core.measures import accuracy
from engine.core.notes import Note, about_planning
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.models.recommended.outputs import Member, Recommendation
from engine.models.registry import MODELS, RULES
from engine.planning.families import FamilyFit
from engine.planning.fitting import fit_families, jobs_for
from engine.planning.history.odd_periods import with_odd_periods
from engine.planning.history.window import Window
from engine.planning.result import Forecast
from engine.planning.settings import Settings, with_model

# Of more families than this, each is tested only when it is looked at.
MOST_TESTED_AT_ONCE = 25
_CUT_AT = np.array([0.5, 0.6, 0.7, 0.8, 0.9])
_FEWEST_PERIODS = 4
# A forecast must err this much less than a rule to be called better.
_CLEAR_LOSS = 0.1
_CLEAR_GAIN = 0.02


def backtest_windows(market: Market, settings: Settings, first: int) -> list[Window]:
    """From half-way on. Each looks as far as a horizon that is set, or else a year or a fifth of the history."""
    stop = market.complete_periods
    year = round(market.timeline.per_year or 0)
    reach = settings.horizon or max(year, round((stop - first) / 5), _FEWEST_PERIODS)
    cutoffs = np.unique(np.round(first + (stop - first) * _CUT_AT).astype(int)).tolist()
    return [
        Window(first, at, min(at + reach, market.periods)) for at in cutoffs if first + _FEWEST_PERIODS <= at < stop
    ]


def is_untested(own: FamilyFit) -> bool:
    recommendation = own.fit and own.fit.output(Recommendation)
    return bool(recommendation and not recommendation.verdict)


def backtested(forecast: Forecast, families: Collection[str | None], progress: Progress = SILENT) -> Forecast:
    """The forecast with a verdict for these families, where their model is one that gives it."""
    waiting = [own for own in forecast.fits if own.family in families and is_untested(own)]
    if not waiting:
        return forecast
    test = partial(_with_verdict, forecast.known.without_own_models(), forecast.settings, forecast.first_fitted)
    done = parallel_map(test, waiting, progress, "Testing on your history", threads_only=True, threads_help=False)
    tested = {own.family: own for own in done}
    return replace(forecast, fits=tuple(tested.get(own.family, own) for own in forecast.fits))


def _with_verdict(known: Market, settings: Settings, first: int, own: FamilyFit, progress: Progress) -> FamilyFit:
    assert own.fit
    market = known.family(own.family)
    windows = [
        window
        for window in backtest_windows(market, settings, first)
        if np.any(market.actual[first : window.cutoff] > 0) and market.observed[window.cutoff : window.stop].any()
    ]
    members = tuple(
        Member(
            MODELS[name].label,
            1.0 if name == own.model else None,
            _error(market, with_model(settings, name), windows, progress),
        )
        for name in (own.model, *RULES)
    )
    verdict = _verdict(market, members, windows)
    outputs = tuple(
        replace(output, members=members, verdict=verdict.text) if isinstance(output, Recommendation) else output
        for output in own.fit.outputs
    )
    return replace(own, fit=replace(own.fit, outputs=outputs, notes=(*[verdict] * verdict.warning, *own.fit.notes)))


def _error(market: Market, settings: Settings, windows: list[Window], progress: Progress) -> float | None:
    """The mean RMSE over the windows, without the periods that are left out."""
    errors, usual_sales = [], np.where(market.left_out, np.nan, market.actual)
    for window in windows:
        progress.check()
        try:
            known = with_odd_periods(market.without_totals_from(window.cutoff), settings, window)
            fit = fit_families(jobs_for(known, settings, window), {}, progress.quiet())[0].fit
        except PopGUIError:
            return None
        if fit and (score := accuracy(usual_sales, fit.predicted, window.cutoff, window.stop)):
            errors.append(score.rmse)
    return float(np.mean(errors)) if errors else None


def best_rule(members: tuple[Member, ...]) -> Member:
    return min((own for own in members[1:] if own.weight is None), key=lambda rule: rule.backtest_error or 0)


def beats_the_rules(members: tuple[Member, ...]) -> bool:
    ours, theirs = members[0].backtest_error, best_rule(members).backtest_error
    return ours is not None and theirs is not None and ours < (1 - _CLEAR_GAIN) * theirs


def _verdict(market: Market, members: tuple[Member, ...], windows: list[Window]) -> Note:
    ours, rule = members[0], best_rule(members)
    usual = np.mean([np.nanmean(np.abs(market.actual[own.cutoff : own.stop])) for own in windows]) if windows else 0
    if ours.backtest_error is None or rule.backtest_error is None or not usual:
        return about_planning.too_short_to_test()
    reach, unit = max(window.stop - window.cutoff for window in windows), market.timeline.noun
    miss, rule_miss = float(ours.backtest_error / usual), float(rule.backtest_error / usual)
    if beats_the_rules(members):
        return about_planning.better_than_rules(reach, unit, miss, rule.label, rule_miss)
    is_worse = rule.backtest_error < (1 - _CLEAR_LOSS) * ours.backtest_error
    return about_planning.no_better_than_rules(reach, unit, miss, rule.label, rule_miss, is_worse)
