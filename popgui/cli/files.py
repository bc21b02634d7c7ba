"""Read the file that a command is given."""

from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path

from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import about_refresh, about_workbook
from engine.files.project.contents import MergeLog, Project
from engine.files.project.storage import ENDING, is_project, open_project
from engine.files.reading.choices import PAIRED, ImportChoices, pairs_in
from engine.files.reading.formats.bundles import name_of, read_content
from engine.files.reading.importing import Attempt, attempt
from engine.files.reading.overview import FOLLOWING, LEADING, columns_read
from engine.reports.market import sketch
from engine.tables.cells import name_key
from engine.tables.validation import build_market, supply_in
from engine.workflow.settling import open_conflicts
from engine.workflow.sources import changed_source, new_project
from engine.workflow.stock_files import earlier_source, open_stock, with_both_logs, with_stock_from
from popgui.cli.advice import with_offers

_FOR_STOCK_TOO = ("unknown", "decimal", "dates", "duplicates")


def load(options: Namespace) -> tuple[Project, Market, dict[str, str]]:
    """Also which column has which role, in words, unless it is a project or in the workbook's own layout."""
    project, market, columns = _load_sales(options)
    if not getattr(options, "stock", None):
        return project, market, columns
    project = with_stock_files(project, options)
    notes = *market.notes, *project.merge_log.notes, *open_conflicts(project).values()
    return project, replace(market, supply=supply_in(project.tables, market), notes=notes), columns


def with_stock_files(project: Project, options: Namespace, follows_sales: bool = False) -> Project:
    """Of the flags for reading, those for marks and dates hold for these files too. One log tells of them all.

    Files with the same headings are added up.
    """
    if not follows_sales:
        project = replace(project, merge_log=MergeLog(conflicts=project.merge_log.conflicts))
    given = {name: value for name in _FOR_STOCK_TOO if (value := getattr(options, name))}
    given |= {"stock_columns": tuple(options.stock_columns)} if options.stock_columns else {}
    taken = set[Path]()
    for path in options.stock:
        file = open_stock(project, path).with_choices(**given)
        earlier = earlier_source(project, file)
        if earlier and (path.resolve() in earlier.paths or taken & set(earlier.paths)):
            file = file.added_to(earlier)
        project = with_both_logs(project, with_stock_from(project, file))
        taken.add(path.resolve())
    read = {(meaning, name_key(heading)) for source in project.stock_sources for heading, meaning in source.columns}
    for meaning, heading in options.stock_columns:
        if heading and (meaning, name_key(heading)) not in read:
            raise InputError(f"No file of stock has a column “{heading}” that can be read as {meaning}.")
    return project


def _load_sales(options: Namespace) -> tuple[Project, Market, dict[str, str]]:
    if is_project(options.file):
        if options.more:
            raise InputError("A project is read alone. To bring files into it, use: popgui refresh PROJECT FILE")
        project = open_project(options.file)
        return project, market_of(project), {}
    read = read_sheet([options.file, *options.more], with_flags_given(ImportChoices(), options))
    assert read.imported
    project = new_project(read, options.file)
    market = read.imported.checked_market()
    is_for_the_window = getattr(options, "output", None) and options.output.suffix.lower() == ENDING
    columns = {} if read.imported.is_workbook and options.command != "inspect" else columns_read(read)
    return project, market if is_for_the_window else replace(market, notes=with_offers(market.notes)), columns


def reading_text(market: Market, columns: dict[str, str]) -> str:
    titles = LEADING | FOLLOWING
    return "\n".join([*(f"{titles[role]}: {text}" for role, text in columns.items()), sketch(market)])


def market_of(project: Project) -> Market:
    market = build_market(project.tables)
    notes = [about_workbook.unknown_parts(project.unread)] if project.unread else []
    if path := changed_source(project):
        notes.append(about_refresh.source_changed(path.name))
    return replace(market, notes=(*notes, *market.notes))


def with_flags_given(choices: ImportChoices, options: Namespace) -> ImportChoices:
    names = [field.name for field in fields(ImportChoices) if field.name not in PAIRED]
    given = {name: value for name in names if (value := getattr(options, name)) is not None}
    if len(given.get("sheet", ())) == 1:
        given["sheet"] = given["sheet"][0]
    elif "sheet" in given:
        given["sheet"] = tuple(given["sheet"])
    for name, texts in {"roles": options.role, "only": options.only, "packs": options.pack}.items():
        pairs = tuple(pair for text in texts for pair in pairs_in(name, text))
        given[name] = (*(pair for pair in getattr(choices, name) if pair[0] not in dict(pairs)), *pairs)
    return replace(choices, **given)


def read_sheet(paths: list[Path], choices: ImportChoices) -> Attempt:
    read = attempt(name_of(paths), read_content(*paths), choices)
    if read.error:
        raise read.error
    return read
