"""The settings of the diffusion models."""

from dataclasses import dataclass

from engine.core.options import CHOICE, option
from engine.estimation.options import EstimationOptions
from engine.models.strength import strength_option


@dataclass(frozen=True, kw_only=True)
class DiffusionOptions(EstimationOptions):
    strength: str = strength_option("performance", "performance-per-price", needs=("form", "linked"))
    form: str = option(
        "linked",
        "Form",
        CHOICE,
        "Linked ties market size to strength, and so covers unlaunched products. Classic gives each its own.",
        {"linked": "Linked to strength", "classic": "Classic"},
    )
