"""Which of a refresh's new products may be planned ones under other names."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

import numpy as np

from engine.core.market import Market
from engine.planning.price_paths import periods_in_year
from engine.tables.cells import name_key

# With nothing in its name to go by, a product must arrive within this share of a year of the planned launch.
_NEAR_LAUNCH = 0.25
_ALIKE = 0.8


def likely_pairs(old: Market, new: Market) -> Iterator[tuple[int, int]]:
    """The indexes in `new` of each product that has arrived with sales, and of the planned one that it may be."""
    known = set(map(name_key, old.names))
    planned = np.flatnonzero(~new.has_sold & (new.ends >= new.periods)).tolist()
    slack = max(round(_NEAR_LAUNCH * periods_in_year(new)), 1)
    for index, arrival in enumerate(new.products):
        if name_key(arrival.name) in known or not new.has_sold[index]:
            continue
        candidates = []
        for place in planned:
            plan = new.products[place]
            is_named_alike, distance = names_are_alike(arrival.name, plan.name), abs(arrival.launch - plan.launch)
            if is_named_alike or (arrival.family in ("", plan.family) and distance <= slack):
                candidates.append((not is_named_alike, distance, place))
        if candidates:
            yield index, min(candidates)[2]


def names_are_alike(one: str, other: str) -> bool:
    """`Hub 4` is like `HUB-4 Black` and `Hubb 4`, but not like `Hub 5`."""
    shorter, longer = sorted((re.findall(r"[^\W\d_]+|\d+", name.casefold()) for name in (one, other)), key=len)
    if shorter and set(shorter) <= set(longer):
        return True
    has_its_numbers = set(filter(str.isdigit, shorter)) <= set(longer)
    return has_its_numbers and SequenceMatcher(None, "".join(shorter), "".join(longer)).ratio() >= _ALIKE
