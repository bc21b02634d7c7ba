"""What a refresh leaves for the planner to look at."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.analysis.attention import (
    LOOKALIKE,
    RESTATED,
    STILL_INCOMPLETE,
    Finding,
    Refresh,
    joined_by_money,
    needs_attention,
)
from engine.analysis.refresh_findings import changes_in_sales
from engine.analysis.supply_findings import supply_findings
from engine.core.market import Market
from engine.files.project.contents import Project
from engine.planning.versions import version_of
from engine.supply.plan import SupplyPlan
from engine.workflow.ordering import supply_plan_of

# These say that figures have just changed, which is news even where they have changed before.
_OF_ONE_REFRESH = (RESTATED, STILL_INCOMPLETE)


def findings_of(project: Project, supply_plan: SupplyPlan | None = None) -> list[Finding]:
    """A `supply_plan` that is given spares making it again."""
    assert project.result
    forecast, done = project.result.forecast, set(project.reviewed)
    findings = needs_attention(forecast, project.versions, project.refresh, done)
    if plan := supply_plan or supply_plan_of(project):
        of_supply = [finding for finding in supply_findings(plan) if done.isdisjoint(finding.keys)]
        return joined_by_money(findings, of_supply, forecast)
    return findings


def with_findings(project: Project, before: Project, old: Market | None, new: Market | None) -> Project:
    """`old` and `new` are the markets on either side of a refresh, unless their tables have problems."""
    if project.tables.sales == before.tables.sales:
        return project
    findings = tuple(changes_in_sales(old, new)) if old and new and old.periods else ()
    last_forecast = version_of(before.result.forecast, "", "") if before.result else None
    found_anew = {key for finding in findings if finding.kind in _OF_ONE_REFRESH for key in finding.keys}
    return replace(
        project,
        refresh=Refresh((*findings, *_unanswered(project, findings)), last_forecast),
        reviewed=tuple(key for key in project.reviewed if key not in found_anew),
    )


def with_done(project: Project, keys: Iterable[str]) -> Project:
    return replace(project, reviewed=tuple(dict.fromkeys([*project.reviewed, *sorted(keys)])))


def _unanswered(project: Project, newer: Sequence[Finding]) -> list[Finding]:
    """A period fills up only once, and a product is new only once, so these findings last through later refreshes."""
    settled = {*project.reviewed, *(key for finding in newer for key in finding.keys)}
    earlier = project.refresh.findings if project.refresh else ()
    return [
        finding
        for finding in earlier
        if finding.kind in (STILL_INCOMPLETE, LOOKALIKE) and settled.isdisjoint(finding.keys)
    ]
