"""Models side by side: on the fit, on held-out periods and in a rolling backtest."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from engine.core.errors import InputError, PopGUIError
from engine.core.market import Market
from engine.core.measures import Accuracy, accuracy, average
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.models.registry import MODELS, RULES
from engine.planning.backtest import additions, backtest_windows, without_later_additions
from engine.planning.families import FamilyFit, family_label
from engine.planning.history.window import Window, fit_window
from engine.planning.result import Forecast, Scope
from engine.planning.run import forecast_in
from engine.planning.scoping import market_in, through
from engine.planning.settings import OPTIONS, Settings, with_model
from engine.planning.settings_text import read_setting

VARIANTS = tuple(f"{name}:{variant}" for name, model in MODELS.items() for variant in model.variants)


class _Trial(NamedTuple):
    """The papers' held-out test is given the whole market's later sales. A backtest is not."""

    window: Window
    knows_totals: bool


@dataclass(frozen=True, eq=False)
class Contender:
    """`failure` says why the forecast, or else the backtest, is missing.

    Where there are several families, `by_family` holds the backtest of each that it could forecast.
    """

    label: str
    forecast: Forecast | None
    backtest: Accuracy | None
    failure: str
    by_family: dict[str, Accuracy | None] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Comparison:
    """The `added` products count in a backtest only once they have been launched."""

    market: Market
    cutoff: int
    backtest_cutoffs: tuple[int, ...]
    contenders: tuple[Contender, ...]
    scope: Scope = field(default_factory=Scope)
    added: frozenset[str] = frozenset()


def specification(text: str, settings: Settings) -> tuple[str, Settings]:
    """A label and settings for `MODEL` or `MODEL:SETTING=VALUE,…`. What is not named comes from `settings`."""
    name, _, rest = text.partition(":")
    pairs = [part.partition("=")[::2] for part in rest.split(",") if part]
    changes = {key.replace("-", "_"): read_setting(key.replace("-", "_"), value) for key, value in pairs}
    chosen = with_model(settings, name, **changes)
    words = [
        f"{OPTIONS[key].label.lower()} off" if value is False else str(OPTIONS[key].choices.get(value, value)).lower()
        for key, value in changes.items()
    ]
    label = ", ".join([MODELS[name].label, *words])
    return label.replace("no negative rates off", "free rates").replace("mean of its products", "mean rival"), chosen


def holdout_window(market: Market, settings: Settings) -> tuple[int, int]:
    """The user's fit window, or where that holds nothing out, the first four fifths of the history."""
    first, cutoff = fit_window(market, settings)
    if cutoff >= market.complete_periods:
        cutoff -= max(round((cutoff - first) / 5), 1)
    if cutoff - first < 3:
        raise InputError("This needs at least four periods of sales, so that some can be held out.")
    return first, cutoff


def window_from(market: Market, settings: Settings, first: int, cutoff: int) -> Window:
    """Over the rest of the history, or the horizon if that is shorter."""
    return Window(first, cutoff, min(market.periods, cutoff + (settings.horizon or market.periods)))


def _without_predictor(family_fit: FamilyFit) -> FamilyFit:
    return replace(family_fit, fit=family_fit.fit and replace(family_fit.fit, predictor=None))


def scored_forecast(
    market: Market, settings: Settings, window: Window, scope: Scope, progress: Progress
) -> Forecast | str:
    """A forecast that holds data only, or why there is none."""
    try:
        result = forecast_in(market, settings, window, progress)
        return through(replace(result, fits=tuple(map(_without_predictor, result.fits))), scope)
    except PopGUIError as error:
        return str(error)


def compare(
    market: Market, settings: Settings | None = None, models: Sequence[str] = (), progress: Progress = SILENT
) -> Comparison:
    """Score the given specifications (all models by default), and always the planner's rules."""
    return compare_in(Scope(), market, settings or Settings(), models, progress)


def compare_in(
    scope: Scope, market: Market, settings: Settings, models: Sequence[str], progress: Progress
) -> Comparison:
    """Every family is given each model in turn, whatever its own."""
    market = market_in(scope, market).without_own_models()
    entries = [specification(text, settings) for text in dict.fromkeys([*(models or MODELS), *RULES])]
    first, cutoff = holdout_window(market, settings)
    held_out = _Trial(window_from(market, settings, first, cutoff), knows_totals=True)
    backtests = [_Trial(window, knows_totals=False) for window in backtest_windows(market, settings, first)] or [
        held_out
    ]
    cases = [(chosen, trial) for _, chosen in entries for trial in dict.fromkeys([held_out, *backtests])]
    results = dict(zip(cases, parallel_map(partial(_tried, market, scope), cases, progress, "Comparing"), strict=True))
    # A family that no model can forecast from a cut-off, as before its first sale, counts against none of them.
    possible: dict[_Trial, set[str]] = {trial: set() for _, trial in cases}
    for (_, trial), result in results.items():
        possible[trial] |= set() if isinstance(result, str) else set(result.families)
    backtests = [trial for trial in backtests if possible[trial]] or backtests
    added = frozenset(() if scope.product else compress(market.names, additions(market)))
    contenders = (
        _contender(
            label, {trial: results[chosen, trial] for trial in possible}, held_out, backtests, possible, market, added
        )
        for label, chosen in entries
    )
    cutoffs = tuple(trial.window.cutoff for trial in backtests)
    return Comparison(market, cutoff, cutoffs, tuple(contenders), scope, added)


def _tried(market: Market, scope: Scope, case: tuple[Settings, _Trial], progress: Progress) -> Forecast | str:
    settings, (window, knows_totals) = case
    return scored_forecast(
        market if knows_totals else market.without_totals_from(window.cutoff), settings, window, scope, progress
    )


def _contender(
    label: str,
    results: dict[_Trial, Forecast | str],
    held_out: _Trial,
    backtests: list[_Trial],
    possible: dict[_Trial, set[str]],
    market: Market,
    added: Collection[str],
) -> Contender:
    """Errors that leave out a family would not compare with the others', so then only its families are scored."""
    failures = {trial: _failure(result, possible[trial]) for trial, result in results.items()}
    made = {trial: result for trial in backtests if isinstance(result := results[trial], Forecast)}
    by_family = {
        family: _backtest(
            (forecast.families[family] for forecast in made.values() if family in forecast.families), added
        )
        for family in market.columns_of
        if len(market.columns_of) > 1
        if all(trial in made and family in made[trial].families for trial in backtests if family in possible[trial])
    }
    main = results[held_out]
    if isinstance(main, str) or failures[held_out]:
        return Contender(label, None, None, failures[held_out], by_family)
    for trial in backtests:
        if failures[trial]:
            origin = market.timeline.named(trial.window.cutoff - 1)
            return Contender(label, main, None, f"From {origin}: {failures[trial]}", by_family)
    return Contender(label, main, _backtest(made.values(), added), "", by_family)


def _failure(result: Forecast | str, possible: set[str]) -> str:
    if isinstance(result, str):
        return result
    return next((f"{family_label(name)}: {why}" for name, why in result.failures.items() if name in possible), "")


def _backtest(trials: Iterable[Forecast], added: Collection[str]) -> Accuracy | None:
    scores = []
    for trial in trials:
        is_added = np.isin(trial.market.names, list(added))
        scored = without_later_additions(trial.actual, trial.market, is_added, trial.cutoff)
        scores.append(accuracy(scored, trial.predicted, trial.cutoff, trial.periods))
    return average([score for score in scores if score])
