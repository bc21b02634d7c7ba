"""Models side by side: on the fit, on held-out periods and in a rolling backtest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from engine.core.errors import InputError, PopGUIError
from engine.core.market import Market
from engine.core.measures import Accuracy, average
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.models.registry import MODELS, RULES
from engine.planning.families import family_label
from engine.planning.result import Forecast, Scope
from engine.planning.run import forecast_in
from engine.planning.scoping import market_in, through
from engine.planning.settings import OPTIONS, Settings, with_model
from engine.planning.settings_text import read_setting
from engine.planning.window import Window, fit_window

VARIANTS = tuple(f"{name}:{variant}" for name, model in MODELS.items() for variant in model.variants)
_BACKTEST_SHARES = (0.5, 0.6, 0.7, 0.8, 0.9)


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
    market: Market
    cutoff: int
    backtest_cutoffs: tuple[int, ...]
    contenders: tuple[Contender, ...]
    scope: Scope = field(default_factory=Scope)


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


def scored_forecast(
    market: Market, first: int, scope: Scope, case: tuple[Settings, int], progress: Progress
) -> Forecast | str:
    """A forecast from the cut-off over the rest of the history, or why there is none."""
    settings, cutoff = case
    horizon = min(market.periods - cutoff, settings.horizon or market.periods)
    try:
        result = forecast_in(market, settings, Window(first, cutoff, cutoff + horizon), progress)
    except PopGUIError as error:
        return str(error)
    fits = tuple(replace(own, fit=own.fit and replace(own.fit, predictor=None)) for own in result.fits)
    return through(replace(result, fits=fits), scope)


def compare(
    market: Market, settings: Settings | None = None, models: Sequence[str] = (), progress: Progress = SILENT
) -> Comparison:
    """Score the given specifications (all models by default), and always the planner's two rules."""
    return compare_in(Scope(), market, settings or Settings(), models, progress)


def compare_in(
    scope: Scope, market: Market, settings: Settings, models: Sequence[str], progress: Progress
) -> Comparison:
    """Every family is given each model in turn, whatever its own."""
    market = market_in(scope, market).without_own_models()
    entries = [specification(text, settings) for text in dict.fromkeys([*(models or MODELS), *RULES])]
    first, cutoff = holdout_window(market, settings)
    rolling = np.unique(np.round(first + (market.complete_periods - first) * np.array(_BACKTEST_SHARES)).astype(int))
    origins = [int(origin) for origin in rolling if first + 4 <= origin < market.complete_periods] or [cutoff]
    cases = [(chosen, origin) for _, chosen in entries for origin in dict.fromkeys([cutoff, *origins])]
    outcomes = parallel_map(partial(scored_forecast, market, first, scope), cases, progress, "Comparing")
    results = dict(zip(cases, outcomes, strict=True))
    # A family that no model can forecast from a cut-off, as before its first sale, counts against none of them.
    possible: dict[int, set[str]] = {origin: set() for _, origin in cases}
    for (_, origin), result in results.items():
        possible[origin] |= set() if isinstance(result, str) else set(result.families)
    contenders = (
        _contender(label, {origin: results[chosen, origin] for origin in possible}, cutoff, origins, possible, market)
        for label, chosen in entries
    )
    return Comparison(market, cutoff, tuple(origins), tuple(contenders), scope)


def _contender(
    label: str,
    results: dict[int, Forecast | str],
    cutoff: int,
    origins: list[int],
    possible: dict[int, set[str]],
    market: Market,
) -> Contender:
    """Errors that leave out a family would not compare with the others', so then only its families are scored."""
    failures = {origin: _failure(result, possible[origin]) for origin, result in results.items()}
    trials = {origin: result for origin in origins if isinstance(result := results[origin], Forecast)}
    by_family = {
        family: _backtest(trial.families[family] for trial in trials.values() if family in trial.families)
        for family in market.columns_of
        if len(market.columns_of) > 1
        if all(at in trials and family in trials[at].families for at in origins if family in possible[at])
    }
    main = results[cutoff]
    if isinstance(main, str) or failures[cutoff]:
        return Contender(label, None, None, failures[cutoff], by_family)
    failed = next((f"From {market.timeline.named(at - 1)}: {failures[at]}" for at in origins if failures[at]), "")
    return Contender(label, main, None if failed else _backtest(trials.values()), failed, by_family)


def _failure(result: Forecast | str, possible: set[str]) -> str:
    if isinstance(result, str):
        return result
    return next((f"{family_label(name)}: {why}" for name, why in result.failures.items() if name in possible), "")


def _backtest(trials: Iterable[Forecast]) -> Accuracy | None:
    return average([trial.holdout_accuracy for trial in trials if trial.holdout_accuracy])
