"""From interpreted records to one series for each product."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.adjustments import PRODUCT
from engine.core.arrays import Array
from engine.core.errors import InputError, Question, UnreadableTable
from engine.core.limits import MAX_PRODUCTS
from engine.core.notes import Note, Offer, about_cells, about_columns
from engine.core.notes.phrases import CELLS_KEPT
from engine.core.periods import DAY
from engine.files.reading import vocabulary
from engine.files.reading.choices import ANSWERS, EVERY_VALUE, SALES, ImportChoices
from engine.files.reading.formats.cell_values import is_placeholder
from engine.files.reading.formats.coded_columns import BLANK, Encoded, combined, count_distinct, evenly_spaced
from engine.files.reading.layout.column_profiles import Profile, determines, printed_as
from engine.files.reading.layout.unpivoting import Field
from engine.files.reading.meaning.aggregation import repeat_numbers, total_rows, totals, totals_by_label
from engine.files.reading.meaning.family_names import with_namesakes_apart
from engine.files.reading.meaning.interpretation import Interpretation
from engine.files.reading.meaning.losses import held_in
from engine.files.reading.meaning.measure_rows import MOST_MEASURES, are_unlike
from engine.files.reading.meaning.non_products import Candidate, products_among
from engine.files.reading.meaning.role_scoring import COARSER, product_question, sales_answers
from engine.tables.cells import name_key
from engine.tables.text.period_columns import cell_text

UNNAMED = "Unnamed"
_MOST_OFFERED = 6
_MOST_EXAMPLES = 3


@dataclass(frozen=True, eq=False)
class Figures:
    """A field of sales. `series` gives the product that each record's figure belongs to, or -1 for none."""

    field: Field
    series: Array


class ProductSeries:
    """`products` are the series that are kept, and `sources` say which figures are theirs."""

    def __init__(self, meant: Interpretation, choices: ImportChoices) -> None:
        self._meant, self._choices, self._records = meant, choices, meant.records
        self._periods, self._product = meant.placement.indexes, meant.reading.product
        self._parts = [
            label for label in meant.evidence.labels if label.field is not self._product and label.distinct > 1
        ]
        self.notes: list[Note] = []
        self._labels = self._product_labels()
        self._values = {
            field: self._records.in_pieces(meant.numbers.numbers(self._records[field])) for field in meant.reading.sales
        }
        self._counted = self._without_totals()
        self._question_unlike_parts()
        self._settle_duplicates()
        candidates, sources = self._from_labels() if self._product else self._from_headings()
        declared = bool(self._product) and not self._records.area.across
        self.products, notes = products_among(candidates, declared)
        self.notes += [*notes, *self._left_out_fields(), *self._summed()]
        positions = {product: position for position, product in enumerate(self.products)}
        renumbered = np.array([*(positions.get(candidate, -1) for candidate in candidates), -1], dtype=np.int32)
        sources = [Figures(source.field, renumbered[source.series]) for source in sources]
        self.sources = [source for source in sources if (source.series >= 0).any()]

    def _product_labels(self) -> Encoded:
        if self._product is None:
            return Encoded(np.ones(len(self._records), dtype=np.int32), [None, ""])
        cells = self._records[self._product]
        if len(cells.used) > 4 * MAX_PRODUCTS:
            raise self.too_many_products(len(cells.used))
        labels, family = self._with_one_name_an_id(as_names(cells)), self._meant.portfolio.family
        apart = with_namesakes_apart(labels, as_names(self._records[family]), self._periods) if family else None
        if apart is None:
            return labels
        self.notes.append(about_columns.names_begin_with_family())
        return apart

    def _with_one_name_an_id(self, names: Encoded) -> Encoded:
        """Where the ids are too often blank to name the products, they still show which have been retitled."""
        evidence = self._meant.evidence
        if not self._product or vocabulary.names_product_id(self._product.heading):
            return names
        ids = [
            label.cells
            for label in evidence.labels
            if label.field is not self._product
            and vocabulary.names_product_id(label.field.heading)
            and not label.has_lost_digits
            if "sku" in vocabulary.words_of(label.field.heading)  # Another id may be that of a whole range.
            or label.distinct >= COARSER * len(names.take(label.cells.codes != BLANK).used)
        ]
        if evidence.given.having(PRODUCT) or self._records.area.across or len(ids) != 1:
            return names
        rows = np.flatnonzero((ids[0].codes != BLANK) & (names.codes != BLANK))
        rows = rows[np.argsort(self._periods[rows], kind="stable")]
        latest = np.zeros(len(ids[0].values), dtype=names.codes.dtype)
        latest[ids[0].codes[rows]] = names.codes[rows]
        renamed = np.arange(len(names.values))
        renamed[names.codes[rows]] = latest[ids[0].codes[rows]]
        if former := [names.values[code] for code in np.flatnonzero(renamed != np.arange(len(renamed))).tolist()]:
            self.notes.append(about_columns.retitled(former))
        return Encoded(renamed[names.codes], names.values)

    def too_many_products(self, count: int) -> InputError:
        evidence = self._meant.evidence
        cause = f"There are more than {MAX_PRODUCTS:,} products, which is the limit: {count:,}."
        coarser = [
            part
            for part in self._parts
            if part.distinct <= MAX_PRODUCTS and not vocabulary.names_party(part.field.heading)
        ]
        if self._product and coarser:
            coarser.sort(key=lambda part: (not determines(self._records[self._product], part.cells), -part.distinct))  # type: ignore[index]
            return product_question(
                evidence, f"{cause} Forecast a coarser column instead?", [part.field for part in coarser]
            )
        return UnreadableTable(
            f"{cause} Add a coarser column, such as a product line, or read a part of the table.", "range", "only"
        )

    @cached_property
    def _added(self) -> Array:
        return functools.reduce(
            lambda total, values: np.where(np.isnan(total), values, total + np.nan_to_num(values)),
            self._values.values(),
        )

    def _without_totals(self) -> Array:
        counted = np.ones(len(self._records), dtype=bool)
        for part in self._parts:
            is_total, notes = total_rows(
                self._records, part.field, self._periods, self._labels, np.where(counted, self._added, np.nan)
            )
            counted &= ~is_total
            self.notes += notes
        return counted

    def _question_unlike_parts(self) -> None:
        """Labels that no word marks as measures may still be, as their figures show."""
        given, values = self._meant.evidence.given, np.where(self._counted, self._added, np.nan)
        for part in self._parts:
            if part.distinct > MOST_MEASURES or part.field in given.fields or self._meant.is_of_orders:
                continue
            if vocabulary.names_place(part.field.heading) or vocabulary.is_personal(part.field.heading):
                continue
            splits_products = not determines(self._labels, part.cells)
            if splits_products and are_unlike(totals_by_label(self._periods, part.cells, values)):
                key = self._records.key(part.field)
                answers = {f"{key}={cell_text(label)}": cell_text(label) for label in part.cells.distinct}
                answers[f"{key}={EVERY_VALUE}"] = "All of them, added up"
                raise Question(
                    (
                        f"The figures for the labels in {part.field.title} look like different measures. "
                        "Which is the units sold?"
                    ),
                    "only",
                    answers,
                )

    def _settle_duplicates(self) -> None:
        """Several orders in a period are added up. A row or a period that stands twice in a table is asked about."""
        records, answer, placement = self._records, self._choices.duplicates, self._meant.placement
        is_list = self._product is not None and records.columns is None
        of_orders = (
            placement.from_days
            and self._meant.evidence.is_list
            and (is_list or placement.timeline.noun == DAY or self._choices.roll_up)
        )
        if (of_orders or (is_list and self._meant.is_of_orders)) and answer in (None, "sum"):
            return
        stamps = self._meant.dating.stamps.codes if self._choices.roll_up else self._periods
        keys = combined([stamps, self._labels.codes, *(part.cells.codes for part in self._parts)], len(records))
        repeats = np.where(self._counted, repeat_numbers(keys), 0)
        if not repeats.any():
            return
        second = int(np.argmax(repeats > 0))
        first = int(np.argmax(keys == keys[second]))
        same_name = self._product is not None and records.rows[first] != records.rows[second]
        field = self._product if same_name and not is_list else next(iter(self._meant.dating.fields))
        assert field
        is_last = repeat_numbers(keys[::-1])[::-1] == 0
        kept = {"first": repeats == 0, "last": is_last}
        losses = {end: held_in(records, self._counted & ~rows, self._choices) for end, rows in kept.items()}
        answers = {key: text for key, text in ANSWERS["duplicates"].items() if same_name or key != "apart"}
        if (answer is None and not is_list) or (answer == "apart" and not same_name):
            what = f"“{self._labels.cell(second)}”" if same_name else placement.timeline.label(self._periods[second])
            raise Question(
                f"{records.place(second, field)}: {what} is a duplicate of cell {records.address(first, field)}.",
                "duplicates",
                answers,
                losses,
            )
        if answer in kept:
            self._counted &= kept[answer]
        elif answer == "apart":
            numbered = Encoded(repeats + 1, [None, *range(1, repeats.max() + 2)])
            self._labels = self._labels.paired(numbered).mapped(lambda pair: numbered_name(*pair))
        places = list(
            dict.fromkeys(records.address(record, field) for record in np.flatnonzero(repeats)[:10_000].tolist())
        )
        self.notes.append(duplicates_note(places, answer, Offer("duplicates", answers, losses)))

    def _from_labels(self) -> tuple[list[Candidate], list[Figures]]:
        """In the order in which the names first appear."""
        labels, records = self._labels, self._records
        codes = np.where(labels.codes == BLANK, len(labels.values), labels.codes)
        counted = self._counted & ((labels.codes != BLANK) | ~np.isnan(self._added))
        used, first_records = np.unique(codes[counted], return_index=True)
        order = np.argsort(first_records)
        position = np.full(len(labels.values) + 1, -1, dtype=np.int32)
        position[used[order]] = np.arange(len(used))
        series = np.where(counted, position[codes], -1)
        values = totals(
            self._periods[counted], series[counted], self._added[counted], (self._meant.placement.periods, len(used))
        )
        names = _names(labels, used[order])
        firsts = np.flatnonzero(counted)[first_records[order]].tolist()
        if (unnamed := _name_for_blanks(labels)) in names and self._product:
            where = records.place(firsts[names.index(unnamed)], self._product)
            self.notes.append(about_columns.figures_without_name(where, unnamed))
        given, figures = self._meant.evidence.given.names, records[self._meant.reading.sales[0]]
        width = len(records.area.period_columns)
        candidates = [
            Candidate(
                name,
                name if "=" not in name else records.line_of(first),
                f"row {records.line_of(first)} (“{name}”)" if records.area.across else f"“{name}”",
                values[:, column],
                printed_as([figures.cell(record) for record in range(first, min(first + width, len(records)))]),
                given.get(name_key(name)),
            )
            for column, (name, first) in enumerate(zip(names, firsts, strict=True))
        ]
        return candidates, [Figures(field, series) for field in self._values]

    def _from_headings(self) -> tuple[list[Candidate], list[Figures]]:
        evidence, fields = self._meant.evidence, self._meant.reading.sales
        profiles, shape = {profile.field: profile for profile in evidence.figures}, (self._meant.placement.periods, 1)
        first_time_column = min((field.column or 0 for field in self._meant.dating.fields), default=0)
        candidates = []
        for field in fields:
            values = np.where(self._counted, self._values[field], np.nan)
            candidates.append(
                Candidate(
                    field.heading,
                    self._records.key(field),
                    field.title,
                    totals(self._periods, np.zeros_like(self._periods), values, shape)[:, 0],
                    printed_as(profiles[field].sample),
                    evidence.given.fields.get(field) or evidence.given.names.get(name_key(field.heading)),
                    before_periods=(field.column or 0) < first_time_column,
                )
            )
        return candidates, [Figures(field, np.where(self._counted, column, -1)) for column, field in enumerate(fields)]

    def _left_out_fields(self) -> Iterator[Note]:
        evidence, sales = self._meant.evidence, self._meant.reading.sales
        portfolio = self._meant.portfolio
        read = {*sales, portfolio.price, portfolio.revenue}
        unused = [profile.field for profile in evidence.figures if profile.field not in read]
        if unused:
            # Beside a column headed Quantity, only another that speaks of units could be the sales.
            rivals = [
                field
                for field in unused
                if _is_headed_as_quantity(field) and not vocabulary.meaning(field.heading).kind
            ]
            is_plain = len(sales) == 1 and _is_headed_as_quantity(sales[0]) and not rivals
            is_given = evidence.given.having(SALES) or (is_plain and self._product)
            make_note = about_columns.sales_columns_as_given if is_given else about_columns.sales_columns_guessed
            others = [(field,) for field in unused if not vocabulary.names_identifier(field.heading)]
            offer = Offer("roles", sales_answers(evidence, [sales, *others]))
            yield make_note([field.title for field in sales], [field.title for field in unused]).offering(offer)
        if evidence.is_list:
            return
        used = {
            self._product,
            *portfolio.roles,
            *evidence.given.fields,
            *(part.field for part in self._splitting(self._parts)),
        }
        unread = [label for label in evidence.labels if label.field not in used and label.field.column is not None]
        if titles := [label.field.title for label in unread]:
            maybe_sales = any(label.numbers.size for label in unread) or any(map(is_placeholder, unread[0].sample))
            yield (
                about_columns.unread_text_that_may_be_sales(titles)
                if maybe_sales
                else about_columns.unread_text(titles)
            )

    def _splitting(self, parts: list[Profile]) -> list[Profile]:
        """Those of the labels that a product's figures are added up over."""
        counted = self._counted
        cells = combined([self._periods[counted], self._labels.codes[counted]], int(counted.sum()))
        rows = evenly_spaced(len(cells), 200_000)
        return [
            part
            for part in parts
            if count_distinct(combined([cells[rows], part.cells.codes[counted][rows]], len(rows)))
            > count_distinct(cells[rows])
        ]

    def _summed(self) -> Iterator[Note]:
        """Orders are expected to add up. Only a few labels of unknown meaning might not."""
        parts = [part for part in self._parts if part.field is not self._meant.portfolio.region]
        if self._meant.is_of_orders and self._product:
            parts = [
                part
                for part in parts
                if part.distinct <= _MOST_OFFERED and not _is_detail_of_an_order(part.field.heading)
            ]
        if splitting := self._splitting(parts):
            note = about_columns.added_up_over(
                [part.field.heading or part.field.title for part in splitting],
                [part.first_labels(_MOST_EXAMPLES) if _may_be_quoted(part) else [] for part in splitting],
                [part.distinct for part in splitting],
            )
            others = [part.field for part in splitting if part.distinct <= MAX_PRODUCTS]
            coarsest = min(splitting, key=lambda part: part.distinct)
            is_offered = coarsest.distinct <= _MOST_OFFERED and _may_be_quoted(coarsest)
            key, cells, answers, losses = self._records.key(coarsest.field), coarsest.cells, {}, {}
            for code in cells.used.tolist() if is_offered else ():
                answers[answer := f"{key}={cell_text(cells.values[code])}"] = (
                    f"Read only “{cell_text(cells.values[code])}”"
                )
                losses[answer] = held_in(self._records, self._counted & (cells.codes != code), self._choices)
            offer = Offer("only", answers, losses) if answers else None
            if others and not self._product:
                offer = Offer("roles", product_question(self._meant.evidence, "", others).answers)
            yield note.offering(offer)


def _is_headed_as_quantity(field: Field) -> bool:
    return vocabulary.meaning(field.heading).units == vocabulary.LIKE_QUANTITY


def _is_detail_of_an_order(heading: str) -> bool:
    tests = vocabulary.names_party, vocabulary.is_personal, vocabulary.names_place, vocabulary.names_identifier
    return any(test(heading) for test in (*tests, vocabulary.names_product, vocabulary.names_time))


def _may_be_quoted(labels: Profile) -> bool:
    """Under a heading that says nothing, many labels may be people's names."""
    heading = labels.field.heading
    is_known = vocabulary.names_place(heading) or vocabulary.names_group(heading) or vocabulary.names_product(heading)
    return not vocabulary.is_personal(heading) and (is_known or labels.distinct <= _MOST_OFFERED)


def as_names(cells: Encoded) -> Encoded:
    """Names that differ only in case or spacing are one, spelt as it first is."""
    spellings: dict[str, str] = {}
    return cells.mapped(lambda cell: spellings.setdefault(name_key(cell_text(cell)), " ".join(cell_text(cell).split())))


def _names(labels: Encoded, codes: Array) -> list[str]:
    names = [*labels.values, _name_for_blanks(labels)]
    return [names[code] for code in codes.tolist()]


def _name_for_blanks(labels: Encoded) -> str:
    """One that no product has."""
    taken = set(map(name_key, labels.values))
    return next(name for count in itertools.count(1) if name_key(name := numbered_name(UNNAMED, count)) not in taken)


def numbered_name(name: str, occurrence: int) -> str:
    return name if occurrence == 1 else f"{name} ({occurrence})"


def duplicates_note(places: list[str], answer: str | None, offer: Offer) -> Note:
    note = about_cells.duplicates(places[:CELLS_KEPT], len(places), answer)
    return note.offering(offer)
