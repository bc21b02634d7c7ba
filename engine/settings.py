"""Every choice that shapes a forecast. One declaration serves the panel, the flags and the workbook."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from engine.errors import InputError
from engine.limits import MAX_PERIODS

CHOICE, SWITCH, WHOLE, REAL, PERIOD, NAMES, LIMITS = "choice", "switch", "whole", "real", "period", "names", "limits"
INTEL_CURVES = ("bass", "simple-logistic", "extended-logistic", "weibull", "skiadas")


@dataclass(frozen=True)
class Limit:
    """Holds one parameter at a value, or between bounds."""

    name: str
    fixed: float | None = None
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise InputError(f"The lower bound of {self.name} is above its upper bound.")


@dataclass(frozen=True)
class Option:
    """How one setting is shown and checked. `blank` says what leaving it empty means."""

    label: str
    kind: str
    help: str
    choices: Mapping[str, str] = field(default_factory=dict)
    span: tuple[float, float] = (0, 0)
    blank: str = ""


def _option(default: Any, *described: Any, **more: Any) -> Any:
    return field(default=default, metadata={"option": Option(*described, **more)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The defaults give the recommended forecast. A model ignores the settings that do not apply to it."""

    model: str = _option("auto", "Model", CHOICE, "The forecasting method.")
    estimator: str = _option("least-squares", "Estimator", CHOICE, "How the model's parameters are searched for.")
    fit_from: str | None = _option(None, "Fit from", PERIOD, "Earlier sales are not fitted.", blank="First period")
    fit_until: str | None = _option(
        None, "Fit until", PERIOD, "Later sales are held out, and only score the forecast.", blank="Last period"
    )
    horizon: int | None = _option(
        None,
        "Horizon",
        WHOLE,
        "Periods to forecast after the last fitted one.",
        span=(1, MAX_PERIODS),
        blank="Automatic",
    )
    level: float = _option(80.0, "Band (%)", REAL, "How often sales should fall inside the band.", span=(1, 99.9))
    strength: str = _option(
        "performance",
        "Strength",
        CHOICE,
        "What makes one product more attractive than another.",
        {
            "performance": "Performance",
            "performance-per-price": "Performance per price",
            "weighted": "Weighted with price",
            "two-factor": "Price as second factor",
        },
    )
    price_weight: float | None = _option(
        None,
        "Weight on price",
        REAL,
        "What a price gain counts beside a performance gain.",
        span=(0, 10),
        blank="Search",
    )
    competitor: str = _option(
        "best",
        "Competitor",
        CHOICE,
        "Which of its products on sale sets the competition's strength.",
        {"best": "Its best product", "mean": "Mean of its products"},
    )
    constrained: bool = _option(
        True, "No negative rates", SWITCH, "Keep every β at or above zero. Free rates fit closer and forecast worse."
    )
    growth: str = _option(
        "market",
        "Market growth",
        CHOICE,
        "Where the growth of the whole market (α) comes from.",
        {"market": "Market table", "logistic": "S-curve through it", "constant": "Constant rate", "none": "None"},
    )
    growth_rate: float = _option(0.0, "Growth per period", REAL, "A fraction: 0.01 or 1% a period.", span=(-0.9, 10))
    inflow: str = _option(
        "auto",
        "New customers",
        CHOICE,
        "Estimate a steady inflow of first-time customers. Automatic does so when only sales are known.",
        {"auto": "Automatic", "on": "Estimate an inflow", "off": "No inflow"},
    )
    populations: str = _option(
        "given",
        "Starting base",
        CHOICE,
        "The units in use at the start. Those not given are always estimated.",
        {"given": "As given", "estimated": "Estimate all"},
    )
    substeps: int | None = _option(
        None,
        "Sub-steps",
        WHOLE,
        "Long periods are split so that no base is overdrawn.",
        span=(1, 64),
        blank="Automatic",
    )
    step_rule: str = _option(
        "minimise",
        "Step rule",
        CHOICE,
        "How far each round of descent moves.",
        {"minimise": "Best step", "armijo": "Armijo rule"},
    )
    form: str = _option(
        "linked",
        "Form",
        CHOICE,
        "Linked ties market size to strength, and so covers unlaunched products. Classic gives each its own.",
        {"linked": "Linked to strength", "classic": "Classic"},
    )
    protocol: str = _option(
        "quick",
        "Search",
        CHOICE,
        "The paper's protocol waits 10,000 generations and repeats 1,000 times. It takes minutes to hours.",
        {"quick": "Quick", "paper": "The paper's protocol"},
    )
    repeats: int | None = _option(
        None, "Repeats", WHOLE, "Independent runs of the genetic search.", span=(1, 10_000), blank="Automatic"
    )
    finish: bool = _option(False, "Least-squares finish", SWITCH, "Polish the genetic result by least squares.")
    curves: tuple[str, ...] = _option(INTEL_CURVES, "Curves", NAMES, "The life-cycle curves to combine.")
    variance: str = _option(
        "calibrated",
        "Band width",
        CHOICE,
        "The paper's variance takes the curves for independent, and is too narrow.",
        {"calibrated": "Calibrated", "paper": "The paper's"},
    )
    limits: tuple[Limit, ...] = _option((), "Parameters", LIMITS, "Fix a parameter, or keep it between bounds.")
    seed: int = _option(0, "Random seed", WHOLE, "The same seed gives the same result.", span=(0, 2**32 - 1))

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            value = getattr(self, name)
            if value is None and option.blank:
                continue
            if option.choices and value not in option.choices:
                raise InputError(f"{option.label} must be one of {', '.join(option.choices)}, not “{value}”.")
            if option.kind in (WHOLE, REAL):
                low, high = option.span
                if value is None or not low <= value <= high or (option.kind == WHOLE and value % 1):
                    kind = "a whole number" if option.kind == WHOLE else "a number"
                    raise InputError(f"{option.label} must be {kind} from {low:,} to {high:,}.")
                object.__setattr__(self, name, int(value) if option.kind == WHOLE else float(value))


OPTIONS: dict[str, Option] = {setting.name: setting.metadata["option"] for setting in fields(Settings)}
