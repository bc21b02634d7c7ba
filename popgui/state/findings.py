"""What needs attention in the open project, and its supply plan. Several pages show each, so it is worked out once."""

import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from engine.analysis.attention import Finding
from engine.files.project.contents import NO_TABLES
from engine.supply.plan import SupplyPlan
from engine.tables.registry import OF_SUPPLY
from engine.workflow.ordering import supply_plan_of
from engine.workflow.review import findings_of
from popgui.state.document import Document

Kept = TypeVar("Kept")


class _Memory(Generic[Kept]):
    """Keeps one result for as long as the objects that it `depends_on` are the same."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._kept: tuple[tuple[object, ...], Kept] | None = None

    @property
    def depends_on(self) -> tuple[object, ...]:
        raise NotImplementedError

    @property
    def are_known(self) -> bool:
        return self._kept is not None and all(map(operator.is_, self._kept[0], self.depends_on))

    def _remembering(self, make: Callable[[], Kept]) -> Callable[[], Kept]:
        """The function may be called on another thread."""
        state, known = self.depends_on, self._kept if self.are_known else None

        def remembered() -> Kept:
            self._kept = kept = known or (state, make())
            return kept[1]

        return remembered


class Supplies(_Memory[SupplyPlan | None]):
    @property
    def depends_on(self) -> tuple[object, ...]:
        project = self._document.project
        tables = project.result.tables if project.result else NO_TABLES
        return self._document.forecast, project.service_level, *map(tables.table, OF_SUPPLY)

    def planner(self) -> Callable[[], SupplyPlan | None]:
        project = self._document.project
        return self._remembering(lambda: supply_plan_of(project))


class Findings(_Memory[list[Finding]]):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.supplies = Supplies(document)

    @property
    def depends_on(self) -> tuple[object, ...]:
        project = self._document.project
        return *self.supplies.depends_on, project.versions, project.refresh

    def finder(self) -> Callable[[], list[Finding]]:
        """What is done is left out."""
        project, plan = self._document.project, self.supplies.planner()
        find, done = (
            self._remembering(lambda: findings_of(replace(project, reviewed=()), plan())),
            set(project.reviewed),
        )
        return lambda: [finding for finding in find() if done.isdisjoint(finding.keys)]
