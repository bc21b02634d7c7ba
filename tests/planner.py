"""What a planner does to a project, through the workflow that both front ends call."""

import json
import zipfile
from dataclasses import replace

import pytest

from engine import ImportChoices, Question, Settings, forecast
from engine.analysis.tracking import Tracking
from engine.files.project.contents import Result
from engine.files.reading.importing import attempt
from engine.planning.result import Scope
from engine.tables.registry import SPECS
from engine.tables.validation import build_market
from engine.workflow.joining import with_products_merged
from engine.workflow.publishing import new_version
from engine.workflow.refresh import refreshed, summary_of
from engine.workflow.settling import open_conflicts
from engine.workflow.sources import new_project, read_again
from engine.workflow.table_edits import with_table_edited, without_rows


def month(index):
    """Its label, counting from January 2024."""
    return f"{2024 + index // 12}-{index % 12 + 1:02}"


def sales_sheet(months, first=0, **levels):
    """Each product sells its level plus the month's index."""
    return [
        ["Month", *levels],
        *([month(at), *(level + at for level in levels.values())] for at in range(first, months)),
    ]


def start(path, **choices):
    """A new project from the file, with the flat model, which is quick and easy to work out by hand."""
    project = new_project(attempt(path.name, path.read_bytes(), ImportChoices(**choices)), path)
    return replace(project, settings=Settings(model="flat", horizon=24))


def refresh(project, path, history=None):
    return refreshed(project, read_again(project, path.name, path.read_bytes(), path).read, path, history)


def paste(project, rows):
    text = "\n".join("\t".join(map(str, row)) for row in rows)
    return refreshed(project, read_again(project, "the clipboard", text.encode(), None).read, None)


def row_of(project, name, *key):
    """The first row that begins with these cells, or else the one after the last."""
    rows = project.tables.table(name).rows
    return next((number for number, row in enumerate(rows) if row[: len(key)] == key), len(rows))


def type_in(project, name, key, heading, value):
    """Into the row that begins with `key`, which is added if need be."""
    key, table = key if isinstance(key, tuple) else (key,), project.tables.table(name)
    row = row_of(project, name, *key)
    cells = {(row, column): cell for column, cell in enumerate(key)} | {(row, table.header.index(heading)): value}
    return with_table_edited(project, name, table.with_cells(cells))


def cell(project, name, key, heading):
    key, table = key if isinstance(key, tuple) else (key,), project.tables.table(name)
    row = row_of(project, name, *key)
    return table.rows[row][table.header.index(heading)] if row < len(table.rows) and heading in table.header else None


def delete_row(project, name, *key):
    return without_rows(project, name, [row_of(project, name, *key)])


def add_rows(project, name, *rows):
    return with_table_edited(project, name, project.tables.table(name).with_rows(SPECS[name].table(rows).rows))


def market_of(project):
    return build_market(project.tables)


def forecasted(project):
    return replace(project, result=Result(forecast(market_of(project), project.settings), project.tables))


def publish(project, name):
    project = forecasted(project)
    return replace(project, versions=(*project.versions, new_version(project, name)))


def tracked(project):
    return Tracking(market_of(project), project.versions, Scope())


def conflicts(project):
    return [note.text for note in open_conflicts(project).values()]


def totals(project):
    """Each product's corrected sales, without its returns."""
    market = market_of(project)
    return {
        name: float(sales[sales > 0].sum()) for name, sales in zip(market.names, market.corrected[0].T, strict=True)
    }


def merge(project, other, kept):
    return with_products_merged(project, other, kept)[0]


def products_sheet(launch="2025-02"):
    planned = [["Hub 2", "Hubs", launch]] if launch else []
    return [["Product", "Family", "Launch"], ["Hub", "Hubs", None], ["Lock", "Locks", None], *planned]


def with_arrival(name, months=14):
    """The sales of Hub and Lock, and of a newcomer that sells 40 a month from February 2025."""
    sales = sales_sheet(months, Hub=100, Lock=500)
    sales[0].append(name)
    for row in sales[14:]:
        row.append(40)
    return sales


def overrides_sheet(*rows):
    return [["Item", "From", "Until", "Units", "Percent"], *rows]


def said(project):
    """The summary of the last refresh."""
    return summary_of(project.merge_log)


def asked(project, path):
    """The question about the history that a refresh from this file must raise, and its answers."""
    with pytest.raises(Question) as question:
        refresh(project, path)
    assert question.value.choice == "history"
    return str(question.value), list(question.value.answers)


def rewritten(path, change):
    """Make a `change` to the JSON of a saved project."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(members["project.json"])
    change(document)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (members | {"project.json": json.dumps(document)}).items():
            archive.writestr(name, data)
