"""Several files, or those of a folder, opened as the sheets of one book."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from engine.core.errors import InputError
from engine.core.limits import MAX_FILES, MAX_TEXT_BYTES
from engine.core.name_order import natural_order
from engine.core.notes import Note, about_workbook
from engine.core.notes.joining import folded_alike
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.grid import Book, Grid
from engine.files.reading.formats.opening import ENDINGS, open_book, read_bytes, refuse_if_too_big
from engine.tables.cells import name_key

# The sheets by which an exported workbook is known, and the headings of an exported text file.
_OUR_SHEETS, _OUR_HEADINGS = {"Forecast", "Settings", "Sales"}, {"product", "part", "actual", "predicted"}


@dataclass(frozen=True, eq=False)
class Bundle:
    """The `files` by name, and the `paths` that the user chose."""

    paths: tuple[Path, ...]
    files: Mapping[str, bytes]


Content = bytes | Bundle


def name_of(paths: Sequence[Path]) -> str:
    name = paths[0].resolve().name if os.path.isdir(paths[0]) else paths[0].name  # noqa: PTH112
    return name if len(paths) == 1 else f"{name} and {len(paths) - 1} more"


def read_content(*paths: Path) -> Content:
    if len(paths) == 1 and not os.path.isdir(paths[0]):  # noqa: PTH112
        return read_bytes(paths[0])
    files = files_in(paths)
    if not files or len(files) > MAX_FILES:
        raise InputError(f"{name_of(paths)} must hold from 1 to {MAX_FILES:,} spreadsheets or text tables.")
    refuse_if_too_big(name_of(paths), sum(file.stat().st_size for file in files if file.exists()), MAX_TEXT_BYTES)
    have_namesakes = len({file.name for file in files}) < len(files)
    names = [f"{file.resolve().parent.name} {file.name}" if have_namesakes else file.name for file in files]
    if len(set(names)) < len(names):
        raise InputError("Two of the files have the same name, in folders of the same name. Rename one.")
    return Bundle(paths, dict(zip(names, map(read_bytes, files), strict=True)))


def files_in(paths: Sequence[Path]) -> list[Path]:
    """Of a folder: the tables directly in it, but not the locks and hidden files that programs leave there."""
    files: list[Path] = []
    for path in paths:
        try:
            members = sorted(path.iterdir(), key=lambda file: natural_order(file.name)) if path.is_dir() else None
            files += [path] if members is None else filter(_is_a_table, members)
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None
    return list({file.resolve(): file for file in files}.values())


def _is_a_table(file: Path) -> bool:
    is_named_so = file.suffix.lower()[1:] in ENDINGS and not file.name.startswith((".", "~"))
    return is_named_so and file.is_file() and file.stat().st_size > 0


def fingerprint_of(content: Content) -> str:
    if isinstance(content, Bundle):
        content = repr([(name, fingerprint_of(data)) for name, data in content.files.items()]).encode()
    return hashlib.sha256(content).hexdigest()


def open_content(name: str, content: Content, choices: ImportChoices) -> Book:
    book = _of_bundle(content, choices) if isinstance(content, Bundle) else open_book(name, content, choices)
    return replace(book, fingerprint=fingerprint_of(content))


def is_our_export(book: Book) -> bool:
    if not book.is_text:
        return _OUR_SHEETS.issubset(book.names)
    return any(_OUR_HEADINGS.issubset(map(name_key, row)) for row in book.sheet(book.names[0]).rows[:1])


def _of_bundle(bundle: Bundle, choices: ImportChoices) -> Book:
    """A sheet is called after its file, and after itself too if it has company."""
    grids: dict[str, Grid] = {}
    notes: list[Note] = []
    are_text = True
    for name, data in bundle.files.items():
        book = open_book(name, data, choices)
        if is_our_export(book):
            notes.append(about_workbook.export_left_out(name))
            continue
        visible = [title for title in book.names if title not in book.hidden]
        for title in visible:
            full_title = name if len(visible) == 1 else f"{name}: {title}"
            grids[full_title] = replace(book.sheet(title), name=full_title)
        notes += book.notes
        are_text &= book.is_text
    return Book(tuple(grids), grids.__getitem__, folded_alike(notes), is_text=are_text, paths=bundle.paths)
