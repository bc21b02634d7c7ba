"""Run the population model over a market's roadmap."""

import copy

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.models.population.growth import growth_rates
from engine.models.population.kernel import step_through
from engine.models.population.options import PopulationOptions
from engine.models.strength import competitor_strengths, product_strengths, usual_step

# The columns of the design matrix, which are also the positions of β1 to β12.
UPGRADE_RATES, SWITCH_RATES = [0, 1, 2, 3, 8, 9], [4, 5, 6, 7, 10, 11]


def older_strength(market: Market, options: PopulationOptions) -> float:
    """The pool of older products stands one usual step below the first product."""
    strength = product_strengths(market, options.strength).strength
    return float(strength[0] / max(usual_step(strength), 1))


class Simulation:
    """Everything that does not depend on the parameters, laid out for the kernel.

    Pool 0 is the older products, then come the products, and last the competitor. Sales are
    recorded for the `cells` that are marked, and each period is split into `substeps`.
    """

    def __init__(self, market: Market, options: PopulationOptions, cells: Array, substeps: int, older: float) -> None:
        periods, self.substeps = len(cells), substeps
        ours, rival = (
            product_strengths(market, options.strength),
            competitor_strengths(market, options.strength, options.competitor, periods),
        )
        steps = market.launches * substeps, (market.ends + 1) * substeps - 1
        products = np.column_stack([ours.strength, ours.cheapness, *steps])
        self.products = np.vstack([[older, ours.cheapness[0], -1, -1], products])
        growth = growth_rates(market, options, periods)
        if substeps > 1:  # Expansion then builds on the last sub-step's sales, which have already grown.
            growth = np.maximum(growth / (1 + growth), -0.9)
        # No market grows for ever: beyond the data the inflow halves every half a history.
        lasting = 0.25 ** (np.maximum(np.arange(periods) - market.periods, 0) / max(market.periods, 1))
        self.conditions = np.repeat(np.column_stack([rival.strength, rival.cheapness, growth, lasting]), substeps, 0)
        slots = np.full((periods, len(self.products)), -1, dtype=np.int32)
        slots[:, 1:][cells] = np.arange(cells.sum())
        self._slots, self._count = np.repeat(slots, substeps, axis=0), int(cells.sum())

    def from_period(self, period: int) -> "Simulation":
        """The same simulation, begun later."""
        later, step = copy.copy(self), period * self.substeps
        later.products = self.products - [0, 0, step, step]
        later.conditions, later._slots = self.conditions[step:], self._slots[step:]
        return later

    def sales(self, rates: Array, start: Array) -> Array:
        """Cells by vectors, from the rates per period and the starting populations."""
        return self._run(rates, start, 0)[0]

    def bases(self, rates: Array, start: Array) -> Array:
        """Sub-steps by pools, for one vector."""
        return self._run(rates, start, len(self.conditions))[1][:, :, 0]

    def _run(self, rates: Array, start: Array, recorded: int) -> tuple[Array, Array]:
        sales = np.zeros((self._count, rates.shape[1]), dtype=rates.dtype)
        bases = np.zeros((recorded, *start.shape), dtype=rates.dtype)
        rates, start = np.ascontiguousarray(rates / self.substeps), np.ascontiguousarray(start)
        step_through(rates, start, self.products, self.conditions, self._slots, sales, bases)
        return sales, bases

    def design(self, bases: Array) -> Array:
        """The paper's X, cells by β: each cell's sales net of expansion are X β."""
        step, pool = np.nonzero(self._slots >= 0)
        strength, cheapness = self.products[:, 0], self.products[:, 1]
        ours, x, y = bases[:, :-1], bases[step, pool], bases[step, -1]
        older, by_strength, by_price = (np.cumsum(ours / by, axis=1)[step, pool - 1] for by in (1, strength, cheapness))
        gain, saving = strength[pool] * by_strength - older, cheapness[pool] * by_price - older
        g, r = strength[pool] / self.conditions[step, 0] - 1, cheapness[pool] / self.conditions[step, 1] - 1
        y, g = y * (strength[pool] > self.conditions[step, 0]), np.nan_to_num(g)
        upgrades, switches = [older, gain, older * x, gain * x], [y, y * g, y * x, y * g * x]
        columns = np.column_stack([*upgrades, *switches, saving, saving * x, y * r, y * r * x])
        if self.substeps == 1:
            return columns
        design = np.zeros((self._count, columns.shape[1]))
        np.add.at(design, self._slots[step, pool], columns / self.substeps)
        return design
