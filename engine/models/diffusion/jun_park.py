"""Jun and Park's type II model, as described in words by Li, Armbruster and Kempf (2013).

s[i] = (M - Y) e^V[i] / (e^c + Σ e^V[j]), where V[i] = γ[i] × age, Y is all earlier sales and M is the
potential of the newest launched generation.
"""

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.estimation.curve import at_least
from engine.estimation.parameters import Parameter
from engine.models.diffusion.base import MOST_GROWTH, DiffusionCurve, PerProduct, diffusion_model, volume_so_far
from engine.models.diffusion.options import DiffusionOptions

_HIGHEST_UTILITY = 200.0


class JunParkCurve(DiffusionCurve):
    def __init__(self, market: Market, options: DiffusionOptions) -> None:
        self.per_product = PerProduct(market, options)
        volume, pace = volume_so_far(market).sum(), min(20 / market.launch_gap, 3)
        parameters = [
            Parameter("c", "Appeal of waiting (c)", -5, 20, search=(0.5, 12)),
            *self.per_product.parameters("gamma", "Appeal gained per period", -pace, pace),
            *self.per_product.parameters("m", "Market potential", volume / 1e4, MOST_GROWTH * volume),
        ]
        super().__init__(market, options, parameters)

    def sales(self, vectors: Array, market: Market, cells: Array) -> Array:
        gamma, potential = (self.per_product.values(rows, market) for rows in np.split(vectors[1:], 2))
        on_sale = market.on_sale(len(cells))
        times, products = np.nonzero(on_sale)
        utility = gamma[products] * (times - market.launches[products] + 1)[:, None]
        appeal = np.exp(-at_least(-utility, -_HIGHEST_UTILITY))
        total = np.zeros((len(cells), vectors.shape[1]), dtype=vectors.dtype)
        busy, first_cells = np.unique(times, return_index=True)
        if busy.size:
            total[busy] = np.add.reduceat(appeal, first_cells, axis=0)
        choices = np.exp(vectors[0]) + total
        buying = total / choices
        left = potential[np.maximum(np.searchsorted(market.launches, np.arange(len(cells)), side="right") - 1, 0)]
        sold = np.zeros_like(vectors[0])
        for period in busy:
            left[period] = at_least(left[period] - sold, 0)
            sold += left[period] * buying[period]
        wanted = cells[on_sale]
        return (left / choices)[times[wanted]] * appeal[wanted]

    def typical_sizes(self) -> Array:
        return np.cumsum(super().typical_sizes())


JUN_PARK = diffusion_model(
    "jun-park",
    "Jun-Park",
    "Those who have not yet bought choose each period between waiting and the products on sale (Jun and Park).",
    JunParkCurve,
)
