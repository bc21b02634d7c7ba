"""Every save of a user's project. It loses no published version and no input, and keeps the file that it replaces."""

import os
from dataclasses import fields
from pathlib import Path

import numpy as np

from engine.core.errors import InputError, SaveError
from engine.core.notes import listed
from engine.files.atomic import write_atomically
from engine.files.guards import fingerprint, refuse_to_replace
from engine.files.project.contents import Project
from engine.files.project.storage import (
    ENDING,
    DamagedProject,
    NewerProject,
    backup_of,
    is_backup,
    open_project,
    packed,
)
from engine.planning.versions import Version


def save_safely(project: Project, target: Path, known_fingerprint: str | None = None) -> str | None:
    """Returns the new file's fingerprint.

    `known_fingerprint` is that of the file which the project was opened from or last saved as. Versions are never
    taken back, so that file holds none that the project lacks, and need not be opened.
    """
    if is_backup(target):
        raise SaveError(f"{target.name} is a backup, and is not saved into. Copy it to a name that ends in {ENDING}.")
    for path in (target, backup_of(target)):
        refuse_to_replace(path, project.source_files)
    if os.path.isfile(target) and (known_fingerprint is None or fingerprint(target) != known_fingerprint):  # noqa: PTH113
        refuse_to_lose_versions(target, project)
    write_atomically(target, packed(project), backup_of(target))
    return fingerprint(target)


def refuse_to_lose_versions(target: Path, project: Project) -> None:
    """A project that is saved over another must hold that one's published versions."""
    holder, versions = _versions_at_stake(target)
    lost = [old.name for old in versions if not any(_is_same(old, kept) for kept in project.versions)]
    if not lost:
        return
    sentences = [f"{holder.name} holds published versions that would be lost: {listed(lost)}."]
    if namesakes := [version.name for version in project.versions if version.name in lost]:
        sentences.append(f"This project has another date or other figures under {listed(namesakes)}.")
    sentences.append("Nothing was changed. Save under another name, or carry on in that project and refresh its sales.")
    raise SaveError(" ".join(sentences))


def _versions_at_stake(target: Path) -> tuple[Path, tuple[Version, ...]]:
    """Those of a damaged project live on only in its backup, which the save would replace too."""
    for path in filter(os.path.isfile, (target, backup_of(target))):
        try:
            return path, open_project(path).versions
        except DamagedProject:
            continue
        except InputError as error:
            cause = f"{path.name} was saved by a newer PopGUI." if isinstance(error, NewerProject) else str(error)
            raise SaveError(
                f"{cause} It may hold published versions, so it is not replaced. Save under another name."
            ) from None
    return target, ()


def _is_same(one: Version, other: Version) -> bool:
    """In name, date and figures, and in the periods and products that the figures are for."""
    pairs = ((getattr(one, part.name), getattr(other, part.name)) for part in fields(Version))
    return all(_agree(*pair) for pair in pairs)


def _agree(one: object, other: object) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=True)
    return not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray) and one == other
