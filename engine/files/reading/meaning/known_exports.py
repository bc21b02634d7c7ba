"""Recognise the exports of common systems. What is known of each is in words/exports.toml."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from engine.core.lexicon import word_file
from engine.files.reading.choices import IGNORE, ImportChoices
from engine.files.reading.layout.unpivoting import Records
from engine.files.reading.meaning.given_roles import fields_named
from engine.tables.cells import name_key


@dataclass(frozen=True)
class Export:
    """Any other table is one with no `name`."""

    name: str = ""
    headings: Sequence[str] = ()
    order: str = ""
    roles: Mapping[str, Sequence[str]] = field(default_factory=dict)
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def presumed(self, records: Records, choices: ImportChoices) -> ImportChoices:
        """The user's choices, with the export's wherever the user has spoken neither of the column nor of the role."""
        spoken_of = {column for key, _ in (*choices.roles, *choices.only) for column in fields_named(records, key)}
        free = {
            name_key(column.heading)
            for column, cells in records.cells.items()
            if column not in spoken_of and cells.codes.any()
        }
        roles: list[tuple[str, str]] = []
        for role, headings in self.roles.items():
            present = [(heading, role) for heading in headings if name_key(heading) in free]
            roles += present if role == IGNORE else [] if role in dict(choices.roles).values() else present[:1]
        only = [(key, value) for key, values in self.only.items() if name_key(key) in free for value in values]
        return replace(choices, roles=(*roles, *choices.roles), only=(*only, *choices.only))

    def codes_under(self, heading: str) -> Mapping[str, str]:
        return next((codes for key, codes in self.codes.items() if name_key(key) == name_key(heading)), {})


@functools.cache
def known_exports() -> list[Export]:
    return [Export(**entry) for entry in word_file("exports")["export"]]


def export_of(records: Records) -> Export:
    headings = {name_key(column.heading) for column in records.cells}
    return next((export for export in known_exports() if headings.issuperset(map(name_key, export.headings))), Export())
