"""Place each record on a timeline, and leave out the rows that have no place on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.notes import Note, Offer, about_periods
from engine.core.notes.phrases import CELLS_KEPT
from engine.core.periods import DAY, HALF, MONTH, QUARTER, WEEK, YEAR, Period, Timeline, unit_named
from engine.files.reading import vocabulary
from engine.files.reading.choices import ANSWERS, IGNORE, PERIOD, ImportChoices
from engine.files.reading.formats.cell_values import is_value
from engine.files.reading.formats.coded_columns import Encoded, Raw
from engine.files.reading.layout.period_runs import is_period
from engine.files.reading.layout.unpivoting import PART_STRIDE, Field, Records
from engine.files.reading.meaning.losses import held_in
from engine.files.reading.meaning.period_columns import Dating
from engine.tables.text.numbers import is_nothing
from engine.tables.text.period_columns import PeriodError, TooManyDays, cell_text, date_order, read_periods, read_series
from engine.tables.text.periods import is_incomplete, read_period

# A period is incomplete if it lacks this share of its days, and more than the usual gap between dates.
_MISSING_SHARE = 0.1
_LONG_WEEKEND = 3


@dataclass(frozen=True, eq=False)
class Placement:
    """`indexes` are the records' periods on the timeline.

    `order` is that of dates like 03/04/2021, if it is `order_known`. `days` are the ordinals of the dates that
    were added up into longer periods.
    """

    timeline: Timeline
    indexes: Array
    incomplete: frozenset[int]
    order: str
    order_known: bool
    from_days: bool
    days: tuple[int, ...]

    @property
    def periods(self) -> int:
        return int(self.indexes.max()) + 1


def dated_records(
    records: Records, dating: Dating, figures: list[Field], choices: ImportChoices
) -> tuple[Array, list[Note]]:
    """Which records hold a period's sales. Totals are passed over, and other figures without a period are reported."""
    dated, notes = _without_subtotals(dating.stamps)
    if not dated.any():
        raise UnreadableTable(
            f"{records.area.grid.name}: there are no periods in {records.area.range}.", "range", "roles"
        )
    undated = np.flatnonzero(~dating.stamps.evaluate(is_period, False))
    with_figures = np.any([records[field].take(undated).evaluate(is_value, False) for field in figures], axis=0)
    undated = undated[with_figures]
    along = (
        records.columns
        if records.columns is not None and any(field.row is not None for field in dating.fields)
        else records.rows
    )
    all_undated, undated = undated, undated[np.unique(along[undated], return_index=True)[1]]
    if not undated.size:
        return dated, notes
    labels = [column_cells.take(undated) for field, column_cells in records.cells.items() if field not in figures]
    totals = np.any([label.evaluate(vocabulary.says_total, False) for label in labels], axis=0)
    if records.area.across:  # Like Year, after the months.
        totals |= dating.stamps.take(undated).evaluate(vocabulary.names_time, False)
    is_list = len(dating.fields) > 1 or 2 * len(dating.stamps.used) <= np.count_nonzero(dated)
    stamps = dating.stamps.take(undated)
    no_sales = stamps.evaluate(lambda cell: is_nothing(cell_text(cell)) or bool(vocabulary.meaning(cell).kind), is_list)
    last_dated = np.zeros(len(records.area.parts), dtype=np.int64)
    np.maximum.at(last_dated, along[dated] // PART_STRIDE, along[dated])
    is_at_the_end = along[undated] > last_dated[along[undated] // PART_STRIDE]
    spared = is_at_the_end | (no_sales & (is_list or records.area.across))

    def held(lines: Array) -> str:
        return held_in(records, all_undated[np.isin(along[all_undated], along[lines])], choices)

    def cells(which: Array) -> list[str]:
        return [records.address(record, (*dating.fields, *figures)[0]) for record in undated[which].tolist()]

    for record in undated[~totals & ~spared][:1]:
        raise _unreadable(records, dating, record, dating.stamps.cell(int(np.argmax(dated))), held(record))
    if skipped := cells(totals):
        notes.append(about_periods.undated_totals(skipped[:CELLS_KEPT], len(skipped)))
    if unread := cells(~totals):
        notes.append(
            about_periods.undated_figures(records.area.name, unread[:CELLS_KEPT], len(unread), held(undated[~totals]))
        )
    return dated, notes


def _unreadable(records: Records, dating: Dating, record: int, example: Raw, held: str) -> InputError:
    text = cell_text(dating.stamps.cell(record))
    cause = f"“{text}” is not a period like the others, such as {cell_text(example)}."
    cause = cause if text else f"The {unit_named(dating.heading) or 'period'} is missing."
    across = dating.fields[0].row is not None
    line = records.line_of(record, across)
    answers = {f"{line}={IGNORE}": f"Leave out {'column' if across else 'row'} {line}"}
    cause = f"{records.place(record, dating.fields[0])}: {cause} Mend it, or leave it out."
    return Question(cause, "roles", answers, dict.fromkeys(answers, held))


def _without_subtotals(stamps: Encoded) -> tuple[Array, list[Note]]:
    """A year among quarters, or a quarter among months, is their sum."""
    units = {stamp: period.unit for stamp in stamps.distinct if (period := read_period(stamp))}
    finest = next((unit for unit in (WEEK, MONTH, QUARTER, HALF) if unit in units.values()), None)
    sums = {stamp for stamp, unit in units.items() if unit != finest and unit in (QUARTER, HALF, YEAR)}
    # `2011/12` among fiscal years is no month, hence the need for a majority.
    if finest is None or len(sums) >= len(units) / 2:
        sums = set()
    notes = [about_periods.subtotals(sorted(map(cell_text, sums)))] if sums else []
    return stamps.evaluate(lambda cell: is_period(cell) and cell not in sums, False), notes


def place(
    records: Records, dating: Dating, days: Encoded, choices: ImportChoices, is_chosen: bool
) -> tuple[Placement, list[Note]]:
    """`days` are the records' finest stamps. `is_chosen` says that the user named the period's column."""
    cells = dating.stamps.distinct
    order = choices.dates or date_order(cells)
    order_known = any(read_period(cell, "dmy") != read_period(cell, "mdy") for cell in cells[:60])
    heading = dating.heading if vocabulary.names_time(dating.heading) else "Period"
    try:
        written = read_periods(cells, heading, order)
        cells, notes = (cells, []) if choices.dates else _unmangled(cells, written)
        series = read_series(cells, "Month" if notes else heading, order, choices.roll_up)
    except TooManyDays as error:
        raise roll_up_question(str(error)) from None
    except PeriodError as error:
        record = int(np.argmax(dating.stamps.codes == dating.stamps.used[error.position]))
        where = records.place(record, dating.fields[0]) if dating.fields else records.area.grid.name
        raise UnreadableTable(f"{where}: {error}", "range", "roles") from None
    timeline = series.timeline
    if choices.roll_up or unit_named(heading) not in (None, timeline.unit):
        timeline = replace(timeline, heading=timeline.noun.title())
    by_code = np.zeros(len(dating.stamps.values), dtype=np.int32)
    by_code[dating.stamps.used] = series.indexes
    indexes = by_code[dating.stamps.codes]
    if not is_chosen and written[0].unit != DAY:
        _question_if_scrambled(records, dating, indexes)
    incomplete = {index for cell, index in zip(cells, series.indexes, strict=True) if is_incomplete(cell)}
    has_finer_dates = len(days.used) > len(cells)
    order_days: tuple[int, ...] = ()
    if choices.roll_up or has_finer_dates:
        cut_short, order_days = _cut_short(timeline, indexes, days, order)
        incomplete |= cut_short
    from_days = written[0].unit == DAY or has_finer_dates
    return Placement(timeline, indexes, frozenset(incomplete), order, order_known, from_days, order_days), notes


def roll_up_question(cause: str) -> Question:
    return Question(f"{cause} Into which periods should the sales be added up?", "roll_up", ANSWERS["roll_up"])


def _unmangled(cells: list[Raw], periods: list[Period]) -> tuple[list[Raw], list[Note]]:
    """A spreadsheet may take months for days: it turns 01/02/2021 into 2 January, and month 2 of year 1 into
    `02-Jan`.
    """
    if periods[0].unit == DAY:
        pieces = [(period.first_day.day, period.first_day.month, period.first_day.year) for period in periods]
    else:
        pieces = [(year % 100, month, 0) for year, month in (period.year_and_part for period in periods)]
    months = [12 * (100 * year + rest - 1) + first - 1 for first, rest, year in pieces]
    passes_a_year = max(first for first, _, _ in pieces) == 12 and len({piece[1:] for piece in pieces}) > 1
    offer = Offer("dates", ANSWERS["dates"])
    if periods[0].unit == DAY and passes_a_year and {rest for _, rest, _ in pieces} == {1}:
        note = about_periods.day_and_month_swapped().offering(offer)
        return [date(year, first, 1) for first, _, year in pieces], [note]
    in_written_order = months == sorted(months)
    two_digits = periods[0].unit == DAY or periods[0].style.startswith("{y}")
    if passes_a_year and two_digits and in_written_order and months[-1] - months[0] + 1 == len(months) > 12:
        note = about_periods.months_taken_for_dates(cell_text(cells[1])).offering(offer)
        return [float(month - months[0] + 1) for month in months], [note]
    return cells, []


def _question_if_scrambled(records: Records, dating: Dating, indexes: Array) -> None:
    """One row a period, out of order and with most periods missing, is more likely misread than true."""
    steps = np.diff(indexes)
    if len(dating.fields) != 1 or len(dating.stamps.used) < max(len(indexes), 6):
        return
    if len(indexes) < indexes.max() / 2 and (steps > 0).any() and (steps < 0).any():
        key = records.key(dating.fields[0])
        cause = f"Read as periods, the rows of {dating.fields[0].title} are out of order, and most periods are missing."
        raise Question(
            cause, "roles", {f"{key}={IGNORE}": "Number the rows in their order", f"{key}={PERIOD}": "They are right"}
        )


def _cut_short(timeline: Timeline, indexes: Array, stamps: Encoded, order: str) -> tuple[set[int], tuple[int, ...]]:
    """The first and the last period, if the dates in them begin late or stop early; and any days among them."""
    readable = stamps.blanked(~stamps.evaluate(is_period, False))
    try:
        periods = dict(zip(readable.distinct, read_periods(readable.distinct, order=order), strict=True))
    except InputError:
        return set(), ()
    days = readable.evaluate(lambda cell: periods[cell].first_day.toordinal(), 0)
    days, indexes = days[days > 0], indexes[days > 0]
    first, last = int(indexes.min()), int(indexes.max())
    are_days = all(period.unit == DAY for period in periods.values()) and timeline.noun != DAY
    order_days = tuple(np.unique(days).tolist()) if are_days else ()
    if first == last or not timeline.per_year:
        is_cut = len(order_days) > 1 and any(leaves_days_out(timeline, order_days, end) for end in (0, -1))
        return {first} if is_cut else set(), order_days
    length = 365.25 / timeline.per_year
    usual_gap = np.percentile(np.diff(np.unique([period.first_day.toordinal() for period in periods.values()])), 75)
    covered = {
        first: days[indexes > first].min() - days.min(),
        last: days.max() - days[indexes < last].max(),
    }
    return {
        index for index, span in covered.items() if length - span > max(0.75 * usual_gap, _MISSING_SHARE * length)
    }, order_days


def leaves_days_out(timeline: Timeline, days: Sequence[int], end: int) -> bool:
    """Whether the period of the first (`end` 0) or the last (-1) of these days goes on well beyond it."""
    usual_gap = np.percentile(np.diff(days), 75) if len(days) > 1 else 0
    margin = math.ceil(max(_LONG_WEEKEND, usual_gap, _MISSING_SHARE * 365.25 / (timeline.per_year or 1)))
    beyond = days[end] + (margin if end else -margin)
    return timeline.index(Period(DAY, beyond)) == timeline.index(Period(DAY, days[end]))
