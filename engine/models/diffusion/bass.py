"""Bass (1969): each product on its own, with sales m (F(a) - F(a - 1)) at age a."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.estimation.curve import at_least
from engine.models.diffusion.base import (
    MOST_GROWTH,
    RATES,
    DiffusionCurve,
    PerProduct,
    bass_share,
    diffusion_model,
    volume_so_far,
)
from engine.models.diffusion.options import DiffusionOptions


class BassCurve(DiffusionCurve):
    def __init__(self, market: Market, options: DiffusionOptions) -> None:
        self.per_product = PerProduct(market, options)
        volume = volume_so_far(market).max()
        least = volume / (2 if len(self.per_product.seen) == 1 else 1e6)
        sizes = self.per_product.parameters("m", "Market size", least, MOST_GROWTH * volume)
        super().__init__(market, options, [*RATES, *sizes])
        self._observed = _ages(market, market.observed)

    def sales(self, vectors: Array, market: Market, cells: Array) -> Array:
        products, ages, all_ages = self._observed if cells is self.market.observed else _ages(market, cells)
        share = bass_share(vectors[0], vectors[1], all_ages)
        sizes = at_least(self.per_product.values(vectors[2:], market), 0)
        return (share[1:] - share[:-1])[ages] * sizes[products]


def _ages(market: Market, cells: Array) -> tuple[Array, Array, Array]:
    """Each cell's product and completed periods since launch, and every age at which F is needed."""
    times, products = np.nonzero(cells)
    ages = times - market.launches[products]
    return products, ages, np.arange(ages.max(initial=0) + 2.0)


BASS = replace(
    diffusion_model(
        "bass", "Bass", "Each product spreads on its own, by innovation and imitation (Bass).", BassCurve, "grid", "ols"
    ),
    warm_up=DiffusionOptions(estimator="genetic", repeats=1),
)
