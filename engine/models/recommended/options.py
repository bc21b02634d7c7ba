"""The settings of the recommended forecast."""

from dataclasses import dataclass

from engine.core.options import REAL, Options, option


@dataclass(frozen=True, kw_only=True)
class RecommendedOptions(Options):
    """They say how planned prices and scores act, and play no part in the forecast otherwise."""

    elasticity: float = option(
        1.2,
        "Price elasticity",
        REAL,
        "A price 1% lower sells this many percent more units. Where prices have varied, your sales correct it.",
        span=(0, 10),
    )
    cannibalisation: float = option(
        50.0,
        "Taken from family (%)",
        REAL,
        "The part of a small product's gain, from its price or its score, that the others of its succession lose.",
        span=(0, 100),
    )
