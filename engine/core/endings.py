"""When a product's silence means that it has ended. A zero alone does not: slow and seasonal products pause."""

import numpy as np

from engine.core.arrays import Array, at_rows, latest_row

# A regular product has sold in this share of the figures from its first sale to its last, and in so many at least.
_REGULAR_SHARE, _FEWEST_SALES = 0.75, 3
# Any product may pause for so many periods, and for so many times its longest pause so far.
_SHORT_PAUSE, _TIMES_LONGEST = 2, 2
# One that is not regular may pause for a year, and one that has hardly sold for so many.
_YEARS_AFTER_FEW_SALES = 3
# Newer products have taken over when they make up this share of what the family still sells.
_TAKEN_OVER = 0.8


def has_ended(sales: Array, left_out: Array, launches: Array, families: Array, year: float) -> Array:
    """For each product. A period that is `left_out`, such as a stock-out, is no pause: the clock stands still in it."""
    sold, clock = sales > 0, np.cumsum(~left_out, axis=0)
    silences = clock - at_rows(clock, latest_row(sold))
    longest_pause = np.where(sold[1:], np.nan_to_num(silences[:-1]), 0).max(axis=0, initial=0)
    silence, count = silences[-1], sold.sum(axis=0)
    is_between_sales = np.logical_or.accumulate(sold) & np.logical_or.accumulate(sold[::-1])[::-1]
    span = (is_between_sales & np.isfinite(sales) & ~left_out).sum(axis=0)
    is_regular = count >= _REGULAR_SHARE * span

    allowed = np.maximum(_TIMES_LONGEST * longest_pause, np.where(is_regular, _SHORT_PAUSE, max(year, _SHORT_PAUSE)))
    allowed = np.where(count < _FEWEST_SALES, _YEARS_AFTER_FEW_SALES * year, allowed)
    is_replaced = is_regular & _is_taken_over(
        np.nan_to_num(sales[-_SHORT_PAUSE:]).clip(0).sum(axis=0), launches, families
    )
    return np.asarray(silence > np.where(is_replaced, longest_pause, allowed))


def _is_taken_over(latest: Array, launches: Array, families: Array) -> Array:
    """Whether the `latest` sales of the rest of a product's family are nearly all those of later launches."""
    ranks = np.unique(launches, return_inverse=True)[1]
    cohorts, cohort_of = np.unique(families * len(launches) + ranks, return_inverse=True)
    family_totals = np.bincount(families, latest)[families]
    shares = np.divide(latest, family_totals, out=np.zeros_like(latest), where=family_totals > 0)
    up_to_cohort = np.cumsum(np.bincount(cohort_of, shares))
    newest_cohort = np.searchsorted(cohorts, (families + 1) * len(launches)) - 1
    later = up_to_cohort[newest_cohort] - up_to_cohort[cohort_of]
    return np.asarray(later > _TAKEN_OVER * (1 - shares) + 1e-9)
