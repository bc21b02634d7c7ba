"""Choose the field or fields that date each record: the finest of those that surely hold periods."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property, partial

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.notes import Note, Offer, about_periods
from engine.core.periods import DAY, DAYS_IN_WEEK, FOUR_WEEKS, MONTH, WEEK, YEAR, Period, unit_named
from engine.files.reading import vocabulary
from engine.files.reading.choices import PART, PERIOD, ImportChoices
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw, combined
from engine.files.reading.layout.column_profiles import Profile, determines, is_coded_label
from engine.files.reading.layout.period_runs import (
    COUNTING,
    DATED,
    UNIX_SECONDS,
    YEARS,
    certainty_of,
    is_period,
    is_year,
)
from engine.files.reading.layout.unpivoting import Field, Records
from engine.files.reading.meaning.given_roles import GivenRoles
from engine.files.reading.meaning.losses import held_in
from engine.files.reading.meaning.split_periods import Part, in_calendar_years, parts_in, with_years, without_years
from engine.tables.cells import name_key
from engine.tables.text.period_columns import (
    EXCEL_EPOCH,
    SERIALS,
    at_their_frequency,
    cell_text,
    date_order,
    read_periods,
)
from engine.tables.text.periods import as_period, without_clock

_MOSTLY = 0.8
# Ways of dating that tell about as many periods apart are equally fine.
_AS_FINE = 0.7
# Dates that cover less than this share of the days between them are those of orders, not a calendar.
SPARSE = 0.6
# A column of dates that is blank in this share of the rows more than another is passed over.
_MORE_BLANKS = 0.1
_SECONDS_A_DAY = 86_400


@dataclass(frozen=True, eq=False)
class Dating:
    """`stamps` holds each record's period as it is written, or as it is spelt from several `fields`."""

    stamps: Encoded
    fields: tuple[Field, ...]
    heading: str
    certainty: float
    notes: tuple[Note, ...] = ()

    @cached_property
    def periods(self) -> list[Period]:
        return [period for cell in self.stamps.distinct if (period := as_period(cell))]

    @cached_property
    def days(self) -> Array:
        """The ordinals of its dates, unless those stand for months or longer."""
        try:
            periods = at_their_frequency(
                read_periods([cell for cell in self.stamps.distinct if is_period(cell)], order=self._order)
            )
        except InputError:
            return np.empty(0, dtype=int)
        return np.unique([period.ordinal for period in periods if period.unit == DAY]).astype(int)

    @property
    def _order(self) -> str:
        try:
            return date_order(self.stamps.distinct)
        except Question:
            return "dmy"

    @property
    def is_daily(self) -> bool:
        return len(self.days) > 2 and np.gcd.reduce(np.diff(self.days)) % DAYS_IN_WEEK != 0

    @property
    def has_scattered_days(self) -> bool:
        days = self.days
        return len(days) > 2 and len(days) < SPARSE * np.ptp(days) / np.gcd.reduce(np.diff(days))


class DatingChoice:
    """`time_fields` are all that speak of time, whichever are chosen."""

    def __init__(
        self, records: Records, profiles: dict[Field, Profile], given: GivenRoles, choices: ImportChoices
    ) -> None:
        self._records, self._profiles, self._given, self._choices = records, profiles, given, choices
        free = [
            profile
            for field, profile in profiles.items()
            if field.line and profile.sample and given.fields.get(field, PERIOD) in (PERIOD, PART)
            if field.on_axis or field in given.fields or name_key(field.heading) not in given.names
        ]
        self._parts = [profile.field for profile in free if self._holds_parts(profile)]
        self._whole = {profile.field: certainty for profile in free if (certainty := self._certainty(profile))}
        self._years = [
            profile.field for profile in free if self._holds_years(profile) and profile.field not in self._parts
        ]
        self._days = [profile.field for profile in free if _counts(profile, DAY, 31)]
        counters = [field for field, certainty in self._whole.items() if certainty <= COUNTING and not field.on_axis]
        self.time_fields = {*self._parts, *self._whole, *self._years, *self._days} - set(counters)

    def best(self) -> Dating:
        if chosen := self._as_given():
            return chosen
        paired = self._paired()
        lone_parts = [] if paired else [field for field in self._parts if not self._profiles[field].holds_figures]
        found = [*paired, *map(self._parts_alone, lone_parts)]
        found += [self._single(field) for field in self._whole if field not in (self._parts if paired else lone_parts)]
        candidates = [dating for dating in found if dating.certainty > COUNTING] or [
            dating for dating in found if dating.fields[0].on_axis
        ]
        if not candidates:
            return self._row_order()
        best = _finest(candidates)
        calendars = [
            dating
            for dating in candidates
            if any(period.unit in (MONTH, WEEK, FOUR_WEEKS) for period in dating.periods[:1])
        ]
        if calendars and not self._choices.roll_up and best.has_scattered_days:
            best = _finest(calendars)
        return replace(best, notes=(*best.notes, *self._passed_over(best, candidates)))

    def days_beside(self, dating: Dating) -> Encoded:
        """The finest stamps that there are, which show whether the first and last periods are whole."""
        dates = [self._single(field) for field, certainty in self._whole.items() if certainty >= DATED]
        return _finest([dating, *dates]).stamps if len(dating.fields) > 1 else dating.stamps

    def _as_given(self) -> Dating | None:
        period, part = (next(reversed(self._given.having(role)), None) for role in (PERIOD, PART))
        if part is None and period in self._parts and (self._years or not self._profiles[period].holds_figures):
            period, part = None, period
        if part:
            year = period or next((field for field in self._years if field is not part), None)
            return self._year_and_part(year, part) if year else self._parts_alone(part)
        if period and 2 * sum(map(is_period, sample := self._profiles[period].sample)) < len(sample):
            return self._label_order(period)
        return self._single(period) if period else None

    def _holds_parts(self, profile: Profile) -> bool:
        heading = profile.field.heading
        share = np.mean([bool(vocabulary.part_of_year(cell, heading)) for cell in profile.sample])
        if profile.field.on_axis and profile.field.row is not None:  # Any other heading is then asked about.
            return bool(share > 0.5)
        if profile.field.on_axis or profile.field.row is not None or vocabulary.names_time(heading):
            return bool(share >= _MOSTLY)
        named = all(vocabulary.month_named(cell) or str(cell).upper().startswith("Q") for cell in profile.sample)
        return bool(share == 1 and named and profile.distinct > 2 and not vocabulary.names_product(heading))

    def _holds_years(self, profile: Profile) -> bool:
        if np.mean([is_year(cell) for cell in profile.sample]) >= _MOSTLY:
            return profile.field in self._whole or profile.field.row is not None or profile.distinct == 1
        return _counts(profile, YEAR, 99)

    def _certainty(self, profile: Profile) -> float:
        dated = [cell for cell in profile.sample if is_period(cell)]
        if profile.field.on_axis and 2 * len(dated) >= len(profile.sample):
            axis = self._records.area.axis
            return max(certainty_of(dated, profile.field.heading), min(axis.certainty, YEARS) if axis else 0)
        if len(dated) < _MOSTLY * len(profile.sample):
            return 0
        certainty = certainty_of(dated, profile.field.heading)
        # With nothing in the heading, figures near 2,000 are sales, and labels like P30 are products.
        is_announced = vocabulary.names_time(profile.field.heading) or vocabulary.may_name_a_date(profile.field.heading)
        return certainty if certainty >= DATED or is_announced else 0

    def _paired(self) -> list[Dating]:
        pairs = []
        for part in self._parts:
            alike = sorted(
                self._years,
                key=lambda year: vocabulary.says_fiscal(year.heading) != vocabulary.says_fiscal(part.heading),
            )
            for year in alike[:1]:
                years = self._records[year].filled_down()
                if len(years.paired(self._records[part]).used) > len(years.used):
                    pairs.append(self._year_and_part(year, part))
        return pairs

    def _single(self, field: Field) -> Dating:
        cells, sample = self._records[field], self._profiles[field].sample
        first = as_period(sample[0]) if sample else None
        if first and "{mon" in first.style and vocabulary.says_fiscal(sample[0]):  # Like FY23 Apr.
            years, months = (cells.mapped(partial(_of_month, piece)) for piece in (YEAR, MONTH))
            return self._from_pieces((field,), years, months, True)
        return Dating(
            _without_times(cells, self._profiles[field]), (field,), field.heading, self._whole.get(field, COUNTING)
        )

    def _year_and_part(self, year: Field, part: Field) -> Dating:
        years, heading = (
            self._records[year].filled_down(),
            part.heading if vocabulary.names_time(part.heading) else "Period",
        )
        fiscal = (
            vocabulary.says_fiscal(year.heading) or vocabulary.says_fiscal(years.cell(0)) or "/" in str(years.cell(0))
        )
        named = any(map(vocabulary.month_named, self._profiles[part].sample))
        return self._from_pieces((part, year), years, parts_in(self._records[part], heading), fiscal, named)

    def _from_pieces(
        self, fields: tuple[Field, ...], years: Encoded, parts: Encoded, fiscal: bool, named: bool = True
    ) -> Dating:
        unit = next((part[0] for part in parts.distinct if isinstance(part, tuple)), "period")
        notes: list[Note] = []
        if unit == MONTH and any(map(is_year, years.distinct)):
            years, notes = in_calendar_years(years, parts, self._groups(), fiscal, named, self._choices.year_start)
        stamps = with_years(years, parts)
        if unit == MONTH and self._days and is_year(years.cell(0)):
            days = stamps.paired(self._records[self._days[0]])
            stamps, fields = days.mapped(lambda pair: f"{pair[0]}-{cell_text(pair[1])}"), (*fields, self._days[0])
            unit = DAY
        return Dating(stamps, fields, unit.title(), DATED, tuple(notes))

    def _parts_alone(self, field: Field) -> Dating:
        parts = parts_in(self._records[field], field.heading if vocabulary.names_time(field.heading) else "Period")
        first = next((part for part in parts.distinct if isinstance(part, tuple)), None)
        if first is None:
            raise UnreadableTable(f"{self._records.place(0, field)} is no quarter, month or week.", "roles")
        stamps = without_years(parts, self._groups())
        start = cell_text(self._records[field].cell(int(np.argmax(stamps.codes == len(parts.values)))))
        return Dating(stamps, (field,), first[0].title(), YEARS, (about_periods.without_years(first[0], start),))

    def _label_order(self, field: Field) -> Dating:
        numbers = itertools.count(1.0)
        stamps = self._records[field].mapped(lambda cell: cell if vocabulary.says_total(cell) else next(numbers))
        return Dating(stamps, (field,), "Period", COUNTING, (about_periods.numbered_by_label(field.title),))

    def _row_order(self) -> Dating:
        records = self._records
        labels = [profile for profile in self._profiles.values() if profile.sample and not profile.holds_figures]
        undecided = [label for label in labels if label.field not in self._given.fields]
        if undecided and records.columns is None:
            answers = {
                f"{records.key(label.field)}={PERIOD}": f"{label.field.title.capitalize()}: {label.examples()}"
                for label in undecided
            }
            cause = (
                f"{records.area.grid.name}: no dates were found. Which column tells the periods apart, in their order?"
            )
            raise Question(cause, "roles", answers)
        line = records.rows if records.columns is None else records.columns
        numbers = np.unique(line, return_inverse=True)[1] + 1
        stamps = Encoded(numbers, [None, *map(float, range(1, numbers.max() + 1))])
        return Dating(stamps, (), "Period", COUNTING, (about_periods.numbered_by_row(),))

    def _groups(self) -> Array:
        """A number for each of the table's series, as its labels tell them apart."""
        labels = [
            profile.cells.codes
            for field, profile in self._profiles.items()
            if field not in self.time_fields and (is_coded_label(profile) or not profile.holds_figures)
            if profile.distinct < len(self._records) / 2 and np.all(profile.cells.codes != BLANK)
        ]
        return combined(labels, len(self._records))

    def _passed_over(self, best: Dating, candidates: list[Dating]) -> Iterator[Note]:
        """Another column of the same kind of dates, such as a shipping date, would give other sales."""
        rivals = [
            dating
            for dating in candidates
            if len(dating.fields) == 1 and dating.fields != best.fields and dating.certainty >= DATED
        ]
        rivals = [rival for rival in rivals if rival.periods[0].unit == DAY and _gives_other_periods(rival, best)]
        if rivals and len(best.fields) == 1:
            fields = [dating.fields[0] for dating in (best, *rivals)]
            answers = {f"{self._records.key(field)}={PERIOD}": field.heading or field.title for field in fields}
            note = about_periods.other_dates(fields[0].title, [field.title for field in fields[1:]])
            undated = {
                answer: self._records[field].codes == BLANK for answer, field in zip(answers, fields, strict=True)
            }
            losses = {
                answer: held_in(self._records, rows, self._choices) for answer, rows in undated.items() if rows.any()
            }
            yield note.offering(Offer("roles", answers, losses))


def _finest(candidates: list[Dating]) -> Dating:
    """Of those that are as full and as fine as any, the surest; and of those, the one headed like a sale's date."""
    if len(candidates) == 1:
        return candidates[0]
    days = [
        dating
        for dating in candidates
        if len(dating.fields) == 1 and len(dating.periods) > 1 and dating.periods[0].unit == DAY
    ]
    filled = {dating: float(np.mean(dating.stamps.codes != BLANK)) for dating in days}
    full = [
        dating for dating in candidates if dating not in filled or filled[dating] >= max(filled.values()) - _MORE_BLANKS
    ]
    most = max(len(dating.stamps.used) for dating in full)
    fine = [dating for dating in full if len(dating.stamps.used) >= _AS_FINE * most or dating.is_daily]
    return max(fine, key=lambda dating: (min(dating.certainty, DATED), _as_date_of_sale(dating.heading)))


def _as_date_of_sale(heading: str) -> int:
    """A plain Date comes before one whose other words are unknown."""
    if vocabulary.says(heading, "other_date"):
        return -1
    is_plain = vocabulary.words_of(heading) == ("date",) or vocabulary.may_name_a_date(heading)
    return 2 if vocabulary.says(heading, "date_of_sale") else int(is_plain)


def _counts(profile: Profile, unit: str, most: int) -> bool:
    """Whether it is headed by the unit alone, and counts from about 1."""
    headed = vocabulary.names_time(profile.field.heading) and unit_named(profile.field.heading) == unit
    counting = len(profile.numbers) == len(profile.sample) and not profile.has_fractions
    return headed and counting and profile.numbers.min() >= 1 and profile.numbers.max() <= most


def _of_month(piece: str, cell: Raw) -> Raw | Part:
    period = as_period(cell)
    if period is None or period.unit != MONTH:
        return cell
    year, month = period.year_and_part
    return f"FY{year}" if piece == YEAR else (MONTH, month)


def _without_times(cells: Encoded, profile: Profile) -> Encoded:
    """Timestamps as dates, whether they are written out, Excel serials with a fraction, or Unix seconds."""
    middle = int(np.median(profile.numbers)) if profile.holds_figures else 0
    if middle in UNIX_SECONDS or (middle in SERIALS and profile.has_fractions):
        epoch, per_day = (date(1970, 1, 1), _SECONDS_A_DAY) if middle in UNIX_SECONDS else (EXCEL_EPOCH, 1)
        return cells.mapped(lambda cell: epoch + timedelta(float(cell) // per_day) if is_period(cell) else cell)
    return cells.mapped(lambda cell: without_clock(cell) if isinstance(cell, str) else cell)


def _gives_other_periods(rival: Dating, best: Dating) -> bool:
    """Not if it only repeats the dates, or names their week or month."""
    return not determines(best.stamps, rival.stamps) or (rival.is_daily and not np.array_equal(rival.days, best.days))
