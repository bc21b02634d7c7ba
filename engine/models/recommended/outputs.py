"""What the recommended forecast tells beside its figures."""

from dataclasses import dataclass

from engine.core.arrays import Array


@dataclass(frozen=True)
class Member:
    """The recommended forecast, or a yardstick with no weight, and its RMSE in the backtest."""

    label: str
    weight: float | None
    backtest_error: float | None


@dataclass(frozen=True)
class Recommendation:
    """The `verdict` is empty until the backtest has run. Only forecasts of earlier releases have a `recipe`."""

    members: tuple[Member, ...]
    recipe: tuple[str, ...]
    verdict: str


@dataclass(frozen=True, eq=False)
class Profiles:
    """For each product of a family: its pattern, the names of those that it `replaces` and of those that it `follows`
    while it is new, and its seasonal index in each period forecast.
    """

    patterns: tuple[str, ...]
    replaces: tuple[tuple[str, ...], ...]
    follows: tuple[tuple[str, ...], ...]
    season: Array
