"""What is learned from the whole portfolio before any roadmap is applied: successions, seasons and levels."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, group_sums, ratio
from engine.core.market import Market
from engine.core.products import NO_SEASON
from engine.models.recommended.levels.forecasting import Levels, level_forecast
from engine.models.recommended.steadiness import steadiness_of
from engine.models.season import seasonal_indexes
from engine.models.successions.finding import Successions, successions

# A period whose index is below this is out of season: nothing is forecast for it.
_OUT_OF_SEASON = 0.05
# So many periods with a sale may be mere samples.
_SAMPLES = 2


@dataclass(frozen=True, eq=False)
class Portfolio:
    """`season` is periods by products, and `coming_year` its next year, whatever the horizon.

    `levels` are by lines, and so is `steadiness`: the weight of the level forecast in a line's total.
    """

    market: Market
    successions: Successions
    season: Array
    coming_year: Array
    levels: Levels
    steadiness: Array


def learn(market: Market, periods: int) -> Portfolio:
    found = successions(market)
    sales = sales_in_lines(market, found)
    totals = found.totals(sales, market.on_sale(market.periods) & market.has_sold & (market.actual != 0))
    # A line belongs to its newest product's family, so a family may have none.
    families, per_year = (
        np.unique(market.family_numbers[found.latest], return_inverse=True)[1],
        market.timeline.per_year,
    )
    year_ahead = slice(market.periods, market.periods + round(market.year))
    generations = group_sums(market.has_sold, found.lines)
    learned = seasonal_indexes(totals, families, per_year, max(periods, year_ahead.stop), bends=generations > 1)
    season = _as_chosen(market, found, totals, _floored(learned, totals[-round(market.year) :]))
    season, coming_year = season[:periods], season[year_ahead]
    of_lines = _of_lines(market, found, season)
    has_own_season = group_sums(np.array([bool(product.season) for product in market.products]), found.lines) == 0
    levels = level_forecast(totals, of_lines, families, per_year, market.year, has_own_season)
    return Portfolio(
        market, found, season, coming_year, levels, steadiness_of(totals, generations, levels.drift, market.year)
    )


def sales_in_lines(market: Market, found: Successions) -> Array:
    """The sales that count. Blanks at the end are zeros for a product whose successor sells in its place.

    The other way round, a successor that has only sold a sample or two is not judged by the pause that follows.
    """
    sales = market.actual
    is_halting = np.isin(np.arange(len(market.names)), list(found.replaces)) & ((sales > 0).sum(axis=0) <= _SAMPLES)
    if is_halting.any():
        sales = np.where(is_halting & (sales == 0) & (market.launches >= market.periods - market.year), np.nan, sales)
    if found.replaces and np.isnan(sales[-1]).any():
        sales, is_blank = sales.copy(), np.isnan(sales) & ~market.left_out
        for new, olds in found.replaces.items():
            has_taken_over = np.logical_and.accumulate((is_blank[:, olds] & (sales[:, [new]] > 0))[::-1])[::-1]
            sales[:, olds] = np.where(has_taken_over & market.on_sale(market.periods)[:, olds], 0, sales[:, olds])
    return sales


def _floored(season: Array, last_year: Array) -> Array:
    """A line that sold in every period of the last year is never out of season. Any other is so outright."""
    sales = np.nan_to_num(last_year, nan=np.inf).clip(0)
    lowest = ratio(np.where(sales.min(axis=0) < np.inf, sales.min(axis=0), 0), np.nan_to_num(last_year).mean(axis=0))
    return np.where(season < _OUT_OF_SEASON, np.minimum(lowest, _OUT_OF_SEASON), season)


def _as_chosen(market: Market, found: Successions, totals: Array, of_lines: Array) -> Array:
    """Each product has its line's season, unless the planner has turned that off or named another's."""
    season = of_lines[:, found.lines]
    sizes = np.nansum(totals[-round(market.year) :].clip(0), axis=0) + 1e-12
    for index, product in enumerate(market.products):
        if product.season == NO_SEASON:
            season[:, index] = 1
        elif product.season in market.index_of:
            season[:, index] = of_lines[:, found.lines[market.index_of[product.season]]]
        elif product.season and product.season in market.columns_of:
            lenders = np.unique(found.lines[market.columns_of[product.season]])
            season[:, index] = np.average(of_lines[:, lenders], axis=1, weights=sizes[lenders])
    return season


def _of_lines(market: Market, found: Successions, season: Array) -> Array:
    """The season of each line's total, in which its products count by their last year's sales."""
    sizes = np.nansum(market.actual[-round(market.year) :].clip(0), axis=0) + 1e-12
    return np.asarray(group_sums(season * sizes, found.lines) / group_sums(sizes, found.lines))
