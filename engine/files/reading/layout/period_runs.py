"""Find the runs of periods down a grid's columns."""

import itertools
import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from engine.core.periods import NUMBER, YEAR
from engine.files.reading import vocabulary
from engine.files.reading.formats.cell_values import is_value, is_words
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.formats.grid import HEAD_ROWS, Grid
from engine.tables.text.period_columns import SERIALS
from engine.tables.text.periods import as_period, read_period

_SAMPLE = 120
_MOST_COLUMNS = 200
_MOST_HEADING_LINES = 30  # In a long sheet, periods that run across stand near the top.
_FEWEST_LONE_FIGURES = 2  # A date and one figure may as well be a report's date and version.
_WHOLE = re.compile(r"-?\d{1,10}(?:\.0+)?")
# How surely a run is one of periods: written as dates, announced by its heading, like years, or only counting.
DATED, ANNOUNCED, YEARS, COUNTING = 3.0, 2.75, 2.5, 1.0
_HEADING_BONUS, _MOSTLY = 0.1, 0.6
_YEARS = range(1800, 2200)
UNIX_SECONDS = range(300_000_000, 4_000_000_000)


@dataclass(frozen=True)
class Axis:
    """Periods from row `first` to `last`. With a `part` column, `column` holds the year alone."""

    column: int
    first: int
    last: int
    count: int
    certainty: float
    part: int | None = None

    @property
    def score(self) -> float:
        return self.certainty * min(self.count, 12) ** 0.5


def _whole_number(cell: Raw) -> int | None:
    """An Excel serial may carry the time of day as a fraction."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() or SERIALS.start < cell < SERIALS.stop else None
    return int(float(cell)) if isinstance(cell, str) and _WHOLE.fullmatch(cell) else None


def is_period(cell: Raw) -> bool:
    return _whole_number(cell) is not None or (not isinstance(cell, float) and as_period(cell) is not None)


def is_year(cell: Raw) -> bool:
    period = None if cell is None else read_period(cell)
    return period is not None and period.unit == YEAR


def heading_above(cells: list[Raw], row: int) -> Raw:
    return next((cell for cell in reversed(cells[max(row - 4, 0) : row]) if cell is not None), None)


def find_axes(grid: Grid, forced: int | None = None) -> list[Axis]:
    """The likely runs of periods; or, in a `forced` column, whatever stands below its heading."""
    if forced is not None:
        return _axes_in(grid, forced) or _whole_column(grid, forced)
    searched = _MOST_HEADING_LINES if grid.turned and len(grid.columns) >= HEAD_ROWS else _MOST_COLUMNS
    return [axis for column in range(min(len(grid.columns), searched)) for axis in _axes_in(grid, column)]


def lone_periods(grid: Grid) -> Iterator[Axis]:
    """Single dates, each with nothing but named figures beside it, as in a file of just the latest month."""
    for number, row in enumerate(grid.rows[:_MOST_HEADING_LINES]):
        filled = [column for column, cell in enumerate(row) if cell is not None]
        if len(filled) <= _FEWEST_LONE_FIGURES:
            continue
        period, *figures = filled
        if not (_is_dated(row[period]) and all(is_value(row[column]) for column in figures)):
            continue
        if all(any(map(is_words, grid.columns[column][:number])) for column in figures):
            yield Axis(period, number, number, 1, DATED)


def _is_dated(cell: Raw) -> bool:
    period = None if is_value(cell) else as_period(cell)
    return period is not None and period.unit != NUMBER


def _axes_in(grid: Grid, column: int) -> list[Axis]:
    cells = grid.columns[column]
    filled = [row for row, cell in enumerate(cells) if cell is not None]
    if paired := _year_and_part(grid, column, filled[:_SAMPLE]):
        return [paired]
    if not any(_certainty(grid, column, run) for run in _runs(grid, column, filled[:_SAMPLE])):
        return []
    runs = [(run, _certainty(grid, column, run)) for run in _runs(grid, column, filled)]
    return [Axis(column, run[0], run[-1], len(run), certainty) for run, certainty in runs if certainty]


def _whole_column(grid: Grid, column: int) -> list[Axis]:
    """The rows in which the column holds anything, with a figure beside it."""
    rows = [
        number
        for number, row in enumerate(grid.rows)
        if row[column] is not None and any(is_value(cell) for index, cell in enumerate(row) if index != column)
    ]
    return [Axis(column, rows[0], rows[-1], len(rows), COUNTING)] if rows else []


def _runs(grid: Grid, column: int, rows: list[int]) -> Iterator[list[int]]:
    """The rows that hold periods, split where a new table's headings begin."""
    cells = grid.columns[column]
    run: list[int] = []
    for row in rows:
        if is_period(cells[row]):
            if run or not _is_title(grid, column, row):
                run.append(row)
        elif run and _begins_a_table(grid, column, row, run[0]) and not _goes_on(grid, column, row, run):
            yield run
            run = []
    if run:
        yield run


def _is_title(grid: Grid, column: int, row: int) -> bool:
    """A lone year or date, with nothing beside it and no period below it."""
    cells = grid.columns[column]
    alone = grid.rows[row].count(None) == len(grid.rows[row]) - 1
    return alone and row + 1 < len(cells) and not is_period(cells[row + 1])


def _goes_on(grid: Grid, column: int, row: int, run: list[int]) -> bool:
    """Whether the first table's headings stand here again, over other periods, as where each month is a block."""
    cells = grid.columns[column]
    has_same_headings = run[0] > 0 and grid.rows[row] == grid.rows[run[0] - 1]
    return (
        has_same_headings
        and row + 1 < len(cells)
        and _is_dated(cells[row + 1])
        and cells[row + 1] not in cells[run[0] : row]
    )


def _begins_a_table(grid: Grid, column: int, row: int, first: int) -> bool:
    """Words with no figures beside them.

    The first table's headings again, as in files that were joined, go on with it.
    """
    beside = grid.rows[row][column + 1 : column + 4]
    if any(map(is_value, beside)) or not any(map(is_words, beside)):
        return False
    follows_directly = grid.columns[column][row - 1] is not None
    return not follows_directly or (grid.rows[row] != grid.rows[first - 1] and not any(map(is_value, grid.rows[row])))


def _certainty(grid: Grid, column: int, run: list[int]) -> float:
    """Before periods that run across stands the heading of the rows' names, which says nothing of the periods."""
    cells = grid.columns[column]
    heading = heading_above(cells, run[0])
    heading = None if grid.turned and not vocabulary.names_time(heading) else heading
    return certainty_of([cells[row] for row in run[:_SAMPLE]], heading)


def certainty_of(cells: list[Raw], heading: Raw) -> float:
    """How surely cells that could each be a period are a table's periods; 0 if they are not."""
    announced = vocabulary.names_time(heading)
    if len(cells) < (1 if announced else 2):
        return 0
    numbers = [number for cell in cells if (number := _whole_number(cell)) is not None]
    if 2 * len(numbers) <= len(cells):
        found = _of_text(cells, announced)
    else:
        are_days = all(number in SERIALS or number // 10_000 in _YEARS for number in numbers)
        found = _of_numbers(numbers, announced or (are_days and vocabulary.may_name_a_date(heading)))
    if found == COUNTING and vocabulary.meaning(heading).units:  # Small quantities often differ by one.
        return 0
    return min(found, COUNTING) if vocabulary.names_launch(heading) or vocabulary.names_product(heading) else found


def _of_text(cells: list[Raw], announced: bool) -> float:
    if sum(map(is_value, cells)) > len(cells) / 2 and not announced:
        return 0  # Amounts such as 2012.05.
    periods = [period for cell in cells if _whole_number(cell) is None and (period := as_period(cell))]
    if sum(period.unit != NUMBER for period in periods) > len(periods) / 2:
        return DATED + _HEADING_BONUS * announced
    spelt_out = bool(periods) and len(periods[0].style) > len("Wk{n}")
    return ANNOUNCED if announced or spelt_out else COUNTING


def _of_numbers(numbers: list[int], announced: bool) -> float:
    distinct = sorted(set(numbers))
    gaps = [after - before for before, after in itertools.pairwise(distinct)]
    usual, middle = statistics.median_low(gaps or [1]), distinct[len(distinct) // 2]
    even = sum(abs(gap - usual) <= usual / 8 for gap in gaps) >= _MOSTLY * len(gaps) and (len(gaps) > 2 or usual == 1)
    years = middle in _YEARS and usual <= 10
    coded = middle in SERIALS or middle // 100 in _YEARS or middle // 10_000 in _YEARS or middle in UNIX_SECONDS
    if announced and (even or years or coded or numbers in (sorted(numbers), sorted(numbers, reverse=True))):
        return ANNOUNCED + _HEADING_BONUS * years
    dates = (middle in SERIALS and usual in (7, 30, 31, 91, 92)) or (middle // 100 in _YEARS and usual == 1)
    if even and gaps and (years or dates):
        return YEARS
    steps_of_one = sum(abs(after - before) == 1 for before, after in itertools.pairwise(numbers))
    return COUNTING if even and usual == 1 and steps_of_one >= _MOSTLY * len(gaps) > 0 else 0


def _least_parts(cells: list[Raw], sample: list[int]) -> float:
    """Most cells must be parts of a year, unless years stand among them, as in a pivot table."""
    nested = any(is_year(cells[row]) for row in sample[:6]) and any(
        vocabulary.month_named(cells[row]) for row in sample
    )
    return 0 if nested else _MOSTLY * len(sample) - 3


def _year_and_part(grid: Grid, column: int, sample: list[int]) -> Axis | None:
    """A column of quarters, months or weeks, with the years in a column beside it or not given at all."""
    cells = grid.columns[column]
    heading = next((cells[row] for row in reversed(sample[:6]) if vocabulary.names_time(cells[row])), None)
    if sum(bool(vocabulary.part_of_year(cells[row], heading)) for row in sample) < max(_least_parts(cells, sample), 2):
        return None
    if not grid.turned and any(vocabulary.names_product(cells[row]) for row in sample[:1]):
        return None
    rows = [row for row, cell in enumerate(cells) if cell is not None and vocabulary.part_of_year(cell, heading)]
    for beside in (column - 1, column + 1, column - 2, column + 2):
        if 0 <= beside < len(grid.columns) and is_year(grid.columns[beside][rows[0]]):
            years = [cell for row in rows[:_SAMPLE] if (cell := grid.columns[beside][row]) is not None]
            if all(map(is_year, years)) and len(set(years)) <= len(rows) / 2 + 1:
                return Axis(beside, rows[0], rows[-1], len(rows), DATED + 0.2, part=column)
    labels = [cells[row] for row in rows]
    numbered = all(map(is_period, labels)) and (
        len(set(labels)) == len(labels) or not str(labels[0]).upper().startswith("Q")
    )
    return None if numbered else Axis(column, rows[0], rows[-1], len(rows), YEARS, part=column)
