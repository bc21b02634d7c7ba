"""Models side by side: on the fit, on held-out periods and in a rolling backtest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.errors import InputError, PopGUIError
from engine.core.market import Market
from engine.core.measures import Accuracy, average
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.models.registry import MODELS, RULES
from engine.planning.result import Forecast
from engine.planning.run import forecast_in
from engine.planning.settings import OPTIONS, Settings, with_model
from engine.planning.settings_text import read_setting
from engine.planning.window import Window, fit_window

VARIANTS = tuple(f"{name}:{variant}" for name, model in MODELS.items() for variant in model.variants)
_BACKTEST_SHARES = (0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True, eq=False)
class Contender:
    """`failure` says why the forecast, or else the backtest, is missing."""

    label: str
    forecast: Forecast | None
    backtest: Accuracy | None
    failure: str


@dataclass(frozen=True, eq=False)
class Comparison:
    market: Market
    cutoff: int
    backtest_cutoffs: tuple[int, ...]
    contenders: tuple[Contender, ...]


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


def scored_forecast(market: Market, first: int, case: tuple[Settings, int], progress: Progress) -> Forecast | str:
    """A forecast from the cut-off over the rest of the history, or why there is none."""
    settings, cutoff = case
    horizon = min(market.periods - cutoff, settings.horizon or market.periods)
    try:
        result = forecast_in(market, settings, Window(first, cutoff, cutoff + horizon), progress)
    except PopGUIError as error:
        return str(error)
    return replace(result, fit=replace(result.fit, predictor=None))


def compare(
    market: Market, settings: Settings | None = None, models: Sequence[str] = (), progress: Progress = SILENT
) -> Comparison:
    """Score the given specifications (all models by default), and always the planner's two rules."""
    settings = settings or Settings()
    entries = [specification(text, settings) for text in dict.fromkeys([*(models or MODELS), *RULES])]
    first, cutoff = holdout_window(market, settings)
    rolling = np.unique(np.round(first + (market.complete_periods - first) * np.array(_BACKTEST_SHARES)).astype(int))
    origins = [int(origin) for origin in rolling if first + 4 <= origin < market.complete_periods] or [cutoff]
    cases = [(chosen, origin) for _, chosen in entries for origin in dict.fromkeys([cutoff, *origins])]
    results = dict(
        zip(cases, parallel_map(partial(scored_forecast, market, first), cases, progress, "Comparing"), strict=True)
    )

    contenders = []
    for label, chosen in entries:
        main, trials = results[chosen, cutoff], {origin: results[chosen, origin] for origin in origins}
        failures = [f"From {market.timeline.named(o - 1)}: {t}" for o, t in trials.items() if isinstance(t, str)]
        scores = [t.holdout_accuracy for t in trials.values() if isinstance(t, Forecast) and t.holdout_accuracy]
        if isinstance(main, str):
            contenders.append(Contender(label, None, None, main))
        else:
            contenders.append(Contender(label, main, None if failures else average(scores), "".join(failures[:1])))
    return Comparison(market, cutoff, tuple(origins), tuple(contenders))
