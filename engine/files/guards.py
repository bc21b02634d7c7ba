"""Checks before a file is written, so that nothing of the user's is lost under it."""

import contextlib
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from engine.core.errors import InputError, SaveError
from engine.files.reading.choices import ImportChoices
from engine.files.reading.importing import import_file


def refuse_to_replace(target: Path, inputs: Iterable[Path]) -> None:
    """Whatever name or link leads to it, a file that the sales come from is never an output."""
    for path in inputs:
        with contextlib.suppress(OSError):
            if target.samefile(path):
                raise SaveError(f"{target} is the input file that your sales come from. Choose another name.")


def refuse_to_blank(target: Path) -> None:
    """A template may replace a blank template, but not one that has been filled in, nor any other workbook."""
    if not os.path.isfile(target) or not target.stat().st_size:  # noqa: PTH113
        return
    with contextlib.suppress(InputError):
        tables = import_file(target, ImportChoices()).tables
        if not (tables.sales.rows or tables.products.rows):
            return
    raise SaveError(f"{target} already exists, and is not a blank template. Choose another name.")


def fingerprint(path: Path) -> str | None:
    """What tells whether a file has changed since it was last seen. None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
