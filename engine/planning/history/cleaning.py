"""Stage: clean the history. Corrections take their place, and what is no usual demand is left out."""

from dataclasses import replace

import numpy as np

from engine.core.adjustments import CORRECTION, LEFT_OUT, PROMOTION
from engine.core.arrays import Array, interpolated, padded, ratio
from engine.core.market import Market
from engine.planning.price_paths import gains_from_prices

# The other regions speak for one that is left out if they usually make up this share of the sales.
_LEAST_WITNESS = 0.2


def cleaned(market: Market) -> Market:
    """Only the events that leave a product's sales out remain, since they keep it from seeming to have ended."""
    if market.promotions is not None or (market.prices is not None and any(p.elasticity for p in market.products)):
        market = _without_uplifts(market)
    if not market.events:
        return market
    sales, regional = market.corrected
    if regional is not None:
        sales, regional = _with_regions_mended(market, sales, regional)
        regional = np.where(market.left_out[:, :, None], np.nan, regional)
    remaining = tuple(
        replace(event, note="") for event in market.events if event.kind in LEFT_OUT and event.item.region is None
    )
    return replace(market, sales=np.where(market.left_out, np.nan, sales), regional_sales=regional, events=remaining)


def promoted(market: Market, periods: int) -> Array:
    """The share of each product's sales that is on promotion, by the Promotions table and by events."""
    shares = _listed_promotions(market, periods)
    for event in market.events:
        if event.kind == PROMOTION:
            cells = event.periods, market.columns_in(event.item)
            shares[cells] = np.maximum(shares[cells], _share_of_region(market, event.item.region, cells[1]))
    return shares


def listed_lift(market: Market, periods: int) -> Array:
    """The factor by which the Promotions table raises sales."""
    return np.asarray(1 + _listed_promotions(market, periods) * [product.uplift or 0 for product in market.products])


def past_lift(market: Market) -> Array:
    """The factor by which listed promotions, and prices off the usual, have raised each period's sales."""
    return np.asarray(listed_lift(market, market.periods) * gains_from_prices(market, market.periods))


def _listed_promotions(market: Market, periods: int) -> Array:
    if market.promotions is None:
        return np.zeros((periods, len(market.names)))
    return np.nan_to_num(padded(market.promotions, periods))


def _share_of_region(market: Market, region: str | None, columns: Array) -> Array | float:
    if region is None or market.regional_sales is None:
        return 1.0
    totals = np.nansum(market.regional_sales[:, columns], axis=0)
    return ratio(totals[:, market.regions.index(region)], totals.sum(axis=1)).clip(0, 1)


def _without_uplifts(market: Market) -> Market:
    """Promotions and prices may touch half of all periods, which is too many to leave out."""
    (sales, regional), lift = market.corrected, past_lift(market)
    return replace(
        market,
        sales=sales / lift,
        regional_sales=None if regional is None else regional / lift[:, :, None],
        events=tuple(event for event in market.events if event.kind != CORRECTION),
        promotions=None,
        prices=None,
    )


def _with_regions_mended(market: Market, sales: Array, regional: Array) -> tuple[Array, Array]:
    """A region that is left out gets the share that it had before and after, beside what the others really sold."""
    left_out = np.zeros(regional.shape, dtype=bool)
    for event in market.events:
        if event.kind in LEFT_OUT and event.item.region is not None:
            left_out[event.periods, market.columns_in(event.item), market.regions.index(event.item.region)] = True
    sales, regional = sales.copy(), regional.copy()
    for index in np.flatnonzero(left_out.any(axis=(0, 2))).tolist():
        by_region, gone = regional[:, index], left_out[:, index]
        touched = gone.any(axis=1) & (np.nansum(by_region, axis=1) != 0)
        shares = np.where(gone.any(axis=1, keepdims=True), np.nan, ratio(by_region, sales[:, index, None], np.nan))
        usual = np.column_stack([interpolated(share) for share in shares.T])
        witness = np.where(gone, 0, usual).sum(axis=1)
        total = ratio(np.where(gone, 0, by_region).sum(axis=1), witness * (witness >= _LEAST_WITNESS), np.nan)
        regional[touched, index] = np.where(gone, total[:, None] * usual, by_region)[touched]
        sales[touched, index] = total[touched]
    return sales, regional
