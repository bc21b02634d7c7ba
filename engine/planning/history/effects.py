"""Learn from the sales what a promotion adds and what a price does, each product's shrunk toward the others'."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.adjustments import PROMOTION
from engine.core.arrays import Array, group_medians, group_sums, padded, ratio, running_totals
from engine.core.market import Market
from engine.models.registry import MODELS
from engine.models.season import seasonal_indexes, without_season
from engine.planning.history.cleaning import promoted
from engine.planning.history.window import Window
from engine.planning.price_paths import log_steps
from engine.planning.settings import Settings, model_of_family

# Sales are compared with their mean over this share of a year on either side, and so many periods at least.
_NEARBY_YEARS, _FEWEST_NEARBY = 0.25, 3
# Products' uplifts differ from their family's, and families' from the company's, by about this share of 1 + uplift.
_UPLIFT_SPREAD = 0.3
_LARGEST_UPLIFT = 20
# The standard deviation of the company's elasticity around the default, of a family's around that, and so on.
_ELASTICITY_SPREAD = 0.4
_ELASTICITY_RANGE = 0.1, 6.0
# Changes of price that are smaller than this may be the mere mix of customers, and count for little.
_REAL_PRICE_CHANGE = 0.03
_LEAST_NOISE = 0.03
# An elasticity closer than this to the default is left at that.
_WORTH_TELLING = 0.05


def with_uplifts(market: Market, window: Window) -> Market:
    """A product that has never been promoted gets its family's uplift, or else the company's."""
    if market.promotions is None and not any(event.kind == PROMOTION for event in market.events):
        return market
    known = market.until(window.cutoff)
    shares = promoted(known, known.periods)
    sales = _adjusted_sales(known, shares, window)
    is_known, reach = np.isfinite(sales), max(round(_NEARBY_YEARS * market.year), _FEWEST_NEARBY)
    usual_sales, usual_share = (_nearby_mean(values, is_known, reach) for values in (sales, shares))
    # With sales = level (1 + u share), their ratio to the nearby mean less 1 is u (share - usual) / (1 + u usual).
    counts = is_known & (usual_sales > 0)
    surplus, extra = (ratio(np.nan_to_num(sales), usual_sales) - 1) * counts, (shares - usual_share) * counts
    spread = (extra**2).sum(axis=0)
    divisor = np.maximum(spread - (extra * usual_share * surplus).sum(axis=0), spread / _LARGEST_UPLIFT)
    uplifts = ratio((extra * surplus).sum(axis=0), divisor).clip(-0.5, _LARGEST_UPLIFT)
    residuals = surplus - uplifts * extra / (1 + uplifts * usual_share)
    precisions = spread / (ratio((residuals**2).sum(axis=0), counts.sum(axis=0) - 2, 1) + _LEAST_NOISE**2)
    if not (precisions > 1e-9).any():
        return _with(market, "uplift", np.full(len(uplifts), np.nan))
    company = np.average(uplifts, weights=precisions / (1 + precisions * _UPLIFT_SPREAD**2))
    shrunk = _shrunk(uplifts, precisions, market.family_numbers, company, _UPLIFT_SPREAD * (1 + max(company, 0)))
    return _with(market, "uplift", shrunk.clip(0))


def with_elasticities(market: Market, settings: Settings, window: Window) -> Market:
    """From the changes between periods, less their usual size: prices fall with age as sales do, and that is no cause.

    Changes into or out of a promotion are left out, since it would pass for an effect of its price.
    """
    if market.prices is None:
        return market
    known, default = market.until(window.cutoff), settings.elasticity
    prices, shares = padded(market.prices, known.periods), promoted(known, known.periods)
    price_steps = log_steps(prices)[1:]
    if not (np.abs(np.nan_to_num(price_steps)) > _REAL_PRICE_CHANGE).any():
        return _with(market, "elasticity", np.full(len(market.names), np.nan))
    sales = _adjusted_sales(known, shares, window)
    sales_steps = np.diff(np.log(np.where(sales > 0, sales, np.nan)), axis=0)
    counts = np.isfinite(price_steps + sales_steps) & (np.abs(np.diff(shares, axis=0)) < 0.5)
    price_steps, sales_steps = (_less_median(steps, counts) for steps in (price_steps, sales_steps))
    weighted = price_steps**3 / (price_steps**2 + _REAL_PRICE_CHANGE**2)
    spread = (weighted * price_steps).sum(axis=0)
    estimates = ratio(-(weighted * sales_steps).sum(axis=0), spread)
    residuals = sales_steps + estimates * price_steps
    precisions = spread / (ratio((residuals**2).sum(axis=0), counts.sum(axis=0) - 2, 1) + _LEAST_NOISE**2)
    company = _pooled(estimates, precisions, np.zeros(len(estimates), dtype=int), default, _ELASTICITY_SPREAD)
    shrunk = _shrunk(estimates, precisions, market.family_numbers, company, _ELASTICITY_SPREAD).clip(*_ELASTICITY_RANGE)
    models = [MODELS.get(model_of_family(market, family, settings)) for family in market.columns_of]
    responds = np.array([bool(model and model.answers_every_change) for model in models])[market.family_numbers]
    return _with(market, "elasticity", np.where(responds & (np.abs(shrunk - default) > _WORTH_TELLING), shrunk, np.nan))


def _adjusted_sales(known: Market, shares: Array, window: Window) -> Array:
    """Without the season of their less promoted periods. Promotions stay in, and whatever else is left out is NaN."""
    counts = (~known.left_out | known.marked([PROMOTION])) & (np.arange(known.periods) >= window.first)[:, None]
    sales = np.where(counts, known.actual.clip(0), np.nan)
    plain = np.where(shares <= np.median(shares, axis=0) * (shares.max(axis=0) < 1), sales, np.nan)
    season = seasonal_indexes(plain, known.family_numbers, known.timeline.per_year, known.periods)
    return without_season(sales, season)


def _nearby_mean(values: Array, is_known: Array, reach: int) -> Array:
    times = np.arange(len(values))
    first, stop = (times - reach).clip(0), (times + reach + 1).clip(None, len(values))
    totals, counts = running_totals(np.where(is_known, values, 0)), running_totals(is_known)
    return ratio(totals[stop] - totals[first], counts[stop] - counts[first])


def _less_median(steps: Array, counts: Array) -> Array:
    medians = group_medians(steps[counts], np.nonzero(counts)[1], steps.shape[1])
    return np.where(counts, steps - medians, 0)


def _pooled(estimates: Array, precisions: Array, groups: Array, prior: Array | float, spread: float) -> Array:
    """For each product, the mean of its group: estimates differ by their errors and the `spread`, as the prior may."""
    weights = precisions / (1 + precisions * spread**2)
    totals, sums = (group_sums(values, groups)[groups] for values in (weights * estimates, weights))
    return np.asarray((totals + prior / spread**2) / (sums + 1 / spread**2))


def _shrunk(estimates: Array, precisions: Array, families: Array, company: Array | float, spread: float) -> Array:
    family = _pooled(estimates, precisions, families, company, spread)
    return np.asarray((precisions * estimates + family / spread**2) / (precisions + 1 / spread**2))


def _with(market: Market, name: str, figures: Array) -> Market:
    """NaN stands for none."""
    values: list[Any] = [None if np.isnan(figure) else figure for figure in figures.tolist()]
    products = tuple(
        product if getattr(product, name) == value else replace(product, **{name: value})
        for product, value in zip(market.products, values, strict=True)
    )
    return replace(market, products=products)
