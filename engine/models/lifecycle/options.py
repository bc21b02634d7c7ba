"""The settings of the life-cycle model."""

from dataclasses import dataclass

from engine.core.options import CHOICE, NAMES, Options, option
from engine.models.lifecycle.curves import SHAPES

INTEL_CURVES = ("bass", "simple-logistic", "extended-logistic", "weibull", "skiadas")


@dataclass(frozen=True, kw_only=True)
class LifeCycleOptions(Options):
    curves: tuple[str, ...] = option(
        INTEL_CURVES,
        "Curves",
        NAMES,
        "The life-cycle curves to combine. The first five are Intel's.",
        {name: shape.label for name, shape in SHAPES.items()},
    )
    variance: str = option(
        "calibrated",
        "Band width",
        CHOICE,
        "The paper's variance takes the curves for independent, and is too narrow.",
        {"calibrated": "Calibrated", "paper": "The paper's"},
    )
