"""The commands of the planner's month, which work on a saved project. Each returns the text to print."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.analysis.tracking import Tracking
from engine.core.errors import InputError, UnreadableTable
from engine.core.notes import Note, counted
from engine.files.guards import fingerprint
from engine.files.project.contents import Project, Result
from engine.files.project.storage import ENDING, is_project, open_project, unread_warning
from engine.files.reading.formats.bundles import name_of, read_content
from engine.files.reading.importing import Attempt
from engine.files.reading.workbook.returned_grid import edits_in_file
from engine.planning.plan.making import make_plan
from engine.planning.result import Scope
from engine.planning.run import forecast
from engine.planning.scoping import scope_named, through
from engine.reports.as_json import findings_json, json_text, report_json, tracking_json
from engine.reports.base import Report, as_text
from engine.reports.outlook import budget_listing, headline, on_the_budget
from engine.reports.tracking import attention_listing, nothing_to_track, tracking_reports
from engine.tables.validation import build_market
from engine.workflow.budgeting import read_budget, with_budget_from, with_budget_pinned
from engine.workflow.colleagues import still_open, with_grid_edits
from engine.workflow.identity import with_name_changed
from engine.workflow.joining import with_products_merged
from engine.workflow.publishing import cautions_on_publishing, new_version, suggested_name
from engine.workflow.refresh import refreshed, summary_of
from engine.workflow.review import findings_of
from engine.workflow.saving import save_safely
from engine.workflow.settling import open_conflicts, settled
from engine.workflow.sources import read_again
from popgui.cli.advice import with_offers
from popgui.cli.files import market_of, with_flags_given, with_stock_files

_MOST_FINDINGS, _MOST_CONFLICTS = 10, 20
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
    commands = {
        "refresh": _refresh,
        "publish": _publish,
        "edits": _edits,
        "rename": _rename,
        "merge": _merge,
        "budget": _budget,
    }
    return commands[options.command](project, options, save)


def _forecasted(project: Project) -> tuple[Project, list[str]]:
    """The project with a new forecast, and its warnings."""
    previous = project.result.forecast if project.result else None
    result = forecast(market_of(project), project.settings, previous=previous)
    return replace(project, result=Result(result, project.tables)), [note.text for note in result.notes if note.warning]


def _refresh(old: Project, options: Namespace, save: Save) -> str:
    paths = [options.file, *options.more] if options.file else old.source.paths if old.source else []
    if not (paths or options.stock):
        raise InputError("This project's sales came from no file. Name one: popgui refresh PROJECT FILE")
    project, reading_notes = old, tuple[Note, ...]()
    if paths:
        read = _read_again(old, paths, options)
        assert read.imported
        project, reading_notes = refreshed(old, read, paths[0], options.history), read.imported.notes
    project = with_stock_files(project, options, follows_sales=bool(paths))
    if options.conflicts:
        project = settled(project, project.merge_log.conflicts if options.conflicts == "file" else ())
    project, warnings = _forecasted(_with_stale_analyses(project, old))
    save(project)
    log, findings = project.merge_log, findings_of(project)
    summary = summary_of(log)
    warnings = [note.text for note in (*log.set_aside, *with_offers(reading_notes)) if note.warning] + warnings
    conflicts = [note.text for note in open_conflicts(project).values()]
    if options.json:
        return json_text(
            {
                "summary": summary,
                "changes": [note.text for note in log.details],
                "conflicts": conflicts,
                "warnings": warnings,
                "attention": findings_json(findings),
            }
        )
    if conflicts:
        conflicts[_MOST_CONFLICTS:] = ["To settle them all, refresh again with --conflicts mine or --conflicts file."]
    assert project.result
    tables = (attention_listing(findings, project.result.forecast, _MOST_FINDINGS),) if findings else ()
    return as_text(
        Report(
            "Refresh",
            tables,
            summary="\n".join([summary, *conflicts, *(text for text in warnings if text not in summary)]),
        )
    )


def _read_again(project: Project, paths: list[Path], options: Namespace) -> Attempt:
    rereading = read_again(
        project, name_of(paths), read_content(*paths), paths[0], partial(with_flags_given, options=options)
    )
    read = rereading.read
    if read.error:
        raise read.error
    if rereading.doubts:
        raise UnreadableTable(rereading.doubts[0].text, "roles")
    if read.imported and read.imported.has_bad_sales:
        read.imported.checked_market()  # It names the bad cell as it stands in the file.
    return read


def _with_stale_analyses(project: Project, old: Project) -> Project:
    if project.tables.fit_alike(old.tables):
        return project
    return replace(project, analyses=tuple(replace(analysis, stale=True) for analysis in project.analyses))


def _rename(old: Project, options: Namespace, save: Save) -> str:
    named = old.tables.naming.meaning(options.name)
    if not (named and named.name):
        raise InputError(f"There is no product, family or group “{options.name}”.")
    project = with_name_changed(old, named.level, named.name, options.new_name)
    return _saved(
        project, old, f"The {named.level} {named.name} is now called {options.new_name.strip()}.", options, save
    )


def _merge(old: Project, options: Namespace, save: Save) -> str:
    project, notes = with_products_merged(old, options.product, options.into)
    summary = " ".join([f"{options.product} is now a part of {options.into}.", *(note.text for note in notes)])
    return _saved(project, old, summary, options, save)


def _saved(project: Project, old: Project, summary: str, options: Namespace, save: Save) -> str:
    project, warnings = _forecasted(_with_stale_analyses(project, old))
    save(project)
    return json_text({"summary": summary, "warnings": warnings}) if options.json else "\n".join([summary, *warnings])


def _publish(project: Project, options: Namespace, save: Save) -> str:
    project, warnings = _forecasted(project)
    assert project.result
    warnings = list(dict.fromkeys([*(note.text for note in cautions_on_publishing(project)), *warnings]))
    version = new_version(project, suggested_name(project) if options.name is None else options.name)
    save(replace(project, versions=(*project.versions, version)))
    if options.json:
        return json_text({"version": version.name, "published": version.published, "warnings": warnings})
    result = project.result.forecast
    return "\n".join([f"Published “{version.name}”.", headline(result, make_plan(result)), *warnings])


def _budget(project: Project, options: Namespace, save: Save) -> str:
    project = _forecasted(project)[0]
    assert project.result
    if options.version:
        project = with_budget_pinned(project, options.version)
    elif options.file:
        read = read_budget(options.file.name, read_content(options.file), partial(with_flags_given, options=options))
        if read.error:
            raise read.error
        project = with_budget_from(project, read, options.file.stem, options.revenue)
    elif options.remove:
        project = replace(project, budget=None)
    if options.version or options.file or options.remove:
        save(project)
    assert project.result
    seen = through(project.result.forecast, Scope(revenue=options.revenue))
    table, summary = budget_listing(seen, project.budget), on_the_budget(seen, project.budget)
    report = Report(
        "Budget", (table,) if table else (), summary=summary or "There is no budget for the periods to come."
    )
    return json_text(report_json(report)) if options.json else as_text(report)


def _track(project: Project, options: Namespace) -> str:
    market = build_market(project.tables)
    scope = scope_named(market, options.family, options.group)
    is_current = project.result and project.result.tables == project.tables
    seen = through(project.result.forecast, scope) if project.result and is_current else None
    tracking = Tracking.of(seen, project.versions) if seen else Tracking(market, project.versions, scope)
    reports = tracking_reports(tracking, seen)
    if options.json:
        return json_text(tracking_json(tracking, reports))
    return "\n\n".join(filter(None, [nothing_to_track(tracking), *map(as_text, reports)]))


def _edits(project: Project, options: Namespace, save: Save) -> str:
    project = _forecasted(project)[0]
    edits = still_open(project, edits_in_file(options.file))
    if options.accept and edits.changes:
        project = _forecasted(replace(project, tables=with_grid_edits(project, edits.changes, options.file.name)))[0]
        save(project)
    if options.json:
        changes = [vars(edit) for edit in edits.changes]
        return json_text({"edits": changes, "accepted": options.accept, "warnings": list(edits.unread)})
    fate = "taken as overrides" if options.accept else "found. To take them as overrides, add --accept"
    none = "No change can be taken." if edits.unread else "No figure has been changed in the forecast grid."
    summary = f"{counted(len(edits.changes), 'change')} {fate}." if edits.changes else none
    return "\n".join(filter(None, [*map(str, edits.changes), edits.on_the_unread, summary]))
