"""Tell a table's products from the totals, money, averages, shares, stock and counters that stand among them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question, UnreadableTable
from engine.core.notes import Note, Offer, about_columns, listed
from engine.files.reading import vocabulary
from engine.files.reading.choices import IGNORE, SALES
from engine.files.reading.meaning.derived_series import counts_periods, is_priced, is_running_total, sums_among
from engine.files.reading.vocabulary import (
    AVERAGE,
    COUNTER,
    EARLIER,
    LIKE_QUANTITY,
    LIKE_SALES,
    LIKELY,
    MONEY,
    OTHER,
    PLAN,
    PRICE,
    RUNNING,
    SHARE,
    SURE,
    TOTAL,
    Meaning,
)
from engine.tables.text.numbers import in_full, plain

SUM, PART, INDEX = "the sum of others", "a part of another", "an index"
# Comparing every pair of series is for small tables; in large ones only names that speak of a measure are followed up.
_MOST_COMPARED = 60
_MOST_ASKED_SINGLY = 3
_FEWEST_FOR_NO_CHANCE = 8  # Periods. In fewer, two products may well keep the same ratio.
_NEARLY = 0.02
_LEVEL = 0.15  # A price or an average varies by less than this share of itself.


@dataclass(frozen=True, eq=False)
class Candidate:
    """A series that may be a product. `key` is how a role names it; `printed` is the kind that its signs show."""

    name: str
    key: str
    title: str
    values: Array
    printed: str | None = None
    given: str | None = None
    before_periods: bool = False

    @cached_property
    def said(self) -> Meaning:
        return vocabulary.meaning(self.name)

    @cached_property
    def known(self) -> Array:
        return self.values[np.isfinite(self.values)]

    @cached_property
    def has_fractions(self) -> bool:
        return bool(2 * np.count_nonzero(np.abs(self.known - self.known.round()) > 1e-6) > len(self.known))

    @property
    def is_level(self) -> bool:
        return bool(self.known.std() < _LEVEL * abs(self.known.mean()))


@dataclass(frozen=True)
class Verdict:
    """What a series is if not a product. It is left out if that is `sure`, and else asked about."""

    kind: str
    sure: bool


def products_among(candidates: list[Candidate], declared: bool) -> tuple[list[Candidate], list[Note]]:
    """`declared` says that they come from a column of product names, so that only their values can speak against
    them.
    """
    considered = [candidate for candidate in candidates if candidate.given != IGNORE]
    if not considered:
        raise UnreadableTable("Every column of figures is ignored. Give one the role Sales.", "roles")
    comparison = _Comparison(considered)
    verdicts = {candidate: verdict for candidate in considered if (verdict := comparison.verdict(candidate, declared))}
    verdicts = {
        candidate: verdict for candidate, verdict in _with_sums(considered, verdicts).items() if not candidate.given
    }
    if len(verdicts) == len(considered):  # With no units anywhere, what most columns hold is what is to be forecast.
        kinds = Counter(verdict.kind for verdict in verdicts.values() if verdict.kind not in (SUM, COUNTER, INDEX))
        best = max(
            kinds,
            key=lambda kind: (kind not in (TOTAL, PRICE, AVERAGE), kinds[kind]),
            default=verdicts[considered[-1]].kind,
        )
        verdicts = {candidate: verdict for candidate, verdict in verdicts.items() if verdict.kind != best}
    if doubtful := {candidate: verdict for candidate, verdict in verdicts.items() if not verdict.sure}:
        raise _question(doubtful)
    return [candidate for candidate in considered if candidate not in verdicts], list(_notes(verdicts))


def _with_sums(candidates: list[Candidate], verdicts: dict[Candidate, Verdict]) -> dict[Candidate, Verdict]:
    """Sums are sought with and without the other measures, which would break them. A part of a sum is a product."""
    measures = {
        candidate: verdict
        for candidate, verdict in verdicts.items()
        if verdict.kind != TOTAL and candidate.said.kind != TOTAL
    }
    sure = {candidate for candidate, verdict in measures.items() if verdict.sure}
    sums: dict[Candidate, list[Candidate]] = {}
    for passed_over in dict.fromkeys([frozenset(), frozenset(sure), frozenset(measures)]):
        if group := [candidate for candidate in candidates if candidate not in passed_over]:
            found = sums_among(np.column_stack([candidate.values for candidate in group]))
            sums |= {group[total]: [group[part] for part in parts] for total, parts in found.items()}
    parts_of_units = {part for total, parts in sums.items() if total not in measures for part in parts}
    kept = {
        candidate: verdict
        for candidate, verdict in verdicts.items()
        if candidate not in parts_of_units or candidate in sure
    }
    return kept | {total: Verdict(SUM, True) for total in sums if total not in sure}


class _Comparison:
    def __init__(self, candidates: list[Candidate]) -> None:
        self._candidates = candidates
        self._plain = [candidate for candidate in candidates if candidate.said.kind is None and not candidate.printed]
        self._by_subject: dict[tuple[str, ...], list[Candidate]] = {}
        for candidate in candidates:
            self._by_subject.setdefault(candidate.said.subject, []).append(candidate)
        self._whole_elsewhere = any(not candidate.has_fractions for candidate in self._plain)
        self._unprinted = any(not candidate.printed for candidate in candidates)
        self._named_as_sales = sum(bool(candidate.said.units) for candidate in self._plain)

    def verdict(self, candidate: Candidate, declared: bool) -> Verdict | None:
        if candidate.printed and self._unprinted:
            return Verdict(candidate.printed, True)
        if vocabulary.says_part_of_another(candidate.name):
            return Verdict(PART, True)
        if vocabulary.names_a_bloc(candidate.name) and self._exceeds_the_rest(candidate):
            return Verdict(TOTAL, False)
        if (
            candidate.said.kind
            and candidate.known.size
            and (candidate.said.kind == TOTAL or not declared or not candidate.said.subject)
        ):
            return self._by_name(candidate, declared)
        return None if declared else self._by_values(candidate)

    def _by_name(self, candidate: Candidate, declared: bool) -> Verdict | None:
        """The name makes a case, and the values must bear it out: the less firm the name, the more they decide."""
        assert candidate.said.kind
        if candidate.said.kind in (TOTAL, MONEY) and self._has_source(candidate):
            return Verdict(MONEY, candidate.said.strength >= LIKELY)
        if candidate.said.kind == TOTAL and self._is_nearly_the_sum(candidate):
            return Verdict(TOTAL, True)
        case = candidate.said.strength + self._bears_out(candidate)
        if case >= SURE:
            return Verdict(candidate.said.kind, not self._may_be_a_name(candidate))
        if declared:
            return None
        return Verdict(candidate.said.kind, False) if case == LIKELY else self._by_values(candidate)

    def _may_be_a_name(self, candidate: Candidate) -> bool:
        """A best seller may be called Global, though hardly Total; a program Forecast Pro, and a yoghurt 0%."""
        if candidate.said.kind == TOTAL:
            return vocabulary.may_name_a_product(candidate.name)
        is_of_nothing_else = bool(candidate.said.subject) and len(self._by_subject[candidate.said.subject]) == 1
        beyond_a_percentage = (
            candidate.said.kind == SHARE and candidate.known.max() > 100 and not candidate.has_fractions
        )
        return is_of_nothing_else and (candidate.said.kind in (PLAN, EARLIER) or beyond_a_percentage)

    def _is_nearly_the_sum(self, candidate: Candidate) -> bool:
        """Published totals are rounded, or hold a little that is not listed."""
        others = [other.values for other in self._candidates if other is not candidate]
        is_known = np.isfinite(candidate.values)
        sums = np.nansum(others, axis=0)[is_known] if len(others) > 1 else np.nan
        return bool(np.all(np.abs(sums - candidate.known) <= _NEARLY * candidate.known))

    def _exceeds_the_rest(self, candidate: Candidate) -> bool:
        return self._largest is not None and not np.any(candidate.values < self._largest)

    def _bears_out(self, candidate: Candidate) -> bool:
        kind = candidate.said.kind
        if kind == TOTAL:
            return self._exceeds_the_rest(candidate) and vocabulary.says_total(candidate.name)
        if kind == RUNNING:
            return bool(np.all(np.diff(candidate.known) >= 0))
        if candidate.has_fractions and self._whole_elsewhere:
            return True
        if kind == SHARE:
            return bool(np.abs(candidate.known).max() <= 1)
        return kind in (PRICE, AVERAGE, OTHER) and candidate.is_level

    @cached_property
    def _largest(self) -> Array | None:
        """In each period, the most that any likely product sold."""
        products = [candidate.values for candidate in self._plain]
        return np.fmax.reduce(products) if products else None

    def _has_source(self, candidate: Candidate) -> bool:
        """Whether it is some product's sales at a price. A namesake's price may vary more."""
        namesakes = [
            other
            for other in self._by_subject[candidate.said.subject]
            if other is not candidate and candidate.said.subject
        ]
        if any(is_priced(candidate.values, other.values, steadiness=1.0) for other in namesakes):
            return True
        return any(is_priced(candidate.values, other.values) for other in self._plain[:_MOST_COMPARED])

    def _by_values(self, candidate: Candidate) -> Verdict | None:
        unnamed = (
            not candidate.said.subject
            or vocabulary.names_identifier(candidate.name)
            or vocabulary.names_time(candidate.name)
        )
        if counts_periods(candidate.values) and (
            unnamed or candidate.before_periods or (candidate.known.min() <= 1 and len(candidate.known) > 5)
        ):
            return Verdict(COUNTER, True)
        if vocabulary.words_of(candidate.name) in (("id",), ("code",)) and not candidate.has_fractions:
            return Verdict(COUNTER, True)
        if (
            candidate.before_periods
            and not candidate.name
            and all(other.name for other in self._candidates if other is not candidate)
        ):
            return Verdict(INDEX, True)
        if len(self._candidates) > _MOST_COMPARED:
            return None
        if any(
            is_running_total(candidate.values, other.values) for other in self._candidates if other is not candidate
        ):
            return Verdict(RUNNING, True)
        namesakes = [other for other in self._by_subject[candidate.said.subject] if other.said.kind is None]
        if candidate.said.units == LIKE_SALES and any(other.said.units == LIKE_QUANTITY for other in namesakes):
            return Verdict(MONEY, self._has_source(candidate))
        enough = candidate.said.units or len(candidate.known) >= _FEWEST_FOR_NO_CHANCE
        if enough and any(is_priced(candidate.values, other.values, steadiness=0.05) for other in self._plain):
            return Verdict(MONEY, bool(candidate.said.units))
        if candidate.said.units or not (self._named_as_sales and candidate.name and candidate.known.size):
            return None
        # Beside `Hybrid sales`, a heading without such a word may be a driver of sales, like the price of fuel.
        odd = candidate.is_level or (candidate.has_fractions and self._whole_elsewhere)
        return Verdict(OTHER, False) if odd or self._named_as_sales >= max(len(self._plain) / 2, 2) else None


def _question(doubtful: dict[Candidate, Verdict]) -> Question:
    """A few are asked about one by one, and many all at once."""
    first = next(iter(doubtful))
    asked = [first] if len(doubtful) <= _MOST_ASKED_SINGLY else list(doubtful)
    if len(asked) == 1:
        figures = listed([plain(float(f"{value:.6g}")) for value in first.known[-3:]])
        cause = f"Is {first.title} a product's sales? It may be {doubtful[first].kind}. Its last figures are {figures}."
    else:
        cause = f"Are {listed([candidate.title for candidate in asked])} products' sales? They may be other measures."
    answers = {IGNORE: "No, leave out", SALES: "Yes, forecast"}
    names = listed([f"“{candidate.name}”" for candidate in asked], 3)
    keys = {role: ";".join(f"{candidate.key}={role}" for candidate in asked) for role in answers}
    losses = {keys[IGNORE]: f"figures that add up to {in_full(sum(candidate.known.sum() for candidate in asked))}"}
    return Question(cause, "roles", {keys[role]: f"{text} {names}" for role, text in answers.items()}, losses)


def _notes(verdicts: dict[Candidate, Verdict]) -> Iterator[Note]:
    """Only what provably is no product of its own goes without a warning."""
    for kind in dict.fromkeys(verdict.kind for verdict in verdicts.values()):
        left_out = [candidate for candidate, verdict in verdicts.items() if verdict.kind == kind]
        titles = [candidate.title for candidate in left_out]
        proven = kind == COUNTER or (kind == SUM and all(candidate.said.kind == TOTAL for candidate in left_out))
        offer = Offer(
            "roles", {f"{candidate.key}={SALES}": f"Forecast “{candidate.name}” too" for candidate in left_out[:4]}
        )
        if proven:
            yield about_columns.proven_non_products(titles, kind)
        else:
            yield about_columns.likely_non_products(titles, kind).offering(offer)
