"""Among unrelated products, find those that have plainly taken another's place: one's fall is the other's rise."""

import numpy as np

from engine.core.arrays import Array, ratio
from engine.models.successions.order import Courses

# The old product is judged on so many periods before the launch, and both on at most so many after it.
_BEFORE, _AFTER = 9, 9
_FEWEST_BEFORE = 3
# It has lost this share of its sales at least, and so many standard deviations of its usual period. Among many
# products some fall by chance, and so many more are needed for each unit of the log of their number.
_LEAST_LOSS, _DEVIATIONS, _PER_LOG_PRODUCTS = 0.5, 2.0, 0.7
# The new product's sales lie within this factor of what the old one lost.
_LIKE_SIZE = 2.0


def handovers(courses: Courses, members: Array) -> dict[int, tuple[int, ...]]:
    """A pair counts only if neither product matches any other."""
    launches, now = courses.launches[members], len(courses.sales)
    deviations = _DEVIATIONS + _PER_LOG_PRODUCTS * np.log(max(len(members), 1))
    matches = np.zeros((len(members), len(members)), dtype=bool)
    for launch in np.unique(launches[(launches >= _FEWEST_BEFORE) & (launches < now)]).tolist():
        first, stop = max(launch - _BEFORE, 0), min(launch + _AFTER, now)
        before = courses.sales[first:launch, members]
        after = courses.sales[max(stop - max((stop - launch) // 3, 1), launch) : stop, members].mean(axis=0)
        level = before.mean(axis=0)
        loss = level - after
        has_fallen = (launches <= first) & (loss > np.maximum(_LEAST_LOSS * level, deviations * before.std(axis=0)))
        # It has stayed down since, as a product that was only out of season has not.
        still_low = np.maximum((1 - _LEAST_LOSS) * level, courses.levels[stop - 1, members])
        has_fallen &= courses.levels[-1, members] <= still_low
        has_risen = (launches == launch) & (courses.sales[launch:stop, members] > 0).all(axis=0)
        sizes = ratio(after[has_risen, None], loss[has_fallen])
        matches[np.ix_(has_risen, has_fallen)] = (sizes > 1 / _LIKE_SIZE) & (sizes < _LIKE_SIZE)
    is_sole = matches & (matches.sum(axis=0) == 1) & (matches.sum(axis=1, keepdims=True) == 1)
    return {int(members[new]): (int(members[old]),) for new, old in np.argwhere(is_sole)}
