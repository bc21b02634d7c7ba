"""A file's row that would make the project's tables wrong is set aside, and tried again at the next refresh."""

from collections.abc import Sequence

from engine.core.notes import Note, about_refresh
from engine.tables.checking import Problem
from engine.tables.merging.describing import line_name
from engine.tables.merging.lines import lines_of, table_of
from engine.tables.merging.periods import Periods
from engine.tables.registry import SPECS, Tables


def without_bad_rows(
    now: Tables, last: Tables, ours: Tables, merged: Tables, problems: Sequence[Problem]
) -> tuple[Tables, list[Note]]:
    """The file `now`, with each row that brought one of the `merged` tables' problems as it was `last` read."""
    periods, notes = Periods(merged.sales), []
    for name in dict.fromkeys(problem.table for problem in problems):
        spec = SPECS[name]
        if spec.figures:
            continue
        in_file, before, our_lines, merged_lines = (
            lines_of(spec, tables.table(name), periods) for tables in (now, last, ours, merged)
        )
        filled = [number for number, row in enumerate(merged.table(name).rows) if row.count(None) < len(row)]
        keys = dict(zip(filled, merged_lines, strict=True))
        reasons = {
            keys[problem.row]: problem.reason
            for problem in problems[::-1]
            if problem.table == name and problem.row in keys
        }
        brought = [
            key
            for key in reasons
            if key in in_file and in_file[key] != before.get(key) and merged_lines[key] != our_lines.get(key)
        ]
        for key in brought[::-1]:
            notes.append(about_refresh.row_set_aside(spec.label, line_name(in_file[key].labels), reasons[key]))
            if key in before:
                in_file[key] = before[key]
            else:
                del in_file[key]
        if brought:
            now = now.with_table(name, table_of(spec, in_file, periods))
    return now, notes
