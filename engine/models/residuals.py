"""Read the uncertainty off the residuals of a fit."""

import numpy as np

from engine.core.arrays import Array, autocorrelation, padded, ratio
from engine.core.bands import Uncertainty
from engine.core.market import Market

# Relative errors assumed until the data say otherwise, each worth a couple of observations.
_PRIOR_LEVEL_ERROR = 0.4
_PRIOR_NOISE = 0.1
# Noise does not vanish where predicted sales do.
_FLOOR_SHARE = 0.2


def residual_uncertainty(
    market: Market, predicted: Array, parameter_error: Array | float = 0.0, fitted: int = 0
) -> Uncertainty:
    """Parameter uncertainty, the error in each product's overall level, and noise that grows with sales."""
    periods = len(predicted)
    on_sale = market.on_sale(periods)
    residuals = padded(market.actual, periods) - predicted
    seen = np.isfinite(residuals)
    if not seen.any():
        return Uncertainty(np.zeros_like(predicted), np.zeros_like(predicted))
    counts = seen.sum(axis=0)
    typical = ratio(np.nansum(np.abs(market.actual), axis=0), counts, np.nanmean(np.abs(market.actual)))
    size = np.where(on_sale, predicted + _FLOOR_SHARE * typical, 0)

    levels = ratio(np.nansum(residuals, axis=0), (size * seen).sum(axis=0))
    relative = np.where(seen, ratio(residuals - levels * size, size), np.nan)
    # A mean absolute residual resists the spikes of single large orders; weighting by size ignores thin tails.
    noise = 1.25 * float(ratio(np.nansum(np.abs(relative) * size), (size * seen).sum()))
    noise = np.sqrt((seen.sum() * noise**2 + _PRIOR_NOISE**2) / max(seen.sum() - fitted + 1, 1))
    known = np.clip(levels[counts > 0], -1, 1)
    new_level = np.sqrt((known @ known + 2 * _PRIOR_LEVEL_ERROR**2) / (len(known) + 1))
    # What the model has got wrong about a product's level so far, it may go on getting wrong, and more with time.
    ahead = np.maximum(np.arange(periods)[:, None] - market.periods + 1, 0)
    unproven = ahead / (ahead + counts + 1e-9)
    level = np.sqrt(np.minimum(levels**2, 1) + unproven * new_level**2)
    return Uncertainty(np.hypot(parameter_error, level * size), noise * size, autocorrelation(relative))
