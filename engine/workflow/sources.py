"""The files that a project's sales come from: begin a project with one, and read each again as it was read before."""

import contextlib
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from engine.core.errors import InputError
from engine.core.notes import Note, about_refresh
from engine.files.project.contents import NO_TABLES, OrderDays, Project, Source
from engine.files.reading.choices import IGNORE, PERIOD, PRODUCT, ROLES, SALES, ImportChoices, Pairs
from engine.files.reading.formats.bundles import Content, fingerprint_of, read_content
from engine.files.reading.importing import Attempt, Imported, attempt, remembered
from engine.planning.settings import Settings
from engine.tables.registry import SPECS, Tables

# The readings of earlier files are forgotten once they come to so many cells, or so many files.
_MOST_CELLS_KEPT, _MOST_SOURCES = 2_000_000, 24


def new_project(read: Attempt, path: Path | None) -> Project:
    assert read.imported
    tables, stated = read.imported.tables.with_products_listed(), read.imported.stated.with_products_listed()
    return Project(tables, read.imported.settings or Settings(), sources=(source_of(read, path, stated),), filed=stated)


def source_of(read: Attempt, path: Path | None, tables: Tables) -> Source:
    assert read.book and read.imported
    choices = remembered(read.book, read.area, read.choices)
    days = read.imported.sales.days
    where = str(path.resolve()) if path else ""
    return Source(
        where,
        choices,
        read.imported.notes,
        read.book.fingerprint,
        _columns(read),
        tables,
        order_days=OrderDays(days, min(days, default=0)),
        more_paths=tuple(str(other.resolve()) for other in read.book.paths[1:]),
    )


def with_source(project: Project, source: Source, earlier: Source | None) -> Project:
    """It takes the place of the `earlier` reading of the same file, and a paste that of the last paste."""
    sources, cells = [source], 0
    for other in project.sources:
        if other is not earlier and other.path != source.path:
            cells += sum(len(table.rows) * len(table.header) for table in map(other.tables.table, SPECS))
            is_kept = len(sources) == 1 or cells <= _MOST_CELLS_KEPT
            sources.append(
                other if is_kept else replace(other, tables=NO_TABLES, parts=NO_TABLES.sales, order_days=OrderDays())
            )
    return replace(project, sources=tuple(sources[:_MOST_SOURCES]))


def known_source(project: Project, path: Path | None) -> Source | None:
    """The one at that path, or else one of that name that has moved from where it was."""
    if path is None:
        return None
    same = (source for source in project.sources if source.path == str(path.resolve()))
    namesakes = (source for source in project.sources if PureWindowsPath(source.path).name == path.name)
    return next(same, None) or next((source for source in namesakes if not os.path.exists(source.path)), None)  # noqa: PTH110


def changed_source(project: Project) -> Path | None:
    """The file or folder of sales that was read last, or a file of stock, that is no longer what was read."""
    sources = (project.source, *project.stock_sources) if project.source and project.source.path else ()
    for source in sources:
        with contextlib.suppress(InputError):
            if source.fingerprint and fingerprint_of(read_content(*source.paths)) != source.fingerprint:
                return Path(source.path)
    return None


@dataclass(frozen=True)
class Rereading:
    """The `doubts` are columns that have taken the role of one that is gone."""

    read: Attempt
    doubts: tuple[Note, ...] = ()


def read_again(
    project: Project,
    name: str,
    data: Content,
    path: Path | None,
    amended: Callable[[ImportChoices], ImportChoices] = replace,
) -> Rereading:
    """A new file is read like the latest one whose columns it has. `amended` adds what the user chooses now."""
    if source := known_source(project, path):
        read = _in_its_roles(name, data, amended(source.choices), source)
        return Rereading(read, tuple(_stand_ins(read, source)))
    layouts: dict[tuple[ImportChoices, Pairs], Source] = {}
    for source in project.sources:
        layouts.setdefault((source.choices, _leading(source.columns)), source)
    for source in layouts.values():
        read = _in_its_roles(name, data, amended(source.choices if path else _for_a_paste(source.choices)), source)
        if read.imported and dict(_leading(source.columns)).keys() <= dict(_columns(read)).keys():
            return Rereading(read)
    last = project.source.choices if project.source else ImportChoices()
    read = attempt(name, data, amended(ImportChoices(roll_up=last.roll_up, families=last.families)))
    return Rereading(read if read.imported or not last.roll_up else attempt(name, data, amended(ImportChoices())))


def _for_a_paste(choices: ImportChoices) -> ImportChoices:
    return ImportChoices(
        roles=choices.roles,
        only=choices.only,
        packs=choices.packs,
        roll_up=choices.roll_up,
        absent=choices.absent,
        families=choices.families,
    )


def _columns(read: Attempt) -> Pairs:
    """Those of a table whose periods run across are periods, which change from month to month."""
    lines = read.imported.sales.columns.values() if read.imported else ()
    is_across = bool(read.area and read.area.across)
    return tuple((line.key, line.role) for line in lines if not (is_across and line.role in (PERIOD, SALES)))


def _with_a_role(columns: Pairs) -> Pairs:
    """Outside a list, each column of sales is a product, and may come and go."""
    is_list = PRODUCT in dict(columns).values()
    return tuple((heading, role) for heading, role in columns if role != IGNORE and (is_list or role != SALES))


def _leading(columns: Pairs) -> Pairs:
    """Those that say when, what and how many."""
    return tuple((heading, role) for heading, role in _with_a_role(columns) if role in (PERIOD, PRODUCT, SALES))


def _in_its_roles(name: str, data: Content, choices: ImportChoices, source: Source) -> Attempt:
    """Roles that were guessed last time are not guessed anew."""
    read, given = attempt(name, data, choices), dict(choices.roles)
    found = dict(_columns(read))
    earlier = tuple(
        (heading, role)
        for heading, role in _with_a_role(source.columns)
        if heading not in given and role not in given.values() and (heading in found or not read.imported)
    )
    if all(found.get(heading) == role for heading, role in earlier):
        return read
    as_before = attempt(name, data, replace(choices, roles=(*earlier, *choices.roles)), read.book)
    return as_before if as_before.imported or read.imported else read


def _stand_ins(read: Attempt, source: Source) -> Iterator[Note]:
    before, now = dict(source.columns), dict(_columns(read))
    for heading, role in _leading(source.columns):
        if heading not in now and role not in dict(read.choices.roles).values():
            for other in (other for other in now if now[other] == role and before.get(other, role) != role):
                yield about_refresh.column_gone(heading, ROLES[role].lower(), other)


def new_warnings(project: Project, imported: Imported) -> list[Note]:
    """Those that the planner has not met with any file, whatever their counts and cells were then."""

    def gist(note: Note) -> str:
        return re.sub(r"\d[\d,.]*", "", note.text)

    seen = {gist(note) for source in project.sources for note in source.notes}
    return [note for note in imported.notes if note.warning and gist(note) not in seen]


def reasons_to_ask(project: Project, rereading: Rereading) -> list[str]:
    """Why the planner must see the reading before it is merged. None, in most months."""
    imported = rereading.read.imported
    if imported is None:
        return [about_refresh.NOT_READ]
    reasons = [note.text for note in rereading.doubts]
    if imported.has_bad_sales:
        reasons.append(about_refresh.BAD_SALES)
    if any(note.offer for note in new_warnings(project, imported)):
        reasons.append(about_refresh.NEW_CHOICE)
    return reasons
