"""Which of a refresh's new products may be planned or vanished ones under other names."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

import numpy as np

from engine.core.market import Market
from engine.planning.price_paths import periods_in_year
from engine.tables.cells import name_key

# With nothing in its name to go by, a product must arrive within this share of a year of the planned launch.
_NEAR_LAUNCH = 0.5
_ALIKE = 0.8


def likely_pairs(old: Market, new: Market) -> Iterator[tuple[int, int]]:
    """The indexes in `new` of each product that has arrived with sales, and of the one that it may be."""
    known = set(map(name_key, old.names))
    planned = np.flatnonzero(~new.has_sold & (new.ends >= new.periods)).tolist()
    silent = np.flatnonzero((new.sales[-2:-1] > 0).any(axis=0) & np.isnan(new.sales[-1:]).all(axis=0)).tolist()
    slack = max(round(_NEAR_LAUNCH * periods_in_year(new)), 1)
    for index, arrival in enumerate(new.products):
        if name_key(arrival.name) in known or not new.has_sold[index] or index in silent:
            continue
        candidates = []
        for place in planned:
            plan = new.products[place]
            is_named_alike, distance = names_are_alike(arrival.name, plan.name), abs(arrival.launch - plan.launch)
            if is_named_alike or (arrival.family in ("", plan.family) and distance <= slack):
                candidates.append((not is_named_alike, distance, place))
        for place in silent:
            shared = (new.sales[:, index] > 0) & (new.sales[:, place] > 0)
            is_repeated = shared.any() and np.array_equal(*new.sales[shared][:, [index, place]].T)
            if is_repeated or names_are_alike(arrival.name, new.names[place]):
                candidates.append((False, 0, place))
        if candidates:
            yield index, min(candidates)[2]


def names_are_alike(one: str, other: str) -> bool:
    """`Hub 4` is like `HB-4 Black` and `Hubb 4`, but not like `Hub 5`."""
    shorter, longer = sorted((re.findall(r"[^\W\d_]+|\d+", name.casefold()) for name in (one, other)), key=len)
    if shorter and all(any(_are_one_word(word, match) for match in longer) for word in shorter):
        return True
    has_its_numbers = set(filter(str.isdigit, shorter)) <= set(longer)
    return has_its_numbers and SequenceMatcher(None, "".join(shorter), "".join(longer)).ratio() >= _ALIKE


def _are_one_word(one: str, other: str) -> bool:
    """They are equal, or one is the other with letters left out, as in a code."""
    short, long = sorted((one, other), key=len)
    letters = iter(long)
    is_abbreviated = (
        short.isalpha() and len(short) > 1 and short[0] == long[0] and all(letter in letters for letter in short)
    )
    return one == other or is_abbreviated
