"""What needs attention in the open project. Several pages show it, so it is worked out once."""

import operator
from collections.abc import Callable
from dataclasses import replace

from engine.analysis.attention import Finding
from engine.workflow.review import findings_of
from popgui.state.document import Document


class Findings:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._known: tuple[tuple[object, ...], list[Finding]] = (), []

    @property
    def depends_on(self) -> tuple[object, ...]:
        project = self._document.project
        return self._document.forecast, project.versions, project.refresh

    @property
    def are_known(self) -> bool:
        return len(self._known[0]) > 0 and all(map(operator.is_, self._known[0], self.depends_on))

    def finder(self) -> Callable[[], list[Finding]]:
        """It may be called on another thread. What is done is left out."""
        project, state, are_known, known = self._document.project, self.depends_on, self.are_known, self._known[1]

        def find() -> list[Finding]:
            found, done = known if are_known else findings_of(replace(project, reviewed=())), set(project.reviewed)
            self._known = state, found
            return [finding for finding in found if done.isdisjoint(finding.keys)]

        return find
