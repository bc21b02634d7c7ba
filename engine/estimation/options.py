"""The settings of every model whose parameters are estimated."""

from dataclasses import dataclass

from engine.core.errors import InputError
from engine.core.options import CHOICE, LIMITS, SWITCH, WHOLE, Options, option

DEFAULT_ESTIMATOR = "least-squares"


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


@dataclass(frozen=True, kw_only=True)
class EstimationOptions(Options):
    estimator: str = option(DEFAULT_ESTIMATOR, "Estimator", CHOICE, "How the model's parameters are searched for.")
    step_rule: str = option(
        "minimise",
        "Step rule",
        CHOICE,
        "How far each round of descent moves.",
        {"minimise": "Best step", "armijo": "Armijo rule"},
    )
    protocol: str = option(
        "quick",
        "Search",
        CHOICE,
        "The paper's protocol runs the genetic algorithm of 2004, waits 10,000 generations and repeats 1,000 "
        "times. It can take hours.",
        {"quick": "Quick", "paper": "The paper's protocol"},
    )
    repeats: int | None = option(
        None, "Repeats", WHOLE, "Independent runs of the genetic search.", span=(1, 10_000), blank="Automatic"
    )
    finish: bool = option(False, "Least-squares finish", SWITCH, "Polish the genetic result by least squares.")
    limits: tuple[Limit, ...] = option((), "Parameters", LIMITS, "Fix a parameter, or keep it between bounds.")
