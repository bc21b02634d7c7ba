"""Score the whole readings of a table: which field names the product, and which hold the sales.

Ask where two are close.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.errors import Question
from engine.core.limits import MAX_PRODUCTS
from engine.core.notes import listed
from engine.files.reading import vocabulary
from engine.files.reading.choices import IGNORE, LINES, ONE_A_LINE, PRODUCT, SALES
from engine.files.reading.formats.coded_columns import BLANK
from engine.files.reading.layout.column_profiles import Profile, determines, mostly_determines, printed_as
from engine.files.reading.layout.unpivoting import SECTION, Field, Records
from engine.files.reading.meaning.given_roles import GivenRoles
from engine.tables.cells import name_key

# Readings that score within this of the best are asked about.
_CLOSE = 2.0
_MOST_ANSWERS = 8
_YES_OR_NO = frozenset(["true", "false", "yes", "no"])
# What speaks for or against a field of labels being the product.
_HEADED_PRODUCT, _HEADED_GROUP, _HEADED_PLACE, _HEADED_PARTY, _HEADED_CODE = 5.0, -0.5, -5.0, -7.0, -2.0
_HEADED_DESCRIPTION, _ONLY_THE_SHEETS_NAME = 2.5, 2.5
_FINER_THAN_ANOTHER, _NAMES_THE_ROWS, _ONE_AFTER_ANOTHER, _TELLS_NOTHING = 1.0, 1.0, -1.0, -7.0
# An id beats a description unless it is blank in this share of the rows more, or tells only this share as many apart.
_MORE_BLANKS, COARSER = 0.02, 0.6
# In so many lines, an id that never recurs numbers the lines.
_FEWEST_FOR_A_SERIAL = 8
# What speaks for or against there being no such field, so that the headings are the products.
_HEADINGS_LIKE_PRODUCTS, _ONE_SERIES_REPEATED, _ROWS_NEED_NAMES = 1.5, -2.5, -20.0
# What speaks for or against a field of figures being the units sold.
_PER_UNITS_WORD, _VAGUE, _OTHER_MEASURE, _CODE, _FRACTIONS, _FIXED_BY_A_LABEL = 2.0, 1.0, -3.0, -5.0, -1.0, -2.0


@dataclass(frozen=True)
class Reading:
    """With a `product` field, the `sales` fields are added up. Without one, each of them is a product, or may be."""

    product: Field | None
    sales: tuple[Field, ...]
    score: float = 0.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """`is_list` says that periods repeat. `sum_field` is a field of figures that equals the sum of the others."""

    records: Records
    labels: list[Profile]
    figures: list[Profile]
    given: GivenRoles
    is_list: bool
    sum_field: Field | None

    @cached_property
    def headed_like_products(self) -> list[Profile]:
        """Empty where a heading like `Units` shows that the columns are measures of one thing."""
        known = [profile for profile in self.figures if self.given.names.get(name_key(profile.field.heading)) == SALES]
        if not known and any(
            profile.meaning.is_plain_sales and profile.field is not self.sum_field for profile in self.figures
        ):
            return []
        named = [
            profile
            for profile in self.figures
            if profile.meaning.subject and profile.meaning.strength < vocabulary.LIKELY
        ]
        chosen = {*known, *(profile for profile in named if not _is_code(profile))}
        return [profile for profile in self.figures if profile in chosen]


def choose_reading(evidence: Evidence) -> Reading:
    readings = [
        Reading(product, sales, product_score + sales_score)
        for product, product_score in _product_scores(evidence).items()
        for sales, sales_score in _sales_scores(evidence, product).items()
    ]
    best, *others = sorted(readings, key=lambda reading: -reading.score)
    close = [best, *(other for other in others if best.score - other.score < _CLOSE)]
    products = _unlike(evidence.records, [reading.product for reading in close])
    if len(products) > 1:
        raise product_question(evidence, "Which column names the products?", products)
    is_only_a_code = evidence.labels and all(
        _is_code(profile) for profile in evidence.figures if profile.field in best.sales
    )
    if (best.product or is_only_a_code) and best.sales and _counts_nothing(evidence, best.sales):
        likeliest = sorted(evidence.figures, key=lambda profile: -_as_units(evidence, profile))
        raise lines_question(sales_answers(evidence, [(profile.field,) for profile in likeliest]))
    if len(choices := [reading.sales for reading in close if reading.product is best.product]) > 1:
        raise Question("Which column holds the units sold?", "roles", sales_answers(evidence, choices))
    return best


def _counts_nothing(evidence: Evidence, sales: tuple[Field, ...]) -> bool:
    """Whether the best figures of a list are prices, codes or nearly all blank, as where a till books single pieces."""
    best = next(profile for profile in evidence.figures if profile.field in sales)
    is_unfit = _is_code(best) or _is_mostly_blank(best) or best.meaning.kind == vocabulary.PRICE
    return evidence.records.columns is None and len(sales) == 1 and is_unfit and not evidence.given.having(SALES)


def lines_question(others: dict[str, str]) -> Question:
    answers = {f"{LINES}={SALES}": ONE_A_LINE, **others}
    return Question("No column seems to hold the units sold. What is to be counted?", "roles", answers)


def product_question(evidence: Evidence, cause: str, candidates: Sequence[Field | None]) -> Question:
    key, profiles = evidence.records.key, {label.field: label for label in evidence.labels}
    answers = {}
    for field in candidates[:_MOST_ANSWERS]:
        if field:
            answers[f"{key(field)}={PRODUCT}"] = (
                f"{field.heading or field.title.capitalize()}: {profiles[field].examples()}"
            )
        else:
            headings = listed([profile.field.heading for profile in evidence.headed_like_products], 4)
            ignored = ";".join(f"{key(other)}={IGNORE}" for other in candidates if other)
            answers[ignored] = f"None: the products are {headings}" if headings else "None: it is all one product"
    return Question(cause, "roles", answers)


def sales_answers(evidence: Evidence, choices: Sequence[tuple[Field, ...]]) -> dict[str, str]:
    profiles, answers = {profile.field: profile for profile in evidence.figures}, {}
    for fields in choices[:_MOST_ANSWERS]:
        names = listed([field.heading or field.title for field in fields])
        words = f"{names}, added up" if len(fields) > 1 else f"{names}: {profiles[fields[0]].examples(3)}"
        answers[";".join(f"{evidence.records.key(field)}={SALES}" for field in fields)] = words
    return answers


def _unlike(records: Records, fields: list[Field | None]) -> list[Field | None]:
    """A code and a name that always go together give the same reading."""
    kept: list[Field | None] = []
    for field in dict.fromkeys(fields):
        twins = (other for other in kept if other and field and determines(records[other], records[field]))
        if not (field and any(determines(records[field], records[other]) for other in twins)):
            kept.append(field)
    return kept


def _product_scores(evidence: Evidence) -> dict[Field | None, float]:
    if chosen := evidence.given.having(PRODUCT):
        return {chosen[-1]: 0.0}
    scores: dict[Field | None, float] = {
        label.field: _by_heading(label) + _by_values(evidence, label)
        for label in evidence.labels
        if label.field not in evidence.given.fields and not label.field.origin
    }
    scores |= _outdone(
        [label for label in evidence.labels if scores.get(label.field, 0) > 0],
        scores,
        evidence.is_list and not evidence.records.area.across,
    )
    if max(scores.values(), default=_HEADED_PARTY) <= _HEADED_PLACE and len(evidence.headed_like_products) < 2:
        sheets = (label.field for label in evidence.labels if label.field.is_sheet_label)
        scores |= {field: _ONLY_THE_SHEETS_NAME for field in sheets if field not in evidence.given.fields}
    if evidence.records.area.across:
        return scores | {None: _ROWS_NEED_NAMES}
    if len(evidence.headed_like_products) > 1:
        return scores | {None: _HEADINGS_LIKE_PRODUCTS}
    alone = _ONE_SERIES_REPEATED if evidence.is_list else 0.0
    if max(scores.values(), default=alone) < alone:  # Before all is taken for one product, names are asked about.
        scores |= {
            label.field: alone for label in evidence.labels if label.field in scores and _may_be_names(evidence, label)
        }
    return scores | {None: alone}


def _may_be_names(evidence: Evidence, label: Profile) -> bool:
    """Whether it has words in nearly every row, beside quantities, under a heading that rules out nothing."""
    is_filled = np.mean(label.cells.codes == BLANK) < _MORE_BLANKS and 1 < label.distinct <= MAX_PRODUCTS
    are_words = not label.numbers.size and not _YES_OR_NO.issuperset(map(name_key, label.sample))
    are_words &= not vocabulary.names_time(label.field.heading)
    has_quantities = any(other.meaning.units == vocabulary.LIKE_QUANTITY for other in evidence.figures)
    return bool(is_filled and are_words and has_quantities and _by_heading(label) >= _HEADED_GROUP)


def _outdone(headed: list[Profile], scores: dict[Field | None, float], is_list: bool) -> dict[Field | None, float]:
    """Lower scores for those of the columns headed like products that another clearly beats."""
    named = [
        label
        for label in headed
        if vocabulary.names_product(label.field.heading) or vocabulary.names_description(label.field.heading)
    ]
    lower: dict[Field | None, float] = {label.field: _TELLS_NOTHING for label in named if _numbers_lines(label, named)}
    named = [label for label in named if label.field not in lower]
    ids = [label for label in named if vocabulary.names_product_id(label.field.heading)]
    for code, name in itertools.product(ids, (label for label in named if label not in ids)):
        if not (determines(code.cells, name.cells) and determines(name.cells, code.cells)):
            more_blanks = np.mean(code.cells.codes == BLANK) - np.mean(name.cells.codes == BLANK)
            is_better = more_blanks <= _MORE_BLANKS and COARSER * name.distinct <= code.distinct <= MAX_PRODUCTS
            is_serial = _FEWEST_FOR_A_SERIAL <= code.distinct == len(code.cells) > name.distinct and is_list
            winner, loser = (code, name) if is_better and not (is_serial or code.has_lost_digits) else (name, code)
            lower[loser.field] = min(lower.get(loser.field, scores[loser.field]), scores[winner.field] - _CLOSE)
    return lower


def _numbers_lines(label: Profile, rivals: list[Profile]) -> bool:
    """Like `Item` with 10, 20, 10, or `Order item id`: it counts an order's lines, whatever their products."""
    others = [other for other in rivals if other is not label]
    if not (others and vocabulary.says(label.field.heading, "line_of_order")):
        return False
    if vocabulary.names_identifier(label.field.heading) and vocabulary.says(label.field.heading, "order"):
        return True
    counts = len(label.numbers) == len(label.sample) and not label.has_fractions and label.numbers.min() in (1, 10)
    return counts and not any(
        mostly_determines(label.cells, other.cells) and label.distinct > other.distinct for other in others
    )


def _by_heading(label: Profile) -> float:
    heading = label.field.heading
    code = _HEADED_CODE if vocabulary.names_identifier(heading) else 0
    if vocabulary.names_product(heading):
        return _HEADED_PRODUCT + code
    if vocabulary.names_description(heading):
        return _HEADED_DESCRIPTION
    if vocabulary.names_place(heading):
        return _HEADED_PLACE
    if (
        vocabulary.names_party(heading)
        or vocabulary.is_personal(heading)
        or vocabulary.says(heading, "customer")
        or vocabulary.names_measures(heading)
        or vocabulary.names_launch(heading)
        or heading == SECTION
        or (code and vocabulary.says(heading, "line_of_order") and not vocabulary.says(heading, "product"))
    ):
        return _HEADED_PARTY
    return _HEADED_GROUP if vocabulary.names_group(heading) else code / 2


def _by_values(evidence: Evidence, label: Profile) -> float:
    codes, headed = label.cells.codes, vocabulary.names_product(label.field.heading)
    others = [other for other in evidence.labels if 1 < other.distinct < label.distinct / 1.3]
    finer = _FINER_THAN_ANOTHER if any(determines(label.cells, other.cells) for other in others) else 0.0
    if evidence.records.area.across:
        first = label is evidence.labels[0] and label.distinct == max(other.distinct for other in evidence.labels)
        nothing = (
            label.field.row is not None or label.holds_figures or (label.distinct == 1 and len(evidence.labels) > 1)
        )
        return _TELLS_NOTHING if nothing and not headed else finer + _NAMES_THE_ROWS * first
    if np.mean(codes == BLANK) > 0.5:
        return _TELLS_NOTHING
    if headed or (evidence.is_list and vocabulary.names_description(label.field.heading)):
        return finer
    if (
        label.distinct == 1
        or _YES_OR_NO.issuperset(map(name_key, label.sample))
        or label.distinct > max(len(codes) / 2, 3)
        or label.distinct > 4 * MAX_PRODUCTS
    ):
        return _TELLS_NOTHING
    if evidence.is_list:
        return finer
    in_blocks = np.count_nonzero(np.diff(codes)) == label.distinct - 1
    return _ONE_AFTER_ANOTHER if in_blocks else _TELLS_NOTHING


def _sales_scores(evidence: Evidence, product: Field | None) -> dict[tuple[Field, ...], float]:
    """Each choice of sales fields, and how far it falls short of the best."""
    figures, chosen = evidence.figures, tuple(evidence.given.having(SALES))
    measures_of_one = any(profile.meaning.is_plain_sales for profile in figures) and not evidence.headed_like_products
    if product is None and not measures_of_one:
        return {tuple(profile.field for profile in figures): 0.0}
    if chosen:
        return {tuple(field for field in chosen if field.line) or (figures[0].field,): 0.0}
    scores: dict[tuple[Field, ...], float] = {(profile.field,): _as_units(evidence, profile) for profile in figures}
    best = max(scores.values())
    parts = [profile for profile in evidence.headed_like_products if profile.field is not evidence.sum_field]
    if len(parts) > 1 and sum(figure.meaning.units == vocabulary.LIKE_QUANTITY for figure in figures) != 1:
        scores = {tuple(profile.field for profile in parts): best} | scores
    return {fields: score - best for fields, score in scores.items()}


def _as_units(evidence: Evidence, profile: Profile) -> float:
    said = profile.meaning
    if _is_code(profile):
        return _CODE
    if _is_mostly_blank(profile):
        return _OTHER_MEASURE
    if vocabulary.is_vague(profile.field.heading):
        score = _VAGUE
    elif printed_as(profile.sample) or (
        said.kind not in (None, vocabulary.TOTAL) and said.strength >= vocabulary.LIKELY
    ):
        score = _OTHER_MEASURE
    else:
        score = _PER_UNITS_WORD * said.units - (said.kind is not None) / 2
    recurring = [label for label in evidence.labels if label.distinct <= len(profile.cells) / 3]
    is_in_doubt = said.units < vocabulary.LIKE_QUANTITY
    fixed = is_in_doubt and any(determines(label.cells, profile.cells) for label in recurring)
    return score + _FRACTIONS * (profile.has_fractions and is_in_doubt) + _FIXED_BY_A_LABEL * fixed


def _is_mostly_blank(profile: Profile) -> bool:
    """Under a heading that leaves no doubt, blanks are periods without a sale."""
    is_headed = (
        profile.meaning.units == vocabulary.LIKE_QUANTITY or profile.meaning.is_plain_sales or not profile.field.heading
    )
    return not is_headed and 2 * int(np.count_nonzero(profile.cells.codes)) < len(profile.cells)


def _is_code(profile: Profile) -> bool:
    """By its heading, with nothing in the values against it."""
    heading = profile.field.heading
    counts = (
        len(profile.numbers) > 2 and np.all(np.diff(profile.numbers) >= 0) and profile.distinct == len(profile.cells)
    )
    if vocabulary.words_of(heading) == ("number",):  # Statistics offices head their counts so.
        return bool(counts)
    return (
        vocabulary.names_identifier(heading)
        and not profile.has_fractions
        and not profile.meaning.units
        and (
            not profile.meaning.subject or counts or vocabulary.names_party(heading) or heading.lower().endswith("_id")
        )
    )
