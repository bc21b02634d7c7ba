"""The settings of the population-growth model."""

from dataclasses import dataclass

from engine.core.options import CHOICE, REAL, SWITCH, WHOLE, option
from engine.estimation.options import EstimationOptions
from engine.models.strength import STRENGTH_MEASURES, strength_option


@dataclass(frozen=True, kw_only=True)
class PopulationOptions(EstimationOptions):
    strength: str = strength_option(*STRENGTH_MEASURES)
    price_weight: float | None = option(
        None,
        "Weight on price",
        REAL,
        "What a price gain counts beside a performance gain.",
        span=(0, 10),
        blank="Search",
        needs=("strength", "weighted"),
    )
    competitor: str = option(
        "best",
        "Competitor",
        CHOICE,
        "Which of its products on sale sets the competition's strength.",
        {"best": "Its best product", "mean": "Mean of its products"},
    )
    constrained: bool = option(
        True, "No negative rates", SWITCH, "Keep every β at or above zero. Free rates fit closer and forecast worse."
    )
    growth: str = option(
        "market",
        "Market growth",
        CHOICE,
        "Where the growth of the whole market (α) comes from.",
        {"market": "Market table", "logistic": "S-curve through it", "constant": "Constant rate", "none": "None"},
    )
    growth_rate: float = option(
        0.0,
        "Growth per period",
        REAL,
        "A fraction: 0.01 or 1% a period.",
        span=(-0.9, 10),
        needs=("growth", "constant"),
    )
    inflow: str = option(
        "auto",
        "New customers",
        CHOICE,
        "Estimate a steady inflow of first-time customers. Automatic does so when only sales are known.",
        {"auto": "Automatic", "on": "Estimate an inflow", "off": "No inflow"},
    )
    populations: str = option(
        "given",
        "Starting base",
        CHOICE,
        "The units in use at the start. Those not given are always estimated.",
        {"given": "As given", "estimated": "Estimate all"},
    )
    substeps: int | None = option(
        None,
        "Sub-steps",
        WHOLE,
        "Long periods are split so that no base is overdrawn.",
        span=(1, 64),
        blank="Automatic",
    )
