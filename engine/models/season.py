"""Seasons for a whole portfolio: each product's own, and its family's and the company's as far as those help.

A swing is the distance of sales from their mean over the surrounding cycle, over that mean. Each period's swing has six
candidates, all from the other cycles: the product's, the family's and the company's, as they are and smoothed. One
non-negative regression over the portfolio weighs them, and each product's weights are shrunk toward those. No test is
passed or failed, so a season grows with its evidence and never switches on or off.
"""

import numpy as np

from engine.core.arrays import Array, group_sums, ratio, running_totals
from engine.core.periods import DAYS_IN_WEEK, DAYS_IN_YEAR
from engine.models.smoothing import local_lines

# A period out of season still says this much of the level.
LEAST_INDEX = 0.02
# Sales are not divided by a smaller index than this.
_TELLING_INDEX = 0.2
_LONGEST_MEMORY_YEARS = 8
# Each year counts this much beside the next.
_RECENCY = 0.9
# The smoothed candidates' bell, as a share of the cycle and at least in periods.
_SMOOTHING, _LEAST_SMOOTHING = 0.05, 0.6
# With no other cycle to go by, a product's own candidate is its family's. That counts as this much of a cycle.
_BORROWED_CYCLES = 0.1
# The portfolio's weights count as so many periods of a product's own sales.
_POOLED_PERIODS = 40
# A product's own weights count half where they lower its squared error by so many times its noise.
_OWN_EVIDENCE = 3.0
# A pattern is believed in full once this share of a cycle has been seen twice. Less may be the bend of a life.
_FULL_OVERLAP = 0.75
# A swing of this size that comes twice is believed at once. So many periods that agree are a coincidence.
_CLEAR_PEAK, _COINCIDENCE = 1.0, 2.0
# The first part of a cycle after a launch shows its rush or its ramp, unless the product comes and goes.
_LAUNCH_SHARE = 0.25
# A cycle's mean needs figures for this share of it. A period counts by that mean, up to this multiple of the usual.
_KNOWN_SHARE, _MOST_WEIGHT = 0.6, 1.5
# The standard deviation of the closer trend's bell, as a share of the cycle.
_CLOSER_TREND = 0.15


def seasonal_indexes(
    sales: Array, families: Array, per_year: float | None, periods: int, bends: Array | bool = False
) -> Array:
    """Factors that average 1 over a year, `periods` by products. Daily sales get their weekdays too.

    `sales` are periods by products, NaN where unknown, and `families` numbers each product's family from 0.
    Sales that `bends` marks rise and fall with their launches.
    """
    indexes = np.ones((periods, sales.shape[1]))
    if not per_year or per_year < 2:
        return indexes
    for cycle in (DAYS_IN_WEEK, per_year) if per_year >= DAYS_IN_YEAR else (per_year,):
        indexes *= _indexes_of_cycle(without_season(sales, indexes), families, cycle, per_year, periods, bends)
    return indexes


def _indexes_of_cycle(
    sales: Array, families: Array, cycle: float, per_year: float, periods: int, bends: Array | bool
) -> Array | float:
    forgotten = max(len(sales) - round(_LONGEST_MEMORY_YEARS * per_year), 0)
    sales, now = _with_first_pause(sales[forgotten:].clip(0), round(cycle)), len(sales) - forgotten
    if now <= round(cycle) or not (means := _cycle_means(sales, round(cycle))).any():
        return 1.0
    recency, past = _RECENCY ** ((now - 1 - np.arange(now)) / per_year), slice(forgotten, forgotten + now)
    kernels = _kernels(cycle, recency, np.arange(-forgotten, periods - forgotten))
    overlaps = (np.isfinite(sales).sum(axis=0) / cycle - 1).clip(0)
    sizes = ratio(means.sum(axis=0), (means > 0).sum(axis=0))

    def measured_from(trend: Array) -> Array:
        swings, weights = ratio(np.nan_to_num(sales), trend, 1) - 1, np.minimum(ratio(trend, sizes), _MOST_WEIGHT)
        variances = ((swings**2 * weights).sum(axis=0) + 0.1) / (weights.sum(axis=0) + 1)
        # Large products and clear ones speak for the others.
        say = sizes / (sizes + sizes[sizes > 0].mean()) / variances
        candidates = _candidates(kernels, swings, weights, say, families)
        chosen = _regression(candidates[:, past], swings.T, (weights * recency[:, None]).T, say, overlaps)
        return np.asarray(np.maximum(1 + (candidates @ chosen[:, :, None].astype(candidates.dtype))[:, :, 0].T, 0))

    first = measured_from(means)
    if not np.any(bends):
        return first
    # A cycle's mean misses the bends of a life. With the season taken out, a closer trend can be drawn.
    exposure = first[past].clip(LEAST_INDEX) * np.isfinite(sales)
    closer = local_lines(ratio(np.nan_to_num(sales), exposure), exposure, max(_CLOSER_TREND * cycle, 1.5))
    return measured_from(np.where(bends, np.clip(np.nan_to_num(closer), means / 3, 3 * means), means))


def _with_first_pause(sales: Array, cycle: int) -> Array:
    """A product that has sold for a spell, paused, and begun again a cycle on, was out of season before that spell."""
    start, times = (sales > 0).argmax(axis=0), np.arange(len(sales))[:, None]
    is_first_cycle = (times >= start) & (times < start + cycle)
    spell = (np.logical_and.accumulate((sales > 0) | (times < start)) & is_first_cycle).sum(axis=0)
    is_one_spell = (spell > 1) & (((sales == 0) & is_first_cycle).sum(axis=0) == cycle - spell) & (spell < cycle)
    has_returned = ((sales > 0) & (times == start + cycle)).any(axis=0)
    return np.where(is_one_spell & has_returned & (times < start) & (times >= start + spell - cycle), 0, sales)


def _cycle_means(sales: Array, cycle: int) -> Array:
    """The mean of the cycle around each period, or at the ends of the nearest whole one. Zero if it does not count."""
    is_known, times = np.isfinite(sales), np.arange(len(sales))[:, None]
    start = is_known.argmax(axis=0)
    totals, counts = (
        running[cycle:] - running[:-cycle] for running in map(running_totals, (np.nan_to_num(sales), is_known))
    )
    firsts = np.clip(times - cycle // 2, np.minimum(start, len(totals) - 1), len(totals) - 1)
    means = np.take_along_axis(ratio(totals, counts) * (counts >= _KNOWN_SHARE * cycle), firsts, axis=0)
    is_launching = (start > 0) & (times < start + _LAUNCH_SHARE * cycle) & ~(sales == 0).any(axis=0)
    return np.asarray(means * (is_known & ~is_launching))


def _kernels(cycle: float, recency: Array, times: Array) -> list[Array]:
    """How much each past period says of each of the `times`: at the same point of another cycle, or near it."""
    lags = np.arange(times[0] - len(recency), times[-1] + 1)
    distances = np.abs((lags + cycle / 2) % cycle - cycle / 2)
    width = max(_SMOOTHING * cycle, _LEAST_SMOOTHING)
    lag_of_cell = times[:, None] - np.arange(len(recency)) - lags[0]
    kernels = []
    for shape in (np.maximum(1 - distances, 0), np.exp(-0.5 * (distances / width) ** 2)):
        of_other_cycles = shape * (np.abs(lags) > cycle / 2) / shape[: round(cycle)].sum()
        kernels.append(of_other_cycles[lag_of_cell] * recency)
    return kernels


def _candidates(kernels: list[Array], swings: Array, weights: Array, say: Array, families: Array) -> Array:
    """Products by periods by candidates."""
    family_say = group_sums(say, families)
    candidates = np.empty((len(say), len(kernels[0]), 3 * len(kernels)), np.float32)
    for number, kernel in enumerate(kernels):
        totals, counts = kernel @ (swings * weights), kernel @ weights
        family_totals, family_counts = group_sums(totals * say, families), group_sums(counts * say, families)
        company = ratio(family_totals.sum(axis=1), family_counts.sum(axis=1) + 1e-3 * say.sum())[:, None]
        borrowed = _BORROWED_CYCLES * np.maximum(family_say, 1e-9 * say.max())
        family = ((family_totals + borrowed * company) / (family_counts + borrowed))[:, families]
        product = (totals + _BORROWED_CYCLES * family) / (counts + _BORROWED_CYCLES)
        for place, candidate in enumerate((product, family, company)):
            candidates[:, :, 3 * number + place] = candidate.T
    return candidates


def _regression(candidates: Array, swings: Array, weights: Array, say: Array, overlaps: Array) -> Array:
    """Each product's weights for its candidates. Arrays have a row for each product."""
    weighted = (candidates * weights[:, :, None].astype(candidates.dtype)).transpose(0, 2, 1)
    grams = (weighted @ candidates).astype(float)
    moments = (weighted @ swings[:, :, None].astype(candidates.dtype))[:, :, 0].astype(float)
    squares, counts = (weights * swings**2).sum(axis=1), weights.sum(axis=1)

    def noise(chosen: Array) -> Array:
        """The variance of the swings that these weights leave unexplained."""
        explained = (chosen * (2 * moments - (grams @ chosen[:, :, None])[:, :, 0])).sum(axis=1)
        return np.asarray((np.maximum(squares - explained, 0) + 0.01) / (counts + 1))

    own_belief, pooled_belief = _beliefs(weighted * swings[:, None].astype(candidates.dtype), swings, say, overlaps)
    # Each pooled weight gives up one standard error, so that chance alone makes no season.
    errors = np.sqrt((say**2 * noise(0 * moments)) @ np.einsum("pii->pi", grams))
    pooled = _non_negative(np.tensordot(say, grams, 1)[None], (say @ moments - errors)[None])
    pooled = np.tile(pooled * pooled_belief, (len(say), 1))
    chosen = pooled
    # The less a product's own weights leave unexplained, the less they are shrunk.
    for _ in range(3):
        ridge = _POOLED_PERIODS * noise(chosen)[:, None]
        chosen = _non_negative(grams + ridge[:, :, None] * np.eye(moments.shape[1]), moments + ridge * pooled)
    evidence = counts * (noise(pooled) / noise(chosen) - 1).clip(0)
    return np.asarray(
        pooled + (own_belief * evidence**2 / (evidence**2 + _OWN_EVIDENCE**2))[:, None] * (chosen - pooled)
    )


def _beliefs(agreements: Array, swings: Array, say: Array, overlaps: Array) -> tuple[Array, float]:
    """From 0 to 1, for each product and for the portfolio: whether enough has been seen twice to be a season.

    `agreements` are products by candidates by periods: a candidate times the swing. A short overlap may be the two ends
    of a life, unless it is a peak. And one order that came twice in the same month proves nothing.
    """
    repeated_peak = np.where(swings > 0, agreements[:, 0], 0).max(axis=1) / _CLEAR_PEAK**2
    seen_twice = np.maximum(overlaps / _FULL_OVERLAP, repeated_peak.clip(0, 1))
    sums, squares = agreements.sum(axis=2, dtype=float).clip(0), (agreements**2).sum(axis=2, dtype=float)

    def belief(overlap: Array, periods_agreeing: Array) -> Array:
        return np.asarray(np.minimum(overlap, 1) ** 2 * np.clip(periods_agreeing / _COINCIDENCE - 1, 0, 1))

    pooled = belief(say @ seen_twice / say.max(), ratio((say @ sums) ** 2, say**2 @ squares).max())
    return belief(seen_twice, ratio(sums**2, squares).max(axis=1)), float(pooled)


def _non_negative(grams: Array, moments: Array) -> Array:
    """Solves many normal equations at once. Negative coefficients are set to zero, and the rest solved again."""
    identity, solution = np.eye(moments.shape[1]), np.zeros_like(moments)
    # Candidates can be all but equal, as for a sole product. A slight ridge shares their weight out.
    grams = grams + identity * (1e-3 * np.einsum("pii->pi", grams)[:, None] + 1e-12)
    is_free, waiting = moments > 0, np.arange(len(moments))
    while waiting.size:
        free = is_free[waiting]
        reduced = np.where(free[:, :, None] & free[:, None], grams[waiting], identity)
        solution[waiting] = np.linalg.solve(reduced, (moments[waiting] * free)[:, :, None])[:, :, 0]
        is_free &= solution > 0
        waiting = np.flatnonzero((solution < 0).any(axis=1))
    return solution


def without_season(sales: Array, season: Array) -> Array:
    """A period that is nearly out of season tells too little, and is unknown."""
    season = season[: len(sales)]
    return np.where(season > _TELLING_INDEX, sales / season.clip(LEAST_INDEX), np.nan)
