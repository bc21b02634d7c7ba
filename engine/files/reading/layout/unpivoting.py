"""Any table as a plain list of records, so that one way of reading serves every layout.

Where the headings themselves are data, as periods that run across are, each cell of the body becomes a record.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.files.reading import vocabulary
from engine.files.reading.formats.cell_values import is_value
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw
from engine.files.reading.layout.headings import column_names
from engine.files.reading.layout.period_runs import is_year
from engine.files.reading.layout.table_finding import Area
from engine.tables.cells import cell_address, column_letters, name_key
from engine.tables.text.period_columns import cell_text
from engine.tables.text.periods import as_period

SECTION = "Section"
# The origin of the fields that hold what the names of stacked sheets say, and the heading of that for their labels.
OF_NAMES, SHEET = "the names of the sheets or files", "Sheet"
# Each stacked table's rows and columns are numbered from a further multiple of this.
PART_STRIDE = 2**23
_SAMPLE = 200
# A column with this share of blanks may write each label once, over the rows that it stands for.
_OUTLINE_BLANKS = 0.2


@dataclass(frozen=True, eq=False)
class Field:
    """One `column` of the sheet, or one `row` of its headings; with neither, the figures of the body.

    It is `on_axis` if the search for the table found its periods there. One that is not of the table at all has the
    title of its `origin`, such as a sheet's name or a product master.
    """

    heading: str
    column: int | None = None
    row: int | None = None
    on_axis: bool = False
    origin: str = ""

    @property
    def line(self) -> str:
        if self.column is not None:
            return column_letters(self.column)
        return (self.heading if self.origin else "") if self.row is None else str(self.row + 1)

    @property
    def is_sheet_label(self) -> bool:
        """Whether it holds the labels in the names of stacked sheets, and is no column that is headed Sheet."""
        return bool(self.origin) and self.heading == SHEET

    @property
    def title(self) -> str:
        """For a sentence: `column C (“Price”)`."""
        line = f"{'row' if self.column is None else 'column'} {self.line}"
        return self.origin or (f"{line} (“{self.heading}”)" if self.heading else line)


@dataclass(frozen=True, eq=False)
class Records:
    """`rows`, and `columns` where each record is a single cell, say where the records stand on the sheet.

    Of stacked tables, `twins` has each field as it stands in each of them. `factors` turn the figures into pieces sold.
    """

    area: Area
    cells: dict[Field, Encoded]
    rows: Array
    columns: Array | None = None
    twins: Mapping[Field, Sequence[Field | None]] | None = None
    factors: Array | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, field: Field) -> Encoded:
        return self.cells[field]

    def where(self, kept: Array) -> Records:
        if kept.all():
            return self
        cells = {field: column.take(kept) for field, column in self.cells.items()}
        columns, factors = (None if values is None else values[kept] for values in (self.columns, self.factors))
        return replace(self, cells=cells, rows=self.rows[kept], columns=columns, factors=factors)

    def in_pieces(self, figures: Array) -> Array:
        return figures if self.factors is None else figures * self.factors

    def address(self, record: int, field: Field) -> str:
        """`B3`, or `North!B3` where several sheets are stacked."""
        return self._prefix(record) + self._address_on_sheet(record, field)

    def line_of(self, record: int, is_column: bool = False) -> str:
        """How a role names the record's row or column."""
        if is_column and self.columns is not None:
            return self._prefix(record) + column_letters(int(self.columns[record] % PART_STRIDE))
        return f"{self._prefix(record)}{self.rows[record] % PART_STRIDE + 1}"

    def _prefix(self, record: int) -> str:
        return f"{self._sheet_of(record)}!" if self.area.others else ""

    def _sheet_of(self, record: int) -> str:
        return self.area.parts[self.rows[record] // PART_STRIDE].grid.name

    def _address_on_sheet(self, record: int, field: Field) -> str:
        part, record_row = divmod(int(self.rows[record]), PART_STRIDE)
        field = (self.twins[field][part] if self.twins and field in self.twins else None) or field
        record_column = self.area.parts[part].columns[0] if self.columns is None else self.columns[record] % PART_STRIDE
        row = record_row if field.row is None else field.row
        return cell_address(row, int(record_column if field.column is None else field.column))

    def place(self, record: int, field: Field) -> str:
        return f"{self._sheet_of(record)}, cell {self._address_on_sheet(record, field)}"

    @functools.cached_property
    def _lines_by_heading(self) -> dict[str, set[str]]:
        lines: dict[str, set[str]] = {}
        for field in self.cells:
            lines.setdefault(name_key(field.heading), set()).add(field.line)
        return lines

    def key(self, field: Field) -> str:
        """How the user names a field in a role. A heading still finds its column after another has been inserted."""
        namesakes = self._lines_by_heading.get(name_key(field.heading), ())
        return field.heading if field.heading and len(namesakes) == 1 and "=" not in field.heading else field.line


def records_of(area: Area) -> Records:
    body = slice(area.first, area.last + 1)
    columns = {index: area.grid.encoded(index, body) for index in area.columns}
    names = area.headings if area.across else column_names(area)
    stamps = (area.axis.column, area.axis.part) if area.axis and not area.across else ()
    fields = [Field(name, index, on_axis=index in stamps) for index, name in zip(area.columns, names, strict=True)]
    records = Records(
        area, dict(zip(fields, columns.values(), strict=True)), np.arange(area.first, area.last + 1, dtype=np.int32)
    )
    records = records.where(functools.reduce(np.logical_or, (cells.codes != BLANK for cells in columns.values())))
    period_columns = set(area.period_columns)
    spread = [field for field in fields if field.column in period_columns] or _headed_by_data(records)
    records = _with_outer_labels(records, set(spread))
    return _cell_by_cell(_with_sections(records, spread), spread) if spread else records


def is_text(cells: Encoded) -> bool:
    sample = cells.sample(_SAMPLE)
    return sum(map(is_value, sample)) < len(sample) / 2


def _headed_by_data(records: Records) -> list[Field]:
    """The columns of figures, if their headings are the quarters or months of a year, or stand in a row called
    Product.
    """
    area = records.area
    if not area.axis or not area.heading_rows:
        return []
    others = [field for field in records.cells if not field.on_axis]
    corner = [area.grid.rows[row][area.axis.column] for row in area.heading_rows]
    if len(corner) > 1 and any(map(vocabulary.names_product, corner)):
        return others
    if area.axis.part is not None or not is_year(area.grid.rows[area.axis.first][area.axis.column]):
        return []
    parts = {field: part for field in others if (part := vocabulary.part_of_year(field.heading))}
    numbers = [number for _, number in parts.values()]
    in_sequence = len(parts) > 1 and all(after in (before + 1, 1) for before, after in itertools.pairwise(numbers))
    rest = [field for field in others if field not in parts and not is_text(records[field])]
    if not in_sequence or not (1 in numbers or len(parts) >= 6) or len(rest) >= len(parts):
        return []
    return [field for field in others if field in parts or field in rest]


def _with_outer_labels(records: Records, spread: Collection[Field]) -> Records:
    """Write out the labels that a pivot table or merged cells give once for several rows."""
    labels = [
        field for field, cells in records.cells.items() if field not in spread and (field.on_axis or is_text(cells))
    ]
    written_out = {}
    for field in labels[:-1]:
        codes = records[field].codes
        repeats = np.any((codes[1:] == codes[:-1]) & (codes[1:] != BLANK))
        inner = records[labels[-1]].codes
        is_outline = len(codes) and codes[0] != BLANK and np.mean(codes == BLANK) >= _OUTLINE_BLANKS and not repeats
        # One lone cell in a list is a remark or a setting.
        if is_outline and (field.on_axis or spread or np.count_nonzero(codes) > 1):
            written_out[field] = records[field].filled_down().blanked((codes == BLANK) & (inner == BLANK))
    return replace(records, cells=records.cells | written_out)


def _with_sections(records: Records, spread: list[Field]) -> Records:
    """Rows that hold a title alone, such as Units and later Revenue, label the rows below them."""
    label = next((field for field in records.cells if field not in spread and records[field].codes.any()), None)
    if label is None:
        return records
    names = records[label]
    is_title = (names.codes != BLANK) & np.all([records[field].codes == BLANK for field in spread], axis=0)
    below = names.take(~is_title)
    if not is_title.any() or len(below.used) == np.count_nonzero(below.codes):
        return records
    sections = names.blanked(~is_title).filled_down()
    # The first section's title may stand in the corner, among the headings.
    first_title = np.where(sections.codes == BLANK, len(sections.values), sections.codes)
    sections = Encoded(first_title, [*sections.values, label.heading or "(first)"])
    return replace(records, cells=records.cells | {Field(SECTION, label.column): sections}).where(~is_title)


def _cell_by_cell(records: Records, spread: list[Field]) -> Records:
    """One record for each cell under the `spread` columns, row by row."""
    area, columns = records.area, [field.column or 0 for field in spread]
    row_of, column_of = np.divmod(np.arange(len(records) * len(spread)), len(spread))
    is_spread = set(spread).__contains__
    cells = {field: labels.take(row_of) for field, labels in records.cells.items() if not is_spread(field)}
    stamps = (area.axis.column, area.axis.part) if area.axis and area.across else ()
    for row in area.heading_rows:
        corner = area.grid.rows[row][columns[0] - 1] if columns[0] else None
        has_corner_heading = len(area.heading_rows) > 1 and (row != area.heading_rows[-1] or not area.across)
        heading = cell_text(corner) if has_corner_heading or vocabulary.names_time(corner) else ""
        cells[Field(heading, row=row, on_axis=row in stamps)] = _heading_row(area, row, columns).take(column_of)
    offsets = np.cumsum([0, *(len(records[field].values) for field in spread)])
    codes = [
        np.where(records[field].codes, records[field].codes + offset, BLANK)
        for field, offset in zip(spread, offsets, strict=False)
    ]
    values = [value for field in spread for value in records[field].values]
    cells[Field("")] = Encoded(np.column_stack(codes).ravel(), values)
    return Records(area, cells, records.rows[row_of], np.array(columns)[column_of])


def _heading_row(area: Area, row: int, columns: list[int]) -> Encoded:
    """A blank heading belongs to the merged cell before it, where a lower row of headings tells the columns apart."""
    lower = [area.grid.rows[other] for other in area.heading_rows if other > row]
    headings = [area.grid.rows[row][column] for column in columns]
    cells = Encoded.of(_with_first_year(headings, [lower[-1][column] for column in columns]) if lower else headings)
    told_apart = np.array([any(line[column] is not None for line in lower) for column in columns])
    return cells.filled_down().blanked((cells.codes == BLANK) & ~told_apart)


def _with_first_year(headings: list[Raw], parts: list[Raw]) -> list[Raw]:
    """A title may stand over the first months or weeks, where the others have their year."""
    first = next((index for index, heading in enumerate(headings) if is_year(heading)), 0)
    numbers = [part[1] for cell in parts[: first + 1] if (part := vocabulary.part_of_year(cell))]
    year = as_period(headings[first])
    if not (first and year and len(numbers) > first):
        return headings
    return [*(float(year.ordinal - (number > numbers[-1])) for number in numbers[:-1]), *headings[first:]]
