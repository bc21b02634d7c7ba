"""A yearly pattern, where the calendar and two years of history show one."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, autocorrelation, ratio
from engine.core.market import Market, Product
from engine.models.recommended.smoothing import local_line

_MOST_SEASONS = 53
_EVIDENCE = 3.0  # The t value with which other years must predict each year's pattern.
# A launch blurs the evidence for a while. So the first t value will do, if the second was reached that long ago.
_BLURRED_EVIDENCE, _STRONG_EVIDENCE, _YEARS_AGO = 2.0, 4.0, (0.25, 0.5)


@dataclass(frozen=True, eq=False)
class _Proof:
    """The `witness` is the market whose sales show the pattern."""

    witness: Market
    pattern: Array
    evidence: float


def seasonal_factors(market: Market, periods: int) -> Array:
    """A factor for each period, averaging 1 over a year; all 1 where no pattern is proven."""
    year = market.timeline.per_year or 0
    if not 2 <= year <= _MOST_SEASONS:
        return np.ones(periods)
    seasons = (np.arange(periods) % year * round(year) / year + 1e-9).astype(int)
    past = seasons[: market.periods]
    # Quick takeovers drown a mild season in each product's sales, but cancel in their total.
    witnesses = [market, _as_one_product(market)] if market.has_sold.sum() > 1 else [market]
    proofs = [proof for witness in witnesses if (proof := _proof_from(witness, seasons, year))]
    if not proofs:
        return np.ones(periods)
    strongest = max(proofs, key=lambda proof: proof.evidence)
    witness, pattern = strongest.witness, strongest.pattern
    # A trend that is stiff enough to pass through the seasons also misses the bend of a life cycle.
    # With the season taken out, a closer trend can be drawn, and the season measured against that.
    for _ in range(3):
        swings, weights = _swings(witness.actual / np.exp(pattern[past, None]), witness, max(0.25 * year, 1.5))
        pattern = _pattern(swings + pattern[past], weights, past, round(year))[0]
    return (np.exp(pattern) / np.exp(pattern).mean())[seasons]


def _as_one_product(market: Market) -> Market:
    """The family's total, which is unknown wherever a product on sale lacks its figure."""
    is_lacking = market.on_sale(market.periods) & market.has_sold & ~np.isfinite(market.actual)
    total = np.where(is_lacking.any(axis=1), np.nan, np.nansum(market.actual, axis=1))
    return Market(market.timeline, (Product("Total", int(market.launches.min())),), total[:, None])


def _proof_from(market: Market, seasons: Array, year: float) -> _Proof | None:
    pattern, evidence = _first_pattern(market, seasons, year)
    earlier = (_first_pattern(market.until(market.periods - round(ago * year)), seasons, year)[1] for ago in _YEARS_AGO)
    is_proven = evidence >= _EVIDENCE or (evidence >= _BLURRED_EVIDENCE and max(earlier) >= _STRONG_EVIDENCE)
    return _Proof(market, pattern, evidence) if is_proven else None


def _first_pattern(market: Market, seasons: Array, year: float) -> tuple[Array, float]:
    """Against a stiff trend. Less than two years of sales are no evidence."""
    if market.observed.any(axis=1).sum() < 2 * round(year):
        return np.zeros(round(year)), 0.0
    return _pattern(*_swings(market.actual, market, 0.55 * year), seasons[: market.periods], round(year))


def _pattern(swings: Array, weights: Array, seasons: Array, count: int) -> tuple[Array, float]:
    """Each season's mean swing, shrunk as far as the other years predict each year, and the t value of that."""
    totals, counts = (np.bincount(seasons, values, count) for values in (swings * weights, weights))
    from_other_years = ratio(totals[seasons] - swings * weights, counts[seasons] - weights - 1e-9)
    agreement, size = (swings * weights) @ from_other_years, (from_other_years * weights) @ from_other_years
    if agreement <= 0:
        return np.zeros(count), 0.0
    correlation = agreement / np.sqrt(size * (swings * weights) @ swings)
    persistence = autocorrelation(swings - from_other_years) * autocorrelation(from_other_years)
    # Each pair of years is seen from both sides, so not all the periods count.
    independent = weights.sum() ** 2 / (weights @ weights) * (1 - persistence) / (1 + persistence) * 0.6
    evidence = correlation * np.sqrt(independent / max(1 - correlation**2, 1e-9))
    return min(agreement / size, 1) * ratio(totals, counts), float(evidence)


def _swings(actual: Array, market: Market, width: float) -> tuple[Array, Array]:
    """How far each period's sales lie from their trend, on a log scale, and how much that period counts."""
    year = market.timeline.per_year or 1
    swings, weights = np.zeros((2, market.periods))
    for index in np.flatnonzero(market.observed.sum(axis=0) > year):
        sales = actual[:, index].copy()
        # The rush of a launch is no season.
        sales[: max(market.launches[index] + int(np.ceil(year / 4)), 0)] = np.nan
        logs = np.log(np.where(sales > 0, sales, np.nan))
        trend = local_line(logs, width)
        seen = np.isfinite(logs - trend)
        swings[seen] += ((logs - trend) * np.exp(trend))[seen]
        weights[seen] += np.exp(trend)[seen]
    return ratio(swings, weights), (weights > 0) * 0.8 ** ((market.periods - np.arange(market.periods)) / year)
