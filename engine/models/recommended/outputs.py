"""What the recommended forecast tells beside its figures."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Member:
    """One part of the recommended forecast, or a yardstick with no weight, and its RMSE in the backtest."""

    label: str
    weight: float | None
    backtest_error: float | None


@dataclass(frozen=True)
class Recommendation:
    members: tuple[Member, ...]
    recipe: tuple[str, ...]
    verdict: str
