"""Dates that do not belong: those whose day and month a spreadsheet has swapped, and a few far from the rest."""

from datetime import date

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, Question
from engine.core.notes import Note, Offer, about_periods
from engine.core.periods import DAY, NUMBER, YEAR, Period
from engine.files.reading.choices import ANSWERS, ImportChoices
from engine.files.reading.formats.cell_values import is_value
from engine.files.reading.formats.coded_columns import Encoded
from engine.files.reading.layout.unpivoting import Field, Records
from engine.files.reading.meaning.losses import held_in
from engine.files.reading.meaning.period_columns import Dating
from engine.tables.text.period_columns import cell_text, date_order, read_periods

_FEWEST_DATES = 12
# Strays hold at most this share of the rows. They lie beyond a gap of so many times one that is long among the rest.
_MOST_STRAYS, _TIMES_A_LONG_GAP = 0.05, 10
# The gap in days is at least the first after the rest. Sales often begin haltingly, so before them it is the second.
_LEAST_LATE_GAP, _LEAST_EARLY_GAP = 21, 365
# Rows are in order if this share of the sure dates are. Swapping must put this share of the others in their place.
_IN_ORDER, _MENDED = 0.9, 0.8
# A date is sure if a swap cannot change it. The order is judged only where this share of them are.
_LEAST_SURE_SHARE = 0.3
_DAYS_IN_MONTH = 31


def without_strays(
    records: Records, dating: Dating, figures: list[Field], is_dated: Array, choices: ImportChoices
) -> tuple[Encoded, Array, list[Note]]:
    """The stamps as mended, and which of the dated records are kept."""
    stamps, dated = dating.stamps, dating.stamps.take(is_dated)
    if choices.strays == "keep" or len(dated.used) < _FEWEST_DATES or not dating.fields:
        return stamps, is_dated, []
    try:
        periods = dict(
            zip(
                dated.distinct,
                read_periods(dated.distinct, order=choices.dates or date_order(dated.distinct)),
                strict=True,
            )
        )
    except InputError:  # Placing them will say what is wrong.
        return stamps, is_dated, []
    if (unit := periods[dated.distinct[0]].unit) in (NUMBER, YEAR):
        return stamps, is_dated, []
    rows, field, notes = np.flatnonzero(is_dated), dating.fields[0], []
    times = dated.evaluate(lambda cell: periods[cell].ordinal, 0)
    swapped = dated.evaluate(lambda cell: _swapped(periods[cell]), 0)
    is_swapped = _out_of_place(times, swapped)
    is_stray = _far_from_the_rest(np.where(is_swapped, swapped, times), unit)
    if is_stray.any():  # Rows for periods to come hold no figures yet.
        is_stray &= np.any([records[figure].take(rows).evaluate(is_value, False) for figure in figures], axis=0)
    if is_stray.any():
        chosen, rest = np.isin(np.arange(len(records)), rows[is_stray]), times[~is_stray & ~is_swapped]
        can_swap = np.all(
            (swapped[is_stray] >= rest.min() - _DAYS_IN_MONTH * (unit == DAY)) & (swapped[is_stray] <= rest.max())
        )
        first = int(np.argmax(chosen))
        where, held = records.place(first, field), held_in(records, chosen, choices)
        if choices.strays == "drop":
            is_dated = is_dated & ~chosen
            notes.append(about_periods.strays_dropped(where, held))
        elif choices.strays == "swap" and can_swap:
            is_swapped |= is_stray
        else:
            answers = {key: words for key, words in ANSWERS["strays"].items() if key != "swap" or can_swap}
            cause = f"{where}: “{cell_text(stamps.cell(first))}” lies far from the other dates ({held} in all)."
            raise Question(cause, "strays", answers, {"drop": held})
    if is_swapped.any():
        first = int(rows[np.argmax(is_swapped)])
        note = about_periods.swapped_in_part(records.place(first, field), int(is_swapped.sum()))
        notes.append(note.offering(Offer("strays", {"keep": "Read them as they are written"})))
        days, codes = np.unique(np.where(is_swapped, swapped, times), return_inverse=True)
        all_codes = np.zeros(len(stamps), dtype=np.int32)
        all_codes[rows] = codes + 1
        stamps = Encoded(all_codes, [None, *map(date.fromordinal, days.tolist())])
    return stamps, is_dated, notes


def _swapped(period: Period) -> int:
    if period.unit != DAY or (day := period.first_day).day > 12:
        return period.ordinal
    return date(day.year, day.day, day.month).toordinal()


def _out_of_place(days: Array, swapped: Array) -> Array:
    """In a list that is in order: the rows that stand between their sure neighbours only with day and month swapped."""
    is_sure, none = days == swapped, np.zeros(len(days), dtype=bool)
    steps = np.diff(days[is_sure])
    steps = steps[steps != 0]
    if is_sure.mean() < _LEAST_SURE_SHARE or not steps.size or max(np.mean(steps > 0), np.mean(steps < 0)) < _IN_ORDER:
        return none
    before = np.cumsum(is_sure) - 1
    neighbours = days[is_sure][np.clip([before, before + 1], 0, is_sure.sum() - 1)]
    slack = _DAYS_IN_MONTH * ((before < 0) | (before + 1 >= is_sure.sum()))

    def fits(dates: Array) -> Array:
        return np.asarray((dates >= neighbours.min(axis=0) - slack) & (dates <= neighbours.max(axis=0) + slack))

    is_mended = ~fits(days) & fits(swapped)
    is_proven = len(np.unique(days[is_mended])) > 2 and is_mended.sum() >= _MENDED * np.count_nonzero(~fits(days))
    return is_mended if is_proven else none


def _far_from_the_rest(times: Array, unit: str) -> Array:
    distinct, counts = np.unique(times, return_counts=True)
    shares, gaps = np.cumsum(counts)[:-1] / len(times), np.diff(distinct)
    # A short table may have one stray, though that is more than its share.
    most = max(_MOST_STRAYS, 1.01 / len(distinct))
    is_early, is_late = shares <= most, shares >= 1 - most
    if not (inner := gaps[~is_early & ~is_late]).size:
        return np.zeros(len(times), dtype=bool)
    is_wide = gaps > _TIMES_A_LONG_GAP * np.percentile(inner, 90)
    is_late &= is_wide & (gaps >= _LEAST_LATE_GAP * (unit == DAY))
    is_early &= is_wide & (gaps >= _LEAST_EARLY_GAP * (unit == DAY))
    return np.asarray(
        (times > distinct[:-1][is_late].min(initial=distinct[-1]))
        | (times < distinct[1:][is_early].max(initial=distinct[0]))
    )
