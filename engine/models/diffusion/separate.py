"""Models in which each product spreads on its own, with sales m (F(a) - F(a - 1)) at age a."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.estimation.curve import at_least
from engine.estimation.parameters import Parameter
from engine.models.diffusion.base import MOST_GROWTH, DiffusionCurve, PerProduct, volume_so_far
from engine.models.diffusion.options import DiffusionOptions


class SeparateCurve(DiffusionCurve):
    """The vector begins with the parameters of F, which all products share."""

    def __init__(self, market: Market, options: DiffusionOptions, of_the_shape: Sequence[Parameter]) -> None:
        self.per_product, self._shape_size = PerProduct(market, options), len(of_the_shape)
        volume = volume_so_far(market).max()
        least = volume / (2 if len(self.per_product.seen) == 1 else 1e6)
        sizes = self.per_product.parameters("m", "Market size", least, MOST_GROWTH * volume)
        super().__init__(market, options, [*of_the_shape, *sizes])
        self._observed = _ages(market, market.observed)

    @abstractmethod
    def adopting(self, vectors: Array, market: Market, products: Array, ages: Array) -> Array:
        """F(a + 1) - F(a) for each cell, by vectors. A cell's age a counts its product's completed periods."""

    def sales(self, vectors: Array, market: Market, cells: Array) -> Array:
        products, ages = self._observed if cells is self.market.observed else _ages(market, cells)
        sizes = at_least(self.per_product.values(vectors[self._shape_size :], market), 0)
        return self.adopting(vectors, market, products, ages) * sizes[products]


def every_age(ages: Array) -> Array:
    """All at which F is needed."""
    return np.arange(ages.max(initial=0) + 2.0)


def steps_at(shares: Array, ages: Array) -> Array:
    """From F at `every_age`."""
    return (shares[1:] - shares[:-1])[ages]


def _ages(market: Market, cells: Array) -> tuple[Array, Array]:
    times, products = np.nonzero(cells)
    return products, times - market.launches[products]
