"""The commands of the planner's month, which work on a saved project. Each returns the text to print."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from engine.analysis.tracking import Tracking
from engine.core.errors import InputError
from engine.core.notes import counted
from engine.files.guards import fingerprint
from engine.files.project.contents import Project, Result
from engine.files.project.storage import ENDING, is_project, open_project, unread_warning
from engine.files.reading.choices import ImportChoices
from engine.files.reading.refreshing import what_changed
from engine.files.reading.workbook.returned_grid import edits_in_file
from engine.planning.families import family_named
from engine.planning.plan import make_plan
from engine.planning.result import Scope
from engine.planning.run import forecast
from engine.planning.scoping import through
from engine.reports.as_json import findings_json, json_text, tracking_json
from engine.reports.base import Report, as_text
from engine.reports.outlook import headline
from engine.reports.tracking import attention_listing, nothing_to_track, tracking_reports
from engine.tables.validation import build_market, check
from engine.workflow.rounds import (
    after_refresh,
    findings_of,
    new_version,
    source_of,
    still_open,
    suggested_name,
    with_grid_edits,
)
from engine.workflow.saving import save_safely
from popgui.cli.advice import with_offers
from popgui.cli.files import market_of, read_sheet, with_flags_given

_MOST_FINDINGS = 10
Save = Callable[[Project], object]


def run_on_project(options: Namespace) -> str:
    if not is_project(options.project):
        raise InputError(f"{options.project.name} is no project. Make one with: popgui forecast FILE -o NAME{ENDING}")
    save = partial(save_safely, target=options.project, known_fingerprint=fingerprint(options.project))
    project = open_project(options.project)
    if options.command == "track":
        return _track(project, options)
    if project.unread:
        raise InputError(f"{unread_warning(project)} Nothing was changed.")
    return {"refresh": _refresh, "publish": _publish, "edits": _edits}[options.command](project, options, save)


def _forecasted(project: Project) -> tuple[Project, list[str]]:
    """The project with a new forecast, and its warnings."""
    previous = project.result.forecast if project.result else None
    result = forecast(market_of(project), project.settings, previous=previous)
    return replace(project, result=Result(result, project.tables)), [own.text for own in result.notes if own.warning]


def _refresh(old: Project, options: Namespace, save: Save) -> str:
    path = options.file or next(iter(old.source_files), None)
    if path is None:
        raise InputError("This project's sales came from no file. Name one: popgui refresh PROJECT FILE")
    try:
        read = read_sheet(path, with_flags_given(old.source.choices if old.source else ImportChoices(), options))
    except InputError:
        if path.resolve() in old.source_files:
            raise
        read = read_sheet(path, with_flags_given(ImportChoices(), options))  # Another file may have another layout.
    assert read.imported
    if read.imported.problems and any(problem.table == "sales" for problem in check(read.imported.tables)[1]):
        read.imported.checked_market()  # It names the bad cell as it stands in the file.
    project = after_refresh(old, check(old.tables)[0], read, source_of(read, path))
    stale = tuple(replace(own, stale=own.stale or not project.tables.fit_alike(old.tables)) for own in old.analyses)
    project, warnings = _forecasted(replace(project, analyses=stale))
    warnings = [note.text for note in with_offers(read.imported.notes) if note.warning] + warnings
    save(project)
    news = what_changed(old.tables, project.tables, read.imported, project.settings)
    findings = findings_of(project)
    if options.json:
        return json_text({"summary": news, "warnings": warnings, "attention": findings_json(findings)})
    tables = (attention_listing(findings, _MOST_FINDINGS),) * bool(findings)
    return as_text(Report("Refresh", tables, summary="\n".join([news, *warnings])))


def _publish(project: Project, options: Namespace, save: Save) -> str:
    project, warnings = _forecasted(project)
    assert project.result
    version = new_version(project, suggested_name(project) if options.name is None else options.name)
    save(replace(project, versions=(*project.versions, version)))
    if options.json:
        return json_text({"version": version.name, "published": version.published, "warnings": warnings})
    result = project.result.forecast
    return "\n".join([f"Published “{version.name}”.", headline(result, make_plan(result)), *warnings])


def _track(project: Project, options: Namespace) -> str:
    market = build_market(project.tables)
    scope = Scope(None if options.family is None else family_named(market, options.family))
    is_current = project.result and project.result.tables == project.tables
    seen = through(project.result.forecast, scope) if project.result and is_current else None
    tracking = Tracking(seen.market if seen else market, project.published, scope)
    reports = tracking_reports(tracking, seen)
    if options.json:
        return json_text(tracking_json(tracking, reports))
    return "\n\n".join(filter(None, [nothing_to_track(tracking), *map(as_text, reports)]))


def _edits(project: Project, options: Namespace, save: Save) -> str:
    project = _forecasted(project)[0]
    edits = still_open(project, edits_in_file(options.file))
    if options.accept and edits.changes:
        project = _forecasted(replace(project, tables=with_grid_edits(project, edits.changes)))[0]
        save(project)
    if options.json:
        changes = [vars(edit) for edit in edits.changes]
        return json_text({"edits": changes, "accepted": options.accept, "warnings": list(edits.unread)})
    fate = "taken as overrides" if options.accept else "found. To take them as overrides, add --accept"
    none = "No change can be taken." if edits.unread else "No figure has been changed in the forecast grid."
    summary = f"{counted(len(edits.changes), 'change')} {fate}." if edits.changes else none
    return "\n".join(filter(None, [*map(str, edits.changes), edits.on_the_unread, summary]))
