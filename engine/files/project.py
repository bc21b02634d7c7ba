"""The project file: a zip of one JSON document and NumPy arrays. It holds data only."""

import io
import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from engine.arrays import Array
from engine.errors import InputError, SaveError
from engine.files.atomic import write_atomically
from engine.files.books import read_bytes, refuse_if_too_big
from engine.files.choices import ImportChoices
from engine.files.codec import decode, encode
from engine.forecasting import model_for
from engine.limits import MAX_UNPACKED_BYTES
from engine.notes import Note
from engine.planning.scenarios import Scenario
from engine.reports.base import Report
from engine.results import Forecast
from engine.settings import Settings
from engine.tables import COLUMNS, TABLE_NAMES, Table, Tables

ENDING = ".popgui"
FORMAT, VERSION = "PopGUI project", 1
_MOST_BYTES = 5 * MAX_UNPACKED_BYTES  # Results take more room than the sales that they come from.
# Entry n turns the JSON of version n into that of version n + 1. A new field with a default needs none.
_MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}


@dataclass(frozen=True)
class Source:
    """The file that the sales came from, how it was read, and what the reading had to say."""

    path: str
    choices: ImportChoices = field(default_factory=ImportChoices)
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Result:
    """A forecast and the tables that it was made from. In a file they are left out if they are the current ones."""

    forecast: Forecast
    tables: Tables | None = None


@dataclass(frozen=True, eq=False)
class Analysis:
    """A comparison or the like, under the `key` of its view. It is `stale` once the data have changed."""

    key: str
    report: Report
    stale: bool = False


@dataclass(frozen=True, eq=False)
class Project:
    tables: Tables = field(default_factory=Tables)
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Scenario, ...] = ()
    service_level: float = 95.0
    source: Source | None = None
    result: Result | None = None
    analyses: tuple[Analysis, ...] = ()


def save_project(project: Project, path: Path) -> None:
    if project.result and project.result.tables == project.tables:
        project = replace(project, result=Result(project.result.forecast))
    arrays: list[Array] = []
    document = {"format": FORMAT, "version": VERSION, "project": encode(project, arrays)}
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        # Piece by piece, so that a large project does not hold up other threads.
        archive.writestr("project.json", "".join(json.JSONEncoder(separators=(",", ":")).iterencode(document)))
        for number, array in enumerate(arrays):
            with archive.open(f"arrays/{number}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
        size = sum(member.file_size for member in archive.infolist())
    if size > _MOST_BYTES:
        raise SaveError(
            "The results are too large to save. Shorten the horizon and forecast again. Nothing was changed."
        )
    write_atomically(path, buffer.getvalue())


def open_project(path: Path) -> Project:
    data = read_bytes(path)
    damaged = InputError(f"{path.name} is damaged, or is not a PopGUI project. It has been left as it is.")
    try:
        archive = ZipFile(io.BytesIO(data))
        refuse_if_too_big(path.name, sum(member.file_size for member in archive.infolist()), _MOST_BYTES)
        document = json.loads(archive.read("project.json"))
        if document["format"] != FORMAT:
            raise damaged
        if document["version"] > VERSION:
            raise InputError(
                f"{path.name} was saved by a newer PopGUI. Update PopGUI to open it. It has been left as it is."
            )
        content = document["project"]
        for version in range(document["version"], VERSION):
            content = _MIGRATIONS[version](content)
        project: Project = decode(Project, content, lambda n: np.load(io.BytesIO(archive.read(f"arrays/{n:d}.npy"))))
        _check(project)
    except InputError:
        raise
    except Exception as error:  # Whatever a broken zip, JSON or array raises.
        raise damaged from error
    if project.result and project.result.tables is None:
        project = replace(project, result=Result(project.result.forecast, project.tables))
    return project


def _check(project: Project) -> None:
    model_for(Settings(model=project.settings.model))
    for name in TABLE_NAMES:
        table = project.tables.table(name)
        misnamed = table.header != Table.blank(name).header if name in COLUMNS else not table.header
        if misnamed or any(len(row) != len(table.header) for row in table.rows):
            raise ValueError(f"the table {name} is out of shape")
    if project.result and (forecast := project.result.forecast).lower.shape != forecast.actual.shape:
        raise ValueError("the forecast is out of shape")
