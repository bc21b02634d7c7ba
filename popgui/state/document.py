"""The open project. Every edit goes through `Document.edit`, and can be undone."""

import contextlib
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.core.errors import InputError
from engine.core.market import Market
from engine.files.project.contents import Analysis, LastView, Project, Result
from engine.planning.overrides.editing import following, overrides_in
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast, Scope
from engine.planning.scoping import available
from engine.planning.settings import with_names_of
from engine.planning.versions import Version
from engine.planning.warm_up import ready_to_list
from engine.reports.base import Report
from engine.tables.checking import Problem
from engine.tables.corrections import SalesOverlay
from engine.tables.registry import Tables
from engine.tables.validation import check, check_supply
from popgui.state.tasks import Runner, after_painting

# With more products than this, work that grows with their number is done on another thread.
_MANY_PRODUCTS = 400


class _Edit(QUndoCommand):
    def __init__(self, document: "Document", text: str, changes: dict[str, Any]) -> None:
        super().__init__(text)
        self._document, self._new = document, changes
        self._old = {name: getattr(document.project, name) for name in changes}

    def redo(self) -> None:
        self._document.apply(**self._new)

    def undo(self) -> None:
        self._document.apply(**self._old)


class Document(QObject):
    """`market` is None while the tables have `problems`. `opened` comes before `changed` for a new project.

    `fingerprint` is that of the file at `path` when this window last read or wrote it. The `page` and the
    `scope` are what the user has chosen to look at; they are saved, but are no edits. A forecast has no `plan` while
    that is being worked out.

    In a large project, the `market` and the `problems` follow an edit a moment later.
    """

    changed = Signal()
    opened = Signal()
    scope_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.project = Project()
        self.path: Path | None = None
        self.fingerprint: str | None = None
        self.name = ""
        self.plan: Plan | None = None
        self.market: Market | None = None
        self.problems: list[Problem] = []
        self.scope = Scope()
        self.page = ""
        self.supply_scenario = ""
        self._checker = Runner(self)
        self._checked: Project | None = None
        self._when_checked: Callable[[], object] | None = None
        self._unsaved = False
        self._analysed: dict[str, Tables | None] = {}

    @property
    def forecast(self) -> Forecast | None:
        return self.project.result.forecast if self.project.result else None

    @property
    def is_large(self) -> bool:
        return len(self.project.tables.sales.header) > _MANY_PRODUCTS

    @property
    def checked_market(self) -> Market | None:
        """That of the tables as they are now, for which it may have to wait."""
        self._checker.wait()
        return self.market

    def postpones(self, action: Callable[[], object]) -> bool:
        """While the tables are being checked, it takes the action, to do afterwards."""
        self._when_checked = action if self._checker.busy else None
        return self._checker.busy

    @property
    def to_be_saved(self) -> Project:
        return replace(self.project, view=LastView(self.page, self.scope))

    @property
    def is_blank(self) -> bool:
        return not any(map(any, self.project.tables.sales.rows))

    @property
    def modified(self) -> bool:
        return self._unsaved or not self.undo_stack.isClean()

    @property
    def outdated_by(self) -> str:
        """`data` or `settings` where they have changed since the forecast; else empty."""
        result = self.project.result
        if result and result.tables != self.project.tables:
            return "data"
        return "settings" if result and result.forecast.settings != self.project.settings else ""

    def open(
        self,
        project: Project,
        name: str,
        path: Path | None = None,
        plan: Plan | None = None,
        unsaved: bool = False,
        market: Market | None = None,
        fingerprint: str | None = None,
    ) -> None:
        """`market` spares checking the tables again, where an import has just done so."""
        self.project, self.name, self.path, self.plan, self._unsaved = project, name, path, plan, unsaved
        self.fingerprint, self.scope, self.page = fingerprint, project.view.scope, project.view.page
        self.supply_scenario = ""
        self._analysed = {analysis.key: None if analysis.stale else project.tables for analysis in project.analyses}
        self.undo_stack.clear()
        self._checker.cancel()
        self._when_checked = None
        self._take_check(project, *((market, []) if market else checked_project(project)))
        self.opened.emit()
        self.changed.emit()

    def saved_as(self, path: Path, fingerprint: str | None) -> None:
        self.fingerprint = fingerprint
        self.path, self.name, self._unsaved = path, path.stem, False
        self.undo_stack.setClean()
        self.changed.emit()

    def edit(self, text: str, **changes: Any) -> None:
        """Change fields of the project as one step that the Undo menu calls `text`."""
        if any(getattr(self.project, name) != value for name, value in changes.items()):
            self.undo_stack.push(_Edit(self, text, changes))

    def edit_to(self, text: str, project: Project) -> None:
        """The same, for a project that the engine has made from the present one."""
        parts = {part.name: getattr(project, part.name) for part in fields(Project)}
        self.edit(text, **{name: part for name, part in parts.items() if part is not getattr(self.project, name)})

    def look_at(self, scope: Scope) -> None:
        if scope != self.scope:
            self.scope = scope
            self.scope_changed.emit()

    def set_result(self, result: Result, plan: Plan) -> None:
        # A forecast of an untouched sample is nothing to ask about on closing.
        self._unsaved |= self.path is not None and result.forecast.predicted is not getattr(
            self.forecast, "predicted", None
        )
        self.plan = plan
        self.apply(result=result)

    def add_version(self, version: Version) -> None:
        """No edit, since what is published cannot be taken back."""
        self._unsaved = True
        self.apply(versions=(*self.project.versions, version))

    def analysis(self, key: str) -> Analysis | None:
        return next((analysis for analysis in self.project.analyses if analysis.key == key), None)

    def set_analysis(self, key: str, report: Report, tables: Tables) -> None:
        self._analysed[key] = tables
        self._unsaved |= self.path is not None
        others = tuple(analysis for analysis in self.project.analyses if analysis.key != key)
        self.apply(analyses=(*others, Analysis(key, report)))

    def apply(self, **changes: Any) -> None:
        """For undo commands and results only: edits go through `edit`."""
        self.project = replace(self.project, **changes)
        if changes.keys() & {"tables", "sources"}:
            self._validate()
        if changes.keys() & {"settings", "result"}:
            self._relabel()
        if changes.keys() & {"tables", "result"}:
            self._follow_overrides()
            self._follow_supply()
        if changes.keys() & {"tables", "analyses"}:
            marked = (replace(analysis, stale=self._is_stale(analysis)) for analysis in self.project.analyses)
            self.project = replace(self.project, analyses=tuple(marked))
        self.changed.emit()

    def _is_stale(self, analysis: Analysis) -> bool:
        tables = self._analysed[analysis.key]
        return tables is None or not tables.fit_alike(self.project.tables)

    def _follow_overrides(self) -> None:
        """Overrides need no new fit, but they outdate the plan. Bad ones are left for the check of the tables."""
        result, tables = self.project.result, self.project.tables
        if result and result.tables.overrides != tables.overrides:
            with contextlib.suppress(InputError):
                result = Result(
                    following(result.forecast, tables), result.tables.with_table("overrides", tables.overrides)
                )
                self.project, self.plan = replace(self.project, result=result), None

    def _follow_supply(self) -> None:
        """Nor does the stock need one."""
        result, tables = self.project.result, self.project.tables
        if result is None or (followed := result.tables.with_supply_of(tables)) is result.tables:
            return
        if not check_supply(followed, result.forecast.market)[1]:
            self.project = replace(self.project, result=Result(result.forecast, followed))

    def _relabel(self) -> None:
        """A new unit or currency needs no new forecast."""
        if result := self.project.result:
            named = with_names_of(result.forecast.settings, self.project.settings)
            if named != result.forecast.settings:
                relabelled = replace(result, forecast=replace(result.forecast, settings=named))
                self.project = replace(self.project, result=relabelled)

    def _validate(self) -> None:
        project, before = self.project, self._checked
        self._checker.cancel()
        if self.market and before and _differ_in_overrides_at_most(before, project):
            with contextlib.suppress(InputError):
                overrides = overrides_in(project.tables, self.market)
                if len(overrides) == len(project.tables.overrides.rows):  # So that none has anything to be said of it.
                    self._take_check(project, self.market.with_overrides(list(overrides.values())), [])
                    self._carry_on()
                    return
        if not self.is_large:
            self._take_check(project, *checked_project(project))
            return

        def done(outcome: tuple[Market | None, list[Problem]]) -> None:
            self._take_check(project, *outcome)
            self.changed.emit()
            self._carry_on()

        self._checker.start(after_painting(lambda _: checked_project(project)), done)

    def _take_check(self, project: Project, market: Market | None, problems: list[Problem]) -> None:
        self._checked, self.market, self.problems = project, market, problems
        if market:
            self.scope = available(self.scope, market)

    def _carry_on(self) -> None:
        action, self._when_checked = self._when_checked, None
        if action:
            action()


def _differ_in_overrides_at_most(one: Project, other: Project) -> bool:
    return one.sources is other.sources and replace(one.tables, overrides=other.tables.overrides) == other.tables


def checked_project(project: Project) -> tuple[Market | None, list[Problem]]:
    market, problems = check(project.tables)
    if any(problem.table == "events" for problem in problems):
        problems = list(map(SalesOverlay(project.tables).where_typed, problems))
    if market and project.source:
        market = replace(market, notes=(*project.source.notes, *market.notes))
    if market:
        ready_to_list(market)
    return market, problems
