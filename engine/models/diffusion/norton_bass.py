"""Norton and Bass (1987): c[i] = F[i] (m[i] + c[i-1]), and sales s[i] = c[i] (1 - F[i+1])."""

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.models.diffusion.base import MOST_GROWTH, RATES, DiffusionCurve, PerProduct, bass_share, diffusion_model
from engine.models.diffusion.options import DiffusionOptions


class NortonBassCurve(DiffusionCurve):
    """m is the sales per period that a generation adds, which may be negative in a shrinking market."""

    def __init__(self, market: Market, options: DiffusionOptions) -> None:
        self.per_product = PerProduct(market, options)
        top = MOST_GROWTH * (np.abs(np.nan_to_num(market.actual)).max(initial=0) or 1.0)
        least = top / 1e4 if self.per_product.shared else -top
        super().__init__(market, options, [*RATES, *self.per_product.parameters("m", "Added market", least, top)])

    def sales(self, vectors: Array, market: Market, cells: Array) -> Array:
        periods = len(cells)
        share = bass_share(vectors[0], vectors[1], np.arange(max(periods - market.launches[0], 0) + 1.0))
        sizes = self.per_product.values(vectors[2:], market)
        times, products = np.nonzero(cells)
        sales = np.empty((len(times), vectors.shape[1]), dtype=vectors.dtype)
        potential = np.zeros((periods, vectors.shape[1]), dtype=vectors.dtype)
        for index, launch in enumerate(market.launches):
            first = min(max(launch, 0), periods)
            potential[first:] = share[np.arange(first, periods) - launch + 1] * (sizes[index] + potential[first:])
            of_product = products == index
            sales[of_product] = potential[times[of_product]]
            if index + 1 < len(market.launches):
                sales[of_product] *= 1 - share[np.maximum(times[of_product] - market.launches[index + 1] + 1, 0)]
        return sales

    def typical_sizes(self) -> Array:
        return np.ones(self.per_product.count)


NORTON_BASS = diffusion_model(
    "norton-bass",
    "Norton-Bass",
    "Each generation adds its own market and takes over that of the one before (Norton and Bass).",
    NortonBassCurve,
)
