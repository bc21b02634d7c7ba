"""Checks before a file is written, so that nothing of the user's is lost under it."""

import contextlib
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from engine.core.errors import InputError, SaveError
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.bundles import files_in, is_our_export
from engine.files.reading.formats.opening import ENDINGS, open_book, read_bytes
from engine.files.reading.importing import import_file


def refuse_to_replace(target: Path, inputs: Iterable[Path]) -> None:
    """Whatever name or link leads to it, a file that the sales or the stock come from is never an output."""
    for path in inputs:
        with contextlib.suppress(OSError):
            is_in_the_folder = path.is_dir() and target.resolve().parent.samefile(path) and _holds_sales(target)
            if is_in_the_folder or target.samefile(path):
                raise SaveError(f"{target} is an input file of this project. Choose another name.")


def _holds_sales(file: Path) -> bool:
    """Of the files in a folder of sales, only our own exports may be replaced."""
    with contextlib.suppress(InputError):
        if file.resolve() in map(Path.resolve, files_in([file.resolve().parent])):
            return not is_our_export(open_book(file.name, read_bytes(file), ImportChoices()))
    return file.exists() and file.suffix.lower()[1:] in ENDINGS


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
