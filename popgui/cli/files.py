"""Read the file that a command is given."""

from argparse import Namespace
from dataclasses import fields, replace
from pathlib import Path

from engine.core.market import Market
from engine.core.notes import about_refresh, about_workbook
from engine.files.project.contents import Project
from engine.files.project.storage import is_project, open_project
from engine.files.reading.choices import ImportChoices, pairs_in
from engine.files.reading.formats.opening import read_bytes
from engine.files.reading.importing import Attempt, attempt
from engine.tables.validation import build_market
from engine.workflow.sources import changed_source, new_project
from popgui.cli.advice import with_offers


def load(options: Namespace) -> tuple[Project, Market]:
    if is_project(options.file):
        project = open_project(options.file)
        return project, market_of(project)
    read = read_sheet(options.file, with_flags_given(ImportChoices(), options))
    assert read.imported
    project = new_project(read, options.file)
    market = read.imported.checked_market()
    return project, replace(market, notes=with_offers(market.notes))


def market_of(project: Project) -> Market:
    market = build_market(project.tables)
    notes = [about_workbook.unknown_parts(project.unread)] if project.unread else []
    if path := changed_source(project):
        notes.append(about_refresh.source_changed(path.name))
    return replace(market, notes=(*notes, *market.notes))


def with_flags_given(choices: ImportChoices, options: Namespace) -> ImportChoices:
    names = [field.name for field in fields(ImportChoices) if field.name not in ("roles", "only")]
    given = {name: value for name in names if (value := getattr(options, name)) is not None}
    for name, texts in (("roles", options.role), ("only", options.only)):
        pairs = tuple(pair for text in texts for pair in pairs_in(name, text))
        given[name] = (*(pair for pair in getattr(choices, name) if pair[0] not in dict(pairs)), *pairs)
    return replace(choices, **given)


def read_sheet(path: Path, choices: ImportChoices) -> Attempt:
    read = attempt(path.name, read_bytes(path), choices)
    if read.error:
        raise read.error
    return read
