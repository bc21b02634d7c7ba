"""The handle through which long work reports and learns that it should stop."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.core.errors import Cancelled


def _ignore(*_: object) -> None:
    return None


@dataclass(frozen=True)
class Progress:
    """Callbacks run on the working thread. The default handle is silent and never cancels."""

    on_advance: Callable[[float, str], None] = _ignore
    on_improvement: Callable[[float], None] = _ignore
    is_cancelled: Callable[[], bool] = bool

    def check(self) -> None:
        if self.is_cancelled():
            raise Cancelled

    def advance(self, done: float, doing: str = "") -> None:
        """Report the share of the work that is done, from 0 to 1."""
        self.check()
        self.on_advance(done, doing)

    def improve(self, error: float) -> None:
        """Report the best fit error (RMSE) so far, for a live convergence plot."""
        self.check()
        self.on_improvement(error)

    def part(self, start: float, stop: float) -> Progress:
        """A handle for one stage, whose 0 to 1 is our `start` to `stop`."""
        return replace(self, on_advance=lambda done, doing: self.on_advance(start + done * (stop - start), doing))

    def as_step_of(self, doing: str) -> Progress:
        """A handle for one job among several, which tells only how far it has come."""
        return Progress(lambda done, _: self.on_advance(done, doing), is_cancelled=self.is_cancelled)

    def quiet(self) -> Progress:
        """A handle that still cancels but reports nothing."""
        return Progress(is_cancelled=self.is_cancelled)


SILENT = Progress()
