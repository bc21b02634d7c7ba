"""What a refresh leaves for the planner to look at."""

from collections.abc import Sequence
from dataclasses import replace

from engine.analysis.attention import LOOKALIKE, STILL_INCOMPLETE, Finding, Refresh, needs_attention
from engine.analysis.refresh_findings import changes_in_sales
from engine.core.market import Market
from engine.files.project.contents import Project
from engine.planning.versions import version_of


def findings_of(project: Project) -> list[Finding]:
    assert project.result
    return needs_attention(project.result.forecast, project.versions, project.refresh, project.reviewed)


def with_findings(project: Project, before: Project, old: Market | None, new: Market | None) -> Project:
    """`old` and `new` are the markets on either side of a refresh, unless their tables have problems."""
    if project.tables.sales == before.tables.sales:
        return project
    findings = tuple(changes_in_sales(old, new)) if old and new and old.periods else ()
    last_forecast = version_of(before.result.forecast, "", "") if before.result else None
    return replace(project, refresh=Refresh((*findings, *_unanswered(project, findings)), last_forecast), reviewed=())


def _unanswered(project: Project, newer: Sequence[Finding]) -> list[Finding]:
    """A period fills up only once, and a product is new only once, so these findings last through later refreshes."""
    settled = {*project.reviewed, *(finding.key for finding in newer)}
    earlier = project.refresh.findings if project.refresh else ()
    return [
        finding for finding in earlier if finding.kind in (STILL_INCOMPLETE, LOOKALIKE) and finding.key not in settled
    ]
