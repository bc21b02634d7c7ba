"""Work out what a table's records mean: their periods, which of them are sales, and the role of each field."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question, UnreadableTable
from engine.core.notes import Note
from engine.files.reading import vocabulary
from engine.files.reading.choices import IGNORE, PERIOD, PRICE, SALES, ImportChoices
from engine.files.reading.formats.cell_values import NumberReader
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw, combined, count_distinct, evenly_spaced
from engine.files.reading.layout.column_profiles import Profile, is_coded_label, profile
from engine.files.reading.layout.grouped_rows import with_subtotals_as_a_field, with_titles_as_a_field
from engine.files.reading.layout.nested_periods import unnested
from engine.files.reading.layout.table_finding import Area
from engine.files.reading.layout.unpivoting import Field, Records, records_of
from engine.files.reading.meaning.derived_series import sums_among
from engine.files.reading.meaning.given_roles import GivenRoles, apply_roles, only_rows
from engine.files.reading.meaning.measure_rows import MOST_MEASURES, choose_measure, is_measure_field
from engine.files.reading.meaning.period_columns import Dating, DatingChoice
from engine.files.reading.meaning.portfolio_columns import PortfolioFields, choose_portfolio_fields
from engine.files.reading.meaning.promotion_column import promotion_field
from engine.files.reading.meaning.role_scoring import Evidence, Reading, choose_reading
from engine.files.reading.meaning.timeline_placement import Placement, dated_records, place
from engine.tables.cells import name_key
from engine.tables.text.numbers import COMMA, POINT

# A table is a list if it has this many rows to a period, or more.
_LIST_ROWS = 1.2
_MOST_EXAMPLES = 1000


@dataclass(frozen=True, eq=False)
class Interpretation:
    """`numbers` reads figures well enough to compare them."""

    evidence: Evidence
    reading: Reading
    portfolio: PortfolioFields
    dating: Dating
    placement: Placement
    numbers: NumberReader
    notes: tuple[Note, ...]

    @property
    def records(self) -> Records:
        return self.evidence.records


def interpret(area: Area, choices: ImportChoices, products: Collection[str]) -> Interpretation:
    """`products` are names that a Products sheet vouches for."""
    records, nesting_notes = unnested(with_titles_as_a_field(records_of(area)))
    records, outline_notes = with_subtotals_as_a_field(records)
    records, given = apply_roles(records, choices, products)
    records, filter_notes = only_rows(records, choices)
    if not len(records):
        raise UnreadableTable(f"{area.grid.name}: every row of {area.range} is ignored.", "roles")
    profiles = {field: profile(records, field) for field in records.cells}
    _refuse_surplus_cells(records, profiles)

    time = DatingChoice(records, profiles, given, choices)
    dating, promotion = time.best(), promotion_field(profiles, given)
    rest = [
        own
        for field, own in profiles.items()
        if field not in {*time.time_fields, *dating.fields, *given.having(PRICE), promotion}
        or given.fields.get(field) == SALES
    ]
    is_list = int(np.count_nonzero(dating.stamps.codes)) >= _LIST_ROWS * len(dating.stamps.used)
    labels, figures = _labels_and_figures(rest, given, dating.stamps, is_list)
    if not figures:
        raise UnreadableTable(
            f"{area.grid.name}: no column of {area.range} holds figures to read as sales.", "range", "roles"
        )

    kept, row_notes = dated_records(records, dating, figures)
    kept, measure_fields, measure_notes = _units_sold(
        records, kept, [field for field in labels if field not in given.fields]
    )
    days, records = time.days_beside(dating).take(kept), records.where(kept)
    dating = replace(dating, stamps=dating.stamps.take(kept))
    placement, time_notes = place(records, dating, days, choices, bool(given.having(PERIOD)))

    def current(fields: list[Field]) -> list[Profile]:
        return [profiles[field] if kept.all() else profile(records, field) for field in fields]

    numbers = _rough_reader(records, figures, choices)
    labels = [field for field in labels if field not in measure_fields and records[field].codes.any()]
    is_list = len(records) >= _LIST_ROWS * len(dating.stamps.used)
    evidence = Evidence(
        records, current(labels), current(figures), given, is_list, _sum_field(records, figures, numbers)
    )
    notes = (*nesting_notes, *outline_notes, *filter_notes, *dating.notes, *row_notes, *measure_notes, *time_notes)
    reading = choose_reading(evidence)
    portfolio = choose_portfolio_fields(evidence, reading, promotion)
    return Interpretation(evidence, reading, portfolio, dating, placement, numbers, notes)


def _refuse_surplus_cells(records: Records, profiles: dict[Field, Profile]) -> None:
    """In a text file, figures beyond the headings mean that a separator stands inside a number."""
    area = records.area
    headed = max((area.grid.lengths[row] for row in area.heading_rows), default=0) if area.grid.lengths else 0
    for field, own in profiles.items():
        if field.column is not None and field.column >= headed > 0 and own.holds_figures:
            where = records.place(int(np.argmax(own.cells.codes != BLANK)), field)
            raise UnreadableTable(
                f"{where} has no heading above it. Is there a separator inside a number?", "separator", "range"
            )


def _labels_and_figures(
    profiles: list[Profile], given: GivenRoles, stamps: Encoded, is_list: bool
) -> tuple[list[Field], list[Field]]:
    """A headed column with nothing in it yet is a product that has not sold."""
    labels, figures = [], []
    for own in profiles:
        role = given.fields.get(own.field) or given.names.get(name_key(own.field.heading))
        describes_cells = own.field.line != "" and any(other.field.line == "" for other in profiles)
        awaits_sales = not own.sample and not is_list and own.meaning.subject and not _is_remark(own.field.heading)
        coded = (is_list or vocabulary.names_product(own.field.heading)) and is_coded_label(own)
        if not describes_cells and (
            role == SALES or (role is None and not coded and (own.holds_figures or awaits_sales))
        ):
            figures.append(own)
        elif role != IGNORE or coded or not own.holds_figures:
            labels.append(own)
    if is_list and len(figures) > 1:
        rows = combined(
            [stamps.codes, *(own.cells.codes for own in labels if own.distinct <= len(stamps) / 3)], len(stamps)
        )
        keys = [own for own in figures if own.field not in given.fields and _tells_rows_apart(own, rows)][:1]
        labels, figures = labels + keys, [own for own in figures if own not in keys]
    return [own.field for own in labels], [own.field for own in figures]


def _is_remark(heading: str) -> bool:
    return vocabulary.names_party(heading) or bool(re.match(r"[*†(]|.*:|.{50}|(?:source|quelle)\b", heading, re.I))


def _tells_rows_apart(own: Profile, rows: Array) -> bool:
    """Whether a few whole numbers are codes: `rows`, the period and the labels, repeat, but never with the same one."""
    few = 1 < own.distinct <= len(rows) / 3 and not own.has_fractions and not own.meaning.units and not own.meaning.kind
    return few and _LIST_ROWS * count_distinct(rows) <= count_distinct(
        combined([own.cells.codes, rows], len(rows))
    ) == len(rows)


def _units_sold(records: Records, kept: Array, labels: list[Field]) -> tuple[Array, list[Field], list[Note]]:
    """Narrow the records down to one measure. A field that names the measure comes before one that gives its unit."""
    fields, notes = [], []
    for field in sorted(labels, key=lambda field: vocabulary.meaning(field.heading).units):
        if len(records[field].used) > MOST_MEASURES:
            continue
        own = replace(profile(records, field), cells=records[field].blanked(~kept))
        if is_measure_field(own):
            chosen, note = choose_measure(records, own)
            kept = kept & chosen
            fields.append(field)
            notes.append(note)
    return kept, fields, notes


def examples_of(records: Records, fields: Sequence[Field]) -> Iterator[tuple[Raw, Callable[[], str]]]:
    """Figures by which to judge the decimal mark, each with a way to find its address. The first cells come last."""

    def address(field: Field, code: int) -> str:
        return records.address(int(np.argmax(records[field].codes == code)), field)

    for field in reversed(fields):
        used = records[field].used
        for code in used[evenly_spaced(len(used), _MOST_EXAMPLES)][::-1].tolist():
            yield records[field].values[code], partial(address, field, code)


def _rough_reader(records: Records, figures: list[Field], choices: ImportChoices) -> NumberReader:
    """Whether 1,234 is thousands is asked later, and only if it stands among the sales."""
    grid = records.area.grid
    try:
        return NumberReader(grid, examples_of(records, figures), choices.decimal)
    except Question as question:
        return NumberReader(grid, (), POINT if "," in next(iter(question.answers.values())) else COMMA, settled=False)


def _sum_field(records: Records, figures: list[Field], numbers: NumberReader) -> Field | None:
    plain = [field for field in figures if not vocabulary.meaning(field.heading).subject]
    if len(figures) < 3 or not plain:
        return None
    rows = evenly_spaced(len(records), _MOST_EXAMPLES)
    sums = sums_among(np.column_stack([numbers.numbers(records[field].take(rows)) for field in figures]))
    return next((figures[column] for column in sums if figures[column] in plain), None)
