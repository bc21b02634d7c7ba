"""Cut simulated markets, and pair what the network is told with what then sold."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, padded
from engine.core.market import Market
from engine.core.progress import Progress
from engine.models.recommended.lives.features import inputs_for
from engine.models.recommended.lives.record import Record
from engine.models.recommended.training.draws import Draws
from engine.models.recommended.training.simulator import simulate

# So many of the later cells, each a product in a period, are drawn from a cut.
_CELLS_A_CUT = 20
_FEWEST_PERIODS, _SHORTEST_HORIZON = 3, 4
_CUTS_A_MARKET, _CUTS_A_BATCH = 2, 50
# A product that has been silent for up to so many periods may not be known to have ended.
_LONGEST_PAUSE = 2
# A cut is dropped if an anchor or a later total is this many times its recent total.
_LARGEST_MULTIPLE = 1e6


@dataclass(frozen=True, eq=False)
class Examples:
    """Cuts by cells. Sales are multiples of the succession's recent total."""

    features: Array
    anchors: Array
    levels: Array
    sales: Array
    totals: Array


@dataclass(frozen=True, eq=False)
class _Cut:
    """The `sales` that were known, and some later cells of the `market`, as their `times` and `products`."""

    market: Market
    sales: Array
    on_sale: Array
    times: Array
    products: Array


def examples(count: int, seed: list[int], progress: Progress) -> Examples:
    draw = Draws(seed)
    with np.errstate(all="ignore"):
        markets = [simulate(draw) for _ in range(count)]
        drawn = (_drawn_cut(draw, market) for market in markets for _ in range(_CUTS_A_MARKET))
        cuts = sorted(filter(None, drawn), key=lambda cut: len(cut.sales))
        batches = [_batch(cuts[first : first + _CUTS_A_BATCH]) for first in range(0, len(cuts), _CUTS_A_BATCH)]
    features, *multiples = map(np.concatenate, zip(*batches, strict=True))
    return Examples(features.astype(np.float16), *(figures.astype(np.float32) for figures in multiples))


def _cutoff_and_stop(draw: Draws, market: Market) -> tuple[int, int]:
    """A cut-off, and the end of a horizon such as a planner would ask for."""
    periods, is_lone = market.periods, len(market.names) == 1
    cutoff = max(round(periods * (draw.between(0.14, 0.7) if is_lone else draw.between(0.2, 0.92))), _FEWEST_PERIODS)
    usual = 0.4 * periods if is_lone else min(3 * market.launch_gap, periods / 3)
    return cutoff, min(cutoff + max(round(usual * draw.scale(0.4, 1.8)), _SHORTEST_HORIZON), periods)


def _drawn_cut(draw: Draws, market: Market) -> _Cut | None:
    cutoff, stop = _cutoff_and_stop(draw, market)
    sales, periods = market.sales[:cutoff], np.arange(stop)[:, None]
    silences = np.where(sales.any(axis=0), (sales[::-1] > 0).argmax(axis=0), 0)
    has_ended = silences > draw.rng.integers(_LONGEST_PAUSE + 1)
    on_sale = (periods >= market.launches) & ~(has_ended & (periods >= cutoff - silences))
    times, products = np.nonzero(on_sale[cutoff:])
    if not sales[-1].any():
        return None
    chosen = np.resize(draw.rng.permutation(len(times)), _CELLS_A_CUT)
    known = np.where(on_sale[:cutoff], sales, np.nan)
    cut = _Cut(market, known, on_sale[:cutoff], cutoff + times[chosen], products[chosen])
    return cut if market.sales[cut.times, cut.products].any() else None


def _batch(cuts: list[_Cut]) -> tuple[Array, ...]:
    """The fields of `Examples`. The markets become the successions of one record, and the last is the longest."""
    length, sizes = len(cuts[-1].sales), [cut.sales.shape[1] for cut in cuts]
    # Periods that are on sale and have no figures lie after a succession's "now".
    sales = np.hstack([padded(cut.sales, length) for cut in cuts])
    on_sale = np.hstack([padded(cut.on_sale, length) != 0 for cut in cuts])
    launches = np.concatenate([cut.market.launches for cut in cuts])
    per_year = np.repeat([cut.market.timeline.per_year or 0 for cut in cuts], sizes)
    record = Record(sales, on_sale, launches, np.repeat(np.arange(len(cuts)), sizes), per_year)

    firsts = np.cumsum([0, *sizes[:-1]])
    products = np.concatenate([first + cut.products for first, cut in zip(firsts, cuts, strict=True)])
    times = np.concatenate([cut.times for cut in cuts]) - record.start[products]
    inputs, shape = inputs_for(record, products, times[:, None]), (len(cuts), _CELLS_A_CUT)
    features, unit = inputs.features.reshape(*shape, -1), inputs.total.reshape(shape)
    anchors, levels = inputs.anchors.reshape(*shape, -1) / unit[..., None], inputs.level.reshape(shape) / unit
    sold = np.array([cut.market.sales[cut.times, cut.products] for cut in cuts]) / unit
    totals = np.array([cut.market.sales[cut.times].sum(axis=1) for cut in cuts]) / unit
    is_sound = np.isfinite(features).all(axis=(1, 2)) & levels.all(axis=1)
    is_sound &= np.maximum(anchors.max(axis=2), totals).max(axis=1) < _LARGEST_MULTIPLE
    return tuple(figures[is_sound] for figures in (features, anchors, levels, sold, totals))
