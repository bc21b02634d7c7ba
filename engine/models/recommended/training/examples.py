"""Cut simulated markets, and pair what the network is told with what then sold."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.progress import Progress
from engine.models.recommended.features import inputs_for
from engine.models.recommended.record import Record
from engine.models.recommended.season import seasonal_factors
from engine.models.recommended.training.draws import Draws
from engine.models.recommended.training.simulator import simulate

CELLS = 20
_FEWEST_PERIODS = 3


@dataclass(frozen=True, eq=False)
class Examples:
    """Markets by cells. Sales are free of the season, and are multiples of the family's recent total."""

    features: Array
    anchors: Array
    levels: Array
    sales: Array
    totals: Array


def examples(count: int, seed: list[int], progress: Progress) -> Examples:
    draw = Draws(seed)
    found: list[tuple[Array, ...]] = []
    with np.errstate(all="ignore"):
        while len(found) < count:
            if example := _example(draw, simulate(draw)):
                found.append(example)
    features, *sales = map(np.stack, zip(*found, strict=True))
    return Examples(features.astype(np.float16), *(own.astype(np.float32) for own in sales))


def cut(draw: Draws, market: Market) -> tuple[int, int]:
    """A cut-off, and the end of a horizon such as a planner would ask for."""
    periods, is_lone = market.periods, len(market.names) == 1
    cutoff = max(round(periods * (draw.between(0.14, 0.7) if is_lone else draw.between(0.2, 0.92))), _FEWEST_PERIODS)
    usual = 0.4 * periods if is_lone else min(3 * market.launch_gap, periods / 3)
    return cutoff, min(cutoff + max(round(usual * draw.scale(0.4, 1.8)), 4), periods)


def _example(draw: Draws, market: Market) -> tuple[Array, ...] | None:
    cutoff, stop = cut(draw, market)
    known = market.until(cutoff)
    times, products = np.nonzero(known.on_sale(stop)[cutoff:])
    if not (times.size and known.sales[-1].any()):
        return None
    chosen = np.resize(draw.rng.permutation(len(times)), CELLS)
    times, products = cutoff + times[chosen], products[chosen]
    season = seasonal_factors(known, stop)
    record = Record(known, season)
    inputs = inputs_for(record, products, times - record.start)
    sales = market.sales[times, products] / season[times], market.sales[times].sum(axis=1) / season[times]
    scaled = [own / inputs.total for own in (inputs.anchors, inputs.level, *sales)]
    is_sound = np.isfinite(inputs.features).all() and all(own.max() < 1e6 for own in scaled) and inputs.level.all()
    return (inputs.features, *scaled) if is_sound and sales[0].any() else None
