"""Test a forecast on the user's own history, beside the planner's rules. Compare makes the same test."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.core.arrays import Array, group_sums, ratio
from engine.core.errors import PopGUIError
from engine.core.market import Market
from engine.core.notes import Note, about_planning
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.models.recommended.outputs import Member, Recommendation
from engine.models.registry import MODELS, RULES
from engine.models.successions.finding import successions
from engine.planning.families import FamilyFit, as_one_fit
from engine.planning.fitting import fit_families, jobs_for
from engine.planning.history.cleaning import listed_lift
from engine.planning.history.odd_periods import without_odd_periods
from engine.planning.history.preparing import prepared
from engine.planning.history.window import Window, select_history
from engine.planning.result import Forecast
from engine.planning.settings import Settings, with_model

# Of more families than this, a forecast of all is not tested until one of them is looked at.
_MOST_FAMILIES = 25
_CUT_AT = np.array([0.5, 0.6, 0.7, 0.8, 0.9])
_FEWEST_PERIODS = 4
# In a family of generations, at least this share of the later launches replace something.
_SUCCESSORS = 0.5
# A forecast must err this much less than another to be called better.
CLEAR_GAIN = 0.02
# It is called worse if the rule errs this much less.
_CLEAR_LOSS = 0.1


def backtest_windows(market: Market, settings: Settings, first: int) -> list[Window]:
    """From half-way on. Each looks as far as a horizon that is set, or else a year or a fifth of the history."""
    stop = market.complete_periods
    year = round(market.timeline.per_year or 0)
    reach = settings.horizon or max(year, round((stop - first) / 5), _FEWEST_PERIODS)
    cutoffs = np.unique(np.round(first + (stop - first) * _CUT_AT).astype(int)).tolist()
    return [
        Window(first, at, min(at + reach, market.periods)) for at in cutoffs if first + _FEWEST_PERIODS <= at < stop
    ]


def additions(market: Market) -> Array:
    """Which products were added to a family that is a range, and not one of generations.

    A backtest does not score those that had yet to sell. The rules give each its family's mean sales, which for a
    niche product is so far out that it would decide the test.
    """
    successors, is_added = successions(market).replaces, np.zeros(len(market.names), dtype=bool)
    for columns in market.columns_of.values():
        later = columns[market.launches[columns] > market.launches[columns[0]]]
        is_added[later] = sum(index in successors for index in later.tolist()) < _SUCCESSORS * len(later)
    return is_added


def without_later_additions(sales: Array, market: Market, is_added: Array, cutoff: int) -> Array:
    """The sales that a backtest from the `cutoff` scores, and NaN elsewhere."""
    return np.where(is_added & (market.launches >= cutoff), np.nan, sales)


def awaits_test(forecast: Forecast, family: str | None) -> bool:
    """Whether to test the forecast before one family is looked at, or all of them."""
    if family is None and len(forecast.fits) > _MOST_FAMILIES:
        return False
    return any(_is_untested(fitted) for fitted in forecast.fits if family in (None, fitted.family))


def tested_for(forecast: Forecast, family: str | None, progress: Progress = SILENT) -> Forecast:
    return backtested(forecast, progress) if awaits_test(forecast, family) else forecast


def _is_untested(fitted: FamilyFit) -> bool:
    recommendation = fitted.fit and fitted.fit.output(Recommendation)
    return bool(recommendation and not recommendation.verdict)


def backtested(forecast: Forecast, progress: Progress = SILENT) -> Forecast:
    """The forecast with a verdict for every family whose model is one that gives it. They are tested all at once."""
    waiting = [fitted for fitted in forecast.fits if _is_untested(fitted)]
    if not waiting:
        return forecast
    market, settings = forecast.known.without_own_models(), with_model(forecast.settings, waiting[0].model)
    windows = backtest_windows(market, settings, forecast.first_fitted)
    usual_sales = np.where(market.left_out, np.nan, market.actual / listed_lift(market, market.periods))
    test = partial(_trial, market, usual_sales, additions(market), settings)
    trials = parallel_map(test, windows, progress, "Testing on your history", threads_only=True)
    places, fits = {family: place for place, family in enumerate(market.columns_of)}, []
    for fitted in forecast.fits:
        if _is_untested(fitted):
            place = places[fitted.family]
            scores = [(window, trial[:, place]) for window, trial in zip(windows, trials, strict=True)]
            fitted = _with_verdict(
                fitted, [score for score in scores if not np.isnan(score[1][0])], market.timeline.noun
            )
        fits.append(fitted)
    return replace(forecast, fits=tuple(fits))


def _trial(
    market: Market, usual_sales: Array, is_added: Array, settings: Settings, window: Window, progress: Progress
) -> Array:
    """By families: the RMSE of the model and of each rule, then the mean of the sales. NaN where there is no test."""
    ahead, families = slice(window.cutoff, window.stop), market.family_numbers
    known = without_odd_periods(market).without_totals_from(window.cutoff)
    try:
        known = prepared(known, settings, window)
        fits = fit_families(known, jobs_for(known, settings, window), {}, progress.quiet())
    except PopGUIError:
        return np.full((len(RULES) + 2, len(market.columns_of)), np.nan)
    plain = select_history(without_odd_periods(known), window)
    usual_sales = without_later_additions(usual_sales, market, is_added, window.cutoff)
    rules = [rule(plain, window.stop) for name in RULES if (rule := MODELS[name].rule)]
    misses = np.array([as_one_fit(known, fits, window.stop).predicted, *rules])[:, ahead] - usual_sales[ahead]
    has_sold = group_sums(plain.has_sold, families) > 0
    counts = group_sums(np.isfinite(usual_sales[ahead]).sum(axis=0), families) * has_sold
    errors = np.sqrt(ratio(group_sums(np.nansum(misses**2, axis=1), families), counts, np.nan))
    return np.vstack(
        [errors, ratio(group_sums(np.nansum(np.abs(usual_sales[ahead]), axis=0), families), counts, np.nan)]
    )


def _with_verdict(fitted: FamilyFit, scores: list[tuple[Window, Array]], unit: str) -> FamilyFit:
    assert fitted.fit
    names = (fitted.model, *RULES)
    *errors, usual = (
        np.mean([figures for _, figures in scores], axis=0).tolist() if scores else [None] * (len(names) + 1)
    )
    members = tuple(
        Member(MODELS[name].label, 1.0 if name == fitted.model else None, error)
        for name, error in zip(names, errors, strict=True)
    )
    verdict = _verdict(members, usual, max((window.stop - window.cutoff for window, _ in scores), default=0), unit)
    outputs = tuple(
        replace(output, members=members, verdict=verdict.text) if isinstance(output, Recommendation) else output
        for output in fitted.fit.outputs
    )
    notes = (verdict, *fitted.fit.notes) if verdict.warning else fitted.fit.notes
    return replace(fitted, fit=replace(fitted.fit, outputs=outputs, notes=notes))


def best_rule(members: tuple[Member, ...]) -> Member:
    return min((member for member in members[1:] if member.weight is None), key=lambda rule: rule.backtest_error or 0)


def beats_the_rules(members: tuple[Member, ...]) -> bool:
    ours, theirs = members[0].backtest_error, best_rule(members).backtest_error
    return ours is not None and theirs is not None and ours < (1 - CLEAR_GAIN) * theirs


def _verdict(members: tuple[Member, ...], usual: float | None, reach: int, unit: str) -> Note:
    ours, rule = members[0], best_rule(members)
    if ours.backtest_error is None or rule.backtest_error is None or not usual:
        return about_planning.too_short_to_test()
    miss, rule_miss = float(ours.backtest_error / usual), float(rule.backtest_error / usual)
    if beats_the_rules(members):
        return about_planning.better_than_rules(reach, unit, miss, rule.label, rule_miss)
    is_worse = rule.backtest_error < (1 - _CLEAR_LOSS) * ours.backtest_error
    return about_planning.no_better_than_rules(reach, unit, miss, rule.label, rule_miss, is_worse)
