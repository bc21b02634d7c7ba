"""Bass (1969): F' = (p + q F)(1 - F)."""

from dataclasses import replace

from engine.core.arrays import Array
from engine.core.market import Market
from engine.models.diffusion.base import RATES, bass_share, diffusion_model
from engine.models.diffusion.options import DiffusionOptions
from engine.models.diffusion.separate import SeparateCurve, every_age, steps_at


class BassCurve(SeparateCurve):
    def __init__(self, market: Market, options: DiffusionOptions) -> None:
        super().__init__(market, options, RATES)

    def adopting(self, vectors: Array, market: Market, products: Array, ages: Array) -> Array:
        return steps_at(bass_share(vectors[0], vectors[1], every_age(ages)), ages)


BASS = replace(
    diffusion_model(
        "bass", "Bass", "Each product spreads on its own, by innovation and imitation (Bass).", BassCurve, "grid", "ols"
    ),
    warm_up=DiffusionOptions(estimator="genetic", repeats=1),
)
