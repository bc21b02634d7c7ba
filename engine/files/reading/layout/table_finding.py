"""Find where the tables of sales stand on a sheet."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from engine.core.notes import Note, listed
from engine.files.reading import vocabulary
from engine.files.reading.choices import PART, PERIOD, ImportChoices
from engine.files.reading.formats.cell_values import is_value, is_words
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.formats.grid import HEAD_ROWS, Grid, is_error
from engine.files.reading.layout.counting_back import in_time_order
from engine.files.reading.layout.period_runs import DATED, YEARS, Axis, find_axes, is_period, is_year, lone_periods
from engine.tables.cells import cell_address, name_key
from engine.tables.text.period_columns import cell_text
from engine.tables.text.periods import as_period

# Where periods could run either way, down is the more usual.
_ACROSS_HANDICAP = 0.85
_MOST_HEADING_ROWS = 3


@dataclass(frozen=True, eq=False)
class Area:
    """A table's place on its sheet: its rows of headings, its body from row `first` to `last`, and its columns.

    The `axis` was found in the turned sheet if the periods run `across`, over the `period_columns`. The `others` are
    tables on further sheets that are read as one with this.
    """

    grid: Grid
    heading_rows: tuple[int, ...]
    first: int
    last: int
    columns: tuple[int, ...]
    axis: Axis | None = None
    period_columns: tuple[int, ...] = ()
    others: tuple["Area", ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def parts(self) -> tuple["Area", ...]:
        return (self, *self.others)

    @property
    def name(self) -> str:
        return listed([part.grid.name for part in self.parts], 2)

    @property
    def certainty(self) -> float:
        return self.axis.certainty if self.axis else 0

    @property
    def across(self) -> bool:
        return bool(self.period_columns)

    @property
    def top(self) -> int:
        return min((*self.heading_rows, self.first))

    @property
    def range(self) -> str:
        return f"{cell_address(self.top, self.columns[0])}:{cell_address(self.last, self.columns[-1])}"

    @property
    def headings(self) -> list[str]:
        """The lowest text above each column."""
        lines = [[self.grid.rows[row][column] for row in reversed(self.heading_rows)] for column in self.columns]
        return [cell_text(next((cell for cell in line if cell is not None), None)) for line in lines]

    @property
    def substance(self) -> int:
        """How many periods have figures, up to three. Two dates on a cover sheet are no table beside a real one."""
        rows = self.grid.rows[self.first : self.last + 1]
        if self.across:
            lines = ([row[column] for row in rows] for column in self.period_columns)
        else:
            stamps = (self.axis.column, self.axis.part) if self.axis else ()
            lines = ([row[column] for column in self.columns if column not in stamps] for row in rows)
        return len(list(itertools.islice((line for line in lines if any(map(is_value, line))), 3)))


def find_areas(sheet: Grid, choices: ImportChoices) -> list[Area]:
    """Every table on the sheet that has periods and figures, all running the same way."""
    sheet = _in_range(sheet, choices)
    areas = _areas_as_written(sheet, choices)
    if all(area.certainty < DATED for area in areas) and (found := in_time_order(sheet, choices.periods)):
        return [replace(area, notes=(found[1],)) for area in _areas_as_written(found[0], choices)]
    return areas


def _areas_as_written(sheet: Grid, choices: ImportChoices) -> list[Area]:
    grids = _ways(sheet, choices)
    forced = [(grid, line) for grid in grids if (line := _chosen_period_line(grid, choices)) is not None]
    axes = {grid: find_axes(grid, line) for grid, line in forced[:1]} or {grid: find_axes(grid) for grid in grids}

    def promise(grid: Grid) -> float:
        return max((axis.score for axis in axes[grid]), default=0) * (_ACROSS_HANDICAP if grid.turned else 1)

    ways = [
        [area for area in _areas(sheet, grid, axes[grid]) if area.substance]
        for grid in sorted(axes, key=promise, reverse=True)
    ]
    ways = [areas for areas in ways if areas]
    if len(ways) > 1 and not ways[0][0].across and _is_headed_by_periods(ways[0][0], ways[1][0]):
        return ways[1]
    return ways[0] if ways else []


def without_figures(sheet: Grid, choices: ImportChoices) -> Area | None:
    """A list of dates and products, whose lines can be counted."""
    sheet = _in_range(sheet, choices)
    areas = _areas(sheet, sheet, [axis for axis in find_axes(sheet) if axis.certainty >= DATED])
    return next((area for area in areas if any(map(vocabulary.names_product, area.headings))), None)


def of_one_period(sheet: Grid, choices: ImportChoices) -> Area | None:
    """A table with a single period, which makes no run."""
    sheet = _in_range(sheet, choices)
    found = (area for grid in _ways(sheet, choices) for area in _areas(sheet, grid, list(lone_periods(grid))))
    return next(found, None)


def _in_range(sheet: Grid, choices: ImportChoices) -> Grid:
    return sheet.within(choices.range) if choices.range else sheet


def _ways(sheet: Grid, choices: ImportChoices) -> list[Grid]:
    """The sheet, turned where needed, so that its periods would run down."""
    ways = [choices.periods] if choices.periods else ["down", "across"]
    return [sheet if way == "down" else sheet.turn() for way in ways]


def without_periods(sheet: Grid, choices: ImportChoices, fewest_rows: int = 3) -> Area | None:
    """Rows of figures with no periods beside them."""
    sheet = _in_range(sheet, choices)
    rows = [number for number, row in enumerate(sheet.rows) if any(map(is_value, row))]
    if len(rows) < fewest_rows and choices.periods != "across":
        return None
    used = [index for index in range(len(sheet.columns)) if any(sheet.rows[row][index] is not None for row in rows)]
    if choices.periods == "across" and rows:
        figures = [index for index in used if any(is_value(sheet.rows[row][index]) for row in rows)]
        return Area(sheet, (), rows[0], rows[-1], tuple(used), None, tuple(figures))
    return _area_down(sheet, None, rows[0], rows[-1], used) if rows else None


def _is_headed_by_periods(down: Area, across: Area) -> bool:
    """Whether a column that could be periods only describes the rows of a table that runs across.

    It may hold launch dates beside the products' names, or quarters whose years stand in the headings.
    """
    if not (across.axis and down.axis) or across.axis.column not in down.heading_rows or across.axis.certainty < YEARS:
        return False
    beside = set(across.columns) - {*across.period_columns, down.axis.column}
    has_names = any(is_words(across.grid.rows[across.first][column]) for column in beside)
    return _counts_parts(down) or (across.axis.count > 2 and (has_names or down.axis.certainty < YEARS))


def _counts_parts(down: Area) -> bool:
    """Whether the periods are only the numbers of quarters or months, whose years then stand in the headings."""
    assert down.axis
    cells, heading = down.grid.columns[down.axis.column], down.headings[down.columns.index(down.axis.column)]
    return all(vocabulary.part_of_year(cell, heading) for cell in cells[down.first : down.axis.last + 1])


def _chosen_period_line(grid: Grid, choices: ImportChoices) -> int | None:
    roles = dict(choices.roles)
    keys = {name_key(key) for key in roles if roles[key] == PERIOD} or {
        name_key(key) for key in roles if roles[key] == PART
    }
    indexes = range(len(grid.columns) if keys else 0)
    by_heading = [
        index for index in indexes if keys & {name_key(cell) for cell in grid.columns[index][:30] if is_words(cell)}
    ]
    line = next(iter(by_heading or [index for index in indexes if name_key(grid.line(index)) in keys]), None)
    if line is not None and by_heading and not grid.turned and not choices.periods:
        # A corner cell heads both a column and a row; the periods tell which is meant.
        below = sum(is_period(cell) for cell in grid.columns[line][:30])
        corner = next(row for row in grid.rows if name_key(row[line]) in keys)
        if not below and sum(bool(as_period(cell)) for cell in corner) > 1:
            return None
    return line


def _areas(sheet: Grid, grid: Grid, axes: list[Axis]) -> Iterator[Area]:
    """The surest axis claims its neighbouring lines; sure axes that are left over make further tables."""
    left = sorted(axes, key=lambda axis: (-round(axis.score, 1), axis.column))
    while left:
        axis = left.pop(0)
        # A column of dates with blanks may begin late or stop early, so a fuller one gives the table's extent.
        fuller = (
            other
            for other in left
            if other.certainty >= DATED and other.first <= axis.first and other.last >= axis.last
        )
        if not grid.turned and axis.part is None:
            axis = max([axis, *fuller], key=lambda other: other.count * (other is axis or other.part is None))
            left = [other for other in left if other != axis]
        beside = [other for other in axes if other != axis and other.first <= axis.last and other.last >= axis.first]
        used = _span(grid, axis, [other for other in beside if other.certainty >= YEARS])
        left = [
            other
            for other in left
            if other.certainty >= YEARS and other.count > 2 and not (other in beside and other.column in used)
        ]
        area = _area_across(sheet, axis, used) if grid.turned else _area_down(sheet, axis, axis.first, axis.last, used)
        if area:
            yield area


def _span(grid: Grid, axis: Axis, others: list[Axis]) -> list[int]:
    """The columns of the axis's table: up to the axis of the next table, and across gaps if figures follow them."""

    def is_used(index: int) -> bool:
        has_late_cells = bool(grid.whole and grid.whole[index].codes[len(grid.rows) :].any())
        return has_late_cells or any(
            cell is not None for cell in grid.columns[index][max(axis.first - 1, 0) : axis.last + 1]
        )

    def has_figures(index: int) -> bool:
        return any(map(is_value, grid.columns[index][axis.first : axis.last + 1]))

    def heading(other: Axis) -> Raw:
        return grid.rows[other.first - 1][other.column] if other.first else None

    twins = {other.column for other in others if heading(axis) is not None and heading(other) == heading(axis)}
    start = axis.column
    while start and is_used(start - 1) and not any(twin < start for twin in twins):
        start -= 1
    used = list(range(start, axis.column + 1))
    stop = min((twin for twin in twins if twin > axis.column), default=len(grid.columns))
    for filled, run in itertools.groupby(range(axis.column + 1, stop), is_used):
        block = list(run)
        after_gap = block[0] > used[-1] + 1
        if filled and after_gap and any(other.column in block for other in others):
            break
        if filled and (not after_gap or any(map(has_figures, block))):  # Beyond a gap, words alone are a note.
            used += block
    return used


def _to_the_end(sheet: Grid, last: int, columns: Sequence[int]) -> int:
    """The last row of a body: figures may go on below the last period, and a long sheet beyond its head."""
    while last + 1 < len(sheet.rows) and any(is_value(sheet.rows[last + 1][column]) for column in columns):
        last += 1
    return sheet.height - 1 if last >= len(sheet.rows) - HEAD_ROWS // 2 and sheet.height > len(sheet.rows) else last


def _area_down(sheet: Grid, axis: Axis | None, first: int, last: int, used: list[int]) -> Area:
    """Up to three rows of headings are sought above the first period."""
    period = axis.column if axis else None
    others = [index for index in used if index != period]
    heading_rows: list[int] = []
    for row in range(first - 1, max(first - 8, -1), -1):
        cells = [sheet.rows[row][index] for index in others]
        if not heading_rows and axis and _belongs_to_the_body(sheet, row, axis, others):
            first = row
        elif any(cell is not None for cell in cells) and len(heading_rows) < _MOST_HEADING_ROWS:
            heading_rows.insert(0, row)
        elif heading_rows:
            break
    return Area(sheet, tuple(heading_rows), first, _to_the_end(sheet, last, used), tuple(used), axis)


def _belongs_to_the_body(sheet: Grid, row: int, axis: Axis, others: list[int]) -> bool:
    """A total, a pivot table's outer level, or a first period that is mistyped and must be reported."""
    label, cells = sheet.rows[row][axis.column], [sheet.rows[row][index] for index in others]
    if vocabulary.names_time(label) or any(map(is_words, cells)):
        return False
    headings_above = any(all(is_words(above[index]) for index in others) for above in sheet.rows[max(row - 2, 0) : row])
    if not any(map(is_value, cells)):
        return label is not None and headings_above and (axis.part == axis.column or is_words(label))
    has_digits = any(map(str.isdigit, cell_text(label)))
    return has_digits or headings_above or is_error(label) or vocabulary.says_total(label)


def _area_across(sheet: Grid, axis: Axis, rows: list[int]) -> Area | None:
    """The axis is a row of the sheet here. Its `first` and `last` are columns."""

    def has_figures(row: int) -> bool:
        return any(map(is_value, sheet.rows[row][axis.first : axis.last + 1]))

    def has_headings(row: int) -> bool:
        return sum(cell is not None for cell in sheet.rows[row][axis.first : axis.last + 1]) > 1 or any(
            map(is_year, sheet.rows[row][axis.first : axis.last + 1])
        )

    stamps = {axis.column, axis.column if axis.part is None else axis.part}
    body = [row for row in rows if row > max(stamps) and has_figures(row)]
    if not body:
        return None
    heading_rows = [row for row in rows if row < body[0] and (row in stamps or has_headings(row))]
    heading_rows = [
        row
        for row in heading_rows
        if row <= max(stamps) or not all(map(_is_missing, sheet.rows[row][axis.first : axis.last + 1]))
    ]
    filled = [index for index, cells in enumerate(sheet.columns) if any(cells[row] is not None for row in body)]
    figures = {index for index in filled if any(is_value(sheet.rows[row][index]) for row in body)}
    first, last = axis.first, axis.last
    while first - 1 in figures and first > 1 and any(map(str.isdigit, cell_text(sheet.rows[axis.column][first - 1]))):
        first -= 1  # A first period that is mistyped must be reported.
    while last + 1 in figures:
        last += 1
    periods = range(first, last + 1)
    labels = [index for index in filled if index < first or index == last + 1]
    last_row = _to_the_end(sheet, body[-1], periods)
    return Area(
        sheet,
        tuple(heading_rows),
        heading_rows[-1] + 1,
        last_row,
        tuple(sorted({*labels, *periods})),
        axis,
        tuple(periods),
    )


def _is_missing(cell: Raw) -> bool:
    return not is_words(cell) and not isinstance(cell, date)
