"""Find the runs of periods down a grid's columns."""

import itertools
import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from engine.core.errors import InputError
from engine.core.limits import MAX_PERIODS
from engine.core.periods import NUMBER, WEEK, YEAR
from engine.files.reading import vocabulary
from engine.files.reading.grid import Grid, Raw, is_error
from engine.tables.number_text import is_nothing, looks_numeric
from engine.tables.period_text import read_period

_SAMPLE = 120
_MOST_STAMPS = 8 * MAX_PERIODS  # Days may still be added up into weeks.
_WHOLE = re.compile(r"-?\d{1,9}(?:\.0+)?")
# How surely a run is one of periods: written as dates, announced by its heading, like years, or only counting.
DATED, ANNOUNCED, YEARS, COUNTING = 3.0, 2.75, 2.5, 1.0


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


def is_value(cell: Raw) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and looks_numeric(cell))


def is_words(cell: Raw) -> bool:
    return isinstance(cell, str) and not (looks_numeric(cell) or is_nothing(cell) or is_error(cell))


def _whole_number(cell: Raw) -> int | None:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else None
    return int(float(cell)) if isinstance(cell, str) and _WHOLE.fullmatch(cell) else None


def is_period(cell: Raw) -> bool:
    if isinstance(cell, float):
        return cell.is_integer()
    return cell is not None and bool(_whole_number(cell) is not None or read_period(cell) or read_period(cell, "mdy"))


def is_year(cell: Raw) -> bool:
    period = None if cell is None else read_period(cell)
    return period is not None and period.unit == YEAR


def heading_above(cells: list[Raw], row: int) -> Raw:
    return next((cell for cell in reversed(cells[max(row - 4, 0) : row]) if cell is not None), None)


def find_axes(grid: Grid, forced: int | None = None) -> list[Axis]:
    """The likely runs of periods, or whatever runs there are in the `forced` column."""
    axes = []
    for column in range(min(len(grid.columns), 200)) if forced is None else [forced]:
        cells = grid.columns[column]
        sample = list(itertools.islice((row for row, cell in enumerate(cells) if cell is not None), _SAMPLE))
        heading = next((cells[row] for row in sample[:6] if vocabulary.names_time(cells[row])), None)
        parts = [row for row in sample if (part := vocabulary.part_of_year(cells[row], heading)) and part[0] != WEEK]
        # Quarters down the side with years across the top are better read the other way.
        if (
            forced is None
            and 1 < len(parts) >= len(sample) - 4
            and parts[0]
            and sum(map(is_year, grid.rows[parts[0] - 1])) > 1
        ):
            continue
        likely = max((_certainty(cells, run) for run in _runs(grid, column, sample)), default=0)
        if paired := _year_and_part(grid, column, sample):
            axes.append(paired)
        elif likely and len(cells) > _MOST_STAMPS and len(set(cells)) > _MOST_STAMPS:
            # A mere counter may number the rows of a long list; periods cannot be that many.
            if likely > COUNTING or len(grid.columns) < 4:
                line = f"{'row' if grid.turned else 'column'} {grid.line(column)}"
                raise InputError(f"{grid.name}: the periods in {line} go far beyond the limit of {MAX_PERIODS:,}.")
        elif likely or forced is not None:
            for run in _runs(grid, column, [row for row, cell in enumerate(cells) if cell is not None]):
                if certainty := _certainty(cells, run) or (forced is not None) * COUNTING:
                    axes.append(Axis(column, run[0], run[-1], len(run), certainty))
    return axes


def _runs(grid: Grid, column: int, rows: list[int]) -> Iterator[list[int]]:
    """The rows that hold periods, split where a new table's headings begin."""
    cells = grid.columns[column]
    run: list[int] = []
    for row in rows:
        beside = grid.rows[row][column + 1 : column + 4]
        # A lone year or date with nothing beside it is a title, or the date of a report.
        lone = (
            not run and not any(grid.rows[row][:column]) and all(cell is None for cell in grid.rows[row][column + 1 :])
        )
        if is_period(cells[row]) and not (lone and row + 1 < len(cells) and not is_period(cells[row + 1])):
            run.append(row)
        elif run and any(map(is_words, beside)) and not any(map(is_value, beside)):
            yield run
            run = []
    if run:
        yield run


def _certainty(cells: list[Raw], run: list[int]) -> float:
    values = [cells[row] for row in run[:1000]]
    announced = vocabulary.names_time(heading_above(cells, run[0]))
    if len(run) < (1 if announced else 2):
        return 0
    numbers = [number for value in values if (number := _whole_number(value)) is not None]
    if 2 * len(numbers) <= len(values):
        periods = [
            p
            for value in values
            if _whole_number(value) is None and (p := read_period(value) or read_period(value, "mdy"))
        ]
        if sum(isinstance(value, str) and looks_numeric(value) for value in values) > len(values) / 2 and not announced:
            return 0  # Amounts such as 2012.05.
        if sum(period.unit != NUMBER for period in periods) > len(periods) / 2:
            return DATED + announced / 10
        return ANNOUNCED if announced or len(periods[0].style) > 5 else COUNTING
    distinct = sorted(set(numbers))
    gaps = [after - before for before, after in itertools.pairwise(distinct)]
    usual = statistics.median_low(gaps) if gaps else 1
    even = sum(abs(gap - usual) <= usual / 8 for gap in gaps) >= 0.6 * len(gaps) and (len(gaps) > 2 or usual == 1)
    middle = distinct[len(distinct) // 2]
    years, serials = 1800 <= middle < 2200 and usual <= 10, 18_000 < middle < 75_000 and usual in (7, 30, 31, 91, 92)
    if announced:
        return ANNOUNCED + years / 10
    if even and len(distinct) > 1 and (years or serials or (190_000 < middle < 220_000 and usual == 1)):
        return YEARS
    steps = [after - before for before, after in itertools.pairwise(numbers)]
    return COUNTING if even and usual == 1 and sum(abs(step) == 1 for step in steps) >= 0.6 * len(gaps) > 0 else 0


def _year_and_part(grid: Grid, column: int, sample: list[int]) -> Axis | None:
    """A column of quarters, months or weeks, with the years in a column beside it or not given at all."""
    cells = grid.columns[column]
    heading = next((cells[row] for row in reversed(sample[:6]) if vocabulary.names_time(cells[row])), None)
    if sum(bool(vocabulary.part_of_year(cells[row], heading)) for row in sample) < max(0.6 * len(sample) - 3, 2):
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
