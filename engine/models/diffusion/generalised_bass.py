"""The generalised Bass model (Bass, Krishnan and Jain, 1994): Bass's F on a clock that price and advertising move.

X(t) = t + price × ln(P(t) / P(1)) + advertising × ln(A(t) / A(1)), with X(0) = 0.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.notes import Note, about_models
from engine.estimation.curve import at_least
from engine.estimation.parameters import Parameter
from engine.models.diffusion.base import RATES, diffusion_model
from engine.models.diffusion.options import DiffusionOptions
from engine.models.diffusion.separate import SeparateCurve

_LABELS = {"price": "Effect of price", "advertising": "Effect of advertising"}
# In periods by which the clock moves when the price or the spending changes by a factor of e.
_LEAST_REACH = 30


class GeneralisedBassCurve(SeparateCurve):
    """A lower price and more advertising can only hasten sales. An effect that the data cannot show is held at zero."""

    def __init__(self, market: Market, options: DiffusionOptions) -> None:
        reach = float(max(_LEAST_REACH, market.periods))
        times, products = np.nonzero(market.observed)
        self._fitted_changes = _changes(market)
        varies = np.abs(self._fitted_changes[:, times, products]).max(axis=1, initial=0) > 0
        limited = {limit.name for limit in options.limits}
        self._idle = [name for name, moves in zip(_LABELS, varies, strict=True) if not moves and name not in limited]
        effects = [
            Parameter(name, label, *bounds, fixed=0.0 if name in self._idle else None)
            for (name, label), bounds in zip(_LABELS.items(), [(-reach, 0.0), (0.0, reach)], strict=True)
        ]
        super().__init__(market, options, [*RATES, *effects])

    def adopting(self, vectors: Array, market: Market, products: Array, ages: Array) -> Array:
        changes = self._fitted_changes if market is self.market else _changes(market)
        p, q, effects = vectors[0], vectors[1], vectors[2:4]

        def share_after(periods: Array) -> Array:
            times = np.clip(market.launches[products] + periods - 1, 0, changes.shape[1] - 1)
            clock = periods[:, None] + (changes[:, times, products] * (periods > 0)).T @ effects
            fading = np.exp(at_least(clock, 0) * -(p + q))
            return (1 - fading) / (1 + q / p * fading)

        return at_least(share_after(ages + 1) - share_after(ages), 0)

    def assumptions(self) -> Iterator[Note]:
        for name in self._idle:
            yield about_models.price_never_changed() if name == "price" else about_models.advertising_never_changed()


def _changes(market: Market) -> Array:
    """Price and advertising, by periods by products: the logarithm of each over its value at launch."""
    paths = [(product.price_path, product.advertising_path) for product in market.products]
    changes = np.zeros((2, max(market.periods, 1, *(len(path) for both in paths for path in both)), len(paths)))
    for index, (launch, both) in enumerate(zip(market.launches, paths, strict=True)):
        for kind, path in enumerate(both):
            if path:
                changes[kind, : len(path), index] = np.log(np.array(path) / path[np.clip(launch, 0, len(path) - 1)])
    return changes


GENERALISED_BASS = replace(
    diffusion_model(
        "generalised-bass",
        "Generalised Bass",
        "Like Bass, with price cuts and advertising that bring sales forward (Bass, Krishnan and Jain).",
        GeneralisedBassCurve,
    ),
    reads_marketing=True,
)
