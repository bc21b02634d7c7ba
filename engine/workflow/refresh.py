"""Bring a file's news into a project, with one merge for every table."""

from dataclasses import replace
from pathlib import Path

from engine.core.errors import InputError
from engine.core.notes import Note, about_refresh
from engine.files.project.contents import NO_TABLES, MergeLog, Project
from engine.files.reading.importing import Attempt, Imported
from engine.tables.cells import Table, name_key
from engine.tables.inputs import regions
from engine.tables.merging.bad_rows import without_bad_rows
from engine.tables.merging.merge import Merge
from engine.tables.merging.periods import Periods
from engine.tables.registry import Tables
from engine.tables.renaming import new_names_of, renamed, without_products
from engine.tables.validation import check
from engine.workflow.identity import after_regrouping, under_todays_names
from engine.workflow.merged_parts import parts_in, with_missing_parts
from engine.workflow.recognising import with_names_of_the_file
from engine.workflow.review import with_findings
from engine.workflow.settling import with_earlier_conflicts
from engine.workflow.sources import known_source, new_warnings, source_of, with_source


def refreshed(project: Project, read: Attempt, path: Path | None, history: str | None = None) -> Project:
    """`path` is None for a paste. Where sales would be lost, `history` must answer the `Question`."""
    assert read.imported and read.book
    incoming, sheets = _with_its_region(read.imported, project.tables)
    before, name_notes = with_names_of_the_file(_ready(project), incoming)
    ours, earlier, old_market = before.tables, known_source(project, path), check(before.tables)[0]
    parts = parts_in(incoming, ours)
    incoming = with_missing_parts(incoming, parts, ours, [source for source in before.sources if source is not earlier])
    now = replace(renamed(incoming, new_names_of(ours.aliases)), identities=ours.identities).with_products_listed()
    last = under_todays_names(earlier.tables if earlier else NO_TABLES, ours)
    filed = under_todays_names(project.filed, ours)
    is_reread = earlier is not None and earlier.fingerprint == read.book.fingerprint
    forerunner = forerunner_of(now, before) if path and not earlier and read.imported.is_workbook else None
    set_aside: list[Note] = []
    while True:
        merged = Merge(ours, filed, last, now, sheets, history).run(is_reread, forerunner)
        after = after_regrouping(before, merged.tables)
        market, problems = check(after.tables)
        now, bad_rows = without_bad_rows(now, last, ours, after.tables, problems) if problems else (now, [])
        if not bad_rows:
            break
        set_aside += bad_rows
    news = [*name_notes, *merged.notes]
    if after.tables == ours and not (name_notes or set_aside or merged.conflicts):
        news.insert(0, about_refresh.unchanged())
    news += [note for note in new_warnings(project, read.imported) if not note.offer]
    if project.settings.fit_until:
        news.append(about_refresh.fit_until(project.settings.fit_until))
    source = replace(source_of(read, path, merged.reading), parts=parts)
    after = with_source(replace(after, filed=merged.filed), source, earlier)
    conflicts = with_earlier_conflicts(after, merged.conflicts, earlier)
    after = replace(after, merge_log=MergeLog(tuple(news), merged.details, tuple(set_aside), conflicts))
    return with_findings(after, before, old_market, market)


def _ready(project: Project) -> Project:
    """The placeholders of a blank Sales table go. Its periods must be readable, since the merge goes by them."""
    tables = project.tables
    if not any(map(any, tables.sales.rows)):
        described = {name_key(row[0]) for row in tables.products.rows if any(row[1:])}
        tables = without_products(tables, (name for name in tables.sales.header[1:] if name_key(name) not in described))
    try:
        Periods(tables.sales)
    except InputError as error:
        raise InputError(f"Mend the periods of the Sales table first. {error}") from None
    return replace(project, tables=tables.with_products_listed())


def _with_its_region(imported: Imported, ours: Tables) -> tuple[Tables, tuple[str, ...]]:
    """A list from just one of the project's regions is read as having none. Here it gets that one back."""
    tables, place = imported.tables, imported.sales.portfolio.sole_place
    if tables.regions.rows or name_key(place) not in map(name_key, ours.regions.column("Region")):
        return tables, imported.sheets
    periods, *columns = zip(*tables.sales.rows, strict=True)
    rows = tuple((name, place, *figures) for name, figures in zip(tables.sales.header[1:], columns, strict=True))
    table = Table((*regions.SPEC.header, *map(str, periods)), rows)
    return replace(tables, regions=table), (*imported.sheets, regions.SPEC.name)


def summary_of(log: MergeLog) -> str:
    notes = list(log.notes)
    if log.conflicts:
        notes.append(about_refresh.conflicts(len(log.conflicts)))
    if log.set_aside:
        notes.append(about_refresh.rows_set_aside(len(log.set_aside)))
    return " ".join(note.text for note in notes)


def forerunner_of(reading: Tables, project: Project) -> Tables | None:
    """The last reading of the latest file that had most of a new file's products."""
    names = set(map(name_key, reading.sales.header[1:]))
    for source in project.sources:
        if source.path:
            earlier = under_todays_names(source.tables, project.tables)
            earlier_names = set(map(name_key, earlier.sales.header[1:]))
            if len(names & earlier_names) > len(names | earlier_names) / 2:
                return earlier
    return None
