"""Every choice that shapes a forecast: those of the run, and those that the models declare."""

import functools
from dataclasses import dataclass, replace
from typing import Any

from engine.core.errors import InputError
from engine.core.limits import MAX_PERIODS
from engine.core.market import Market
from engine.core.notes import listed
from engine.core.options import CHOICE, PERIOD, REAL, WHOLE, WORDS, Option, Options, declared, option
from engine.estimation.options import DEFAULT_ESTIMATOR, EstimationOptions
from engine.estimation.registry import ESTIMATORS
from engine.models.base import Model
from engine.models.registry import DEFAULT_MODEL, MODELS, ModelOptions
from engine.tables.cells import name_key


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options):
    """What applies to every model."""

    model: str = option(DEFAULT_MODEL.name, "Model", CHOICE, "The forecasting method.")
    fit_from: str | None = option(None, "Fit from", PERIOD, "Earlier sales are not fitted.", blank="First period")
    fit_until: str | None = option(
        None, "Fit until", PERIOD, "Later sales are held out, and only score the forecast.", blank="Last period"
    )
    horizon: int | None = option(
        None,
        "Horizon",
        WHOLE,
        "Periods to forecast after the last fitted one.",
        span=(1, MAX_PERIODS),
        blank="Automatic",
    )
    level: float = option(80.0, "Band (%)", REAL, "How often sales should fall inside the band.", span=(1, 99.9))
    unit: str | None = option(
        None, "Unit", WORDS, "What sales are counted in, such as cases or tonnes.", blank="Such as pieces"
    )
    currency: str | None = option(None, "Currency", WORDS, "What prices and revenue are in.", blank="Such as EUR")


@dataclass(frozen=True, kw_only=True)
class Settings(ModelOptions, RunOptions):
    """The defaults give the recommended forecast. A model ignores the settings that do not apply to it."""


def _in_reading_order() -> dict[str, Option]:
    """What to forecast, then with which assumptions, then how to search."""
    everything = declared(Settings)
    leading = ["model", "estimator", "fit_from", "fit_until", "horizon", "level", "unit", "currency"]
    of_the_search = declared(EstimationOptions)
    rest = sorted((name for name in everything if name not in leading), key=lambda name: name in of_the_search)
    return {name: everything[name] for name in leading + rest}


OPTIONS = _in_reading_order()


def model_named(name: str) -> Model[Any]:
    if name not in MODELS:
        raise InputError(f"There is no model “{name}”. The models are {listed(list(MODELS), 20)}.")
    return MODELS[name]


def model_for(settings: Settings) -> Model[Any]:
    """The chosen model, if it can use the chosen estimator."""
    model = model_named(settings.model)
    usable = model.estimators or (DEFAULT_ESTIMATOR,)
    if settings.estimator not in usable:
        choices = f"It can use {listed(usable)}." if model.estimators else "Choose a model that takes one."
        raise InputError(f"The model {model.name} does not use the estimator {settings.estimator}. {choices}")
    return model


def with_model(settings: Settings, name: str, **changes: Any) -> Settings:
    """The settings for another model. Those that it could not use go back to their defaults."""
    model, defaults = model_named(name), Settings()
    unusable = [key for key, option in declared(model.options).items() if not option.allows(getattr(settings, key))]
    if settings.estimator not in model.estimators:
        unusable.append("estimator")
    if name != settings.model:
        unusable.append("limits")
    return replace(settings, model=name, **{key: getattr(defaults, key) for key in unusable} | changes)


def options_that_apply(settings: Settings) -> dict[str, Option]:
    """The settings that count under the chosen model and estimator, each as that model offers it."""
    of_other_estimators = {name for estimator in ESTIMATORS.values() for name in estimator.options}
    of_other_estimators -= set(ESTIMATORS[settings.estimator].options)
    offered = declared(RunOptions) | declared(MODELS[settings.model].options)
    return {
        name: option
        for name, option in offered.items()
        if name not in of_other_estimators
        and (option.needs is None or getattr(settings, option.needs[0]) == option.needs[1])
    }


def with_names_of(settings: Settings, other: Settings) -> Settings:
    """The settings with the other's unit and currency, which only label a forecast."""
    return replace(settings, unit=other.unit, currency=other.currency)


@functools.lru_cache
def name_of_model(text: str) -> str:
    """A family's own model may be given by name or by label."""
    named = {name_key(key): name for name, model in MODELS.items() for key in (name, model.label)}
    return named.get(name_key(text), text)


def model_of_family(market: Market, family: str, settings: Settings) -> str:
    """The name of its own model, or else of the chosen one. A misspelt name is given back as it stands."""
    return name_of_model(market.own_model(family)) or settings.model


def settings_for(settings: Settings, own_model: str) -> Settings:
    """Those of a family."""
    name = name_of_model(own_model)
    return with_model(settings, name) if name not in ("", settings.model) else settings
