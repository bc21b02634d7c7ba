"""The protocol that every model follows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.core.market import Market
from engine.core.options import Options
from engine.core.progress import Progress
from engine.core.results import Fit, Predictor
from engine.estimation.parameters import Parameter

OwnOptions = TypeVar("OwnOptions", bound=Options)


def _never(_: Market) -> bool:
    return False


@dataclass(frozen=True)
class Pooled(Generic[OwnOptions]):
    """A fit that sees all families at once. It gives a `Fit` for each that it can forecast."""

    fit: Callable[[Market, OwnOptions, int, Progress], dict[str, Fit]]


@dataclass(frozen=True)
class Model(Generic[OwnOptions]):
    """All that the rest of PopGUI knows of a model."""

    name: str
    label: str
    description: str
    fit: Callable[[Market, OwnOptions, int, Progress], Fit] | Pooled[OwnOptions]
    """`fit(history, options, periods, progress)` sees one family in the fit window, and predicts `periods` in all."""
    options: type[OwnOptions]
    estimators: tuple[str, ...] = ()
    parameters: Callable[[Market, OwnOptions], tuple[Parameter, ...]] | None = None
    """What the user may fix or bound. With all of them fixed, the model needs no sales."""
    works_without_sales: Callable[[Market], bool] = _never
    variants: tuple[str, ...] = ()
    """Other options that are worth comparing, each like `SETTING=VALUE,…`."""
    rule: Predictor | None = None
    """For a planner's rule, which every comparison includes as a yardstick: its forecast of a whole portfolio."""
    answers_every_change: bool = False
    """Whether it responds to every kind of change in a scenario."""
    leaves_out_odd_periods: bool = False
    """Whether the run spots odd periods for it, and keeps them from it."""
    knows_zeros: bool = False
    """Whether its errors allow for periods that sell nothing."""
    reads_marketing: bool = False
    """Whether it needs each product's `price_path` and `advertising_path`."""
    warm_up: OwnOptions | None = None
    """Options under which a small fit loads the kernels that it uses."""

    @property
    def is_rule(self) -> bool:
        return self.rule is not None
