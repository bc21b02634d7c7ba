"""The project file: a zip of one JSON document and NumPy arrays. It holds data only."""

import contextlib
import io
import json
import os
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np

from engine.core.errors import InputError, SaveError
from engine.core.limits import MAX_UNPACKED_BYTES
from engine.core.notes import about_workbook
from engine.files.atomic import write_atomically
from engine.files.project.contents import Project
from engine.files.project.kinds import Attachments
from engine.files.project.migrations import upgraded
from engine.files.project.schema import PROJECT
from engine.files.reading.formats.opening import read_bytes, refuse_if_too_big
from engine.planning.settings import model_named

ENDING = ".popgui"
BACKUP_ENDING = f"{ENDING}.bak"
FORMAT, VERSION = "PopGUI project", 3
_SAMPLE_BYTES = 8192
_FEW_RECORDS = 100
_encode = json.JSONEncoder(separators=(",", ":")).encode
_MOST_BYTES = 5 * MAX_UNPACKED_BYTES  # Results take more room than the sales that they come from.


class DamagedProject(InputError):
    """The file is broken, or is no project."""


class NewerProject(InputError):
    """The file comes from a later release."""


def backup_of(path: Path) -> Path:
    return path.parent / f"{path.name}.bak"


def is_backup(path: Path) -> bool:
    return path.name.lower().endswith(BACKUP_ENDING)


def is_project(path: Path) -> bool:
    """By its ending. A backup is one too."""
    return path.suffix.lower() == ENDING or is_backup(path)


def save_project(project: Project, path: Path) -> None:
    """With no check and no backup. A user's project goes through `workflow.saving`."""
    write_atomically(path, packed(project))


def packed(project: Project) -> bytes:
    attachments = Attachments()
    document = {"format": FORMAT, "version": VERSION, "project": PROJECT.write(project, attachments)}
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("project.json", "".join(_json_pieces(document)))
        for number, array in enumerate(attachments.arrays):
            np.save(member := io.BytesIO(), array, allow_pickle=False)
            data = member.getvalue()
            archive.writestr(f"arrays/{number}.npy", data, ZIP_DEFLATED if _packs_well(data) else ZIP_STORED)
        size = sum(member.file_size for member in archive.infolist())
    if size > _MOST_BYTES:
        raise SaveError(
            "The results are too large to save. Shorten the horizon and forecast again. Nothing was changed."
        )
    return buffer.getvalue()


def _json_pieces(value: object) -> Iterator[str]:
    """Row by row, since one call for a large project would hold up every other thread."""
    if isinstance(value, dict) and value:
        for position, (key, member) in enumerate(value.items()):
            yield f"{',' if position else '{'}{_encode(key)}:"
            yield from _json_pieces(member)
        yield "}"
    elif isinstance(value, list) and value and isinstance(value[0], dict) and len(value) <= _FEW_RECORDS:
        for position, member in enumerate(value):
            yield "," if position else "["
            yield from _json_pieces(member)
        yield "]"
    elif isinstance(value, list):
        yield f"[{','.join(_encode(member) for member in value)}]"
    else:
        yield _encode(value)


def _packs_well(data: bytes) -> bool:
    """Forecast figures hardly do, and packing them would take most of the time of a save."""
    sample = data[len(data) // 2 :][:_SAMPLE_BYTES]
    return len(data) < _SAMPLE_BYTES or len(zlib.compress(sample, 1)) < len(sample) / 2


def open_project(path: Path) -> Project:
    if os.path.isfile(path) and not path.stat().st_size:  # noqa: PTH113
        raise _damaged(path)
    data = read_bytes(path, _MOST_BYTES)
    with _as_damage(path):
        archive = ZipFile(io.BytesIO(data))
        refuse_if_too_big(path.name, sum(member.file_size for member in archive.infolist()), _MOST_BYTES)
        document = json.loads(archive.read("project.json"))
        if document["format"] != FORMAT:
            raise ValueError("another program's file")
        if document["version"] > VERSION:
            raise _newer(path)
        attachments = Attachments(lambda number: np.load(io.BytesIO(archive.read(f"arrays/{number}.npy"))))
        try:
            project: Project = PROJECT.read(upgraded(document["project"], document["version"]), attachments)
            model_named(project.settings.model)
            if project.result:
                for fitted in project.result.forecast.families.values():
                    model_named(fitted.model)
        except InputError as unknown:  # A model, or a setting's value, that came after this release.
            raise _newer(path, f" {unknown}") from None
    return replace(project, unread=tuple(dict.fromkeys(attachments.unread)))


def unread_warning(project: Project) -> str:
    """What the user must know before saving this project again; empty if it was read in full."""
    return about_workbook.unknown_parts(project.unread).text if project.unread else ""


def _newer(path: Path, sign: str = "") -> NewerProject:
    return NewerProject(
        f"{path.name} was saved by a newer PopGUI.{sign} Update PopGUI to open it. It has been left as it is."
    )


def _damaged(path: Path) -> DamagedProject:
    text = f"{path.name} is damaged, or is not a PopGUI project. It has been left as it is."
    if os.path.isfile(backup_of(path)):  # noqa: PTH113
        text += f" The save before it is kept as {backup_of(path).name}, in the same folder. Try opening that."
    return DamagedProject(text)


@contextlib.contextmanager
def _as_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Whatever a broken zip, JSON or array raises.
        raise _damaged(path) from error
