"""The forecast and its plan as the views show them: through the scope that the user has chosen."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from engine.core.errors import PopGUIError
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast, Scope
from engine.planning.scoping import ScopedPlans, available
from popgui.state.document import Document
from popgui.state.tasks import Runner, after_painting

Seen = tuple[Forecast, Plan]
NOT_YET_THERE = "This was not yet there when the forecast was made."
_UNTIL_FREED_MS = 500


class Viewpoint(QObject):
    """Where nothing is `seen` although there is a forecast, `obstacle` says why, unless it is being worked out.

    It is seen again once the `tester` has found how far to trust it.
    """

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self.runner, self.tester = document, Runner(self), Runner(self)
        self.seen: Seen | None = None
        self.obstacle = ""
        self._plans: ScopedPlans | None = None
        self._earlier: ScopedPlans | None = None
        self._plan: Plan | None = None
        self._scope = Scope()
        self.runner.failed.connect(partial(self._show, None))
        document.changed.connect(self._follow)
        document.scope_changed.connect(self._follow)

    def _follow(self) -> None:
        forecast, plan, scope = self._document.forecast, self._document.plan, self._document.scope
        same_result = plan is self._plan and forecast is (self._plans and self._plans.forecast)
        if same_result and scope == self._scope:
            return
        self.runner.cancel()
        if self._document.is_large and not same_result:  # Freeing a large plan takes time, and can wait.
            QTimer.singleShot(_UNTIL_FREED_MS, self, partial(bool, (self._plan, self._earlier)))
        self._plan, self._scope = plan, scope
        if not same_result:
            self.tester.cancel()
            self._earlier = self._plans or self._earlier
            self._plans = ScopedPlans(forecast, plan, self._earlier) if forecast and plan else None
        if self._plans:
            self._look(self._plans, scope)
        else:
            self._show(None)

    def _look(self, plans: ScopedPlans, wanted: Scope) -> None:
        """The data may have changed since the forecast, so that the scope is not in it."""
        scope = available(wanted, plans.forecast.market)
        if plans.awaits_test(scope) and not self.tester.busy:
            self.tester.start(after_painting(plans.test), lambda _: self._look(plans, self._scope))
        if scope.revenue != wanted.revenue:
            self._show(None, "This forecast was made without prices.")
        elif (scope.product or scope.family, scope.group, scope.region) != (
            wanted.product or wanted.family,
            wanted.group,
            wanted.region,
        ):
            self._show(None, NOT_YET_THERE)
        elif not plans.ready(scope):
            self._show(None)
            self.runner.start(partial(plans.seen_through, scope), self._show)
        else:
            try:
                self._show(plans.seen_through(scope))
            except PopGUIError as error:
                self._show(None, str(error))

    def _show(self, seen: Seen | None, obstacle: str = "") -> None:
        self.seen, self.obstacle = seen, obstacle
        self.changed.emit()
