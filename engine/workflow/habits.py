"""Remember how files with certain headings were read, so that the next such file needs no questions."""

import contextlib
import hashlib
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from engine.core.errors import InputError, SaveError
from engine.files.atomic import write_atomically
from engine.files.reading.choices import PAIRED, ImportChoices
from engine.files.reading.formats.bundles import Content
from engine.files.reading.importing import Attempt, attempt
from engine.files.reading.workbook.sales_sheets import layout_of
from engine.tables.cells import name_key

# The choices that are about a layout. The others, like a range or stray dates, are about one file.
_OF_A_LAYOUT = (
    "roles",
    "only",
    "packs",
    "decimal",
    "dates",
    "cumulative",
    "roll_up",
    "absent",
    "year_start",
    "families",
)
_MOST_KEPT, _FEWEST_HEADINGS = 200, 2


def as_last_time(store: Path, name: str, data: Content, read: Attempt) -> Attempt | None:
    """The file read with the choices for its headings; None if there are none, or they do not fit."""
    with contextlib.suppress(InputError, TypeError, ValueError, KeyError):
        stored = _load(store)[_key(read)]
        pairs: dict[str, Any] = {choice: tuple(map(tuple, stored.get(choice, ()))) for choice in PAIRED}
        again = attempt(name, data, replace(ImportChoices(**stored), **pairs), read.book)
        return again if again.imported else None
    return None


def remember(store: Path, read: Attempt) -> None:
    """A reading with no choices forgets the earlier ones. Roles given to single rows are not kept."""
    if not (read.area and (key := _key(read))):
        return
    headings, habits = {field.key for field in read.imported.sales.fields} if read.imported else set(), _load(store)
    headings = {key for key in headings if not key.isdecimal()}
    choices = replace(
        read.choices, roles=tuple(pair for pair in read.choices.roles if name_key(pair[0]) in map(name_key, headings))
    )
    kept = {choice: value for choice, value in asdict(choices).items() if value and choice in _OF_A_LAYOUT}
    forgotten = habits.pop(key, None)
    if kept:
        habits[key] = kept
    if forgotten or kept:
        latest = dict(list(habits.items())[-_MOST_KEPT:])
        with contextlib.suppress(SaveError, OSError):
            store.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(store, json.dumps(latest).encode())


def _key(read: Attempt) -> str:
    headings = sorted(filter(None, layout_of(read.area))) if read.area else []
    return hashlib.sha256(repr(headings).encode()).hexdigest() if len(headings) >= _FEWEST_HEADINGS else ""


def _load(store: Path) -> dict[str, Any]:
    try:
        habits = json.loads(store.read_bytes())
    except (OSError, ValueError):
        return {}
    return habits if isinstance(habits, dict) else {}
