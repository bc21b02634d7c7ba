"""The settings of the life-cycle model."""

from dataclasses import dataclass

from engine.core.options import CHOICE, NAMES, Options, option
from engine.models.lifecycle.curves import LABELS

DISTINCT_CURVES = ("bass", "weibull", "skiadas", "gompertz", "lognormal")


@dataclass(frozen=True, kw_only=True)
class LifeCycleOptions(Options):
    curves: tuple[str, ...] = option(
        DISTINCT_CURVES,
        "Curves",
        NAMES,
        "The life-cycle curves to combine.",
        LABELS,
    )
    variance: str = option(
        "calibrated",
        "Band width",
        CHOICE,
        "The paper's variance takes the curves for independent, and is too narrow.",
        {"calibrated": "Calibrated", "paper": "The paper's"},
    )
