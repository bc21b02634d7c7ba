"""Products that stand under more than one family: namesakes, moves, and slips."""

import difflib

import numpy as np

from engine.core.arrays import Array
from engine.files.reading.formats.coded_columns import BLANK, Encoded
from engine.tables.cells import name_key

# A name is two products if both families have it in this share of the periods from their first to their last.
_REGULAR, _FEWEST_PERIODS = 0.75, 3
_MISSPELT = 0.8


def with_namesakes_apart(names: Encoded, families: Encoded, periods: Array) -> Encoded | None:
    """A name that two families use side by side, like Gen 2, gets its family in front. None if there is no such name.

    Where that goes for most names, all get it.
    """
    shared = [
        code
        for code, rows in _rows_of_the_divided(names.codes, families.codes).items()
        if _are_side_by_side(families.take(rows), periods[rows])
    ]
    if not shared:
        return None
    is_for_all = len(shared) > 1 and 2 * len(shared) >= len(names.used)
    chosen = families if is_for_all else families.blanked(~np.isin(names.codes, shared))
    prefixes = Encoded(chosen.codes + 1, [None, "", *chosen.values[1:]])
    return names.paired(prefixes).mapped(lambda pair: _with_family_name(*pair))


def places_of(products: Array, labels: Encoded, periods: Array) -> tuple[dict[int, str], dict[int, str]]:
    """Each product's label, and another that it has also had. The commonest holds, unless it has moved for good."""
    is_named = labels.codes != BLANK
    any_code = np.zeros(products.max(initial=0) + 1, dtype=np.int64)
    any_code[products[is_named]] = labels.codes[is_named]
    places = {product: labels.values[code] for product, code in enumerate(any_code.tolist()) if code}
    others = {}
    for product, rows in _rows_of_the_divided(products, labels.codes).items():
        codes, times = labels.codes[rows], periods[rows]
        commonest, latest = int(np.bincount(codes).argmax()), int(codes[np.argmax(times)])
        has_moved = times[codes == latest].min() > times[codes != latest].max()
        is_a_slip = _is_misspelling(labels.values[latest], labels.values[commonest])
        chosen = latest if has_moved and not is_a_slip else commonest
        places[product], others[product] = labels.values[chosen], labels.values[codes[codes != chosen][0]]
    return places, others


def _rows_of_the_divided(products: Array, labels: Array) -> dict[int, Array]:
    """For each product that has several labels, its rows that have one."""
    rows = np.flatnonzero(labels != BLANK)
    one_label = np.zeros(products.max(initial=0) + 1, dtype=labels.dtype)
    one_label[products[rows]] = labels[rows]
    rows = rows[np.isin(products[rows], products[rows][labels[rows] != one_label[products[rows]]])]
    rows = rows[np.argsort(products[rows], kind="stable")]
    divided, starts = np.unique(products[rows], return_index=True)
    return dict(zip(divided.tolist(), np.split(rows, starts[1:]), strict=False))


def _are_side_by_side(families: Encoded, periods: Array) -> bool:
    commonest = np.argsort(-np.bincount(families.codes))[:2]
    first, second = (np.unique(periods[families.codes == code]) for code in commonest)
    is_regular = all(len(sold_in) >= _REGULAR * (np.ptp(sold_in) + 1) for sold_in in (first, second))
    is_lasting = len(np.intersect1d(first, second)) >= min(_FEWEST_PERIODS, len(first))
    return is_regular and is_lasting and not _is_misspelling(*(families.values[code] for code in commonest))


def _is_misspelling(name: str, other: str) -> bool:
    """`Line A` and `Line B` are near too, but differ in a whole word."""
    differing = set(name.casefold().split()) ^ set(other.casefold().split())
    is_near = difflib.SequenceMatcher(None, name_key(name), name_key(other)).ratio() >= _MISSPELT
    return is_near and any(len(word) > 3 and word.isalpha() for word in differing)


def _with_family_name(product: str, family: str) -> str:
    return product if name_key(product).startswith(name_key(family)) else f"{family} {product}"
