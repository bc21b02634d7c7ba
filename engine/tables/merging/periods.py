"""One timeline for the periods of all the states that are merged, however each spells them."""

import contextlib

from engine.core.errors import InputError
from engine.core.periods import DAY, RETAIL_WEEK, Timeline
from engine.tables.cells import Cell, Table
from engine.tables.text.period_columns import PeriodSeries, cell_text, locate_span, read_series

# An index on the timeline, or the text of a cell that names no period.
PeriodKey = int | str


class Periods:
    def __init__(self, sales: Table) -> None:
        """The timeline is that of these sales."""
        labels, series = _series(sales)
        self.timeline = series.timeline
        self._spans: dict[Cell, tuple[PeriodKey, PeriodKey]] = {
            label: (index, index) for label, index in zip(labels, series.indexes, strict=True)
        }

    def span(self, cell: Cell) -> tuple[PeriodKey, PeriodKey]:
        if cell not in self._spans:
            self._spans[cell] = cell_text(cell), cell_text(cell)
            with contextlib.suppress(InputError):
                self._spans[cell] = locate_span(self.timeline, cell)
        return self._spans[cell]

    def key(self, cell: Cell) -> PeriodKey:
        return self.span(cell)[0]

    def label(self, key: PeriodKey) -> str:
        return self.timeline.label(key) if isinstance(key, int) else key

    def tells_apart(self, sales: Table) -> bool:
        """Whether each period of these sales is one of the timeline's, and no two are the same."""
        labels = set(sales.column(sales.header[0])) - {None}
        spans = set(map(self.span, labels))
        return len(spans) == len(labels) and all(isinstance(first, int) and first == last for first, last in spans)


def _series(sales: Table) -> tuple[list[Cell], PeriodSeries]:
    labels: list[Cell] = [row[0] for row in sales.rows if row[0] is not None]
    if not labels:
        return labels, PeriodSeries(Timeline(heading=sales.header[0]), ())
    return labels, read_series(labels, sales.header[0])


def common_periods(ours: Table, theirs: Table) -> Periods | None:
    """For two Sales tables. None where their periods are of different lengths."""
    our_periods, their_periods = Periods(ours), Periods(theirs)
    if not any(map(any, ours.rows)):
        return their_periods
    if not theirs.rows:
        return our_periods
    our_line, their_line = our_periods.timeline, their_periods.timeline
    # One date cannot show how long a period is, and months with gaps between them are still months.
    if their_line.first.unit == DAY:
        is_alike = our_line.noun == their_line.noun or len(theirs.rows) == 1
    else:
        is_alike = our_line.noun == their_line.noun or our_line.first.unit == their_line.first.unit
    if is_alike and our_periods.tells_apart(theirs):
        return our_periods
    # A week 53 may be known only to the later of the two.
    return their_periods if their_line.first.unit == RETAIL_WEEK and their_periods.tells_apart(ours) else None
