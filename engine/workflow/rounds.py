"""The steps of the planner's month that change a project: import, refresh and publish."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import count
from pathlib import Path

from engine.analysis.attention import STILL_INCOMPLETE, Finding, Refresh, needs_attention
from engine.analysis.refresh_findings import changes_in_sales
from engine.core.adjustments import Override
from engine.core.errors import InputError
from engine.core.market import Market
from engine.files.guards import fingerprint
from engine.files.project.contents import Project, Source
from engine.files.reading.importing import Attempt, remembered
from engine.files.reading.refreshing import refreshed
from engine.files.reading.workbook.returned_grid import GridEdit, GridEdits
from engine.planning.overrides.editing import caution_on, obstacles, with_new_overrides
from engine.planning.versions import Version, version_of
from engine.tables.cells import Tables, name_key
from engine.tables.items import ItemNames
from engine.tables.merging import with_changes_of_the_file
from engine.tables.text.period_columns import locate
from engine.tables.validation import check


def source_of(read: Attempt, path: Path | None) -> Source:
    assert read.book and read.imported
    choices, tables = remembered(read.book, read.area, read.choices), read.imported.tables
    return Source(
        str(path.resolve()) if path else "",
        choices,
        read.imported.notes,
        read.book.fingerprint,
        tables.events,
        tables.overrides,
    )


def changed_source(project: Project) -> Path | None:
    """The file that the sales came from, if it is there and no longer what was read."""
    seen = project.source.fingerprint if project.source else ""
    return next((path for path in project.source_files if seen and fingerprint(path) not in (None, seen)), None)


def after_refresh(project: Project, old: Market | None, read: Attempt, source: Source | None) -> Project:
    """With the sales that were `read`. `old` is the market as it stood, unless its tables had problems."""
    assert read.imported
    before, new = project.source or Source(""), read.imported.tables
    tables = refreshed(project.tables.with_products_listed(), read.imported).with_products_listed()
    for name, last_read in (("events", before.events), ("overrides", before.overrides)):
        if name in read.imported.sheets:  # A file without the sheet has not emptied it.
            tables = tables.with_table(
                name, with_changes_of_the_file(name, tables.table(name), last_read, new.table(name))
            )
    renewed = replace(project, tables=tables, source=source)
    if tables.sales == project.tables.sales:
        return renewed
    market = check(tables)[0]
    findings = tuple(changes_in_sales(old, market)) if old and market and old.periods else ()
    findings += _unanswered(project, findings)
    last_forecast = version_of(project.result.forecast, "", "") if project.result else None
    return replace(renewed, refresh=Refresh(findings, last_forecast), reviewed=())


def _unanswered(project: Project, newer: Sequence[Finding]) -> tuple[Finding, ...]:
    """A period fills up only once, so the reminder of its mark must last through later refreshes."""
    settled = {*project.reviewed, *(own.key for own in newer)}
    earlier = project.refresh.findings if project.refresh else ()
    return tuple(own for own in earlier if own.kind == STILL_INCOMPLETE and own.key not in settled)


def findings_of(project: Project) -> list[Finding]:
    assert project.result
    return needs_attention(project.result.forecast, project.published, project.refresh, project.reviewed)


def suggested_name(project: Project) -> str:
    """The first period of the forecast."""
    assert project.result
    period = project.result.forecast.market.timeline.named(project.result.forecast.cutoff)
    taken = {name_key(version.name) for version in project.versions}
    names = (period if number == 1 else f"{period} ({number})" for number in count(1))
    return next(name for name in names if name_key(name) not in taken)


def new_version(project: Project, name: str) -> Version:
    """The project's forecast, as of today."""
    assert project.result
    if not name.strip():
        raise InputError("Give the version a name.")
    if any(name_key(version.name) == name_key(name) for version in project.versions):
        raise InputError(f"There is already a version “{name}”, and it cannot be changed. Choose another name.")
    return version_of(project.result.forecast, name.strip(), date.today().isoformat())


def still_open(project: Project, edits: GridEdits) -> GridEdits:
    """Without the changes to periods that have passed since the workbook went out, and those that cannot hold."""
    assert project.result
    forecast = project.result.forecast
    offered = dict(zip(edits.changes, _as_overrides(forecast.market, edits.changes), strict=True))
    current = {edit: override for edit, override in offered.items() if override.first >= forecast.cutoff}
    refused = obstacles(project.tables, forecast, list(current.values()))
    unread = [
        *(f"{edit}, since {refused[override]}" for edit, override in current.items() if override in refused),
        *(f"{edit}, since that period is over" for edit in offered if edit not in current),
    ]
    changes = [replace(edit, caution=caution_on(own, forecast)) for edit, own in current.items() if own not in refused]
    return GridEdits(tuple(changes), (*unread, *edits.unread))


def _as_overrides(market: Market, edits: Sequence[GridEdit]) -> list[Override]:
    names, overrides = ItemNames(market), []
    for edit in edits:
        item, period = names.item(edit.item), locate(market.timeline, edit.period)
        if item is None:
            raise InputError(f"This project has no product or family “{edit.item}”. Is the workbook another project's?")
        overrides.append(Override(item, period, period, edit.measure, edit.returned, edit.reason))
    return overrides


def with_grid_edits(project: Project, edits: Sequence[GridEdit]) -> Tables:
    """The project's tables, with a colleague's changes as overrides."""
    assert project.result
    forecast = project.result.forecast
    return with_new_overrides(project.tables, forecast, _as_overrides(forecast.market, edits))
