"""Simulated futures of sales. Each period follows the same law as its band, and its paths' mean is the forecast."""

import functools
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.bands import Uncertainty
from engine.core.sales_law import Law, variation_of

PATHS = 1000
# The share of the lasting error's variance that a family's products have in common, as when the market turns.
_SHARED = 0.25
# Of that, the share that a company's families have in common too.
_COMPANY_WIDE = 0.2
# The draws in each pool, from which every product takes a stretch.
_POOL_CELLS, _FEWEST_BLOCKS, _MOST_BLOCKS = 200_000, 4, 16
# Products times periods. So many paths still fit the processor's cache.
_CELLS_AT_A_TIME = 500


@dataclass(frozen=True, eq=False)
class Paths:
    """Products by periods by paths. The `level` is the sales without the noise of single periods."""

    sales: Array
    level: Array


class Simulator:
    """A product's paths go by its name and its family's, so no other product can alter them.

    Drawing numbers anew for each of thousands of products would take longer than all else. So each takes its own
    stretch of one pool: one of its blocks, turned by so many paths. In each period a block is stratified, with one draw
    from each thousandth of the normal law.
    """

    def __init__(self, periods: int, seed: int) -> None:
        self._blocks = int(np.clip(_POOL_CELLS // (periods * PATHS), _FEWEST_BLOCKS, _MOST_BLOCKS))
        strata = np.broadcast_to(_strata(), (2, periods, self._blocks, PATHS))
        blocks = np.random.default_rng(seed).permuted(strata, axis=-1)
        # Each block stands twice, so that a turned one is a plain slice.
        steps, self._shocks = np.tile(blocks, 2).reshape(2, periods, -1)
        # A random walk scaled to unit variance: near periods err alike, far ones less so.
        self._walks = np.cumsum(steps, axis=0) / np.sqrt(np.arange(1, periods + 1, dtype=np.float32))[:, None]
        self._streaks: dict[float, Array] = {}

    def paths(self, predicted: Array, uncertainty: Uncertainty, names: Sequence[str], families: Sequence[str]) -> Paths:
        """`predicted` and `uncertainty` are the simulator's periods by the named products."""
        score, drift = self._scores(uncertainty, names, families)
        return Paths(_sales(predicted, uncertainty.deviation, score), _sales(predicted, uncertainty.lasting, drift))

    def sales(self, predicted: Array, uncertainty: Uncertainty, names: Sequence[str], families: Sequence[str]) -> Array:
        """Those of the `paths`."""
        return _sales(predicted, uncertainty.deviation, self._scores(uncertainty, names, families)[0])

    def _scores(self, uncertainty: Uncertainty, names: Sequence[str], families: Sequence[str]) -> tuple[Array, Array]:
        """The normal scores of the sales, and of their level."""
        product_starts = [self._start_of(f"product {name}") for name in names]
        drift = _stretches(self._walks, product_starts) * (1 - _SHARED) ** 0.5
        of_families = _stretches(self._walks, [self._start_of(f"family {name}") for name in families])
        drift += of_families * (_SHARED * (1 - _COMPANY_WIDE)) ** 0.5
        drift += self._walks[:, :PATHS] * (_SHARED * _COMPANY_WIDE) ** 0.5

        deviation = uncertainty.deviation
        score = _stretches(self._noise(uncertainty.autocorrelation), product_starts) * _by_product(
            ratio(uncertainty.noise, deviation)
        )
        score += drift * _by_product(ratio(uncertainty.lasting, deviation))
        return score, drift

    def _start_of(self, name: str) -> int:
        """The very first stretch is the company's."""
        block, turn = divmod(1 + zlib.crc32(name.encode(errors="replace")) % (self._blocks * PATHS - 1), PATHS)
        return 2 * PATHS * block + turn

    def _noise(self, autocorrelation: float) -> Array:
        kept = round(autocorrelation, 1)
        if kept not in self._streaks:
            values = self._shocks.copy()
            for period in range(1, len(values)):
                values[period] = kept * values[period - 1] + (1 - kept**2) ** 0.5 * values[period]
            self._streaks[kept] = values
        return self._streaks[kept]


def batches(columns: Array, autocorrelations: Array, periods: int) -> Iterator[tuple[Array, float]]:
    """Products that can be simulated together, since their noise is alike in its autocorrelation; and that."""
    size, of_columns = max(_CELLS_AT_A_TIME // periods, 1), autocorrelations[columns]
    for autocorrelation in np.unique(of_columns).tolist():
        alike = columns[of_columns == autocorrelation]
        yield from ((batch, autocorrelation) for batch in np.split(alike, range(size, len(alike), size)))


def accumulated(paths: Array) -> Array:
    """`np.cumsum` along the periods, which NumPy does far more slowly on a middle axis."""
    totals = paths.copy()
    for period in range(1, paths.shape[1]):
        totals[:, period] += totals[:, period - 1]
    return totals


def percentiles(paths: Array, levels: Sequence[float]) -> Array:
    """Like `np.percentile` along the last axis, with the levels first, and several times quicker for so few paths."""
    ordered, places = np.sort(paths), np.array(levels) / 100 * (paths.shape[-1] - 1)
    below = places.astype(int)
    low, high = (ordered[..., at].astype(float) for at in (below, np.minimum(below + 1, paths.shape[-1] - 1)))
    return np.moveaxis(low + (high - low) * (places - below), -1, 0)


@functools.cache
def _strata() -> Array:
    return np.array([NormalDist().inv_cdf((stratum + 0.5) / PATHS) for stratum in range(PATHS)], dtype=np.float32)


def _stretches(pool: Array, starts: list[int]) -> Array:
    return np.stack([pool[:, start : start + PATHS] for start in starts])


def _by_product(values: Array) -> Array:
    return values.T.astype(np.float32)[:, :, None]


def _sales(mean: Array, deviation: Array, scores: Array) -> Array:
    """Each period's paths are scaled to its mean, which so few would otherwise miss by chance."""
    law = Law.of(np.ones_like(mean), variation_of(mean, deviation))
    multiples = Law(*map(_by_product, law)).at(scores)
    drawn = multiples.mean(axis=2, keepdims=True)
    if not drawn.all():  # So rare a sale that no path has it.
        multiples, drawn = np.where(drawn > 0, multiples, 1), np.where(drawn > 0, drawn, 1)
    multiples *= _by_product(mean) / drawn
    return multiples
