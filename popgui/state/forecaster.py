"""Run the fit for the document, and keep its plan up to date."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from engine.core.progress import Progress
from engine.files.project.contents import Result
from engine.planning.plan.making import make_plan
from engine.planning.plan.parts import Plan
from engine.planning.run import forecast
from engine.planning.scenarios.outcomes import with_predictor
from engine.planning.settings import with_model
from engine.planning.warm_up import ready_to_show
from engine.tables.grouping import with_own_model
from popgui.state.document import Document
from popgui.state.findings import Findings
from popgui.state.tasks import Runner, after_painting
from popgui.state.viewpoint import Viewpoint


def finish_typing() -> None:
    """A field or cell takes its text when it loses the focus, which a shortcut alone does not cause."""
    if widget := QApplication.focusWidget():
        parent = widget.parentWidget()
        widget.clearFocus()
        (widget if widget.isVisible() or not parent else parent).setFocus()


class Forecaster(QObject):
    """`blocked` is emitted instead of starting while the tables have problems; `finished` after each fit."""

    blocked = Signal()
    finished = Signal(bool)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.settings_error = ""
        self._planned: tuple[Result | None, float] | None = None
        self.runner, self._replanning = Runner(self), Runner(self)
        self.viewpoint, self.findings = Viewpoint(document, self), Findings(document)
        self._replanning.failed.connect(self.runner.failed)
        document.opened.connect(self.runner.cancel)
        document.opened.connect(self._replanning.cancel)
        document.changed.connect(self._keep_the_plan_current)

    def start(self, show: bool = False, then: Callable[[], object] | None = None) -> None:
        """`show` asks for the Forecast tab afterwards, whichever is open. `then` is done in place of `finished`."""
        finish_typing()
        if self._document.postpones(lambda: self.start(show, then)):
            return
        market, project = self._document.market, self._document.project
        if market is None:
            self.blocked.emit()
            return
        if self.settings_error:
            self.runner.failed.emit(self.settings_error)
            return

        previous = self._document.forecast

        def work(progress: Progress) -> tuple[Result, Plan]:
            result = forecast(market, project.settings, progress.part(0, 0.9), previous=previous)
            result = ready_to_show(result, project.tables)
            return Result(result, project.tables), make_plan(result, project.service_level, progress.part(0.9, 1))

        def done(outcome: tuple[Result, Plan]) -> None:
            self._replanning.cancel()
            self._document.set_result(*outcome)
            if then:
                then()
            else:
                self.finished.emit(show)

        self.runner.start(work, done, "Starting")

    def renew(self) -> None:
        """Make an outdated forecast again. The planner stays where they are."""
        if self._document.outdated_by:
            self.start(then=lambda: None)

    def start_with(self, model: str, show: bool = False) -> None:
        """With one of several families in view, the model becomes that family's own."""
        document, family = self._document, self._document.scope.family
        if family and document.market and len(document.market.columns_of) > 1:
            document.edit("Change Model", tables=with_own_model(document.project.tables, family, model))
        else:
            document.edit("Change Model", settings=with_model(document.project.settings, model))
        self.start(show)

    def prepare_for_scenarios(self) -> None:
        """Fit the model of a forecast that was read from a project once more."""
        self._replan(refit=True)

    def _keep_the_plan_current(self) -> None:
        project, plan = self._document.project, self._document.plan
        is_current = plan is not None and plan.service_level == project.service_level
        is_under_way = self._replanning.busy and self._planned == (project.result, project.service_level)
        if is_current and not is_under_way:
            self._replanning.cancel()
        elif project.result and not is_under_way:
            self._replan(refit=False)

    def _replan(self, refit: bool) -> None:
        result, level = self._document.project.result, self._document.project.service_level
        self._planned = result, level

        def work(progress: Progress) -> tuple[Result, Plan]:
            assert result
            fitted = with_predictor(result.forecast, progress) if refit else result.forecast
            return Result(ready_to_show(fitted, result.tables), result.tables), make_plan(fitted, level, progress)

        self._replanning.start(
            after_painting(work) if self._document.is_large else work,
            lambda outcome: self._document.set_result(*outcome),
        )
