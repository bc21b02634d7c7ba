"""The conflicts that refreshes have left open, and how the planner settles them."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import PureWindowsPath

from engine.core.errors import InputError
from engine.core.notes import Note, about_refresh
from engine.files.project.contents import NO_TABLES, MergeLog, Project, Source
from engine.tables.merging.conflicts import Conflict, Sides
from engine.tables.validation import check
from engine.workflow.identity import under_todays_names
from engine.workflow.table_edits import regrouped_by_hand


def _sides(project: Project, conflicts: Iterable[Conflict]) -> dict[str, Sides]:
    """By the path of each of their files whose reading is still kept."""
    paths = {conflict.source for conflict in conflicts}
    return {
        source.path: Sides(project.tables, under_todays_names(source.tables, project.tables))
        for source in (*project.sources, *project.stock_sources)
        if source.path in paths and source.tables != NO_TABLES
    }


def open_conflicts(project: Project) -> dict[Conflict, Note]:
    """Each as it stands now. One that an edit has ended is left out."""
    conflicts = project.merge_log.conflicts
    sides = _sides(project, conflicts)
    notes = {
        conflict: sides[conflict.source].note(conflict, PureWindowsPath(conflict.source).name or "the paste")
        for conflict in conflicts
        if conflict.source in sides
    }
    return {conflict: note for conflict, note in notes.items() if note}


def with_earlier_conflicts(
    project: Project, new: Collection[Conflict], latest: Source, replaced: Source | None
) -> tuple[Conflict, ...]:
    """The `new` ones of the `latest` file, and the earlier ones, of which it takes over those that it speaks of."""
    earlier = project.merge_log.conflicts
    if not (new or earlier):
        return ()
    sides = Sides(project.tables, under_todays_names(latest.tables, project.tables))
    by_place = {}
    for conflict in earlier:
        is_taken_over = sides.difference(conflict).theirs is not None or (
            replaced is not None and replaced.path == conflict.source
        )
        if is_taken_over or conflict.source != latest.path:
            by_place[sides.place(conflict)] = replace(conflict, source=latest.path) if is_taken_over else conflict
    by_place |= {sides.place(conflict): replace(conflict, source=latest.path) for conflict in new}
    return tuple(open_conflicts(replace(project, merge_log=MergeLog(conflicts=tuple(by_place.values())))))


def settled(project: Project, for_the_files: Collection[Conflict]) -> Project:
    """With the files' side in these conflicts, and the planner's in all others."""
    after = project
    for path in _sides(project, for_the_files):
        chosen = [conflict for conflict in for_the_files if conflict.source == path]
        after = regrouped_by_hand(after, _sides(after, chosen)[path].with_files_side(chosen))
    if for_the_files and (problems := check(after.tables)[1]) and not check(project.tables)[1]:
        raise InputError(f"That cannot be taken as things stand. {problems[0]} Nothing was changed.")
    notes = after.merge_log.notes
    if for_the_files:
        news = (note for note in notes if note != about_refresh.unchanged())
        notes = (*news, about_refresh.conflicts_taken(len(for_the_files)))
    return replace(after, merge_log=replace(after.merge_log, notes=notes, conflicts=()))
