"""Lists that hold several measures, one a row, such as units sold, the fleet in use and a share.

These are never added up.
"""

import itertools
import math
from collections import Counter

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question
from engine.core.notes import Note, Offer, about_columns
from engine.files.reading import vocabulary
from engine.files.reading.layout.column_profiles import Profile
from engine.files.reading.layout.unpivoting import Records
from engine.files.reading.meaning.derived_series import is_priced, is_running_total
from engine.files.reading.meaning.given_roles import holding
from engine.tables.text.period_columns import cell_text

MOST_MEASURES = 40


def is_measure_field(profile: Profile) -> bool:
    """Whether its labels name measures: by its heading, or because they differ only in such words."""
    if not 2 <= profile.distinct <= MOST_MEASURES:
        return False
    if vocabulary.version_as_it_was(profile.cells.distinct):
        return True
    if vocabulary.names_product(profile.field.heading) and any(
        vocabulary.meaning(label).subject for label in profile.cells.distinct
    ):
        return False
    if vocabulary.names_measures(profile.field.heading):
        return _tells_measures_apart(profile, least=1)
    return _tells_measures_apart(profile, least=2)


def _tells_measures_apart(profile: Profile, least: int) -> bool:
    """`least` labels must speak of a measure, and of the same subject if any.

    `Kestrel units` is a product's, though.
    """
    meanings = [vocabulary.meaning(label) for label in profile.cells.distinct if not vocabulary.says_total(label)]
    measures = [meaning for meaning in meanings if meaning.units or meaning.strength >= vocabulary.LIKELY]
    subjects = Counter(measure.subject for measure in measures)
    if sum(count > 1 for subject, count in subjects.items() if subject) > 1:
        return False
    if least == 1:
        return bool(measures) or vocabulary.meaning(profile.field.heading).units > 0
    if any(measure.is_plain_sales for measure in measures) and any(
        measure.strength == vocabulary.SURE for measure in measures
    ):
        return True
    return any(measure.units and not measure.kind and subjects[measure.subject] >= least for measure in measures)


def choose_measure(records: Records, profile: Profile) -> tuple[Array, Note]:
    """Which records hold units sold, and what to say of the others."""
    scores = {cell_text(label): _as_sales(label) for label in profile.cells.distinct}
    if real := vocabulary.version_as_it_was(profile.cells.distinct):
        scores[cell_text(real)] = math.inf
    ranked = sorted(scores, key=lambda label: -scores[label])
    answers = {f"{records.key(profile.field)}={label}": label for label in ranked}
    if scores[ranked[0]] <= max(scores[ranked[1]], 0):
        cause = f"The rows hold different measures, which {profile.field.title} names. Which of them is the units sold?"
        raise Question(cause, "only", answers)
    note = about_columns.one_of_several_measures(profile.field.title, ranked[0], ranked[1:])
    return holding(profile.cells, ranked[:1]), note.offering(Offer("only", answers))


def _as_sales(label: str) -> float:
    said = vocabulary.meaning(label)
    if said.kind not in (None, vocabulary.TOTAL):
        return -1
    return said.units - (said.kind == vocabulary.TOTAL) / 2


def are_unlike(totals: Array) -> bool:
    """Whether the columns, periods by labels, differ as units do from their running total, their value or their
    share.
    """
    filled = totals[:, np.isfinite(totals).all(axis=0)]
    if len(filled) < 4 or not 2 <= filled.shape[1] <= 6:
        return False
    fractions = np.any(np.abs(filled - filled.round()) > 1e-6, axis=0)
    pairs = list(itertools.permutations(filled.T, 2))
    derived = any(is_running_total(series, other) or is_priced(series, other) for series, other in pairs)
    return derived or bool(fractions.any() and not fractions.all())
