"""What the recommended forecast tells beside its figures."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Member:
    """The recommended forecast, or a yardstick with no weight, and its RMSE in the backtest."""

    label: str
    weight: float | None
    backtest_error: float | None


@dataclass(frozen=True)
class Recommendation:
    """The model gives the `recipe`. The backtest adds the rest, so the `verdict` is empty until it has run."""

    members: tuple[Member, ...]
    recipe: tuple[str, ...]
    verdict: str
