"""Make one list of records of the tables on several sheets, with fields for what the sheets' names say."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import UnreadableTable
from engine.core.notes import Note, about_workbook
from engine.core.notes.joining import each_once
from engine.core.periods import DAY, unit_named
from engine.files.reading import vocabulary
from engine.files.reading.formats.coded_columns import Encoded, Raw, combined
from engine.files.reading.layout.grouped_rows import with_subtotals_as_a_field, with_titles_as_a_field
from engine.files.reading.layout.nested_periods import unnested
from engine.files.reading.layout.period_runs import DATED, is_year
from engine.files.reading.layout.sheet_names import Named, named_alike
from engine.files.reading.layout.table_finding import Area
from engine.files.reading.layout.unpivoting import OF_NAMES, PART_STRIDE, SHEET, Field, Records, records_of
from engine.tables.cells import name_key

# A later table repeats an earlier one if it has this share of its rows for their common dates. Under another label,
# such as another region's, it needs the larger share, since blanks and zeros agree by themselves; unless the two
# share so few of their dates that one is the other's sequel.
_REPEATED, _COPIED, _SEQUELS_SHARE = 0.5, 0.999, 0.5


def all_records(area: Area) -> tuple[Records, list[Note]]:
    names = named_alike([part.grid.name for part in area.parts])
    parts: list[Records] = []
    notes: list[Note] = []
    for part in area.parts:
        records, nesting_notes = unnested(with_titles_as_a_field(records_of(part)))
        records, outline_notes = with_subtotals_as_a_field(records)
        parts.append(records)
        notes += [*part.notes, *nesting_notes, *outline_notes]
    supplied = _from_the_names(parts[0], names)
    if not area.others and not supplied:
        return parts[0], notes
    records = _stacked(area, parts, supplied)
    notes.append(
        about_workbook.read_as_one([part.grid.name for part in area.parts], [name.lower() for name in supplied])
    )
    is_kept, repeats = _without_repeats(records, [name.label for name in names])
    return records.where(is_kept), [*each_once(notes), *repeats]


def _from_the_names(first: Records, names: Sequence[Named]) -> dict[str, list[Raw]]:
    """By heading, a cell for each table. A name's period is used only as far as the table lacks its own."""
    area, supplied = first.area, dict[str, list[Raw]]()
    stamps = next((cells for field, cells in first.cells.items() if field.on_axis), None)
    of_days = any(field.on_axis and unit_named(field.heading) == DAY for field in first.cells)
    has_years = area.certainty >= DATED or (stamps is not None and any(map(is_year, stamps.sample(3))))
    if stamps is None and all(name.day for name in names):
        supplied["Date"] = [name.day for name in names]
    elif not has_years and (len(names) > 1 or stamps is None or _is_one_year(area, stamps, names[0])):
        if all(name.year for name in names):
            supplied["Year"] = [float(name.year or 0) for name in names]
        part = vocabulary.part_of_year(names[0].part)
        if part and (stamps is None or of_days) and (len(names) > 1 or supplied):
            supplied[part[0].title()] = [name.part for name in names]
    if len({name.label for name in names}) > 1:
        supplied[SHEET] = [name.label or None for name in names]
    return supplied


def _is_one_year(area: Area, stamps: Encoded, name: Named) -> bool:
    """Whether a lone table has each month once, and so can be of the year in its name."""
    assert area.axis
    return area.axis.part == area.axis.column and len(stamps.used) == area.axis.count and name.part is None


def _stacked(area: Area, parts: Sequence[Records], supplied: dict[str, list[Raw]]) -> Records:
    twins: dict[tuple[str, int], list[Field | None]] = {}
    for number, part in enumerate(parts):
        for key, field in _keyed(part):
            twins.setdefault(key, [None] * len(parts))[number] = field
    by_field = {next(filter(None, fields)): fields for fields in twins.values()}
    cells = {
        field: Encoded.joined(
            [
                part[twin] if twin else Encoded.repeated(None, len(part))
                for part, twin in zip(parts, fields, strict=True)
            ]
        )
        for field, fields in by_field.items()
    }
    numbers = np.repeat(np.arange(len(parts), dtype=np.int64), list(map(len, parts)))
    for heading, values in supplied.items():
        field = Field(heading, on_axis=heading != SHEET, origin=OF_NAMES)
        cells[field] = Encoded.of(values).take(numbers)
    rows = np.concatenate([part.rows for part in parts]) + PART_STRIDE * numbers
    columns = [part.columns for part in parts if part.columns is not None]
    if len(columns) not in (0, len(parts)):
        raise UnreadableTable(f"{area.name} are not laid out alike, so they cannot be read as one.", "sheet")
    return Records(area, cells, rows, np.concatenate(columns) + PART_STRIDE * numbers if columns else None, by_field)


def _keyed(records: Records) -> Iterator[tuple[tuple[str, int], Field]]:
    """Columns are matched by their headings. Rows of headings, and the first column beside them, go by their order."""
    seen = Counter[str]()
    for field in records.cells:
        is_by_order = field.column is None or (records.area.across and not seen)
        kind = f"|{field.column is None}{field.row is None}{field.on_axis}" if is_by_order else name_key(field.heading)
        seen[kind] += 1
        yield (kind, seen[kind]), field


def _without_repeats(records: Records, labels: Sequence[str]) -> tuple[Array, list[Note]]:
    """Exports often overlap. For the dates that a later one has again, it replaces the earlier."""
    is_kept, notes = np.ones(len(records), dtype=bool), []
    stamps = combined([cells.codes for field, cells in records.cells.items() if field.on_axis], len(records))
    edges = np.searchsorted(records.rows, PART_STRIDE * np.arange(len(labels) + 1))
    spans = [np.arange(start, stop) for start, stop in itertools.pairwise(edges)]
    dates = [set(np.unique(stamps[span]).tolist()) for span in spans]
    overlapping = [pair for pair in itertools.combinations(range(len(spans)), 2) if dates[pair[0]] & dates[pair[1]]]
    contents = [cells.codes for field, cells in records.cells.items() if not field.is_sheet_label]
    lines = combined(contents, len(records)) if overlapping else stamps
    for earlier, later in overlapping:
        rows = spans[earlier][is_kept[spans[earlier]] & np.isin(stamps[spans[earlier]], list(dates[later]))]
        is_sequel = len(dates[earlier] & dates[later]) <= _SEQUELS_SHARE * min(len(dates[earlier]), len(dates[later]))
        needed = _REPEATED if labels[earlier] == labels[later] or is_sequel else _COPIED
        if rows.size and np.isin(lines[rows], lines[spans[later]]).mean() >= needed:
            is_kept[rows] = False
            first, second = (records.area.parts[part].grid.name for part in (earlier, later))
            notes.append(about_workbook.repeated_later(first, second, len(np.unique(records.rows[rows]))))
    return is_kept, notes
