"""Bring a file's news into a project, with one merge for every table."""

from dataclasses import replace
from pathlib import Path

from engine.core.errors import InputError
from engine.core.notes import Note, about_refresh
from engine.files.project.contents import NO_TABLES, MergeLog, Project, Source
from engine.files.reading.choices import ImportChoices
from engine.files.reading.importing import Attempt, Imported
from engine.tables.cells import Table, name_key
from engine.tables.grouping import regrouped, with_family, without_family
from engine.tables.inputs import regions
from engine.tables.merging.bad_rows import without_bad_rows
from engine.tables.merging.merge import Merge
from engine.tables.merging.periods import Periods
from engine.tables.registry import Tables
from engine.tables.renaming import without_products
from engine.tables.validation import check
from engine.workflow.identity import after_regrouping, under_todays_names, with_aliases_resolved
from engine.workflow.merged_parts import parts_in, with_missing_parts, without_lesser_entries
from engine.workflow.order_lists import with_first_period_whole
from engine.workflow.recognising import with_names_of_the_file
from engine.workflow.review import with_findings
from engine.workflow.settling import with_earlier_conflicts
from engine.workflow.sources import known_source, new_warnings, source_of, with_source
from engine.workflow.stock_files import with_stock_renewed


def refreshed(project: Project, read: Attempt, path: Path | None, history: str | None = None) -> Project:
    """`path` is None for a paste. Where sales would be lost, `history` must answer the `Question`."""
    assert read.imported and read.book
    incoming, sheets = _with_its_region(read.imported, project.tables)
    before, name_notes = with_names_of_the_file(_ready(project), incoming)
    ours, earlier = before.tables, known_source(before, path)
    last, filed = (
        under_todays_names(tables, ours) for tables in (earlier.tables if earlier else NO_TABLES, project.filed)
    )
    source, whole_notes = _made_whole(source_of(read, path, incoming), before, earlier, last)
    is_reread = earlier is not None and earlier.fingerprint == source.fingerprint
    forerunner = _forerunner_of(source.tables, before) if path and not earlier and read.imported.is_workbook else None
    now, set_aside = source.tables, list[Note]()
    while True:  # Rows that clash with the project are set aside, until the rest merges cleanly.
        merged = Merge(ours, filed, last, now, sheets, history).run(is_reread, forerunner)
        after = after_regrouping(before, _with_guessed_families(merged.tables, ours, read.choices, earlier))
        market, problems = check(after.tables)
        now, bad_rows = without_bad_rows(now, last, ours, after.tables, problems) if problems else (now, [])
        if not bad_rows:
            break
        set_aside += bad_rows
    if after.tables == ours and not (name_notes or set_aside or merged.conflicts):
        news = [about_refresh.unchanged()]
    else:
        news = [*name_notes, *merged.notes, *whole_notes]
    news += _cautions(project, read.imported)
    after = with_source(replace(after, filed=merged.filed), replace(source, tables=merged.reading), earlier)
    conflicts = with_earlier_conflicts(after, merged.conflicts, after.sources[0], earlier)
    after = replace(after, merge_log=MergeLog(tuple(news), merged.details, tuple(set_aside), conflicts))
    after = with_stock_renewed(after, before) if market else after
    return with_findings(after, before, check(ours)[0], market)


def _cautions(project: Project, imported: Imported) -> list[Note]:
    cautions = [note for note in new_warnings(project, imported) if not note.offer]
    if project.settings.fit_until:
        cautions.append(about_refresh.fit_until(project.settings.fit_until))
    return cautions


def _made_whole(source: Source, project: Project, earlier: Source | None, last: Tables) -> tuple[Source, list[Note]]:
    """The reading under the project's names, with what other files hold of its products and of its first period."""
    ours, parts = project.tables, parts_in(source.tables, project.tables)
    completed = with_missing_parts(
        source.tables, parts, ours, [other for other in project.sources if other is not earlier]
    )
    now = with_aliases_resolved(completed.tables, ours)
    now = without_lesser_entries(now, last, ours, completed.lesser)
    sources = [earlier, *project.sources] if earlier else project.sources
    now, order_days, notes = with_first_period_whole(now, source.order_days.days, ours, sources)
    if completed.products:
        notes.append(about_refresh.parts_added(completed.products))
    return replace(source, tables=now.with_products_listed(), parts=parts, order_days=order_days), notes


def _with_guessed_families(tables: Tables, ours: Tables, choices: ImportChoices, earlier: Source | None) -> Tables:
    """A guess is no word of the file's. It places only new products, unless the planner has just asked for it."""
    if choices.families is None:
        return tables
    is_newly_chosen = earlier is not None and earlier.choices.families != choices.families
    known = set() if is_newly_chosen else set(map(name_key, ours.product_names))
    left_as_they_are = [name for name in without_family(tables) if name_key(name) in known]
    return with_family(regrouped(tables, choices.families), left_as_they_are, None)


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
    tables, place = imported.stated, imported.sales.portfolio.sole_place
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


def _forerunner_of(reading: Tables, project: Project) -> Tables | None:
    """The last reading of the latest file that had most of a new file's products."""
    names = set(map(name_key, reading.sales.header[1:]))
    for source in project.sources:
        if source.path:
            earlier = under_todays_names(source.tables, project.tables)
            earlier_names = set(map(name_key, earlier.sales.header[1:]))
            if len(names & earlier_names) > len(names | earlier_names) / 2:
                return earlier
    return None
