"""The gamma/shifted Gompertz model: F = (1 - e^-bt) / (1 + β e^-bt)^α. With α = 1 it is Bass."""

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.estimation.parameters import Parameter
from engine.models.diffusion.base import diffusion_model
from engine.models.diffusion.options import DiffusionOptions
from engine.models.diffusion.separate import SeparateCurve, every_age, steps_at

_PARAMETERS = (
    Parameter("b", "Pace (b)", 1e-5, 5.0, search=(1e-3, 3.0)),
    Parameter("beta", "Delay (β)", 1e-4, 1e7, search=(1e-2, 1e5)),
    Parameter("alpha", "Likeness of buyers (α)", 0.02, 50.0, search=(0.1, 10.0)),
)


class ShiftedGompertzCurve(SeparateCurve):
    def __init__(self, market: Market, options: DiffusionOptions) -> None:
        super().__init__(market, options, _PARAMETERS)

    def adopting(self, vectors: Array, market: Market, products: Array, ages: Array) -> Array:
        b, beta, alpha = vectors[:3]
        fading = np.exp(every_age(ages)[:, None] * -b)
        return steps_at((1 - fading) * np.exp(-alpha * np.log(1 + beta * fading)), ages)


SHIFTED_GOMPERTZ = diffusion_model(
    "shifted-gompertz",
    "Gamma/shifted Gompertz",
    "Like Bass, with buyers who differ more or less in their readiness, which skews the life cycle.",
    ShiftedGompertzCurve,
)
