"""What a line's status or type means: cancelled and draft orders are left out, and credit notes subtract.

Any other line is demand, whether it has been shipped or not.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.lexicon import english
from engine.core.notes import Note, Offer, about_columns
from engine.files.reading import vocabulary
from engine.files.reading.choices import EVERY_VALUE, IGNORE, STATUS, ImportChoices
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw
from engine.files.reading.layout.period_runs import is_period
from engine.files.reading.layout.unpivoting import Field, Records
from engine.files.reading.meaning.given_roles import GivenRoles, fields_named, holding
from engine.files.reading.meaning.known_exports import Export
from engine.files.reading.meaning.losses import held_in
from engine.tables.text.period_columns import cell_text

_LEFT_OUT, _COUNTS, _SUBTRACTS = 0, 1, -1
_VOID, _UNDONE, _REVERSAL, _OTHER, _SALE, _UNLESS = (
    english("lines", kind) for kind in ("void", "undone", "reversal", "other", "sale", "unless")
)
# Only beside these is a purchase or a transfer no sale, and a plain "credit" a credit note.
_DOCUMENTS_OF_SALE = frozenset(["sale", "sales", "order", "invoice"])
_RETURNS = frozenset(["return", "returns"])
_MOST_STATUSES, _SAMPLE = 40, 50
_MARKED = "(filled in)"


def counted_lines(
    records: Records, given: GivenRoles, choices: ImportChoices, export: Export
) -> tuple[Records, list[Field], list[Note]]:
    """The lines that count, with a factor of -1 for those that subtract; and the fields that decided it."""
    fields, notes = [], []
    for field in [
        column for column in records.cells if column.column is not None and given.fields.get(column, STATUS) == STATUS
    ]:
        cells, key = records[field], records.key(field)
        effects: dict[Raw, int]
        if marked := _of_marks(field.heading, cells):
            cells, effects = Encoded.repeated(_MARKED, len(records)).blanked(~_marks(cells)), {_MARKED: marked[0]}
        else:
            effects = _of_labels(field.heading, cells, export.codes_under(field.heading), field in given.fields)
        if not effects:
            continue
        signs = cells.evaluate(effects.__getitem__, _COUNTS)
        ticked = [value for column, value in choices.only if field in fields_named(records, column)]
        if ticked and not marked and EVERY_VALUE not in ticked:
            signs = np.where(signs == _LEFT_OUT, _COUNTS, signs) * holding(cells, ticked)
        if not signs.any():
            continue
        codes = [*cells.used.tolist(), *[BLANK] * (not marked and BLANK in cells.codes)]
        labels = {code: cell_text(cells.values[code] if code else None) for code in codes}
        held = {code: held_in(records, cells.codes == code, choices) for code in codes}
        sign_of = {code: signs[np.argmax(cells.codes == code)] for code in codes}
        if marked:
            offer = Offer("roles", {f"{key}={IGNORE}": "Count them as sales"})
        else:
            answers = {code: f"{key}={labels[code]}" for code in codes}
            worded = {answers[code]: f"{labels[code] or 'Blank'}: {held[code]}" for code in codes}
            offer = Offer("only", worded, ticked=tuple(answers[code] for code in codes if sign_of[code]))
        left_out, subtracted = (
            [(labels[code], held[code]) for code in codes if sign_of[code] == sign] for sign in (_LEFT_OUT, _SUBTRACTS)
        )
        if left_out or subtracted:
            notes.append(about_columns.by_status(field.title, left_out, subtracted).offering(offer))
        elif len(codes) > 1:
            notes.append(about_columns.every_status_counts(field.title).offering(offer))
        factors = signs if records.factors is None else np.minimum(signs, records.factors)
        records = replace(records, factors=factors * 1.0).where(signs != _LEFT_OUT)
        fields.append(field)
    return records, fields, notes


def _of_marks(heading: str, cells: Encoded) -> tuple[int] | None:
    """The effect of a mark or a date under a heading like `Cancelled at` or `Is return`. None for other columns."""
    words = set(vocabulary.words_of(heading))
    is_headed_so = words & (_VOID | _UNDONE | {"return"}) and not vocabulary.names_status(heading)
    if not is_headed_so or vocabulary.meaning(heading).units or vocabulary.meaning(heading).kind == vocabulary.MONEY:
        return None
    texts = list(map(cell_text, cells.sample(_SAMPLE)))
    # A `Cancel date` is the last day for delivery.
    are_dates = words & {"cancelled", "canceled", "voided"} and all(
        is_period(text) and not text.isdigit() for text in texts
    )
    are_marks = len(cells.used) <= _MOST_STATUSES and all(
        vocabulary.says_yes(text) or vocabulary.says_no(text) for text in map(cell_text, cells.distinct)
    )
    if not (are_dates or are_marks):
        return None
    return (_SUBTRACTS if words >= {"is", "return"} else _LEFT_OUT,)


def _marks(cells: Encoded) -> Array:
    return cells.evaluate(lambda cell: not vocabulary.says_no(cell_text(cell)), False)


def _of_labels(heading: str, cells: Encoded, codes: Mapping[str, str], is_given: bool) -> dict[Raw, int]:
    """Each label's effect; nothing if they are no statuses. Under any other heading than Status, the labels must show
    that they are, since Draft may be a type of beer.
    """
    is_status = is_given or bool(codes) or vocabulary.names_status(heading)
    is_something_else = vocabulary.names_product(heading) or vocabulary.is_personal(heading)
    if not 0 < len(cells.used) <= _MOST_STATUSES or (is_something_else and not is_status):
        return {}
    meant = {
        label: codes.get(cell_text(label), codes.get(EVERY_VALUE, "")) if codes else label for label in cells.distinct
    }
    words = {label: set(vocabulary.words_of(text)) for label, text in meant.items()}
    is_of_documents = not vocabulary.names_status(heading) and any(
        label_words & _DOCUMENTS_OF_SALE and not label_words & _OTHER for label_words in words.values()
    )
    effects = {label: _effect(label_words, is_of_documents) for label, label_words in words.items()}
    has_sales = any(
        words[label] & _SALE or words[label] == {"purchase"} for label in words if effects[label] == _COUNTS
    )
    # A return may be a ticket, but a refund is of a sale.
    has_sales |= (
        any(label_words & _REVERSAL - _RETURNS for label_words in words.values()) and _COUNTS in effects.values()
    )
    has_others = set(effects.values()) != {_COUNTS}
    if is_status:
        return effects if is_given or has_sales or has_others else {}
    is_plain = vocabulary.names_kind(heading) or all(
        label_words and label_words <= _SALE | _VOID | _UNDONE | _REVERSAL for label_words in words.values()
    )
    return effects if has_sales and has_others and is_plain else {}


def _effect(words: set[str], is_of_documents: bool) -> int:
    if words & _UNLESS:
        return _COUNTS
    if words & (_VOID | _UNDONE) or (is_of_documents and words & _OTHER):
        return _LEFT_OUT
    return _SUBTRACTS if words & _REVERSAL or (is_of_documents and words == {"credit"}) else _COUNTS


def with_signs_settled(records: Records, figures: Array) -> Records:
    """A credit note whose figure already has the opposite sign to the sales is left as it is."""
    if records.factors is None:
        return records
    usual = np.sign(np.nansum(np.sign(figures[records.factors > 0]))) or 1
    return replace(records, factors=np.where(figures * usual < 0, 1.0, records.factors))
