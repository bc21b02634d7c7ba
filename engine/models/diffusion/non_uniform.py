"""The non-uniform influence model (Easingwood, Mahajan and Muller, 1983): F' = (p + q F^δ)(1 - F)."""

from typing import Any

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import ArrayOf, kernel, kernel_part
from engine.core.market import Market
from engine.estimation.parameters import Parameter
from engine.models.diffusion.base import RATES, diffusion_model
from engine.models.diffusion.options import DiffusionOptions
from engine.models.diffusion.separate import SeparateCurve, every_age, steps_at

_DELTA = Parameter("delta", "Change of influence (δ)", 0.05, 10.0, search=(0.1, 4.0))
_STEPS_PER_UNIT_OF_PACE = 3
# F^δ is steep near zero, so the first period takes this many steps, each half as long again as the one before.
_FIRST_STEPS, _GROWTH = 24, 1.5


@kernel(ArrayOf(2), ArrayOf(2))
def _spread(vectors: Array, shares: Array) -> None:
    """Fill F by age. It follows u = -ln(1 - F), for which u' = p + q F^δ stays stable however steep the curve."""
    for k in range(vectors.shape[1]):
        p, q, delta = vectors[0, k], vectors[1, k], vectors[2, k]
        steps = 1 + int(_STEPS_PER_UNIT_OF_PACE * min(abs(p.real + q.real), 10))
        time = _GROWTH**-_FIRST_STEPS
        u = p * time
        for _ in range(_FIRST_STEPS):
            u, time = _runge_kutta(u, p, q, delta, time * (_GROWTH - 1)), time * _GROWTH
        shares[0, k] = 0
        for age in range(1, len(shares)):
            shares[age, k] = 1 - np.exp(-u)
            for _ in range(steps):
                u = _runge_kutta(u, p, q, delta, 1 / steps)


@kernel_part
def _runge_kutta(u: Any, p: Any, q: Any, delta: Any, step: float) -> Any:
    first = _hazard(u, p, q, delta)
    second = _hazard(u + step / 2 * first, p, q, delta)
    third = _hazard(u + step / 2 * second, p, q, delta)
    return u + step / 6 * (first + 2 * second + 2 * third + _hazard(u + step * third, p, q, delta))


@kernel_part
def _hazard(u: Any, p: Any, q: Any, delta: Any) -> Any:
    share = 1 - np.exp(-u) if u.real > 1e-6 else u + 1e-300
    return p + q * np.exp(delta * np.log(share))


class NonUniformCurve(SeparateCurve):
    def __init__(self, market: Market, options: DiffusionOptions) -> None:
        super().__init__(market, options, [*RATES, _DELTA])

    def adopting(self, vectors: Array, market: Market, products: Array, ages: Array) -> Array:
        shares = np.empty((len(every_age(ages)), vectors.shape[1]), dtype=vectors.dtype)
        _spread(np.ascontiguousarray(vectors), shares)
        return steps_at(shares, ages)


NON_UNIFORM = diffusion_model(
    "non-uniform",
    "Non-uniform influence",
    "Like Bass, with word of mouth that fades or grows as the product spreads (Easingwood, Mahajan and Muller).",
    NonUniformCurve,
)
