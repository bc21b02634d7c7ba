"""Stock and open orders from files of their own. They are merged like the sales, and renewed with them."""

import contextlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from engine.core.errors import InputError
from engine.core.notes import Note, about_refresh, about_supply, listed
from engine.files.project.contents import NO_TABLES, MergeLog, Project, Source
from engine.files.reading.choices import EVERY_VALUE, ImportChoices, Pairs
from engine.files.reading.formats.bundles import fingerprint_of, open_content, read_content
from engine.files.reading.formats.grid import Book
from engine.files.reading.workbook.stock_columns import SUPPLY
from engine.files.reading.workbook.stock_sheets import columns_of, layouts_in, read_stock
from engine.tables.cells import name_key
from engine.tables.merging.conflicts import Conflict, conflict_at
from engine.tables.merging.lines import copied, lines_of, table_of
from engine.tables.merging.news import what_was_taken
from engine.tables.merging.periods import Periods
from engine.tables.merging.three_way import Difference, States, ThreeWay
from engine.tables.registry import OF_SUPPLY, SPECS, Tables
from engine.tables.validation import check, check_supply
from engine.workflow.identity import under_todays_names, with_aliases_resolved
from engine.workflow.settling import with_earlier_conflicts

_ON_HAND = SPECS[SUPPLY].header.index("On hand")


@dataclass(frozen=True, eq=False)
class StockFile:
    """An opened file, or several that are added up, and the `choices` with which it is to be read."""

    paths: tuple[Path, ...]
    book: Book
    choices: ImportChoices

    @staticmethod
    def open(paths: Sequence[Path], choices: ImportChoices) -> "StockFile":
        return StockFile(tuple(paths), open_content(paths[0].name, read_content(*paths), choices), choices)

    def with_choices(self, **changes: Any) -> "StockFile":
        return replace(self, choices=replace(self.choices, **changes))

    def added_to(self, source: Source) -> "StockFile":
        """Together with the files of that source, of which it may be one."""
        paths = list(dict.fromkeys([*source.paths, *(path.resolve() for path in self.paths)]))
        return self if len(paths) == 1 else StockFile.open(paths, self.choices)


def open_stock(project: Project, path: Path) -> StockFile:
    """With the choices that it was read with before; or else what has been said of the other files of stock."""
    sources = project.stock_sources
    if same := _source_at(project, path):
        return StockFile.open([path], same.choices)
    file = StockFile.open([path], ImportChoices(unknown=sources[0].choices.unknown if sources else None))
    with contextlib.suppress(InputError):
        for source in sources:
            alike = file.with_choices(stock_columns=source.choices.stock_columns)
            if source.choices.stock_columns and earlier_source(project, alike):
                return alike
    return file


def earlier_source(project: Project, file: StockFile) -> Source | None:
    """The one whose place this file would take: the same, or one with its headings."""
    return _source_at(project, file.paths[0]) or _source_with(
        project, columns_of(layouts_in(file.book, project.tables.naming, file.choices))
    )


def with_stock_from(project: Project, file: StockFile) -> Project:
    """It takes the place of the `earlier_source`, and the `merge_log` says what was done."""
    ours, paths, choices = project.tables, file.paths, file.choices
    market, problems = check(ours)
    if market is None:
        raise InputError(f"Mend this first. {problems[0]}")
    reading = read_stock(file.book, ours, market, replace(choices, sheet=EVERY_VALUE) if paths[1:] else choices)
    earlier = _source_at(project, paths[0]) or _source_with(project, reading.columns)
    last = with_aliases_resolved(earlier.tables if earlier else NO_TABLES, ours)
    now = with_aliases_resolved(replace(NO_TABLES, **reading.tables), ours)  # type: ignore[arg-type]
    now, sold_out = _with_none_on_hand(now, last) if SUPPLY in reading.tables else (now, [])

    tables, filed, taken, conflicts = _merged(ours, under_todays_names(project.filed, ours), last, now, reading.tables)
    if problems := check_supply(tables, market)[1]:
        raise InputError(f"{paths[0].name} does not go with your own entries. {problems[0]} Nothing was changed.")
    news, details = what_was_taken(ours, tables, {"sales": [], **taken}, Periods(ours.sales))
    first, *more = (str(path.resolve()) for path in paths)
    source = Source(first, choices, reading.notes, file.book.fingerprint, reading.columns, now, more_paths=tuple(more))
    notes = [note for note in reading.notes if earlier is None or note not in earlier.notes]
    if earlier and not set(earlier.paths) <= set(source.paths):
        notes.append(about_supply.takes_the_place_of(files_of(earlier)))
    notes += news or ([] if conflicts else [about_refresh.unchanged()])
    notes += [about_supply.no_longer_listed(sold_out)] if sold_out else []
    others = (other for other in project.stock_sources if other is not earlier)
    after = replace(project, tables=tables, filed=filed, stock_sources=(source, *others))
    still_open = with_earlier_conflicts(after, conflicts, source, earlier)
    return replace(after, merge_log=MergeLog(tuple(notes), tuple(details), conflicts=still_open))


def with_stock_renewed(project: Project, before: Project) -> Project:
    """After a refresh of the sales, each file of stock that has changed is read again."""
    for source in project.stock_sources[::-1]:
        try:
            if fingerprint_of(read_content(*source.paths)) != source.fingerprint:
                renewed = with_stock_from(project, StockFile.open(source.paths, source.choices))
                project = with_both_logs(project, renewed)
        except InputError as error:
            project = _with_note(project, about_supply.file_not_read(files_of(source), str(error)))
    on_hand, as_before = (tables.supply.column("On hand") for tables in (project.tables, before.tables))
    has_new_periods = any(note.code == about_refresh.new_periods(1).code for note in project.merge_log.notes)
    if has_new_periods and any(on_hand) and on_hand == as_before:
        return _with_note(project, about_supply.not_renewed())
    return project


def with_both_logs(earlier: Project, later: Project) -> Project:
    """The `later` project, whose log also tells of the merge that made the `earlier`."""
    first, second, unchanged = earlier.merge_log, later.merge_log, about_refresh.unchanged()
    outdated = unchanged, *([about_supply.not_renewed()] if later.tables.supply != earlier.tables.supply else [])
    notes = tuple(note for note in (*first.notes, *second.notes) if note not in outdated) or (unchanged,)
    log = replace(first, notes=notes, details=(*first.details, *second.details), conflicts=second.conflicts)
    return replace(later, merge_log=log)


def files_of(source: Source) -> str:
    """A project may have been saved on another system."""
    return listed([PureWindowsPath(path).name for path in source.paths])


def _with_note(project: Project, note: Note) -> Project:
    return replace(project, merge_log=replace(project.merge_log, notes=(*project.merge_log.notes, note)))


def _source_at(project: Project, path: Path) -> Source | None:
    return next((source for source in project.stock_sources if path.resolve() in source.paths), None)


def _source_with(project: Project, columns: Pairs) -> Source | None:
    return next((source for source in project.stock_sources if source.columns == columns), None)


def _with_none_on_hand(now: Tables, last: Tables) -> tuple[Tables, list[str]]:
    """A stock report lists only what is in stock. Also the products that have just dropped out of it."""
    listed = set(map(name_key, now.supply.column("Product")))
    dropped = [row for row in last.supply.rows if name_key(row[0]) not in listed and row[_ON_HAND] is not None]
    emptied = [(*row[:_ON_HAND], 0.0, *row[_ON_HAND + 1 :]) for row in dropped]
    sold_out = list(dict.fromkeys(str(row[0]) for row in dropped if row[_ON_HAND]))
    return now.with_table(SUPPLY, now.supply.with_rows(emptied)), sold_out


def _merged(
    ours: Tables, filed: Tables, last: Tables, now: Tables, sheets: Collection[str]
) -> tuple[Tables, Tables, dict[str, list[Difference]], list[Conflict]]:
    """The project's tables and what is filed, what was taken, and the conflicts."""
    periods, taken, conflicts = Periods(ours.sales), {}, []
    for spec in (SPECS[name] for name in OF_SUPPLY if name in sheets):
        states = States(*(lines_of(spec, tables.table(spec.name), periods) for tables in (ours, filed, last, now)))
        as_typed, merge = copied(states.ours), ThreeWay(states, are_records=True)
        merge.run()
        if states.ours != as_typed:
            ours = ours.with_table(spec.name, table_of(spec, states.ours, periods))
        filed = filed.with_table(spec.name, table_of(spec, states.filed, periods))
        taken[spec.name] = merge.taken
        conflicts += [conflict_at(spec, difference, periods) for difference in merge.conflicts]
    return ours, filed, taken, conflicts
