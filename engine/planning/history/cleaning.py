"""Stage: clean the history. Corrections take their place, and what is no usual demand is left out."""

from dataclasses import replace

import numpy as np

from engine.core.adjustments import LEFT_OUT
from engine.core.arrays import Array, interpolated, ratio
from engine.core.market import Market

# The other regions speak for one that is left out if they usually make up this share of the sales.
_LEAST_WITNESS = 0.2


def cleaned(market: Market) -> Market:
    """Only the events that leave a product's sales out remain, since they keep it from seeming to have ended."""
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


def _with_regions_mended(market: Market, sales: Array, regional: Array) -> tuple[Array, Array]:
    """A region that is left out gets the share that it had before and after, beside what the others really sold."""
    left_out = np.zeros(regional.shape, dtype=bool)
    for event in market.events:
        if event.kind in LEFT_OUT and event.item.region is not None:
            left_out[event.periods, market.columns_in(event.item), market.regions.index(event.item.region)] = True
    sales, regional = sales.copy(), regional.copy()
    for index in np.flatnonzero(left_out.any(axis=(0, 2))).tolist():
        own, gone = regional[:, index], left_out[:, index]
        touched = gone.any(axis=1) & (np.nansum(own, axis=1) != 0)
        shares = np.where(gone.any(axis=1, keepdims=True), np.nan, ratio(own, sales[:, index, None], np.nan))
        usual = np.column_stack([interpolated(share) for share in shares.T])
        witness = np.where(gone, 0, usual).sum(axis=1)
        total = ratio(np.where(gone, 0, own).sum(axis=1), witness * (witness >= _LEAST_WITNESS), np.nan)
        regional[touched, index] = np.where(gone, total[:, None] * usual, own)[touched]
        sales[touched, index] = total[touched]
    return sales, regional
