"""The protocol that every model follows."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.curve import Parameter
from engine.market import Market
from engine.progress import Progress
from engine.results import Fit
from engine.settings import Settings


@dataclass(frozen=True)
class Model:
    """`fit(market, settings, periods, progress)` sees only the fit window, and predicts `periods` in all.

    `options` names the settings that it reads; `parameters` lists what the user may fix or bound.
    """

    name: str
    label: str
    description: str
    fit: Callable[[Market, Settings, int, Progress], Fit]
    estimators: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    parameters: Callable[[Market, Settings], tuple[Parameter, ...]] | None = None
