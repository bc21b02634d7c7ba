"""The rule of the merge, for the lines of one table.

What only the file has changed is taken. What only the planner has changed is kept. Where both have, the planner's
holds, and the conflict is listed.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from typing import Any

from engine.tables.cells import Cell
from engine.tables.merging.lines import Key, Line, Lines, fields_of


@dataclass
class States:
    """`ours` are the project's lines, `last` the file's when it was last read, and `now` the file's.

    `filed` holds what any file has said last. It tells another file's figure from one that the planner has entered.
    """

    ours: Lines
    filed: Lines
    last: Lines
    now: Lines


@dataclass(frozen=True)
class Difference:
    """In one `field` of a line, or with no field, in the line's being there at all. None is a blank."""

    labels: tuple[Cell, ...]
    field: Any
    ours: Any
    theirs: Any


class ThreeWay:
    """Merges the states' `ours` and `filed` in place, and notes what is `taken` and the `conflicts`."""

    def __init__(self, states: States, are_records: bool) -> None:
        """A record can be deleted as a whole, whereas a series is no more than its figures."""
        self._states, self._are_records = states, are_records
        self.taken: list[Difference] = []
        self.conflicts: list[Difference] = []

    def run(self, in_use: Collection[Hashable] = ()) -> None:
        """A record that the file has dropped stays if the first part of its key is `in_use`."""
        states = self._states
        for key, line in states.now.items():
            if self._are_records and key not in states.ours:
                self._line_that_we_lack(key, line)
            else:
                self._fields(key, line)
        for key, line in states.last.items():
            if key not in states.now and self._are_records:
                self._line_dropped(key, line, key[0] in in_use)
            elif key not in states.now:
                self._fields(key, Line(line.labels))

    def _line_that_we_lack(self, key: Key, line: Line) -> None:
        states = self._states
        if key in states.last and states.last[key].fields == line.fields:
            return
        if key not in states.filed:
            states.ours[key] = line.copy()
            self.taken.append(Difference(line.labels, None, None, line))
        elif states.filed[key].fields != line.fields:
            self.conflicts.append(Difference(line.labels, None, None, line))
        states.filed[key] = line.copy()

    def _line_dropped(self, key: Key, last: Line, is_in_use: bool) -> None:
        ours, filed = self._states.ours.get(key), self._states.filed.get(key)
        if ours and filed and ours.fields == filed.fields != last.fields:
            return  # Another file has given it since.
        self._states.filed.pop(key, None)
        if ours and ours.fields == last.fields and not is_in_use:
            del self._states.ours[key]
            self.taken.append(Difference(ours.labels, None, ours, None))
        elif ours:
            self.conflicts.append(Difference(ours.labels, None, ours, None))

    def _fields(self, key: Key, line: Line) -> None:
        states = self._states
        last = fields_of(states.last, key)
        changed = [name for name in line.fields | last if line.fields.get(name) != last.get(name)]
        if not changed and key in states.last:
            return
        ours, filed = (lines.setdefault(key, Line(line.labels)) for lines in (states.ours, states.filed))
        for name in changed:
            self._field(ours, filed, name, last.get(name), line.fields.get(name))

    def _field(self, line: Line, filed_line: Line, name: Hashable, last: Any, now: Any) -> None:
        ours, filed = line.fields.get(name), filed_line.fields.get(name)
        if ours == now:
            # A file that only repeats the planner's entry, as an export does, has not made it a file's.
            if last is not None and filed == last:
                set_field(filed_line, name, now)
            return
        if now is None and ours == filed != last:
            return  # Another file has given it since.
        is_untouched = ours == last == filed or (ours is not None and ours in (last, filed))
        if is_untouched:
            set_field(line, name, now)
            self.taken.append(Difference(line.labels, name, ours, now))
        elif now is None or now != filed:
            self.conflicts.append(Difference(line.labels, name, ours, now))
        set_field(filed_line, name, now)


def set_field(line: Line, name: Hashable, value: Any) -> None:
    if value is None:
        line.fields.pop(name, None)
    else:
        line.fields[name] = value
