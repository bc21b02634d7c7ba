"""Boxes are never added to pieces: they are converted, kept apart or asked about."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.errors import Question
from engine.core.lexicon import ENGLISH, english
from engine.core.notes import Note, Offer, about_columns
from engine.files.reading import vocabulary
from engine.files.reading.choices import APART, EVERY_VALUE, IGNORE, PACK, UNIT, ImportChoices
from engine.files.reading.formats.cell_values import NumberReader
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw, combined
from engine.files.reading.layout.column_profiles import determines
from engine.files.reading.layout.unpivoting import Field, Records, is_text
from engine.files.reading.meaning.given_roles import GivenRoles
from engine.files.reading.meaning.losses import held_in
from engine.files.reading.meaning.role_scoring import Reading
from engine.tables.cells import name_key
from engine.tables.text.period_columns import cell_text

_PIECES, _PACKS, _BULK = (english("units", kind) for kind in ("piece", "pack", "bulk"))
_SIZES: dict[str, int] = ENGLISH["units"]["sizes"]
_PIECE = "piece"
_MOST_UNITS = 60


def unit_fields(records: Records, given: GivenRoles) -> list[Field]:
    """The one that varies most comes first. A column that holds `Units` beside `EUR` names measures instead."""

    def holds_units(field: Field) -> bool:
        labels = records[field].distinct if len(records[field].used) <= _MOST_UNITS else []
        is_known = any(_words(label) & (_PIECES | _PACKS | _BULK | _SIZES.keys()) for label in labels)
        return is_known and not any(vocabulary.meaning(label).kind for label in labels) and is_text(records[field])

    headed = [field for field in records.cells if field not in given.fields and vocabulary.names_unit(field.heading)]
    return given.having(UNIT) or sorted(filter(holds_units, headed), key=lambda field: -len(records[field].used))


def _words(label: Raw) -> set[str]:
    return set(vocabulary.words_of(re.sub(r"\d+", " ", cell_text(label)).replace("(s)", "")))


def _unit_of(label: Raw) -> str:
    """All words for a piece are one unit."""
    words = _words(label)
    is_piece = words and words <= _PIECES | {"uom"} and not re.search(r"\d", cell_text(label))
    return _PIECE if is_piece else name_key(cell_text(label))


def _stated_size(label: Raw) -> float:
    """The pieces in `Box of 12` or a dozen; NaN if the label does not say."""
    words, numbers = _words(label), re.findall(r"\d+", cell_text(label))
    if len(numbers) == 1 and words & (_PACKS | _PIECES) and not words & _BULK:
        return float(numbers[0])
    return 1.0 if _unit_of(label) == _PIECE else next((_SIZES[word] for word in words & _SIZES.keys()), np.nan)


def in_one_unit(
    records: Records, field: Field, reading: Reading, given: GivenRoles, choices: ImportChoices, numbers: NumberReader
) -> tuple[Records, Collection[Field], list[Note]]:
    """Also the fields that the conversion has used."""
    labels, units = records[field], records[field].mapped(_unit_of)
    if len(units.used) < 2 or any("basequantity" in vocabulary.words_of(sales.heading) for sales in reading.sales):
        return records, (), []
    products = records[reading.product] if reading.product else Encoded.repeated("", len(records))
    said = {name_key(unit): answer for unit, answer in choices.packs}
    answers = labels.mapped(
        lambda label: said.get(
            name_key(cell_text(label)), said.get(EVERY_VALUE) if np.isnan(_stated_size(label)) else None
        )
    )
    sizes, used, notes = _sizes(records, field, reading, given, numbers)
    by_answer = answers.evaluate(
        lambda size: 0.0 if size == IGNORE else np.nan if size == APART else float(size), np.nan
    )
    sizes = np.where(answers.codes != BLANK, by_answer, sizes)

    # A unit of unknown size matters only where the same product also has another.
    kinds = np.where(np.isnan(sizes), units.codes, len(units.values))[has_unit := (units.codes != BLANK) & (sizes != 0)]
    pairs = np.unique(products.codes[has_unit].astype(np.int64) * (len(units.values) + 1) + kinds)
    is_mixed = np.bincount(pairs // (len(units.values) + 1), minlength=len(products.values))[products.codes] > 1
    is_open = np.isnan(sizes) & has_unit & is_mixed
    if (unanswered := is_open & (answers.codes == BLANK)).any():
        raise _question(records, field, unanswered, reading, choices)
    if is_open.any() and reading.product:
        suffixes = Encoded(
            np.where(is_open, labels.codes, 0) + 1, [None, "", *(f" ({cell})" for cell in labels.values[1:])]
        )
        apart = products.paired(suffixes).mapped(lambda pair: cell_text(pair[0]) + pair[1])
        records = replace(records, cells=records.cells | {reading.product: apart})
    if (np.isnan(sizes) & has_unit).any():
        notes.append(about_columns.several_units(field.title, list(map(cell_text, labels.distinct))))
    if (is_dropped := sizes == 0).any():
        dropped = list(map(cell_text, labels.take(is_dropped).distinct))
        notes.append(about_columns.filtered(field.title, dropped, held_in(records, is_dropped, choices)))
    factors = np.nan_to_num(sizes, nan=1) * (1 if records.factors is None else records.factors)
    return replace(records, factors=factors), used, notes


def _sizes(
    records: Records, field: Field, reading: Reading, given: GivenRoles, numbers: NumberReader
) -> tuple[Array, Collection[Field], list[Note]]:
    """The pieces in each record's unit: by a quantity in pieces beside it, by a column of sizes, or by its label."""

    def headed(word: str) -> list[Field]:
        return [
            column
            for column in records.cells
            if column not in given.fields and word in vocabulary.words_of(column.heading)
        ]

    stated, sold = records[field].evaluate(_stated_size, np.nan), numbers.numbers(records[reading.sales[0]])
    offer = Offer("roles", {f"{records.key(field)}={IGNORE}": "Add the quantities up as they stand"})
    of_product = [records[column].codes for column in (field, reading.product) if column]
    packings = Encoded(combined(of_product, len(records)), ())
    sources = (*given.having(PACK), *headed("basequantity"), *headed("packsize"))
    for source in sources:
        figures = numbers.numbers(records[source])
        if source in headed("basequantity"):
            figures = ratio(figures, sold, np.nan)
            # The same heading may stand over the stock on hand, which has nothing to do with the line.
            ratios = Encoded(np.unique(figures.round(3), return_inverse=True)[1], ())
            if not determines(packings.take(is_known := np.isfinite(figures)), ratios.take(is_known)):
                continue
        else:
            figures = np.where(stated == 1, 1, figures)
        sizes = np.where(figures > 0, figures, stated)
        return sizes, sources, [about_columns.converted(field.title, source.title).offering(offer)]
    return stated, (), [about_columns.converted(field.title, "their names").offering(offer)] * bool(np.any(stated > 1))


def _question(records: Records, field: Field, is_open: Array, reading: Reading, choices: ImportChoices) -> Question:
    labels, record = records[field], int(np.argmax(is_open))
    unit = cell_text(labels.cell(record))
    whose = f"“{cell_text(records[reading.product].cell(record))}” is" if reading.product else "The sales are"
    cause = f"{records.place(record, field)}: {whose} counted in “{unit}” and in another unit. How many pieces is one?"
    whichever = unit if len(labels.take(is_open).used) == 1 else EVERY_VALUE
    answers = {f"{whichever}={APART}": "Forecast each unit apart"} if reading.product else {}
    loss = held_in(records, labels.codes == labels.codes[record], choices)
    return Question(cause, "packs", answers | {f"{unit}={IGNORE}": f"Leave out “{unit}”"}, {f"{unit}={IGNORE}": loss})
