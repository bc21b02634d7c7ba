"""Work out what a table's records mean: their periods, which of them are sales, and the role of each field."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question, UnreadableTable
from engine.core.notes import Note, about_columns
from engine.files.reading import vocabulary
from engine.files.reading.choices import IGNORE, PACK, PERIOD, PRICE, PRODUCT, SALES, STATUS, UNIT, ImportChoices
from engine.files.reading.formats.cell_values import NumberReader
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw, combined, count_distinct, evenly_spaced
from engine.files.reading.formats.grid import Grid
from engine.files.reading.layout.column_profiles import Profile, is_coded_label, profile_of
from engine.files.reading.layout.order_heads import with_order_heads
from engine.files.reading.layout.stacking import all_records
from engine.files.reading.layout.table_finding import Area
from engine.files.reading.layout.unpivoting import Field, Records
from engine.files.reading.meaning.derived_series import sums_among
from engine.files.reading.meaning.given_roles import GivenRoles, apply_roles, only_rows
from engine.files.reading.meaning.known_exports import export_of
from engine.files.reading.meaning.line_statuses import counted_lines, with_signs_settled
from engine.files.reading.meaning.measure_rows import MOST_MEASURES, choose_measure, is_measure_field
from engine.files.reading.meaning.period_columns import Dating, DatingChoice
from engine.files.reading.meaning.portfolio_columns import PortfolioFields, choose_portfolio_fields
from engine.files.reading.meaning.product_master import with_master
from engine.files.reading.meaning.promotion_column import promotion_field
from engine.files.reading.meaning.role_scoring import Evidence, Reading, choose_reading, lines_question
from engine.files.reading.meaning.stray_dates import without_strays
from engine.files.reading.meaning.timeline_placement import Placement, dated_records, place
from engine.files.reading.meaning.units_of_measure import in_one_unit, unit_fields
from engine.tables.cells import name_key
from engine.tables.text.numbers import COMMA, POINT

# A table is a list if it has this many rows to a period, or more.
_LIST_ROWS = 1.2
_MOST_EXAMPLES = 1000


@dataclass(frozen=True, eq=False)
class Interpretation:
    """`numbers` reads figures well enough to compare them. `master` names the sheet of products that was joined.

    `line_fields` give the lines' statuses and units. The lines `are_orders` if an export or a status shows that.
    """

    evidence: Evidence
    reading: Reading
    portfolio: PortfolioFields
    dating: Dating
    placement: Placement
    numbers: NumberReader
    notes: tuple[Note, ...]
    line_fields: dict[Field, str]
    master: str | None
    are_orders: bool

    @property
    def records(self) -> Records:
        return self.evidence.records

    @cached_property
    def is_of_orders(self) -> bool:
        """Whether each row is a line of an order or an invoice, and not a period's total."""
        records, labels = self.records, self.evidence.labels
        if records.columns is not None:
            return False
        is_numbered = any(
            vocabulary.names_order(field.heading)
            and not vocabulary.meaning(field.heading).units
            and len(cells.used) >= len(self.dating.stamps.used)
            for field, cells in records.cells.items()
        )
        if self.are_orders or is_numbered or not self.reading.product:
            return self.are_orders or is_numbered
        # In a table of periods' totals, hardly a row has the period and all the labels of another.
        lines = combined([self.dating.stamps.codes, *(label.cells.codes for label in labels)], len(records))
        has_customers = any(
            vocabulary.names_customer(field.heading) and len(cells.used) > 1 for field, cells in records.cells.items()
        )
        return has_customers or (self.placement.from_days and _LIST_ROWS * count_distinct(lines) <= len(records))


def interpret(area: Area, choices: ImportChoices, products: Collection[str], sheets: Sequence[Grid]) -> Interpretation:
    """`products` are names that a Products sheet vouches for. One of the other `sheets` may be a product master."""
    records, layout_notes = all_records(area)
    export = export_of(records)
    records, master, master_notes = with_master(
        with_order_heads(records, export.order, export.roles.get(PRODUCT, ())), sheets
    )
    choices = export.presumed(records, choices)
    records, given = apply_roles(records, choices, products)
    records, statuses, status_notes = counted_lines(records, given, choices, export)
    records, filter_notes = only_rows(records, choices)
    if not len(records):
        raise UnreadableTable(f"{area.grid.name}: every row of {area.range} is ignored.", "roles")
    profiles = {field: profile_of(records, field) for field in records.cells}
    _refuse_surplus_cells(records, profiles)

    dating_choice = DatingChoice(records, profiles, given, choices)
    dating, promotion = dating_choice.best(), promotion_field(profiles, given)
    units = unit_fields(records, given)
    taken = {
        *dating_choice.time_fields,
        *dating.fields,
        *given.having(PRICE),
        *given.having(PACK),
        promotion,
        *statuses,
        *units,
    }
    other_profiles = [
        profile for field, profile in profiles.items() if field not in taken or given.fields.get(field) == SALES
    ]
    is_list = int(np.count_nonzero(dating.stamps.codes)) >= _LIST_ROWS * len(dating.stamps.used)
    labels, figures = _labels_and_figures(other_profiles, given, dating.stamps, is_list)
    if not figures and any(vocabulary.names_product(field.heading) for field in labels):
        raise lines_question({})
    if not figures:
        raise UnreadableTable(
            f"{area.grid.name}: no column of {area.range} holds figures to read as sales.", "range", "roles"
        )

    kept, row_notes = dated_records(records, dating, figures, choices)
    stamps, kept, stray_notes = without_strays(records, dating, figures, kept, choices)
    kept, measure_fields, measure_notes = _units_sold(
        records, kept, [field for field in labels if field not in given.fields]
    )
    days, records = dating_choice.days_beside(replace(dating, stamps=stamps)).take(kept), records.where(kept)
    dating = replace(dating, stamps=stamps.take(kept))
    placement, time_notes = place(records, dating, days, choices, bool(given.having(PERIOD)))

    def current(fields: list[Field]) -> list[Profile]:
        return [profiles[field] if kept.all() else profile_of(records, field) for field in fields]

    numbers = _rough_reader(records, figures, choices)
    labels = [field for field in labels if field not in measure_fields and records[field].codes.any()]
    is_list = len(records) >= _LIST_ROWS * len(dating.stamps.used) or (bool(labels) and dating.has_scattered_days)
    evidence = Evidence(
        records, current(labels), current(figures), given, is_list, _sum_field(records, figures, numbers)
    )
    reading = choose_reading(evidence)
    portfolio = choose_portfolio_fields(evidence, reading, promotion)
    records = with_signs_settled(records, numbers.numbers(records[reading.sales[0]]))
    records, sizes, unit_notes = (
        in_one_unit(records, units[0], reading, given, choices, numbers) if units else (records, (), [])
    )
    evidence = replace(
        evidence, records=records, figures=[profile for profile in evidence.figures if profile.field not in sizes]
    )
    notes = [about_columns.known_export(export.name)] if export.name else []
    notes += [*layout_notes, *master_notes, *status_notes, *filter_notes, *dating.notes, *row_notes, *stray_notes]
    notes += [*measure_notes, *time_notes, *unit_notes]
    line_fields = dict.fromkeys(statuses, STATUS) | dict.fromkeys(units[:1], UNIT) | dict.fromkeys(sizes, PACK)
    are_orders = bool(export.name or statuses)
    return Interpretation(
        evidence, reading, portfolio, dating, placement, numbers, tuple(notes), line_fields, master, are_orders
    )


def _refuse_surplus_cells(records: Records, profiles: dict[Field, Profile]) -> None:
    """In a text file, figures beyond the headings mean that a separator stands inside a number."""
    area = records.area
    headed = max((area.grid.lengths[row] for row in area.heading_rows), default=0) if area.grid.lengths else 0
    for field, profile in profiles.items():
        if field.column is not None and field.column >= headed > 0 and profile.holds_figures and not area.others:
            where = records.place(int(np.argmax(profile.cells.codes != BLANK)), field)
            raise UnreadableTable(
                f"{where} has no heading above it. Is there a separator inside a number?", "separator", "range"
            )


def _labels_and_figures(
    profiles: list[Profile], given: GivenRoles, stamps: Encoded, is_list: bool
) -> tuple[list[Field], list[Field]]:
    """A headed column with nothing in it yet is a product that has not sold."""
    labels, figures, has_body = [], [], any(other.field.line == "" for other in profiles)
    for profile in profiles:
        role = given.fields.get(profile.field) or given.names.get(name_key(profile.field.heading))
        describes_cells = profile.field.line != "" and has_body
        awaits_sales = (
            not profile.sample and not is_list and profile.meaning.subject and not _is_remark(profile.field.heading)
        )
        coded = (is_list or vocabulary.names_product(profile.field.heading)) and is_coded_label(profile)
        if profile.field.origin and role != SALES and not vocabulary.names_price(profile.field.heading):
            labels.append(profile)
        elif not describes_cells and (
            role == SALES or (role is None and not coded and (profile.holds_figures or awaits_sales))
        ):
            figures.append(profile)
        elif role != IGNORE or coded or not profile.holds_figures:
            labels.append(profile)
    if is_list and len(figures) > 1:
        rows = combined(
            [stamps.codes, *(label.cells.codes for label in labels if label.distinct <= len(stamps) / 3)], len(stamps)
        )
        undecided = (figure for figure in figures if figure.field not in given.fields)
        keys = [figure for figure in undecided if _tells_rows_apart(figure, rows)][:1]
        labels, figures = labels + keys, [figure for figure in figures if figure not in keys]
    return [label.field for label in labels], [figure.field for figure in figures]


def _is_remark(heading: str) -> bool:
    return vocabulary.names_party(heading) or bool(re.match(r"[*†(]|.*:|.{50}|(?:source|quelle)\b", heading, re.I))


def _tells_rows_apart(profile: Profile, rows: Array) -> bool:
    """Whether a few whole numbers are codes: `rows`, the period and the labels, repeat, but never with the same one."""
    few = (
        1 < profile.distinct <= len(rows) / 3
        and not profile.has_fractions
        and not profile.meaning.units
        and not profile.meaning.kind
    )
    return few and _LIST_ROWS * count_distinct(rows) <= count_distinct(
        combined([profile.cells.codes, rows], len(rows))
    ) == len(rows)


def _units_sold(records: Records, kept: Array, labels: list[Field]) -> tuple[Array, list[Field], list[Note]]:
    """Narrow the records down to one measure. A field that names the measure comes before one that gives its unit."""
    fields, notes = [], []
    for field in sorted(labels, key=lambda field: vocabulary.meaning(field.heading).units):
        if len(records[field].used) > MOST_MEASURES:
            continue
        profile = replace(profile_of(records, field), cells=records[field].blanked(~kept))
        if is_measure_field(profile):
            chosen, note = choose_measure(records, profile)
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
