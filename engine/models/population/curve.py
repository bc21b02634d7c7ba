"""The population model's parameters, and its binding to a market's sales."""

import itertools
import math

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.estimation.parameters import Parameter
from engine.models.parametric import MarketCurve
from engine.models.population.kernel import INFLOW
from engine.models.population.options import PopulationOptions
from engine.models.population.simulation import SWITCH_RATES, Simulation, older_strength
from engine.models.strength import has_competition, product_strengths, usual_step

_LABELS = (
    "Upgrade rate",
    "Upgrade pull of strength",
    "Upgrade word of mouth",
    "Upgrade word of mouth × strength",
    "Switching rate",
    "Switching pull of strength",
    "Switching word of mouth",
    "Switching word of mouth × strength",
    "Upgrade pull of price",
    "Upgrade word of mouth × price",
    "Switching pull of price",
    "Switching word of mouth × price",
)
# These multiply a population, so their values depend on the unit in which it is counted.
WORD_OF_MOUTH = [2, 3, 6, 7, 9, 11]
# The rates that multiply a gap in strength. The last four, from `_PRICE_RATES_FROM`, are their twins for price.
_BY_STRENGTH, _PRICE_RATES_FROM = [1, 3, 5, 7], 8
OLDER, COMPETITOR = "older_base", "competitor_base"


class PopulationCurve(MarketCurve):
    """The vector holds β, then any starting populations to be estimated, then the inflow if there is one.

    β is for populations counted in `unit`; starting populations are in units of sales.
    """

    options: PopulationOptions

    def __init__(
        self, market: Market, options: PopulationOptions, substeps: int = 1, unit: float | None = None
    ) -> None:
        self.substeps, self.betas = substeps, len(_LABELS) if options.strength == "two-factor" else _PRICE_RATES_FROM
        self._given = _given_bases(market, options)
        self.pools = [name for name, value in self._given.items() if value is None]
        # Roughly the customers that one generation reaches.
        self._reach = float(np.nansum(np.abs(market.actual), axis=0).max()) or 1.0
        self.size = sum(value or 0 for value in self._given.values()) + (self._reach if self.pools else 0) or 1.0
        self.unit = unit or unit_for(self.size)
        only_sales = OLDER in self.pools and not market.total_market.size and options.growth == "market"
        self.has_inflow = options.inflow == "on" or (options.inflow == "auto" and only_sales and len(market.names) > 1)
        self._older = older_strength(market, options)
        super().__init__(market, options, self._parameters(market, options))
        self._fit = self.simulation(market, market.observed)

    def _parameters(self, market: Market, options: PopulationOptions) -> list[Parameter]:
        pace = min(10 / market.launch_gap, 4) if len(market.names) > 1 else min(20 / market.launch_gap, 4)
        gap = max(usual_step(product_strengths(market, options.strength).strength) - 1, 1)
        alone = len(market.names) == 1  # One product has one gap, which the plain rates already cover.
        parameters = []
        for index, label in enumerate(_LABELS[: self.betas]):
            by_gap = index in _BY_STRENGTH or index >= _PRICE_RATES_FROM
            top = pace * (2 * self.unit / self.size if index in WORD_OF_MOUTH else 1) / (gap if by_gap else 1)
            idle = not has_competition(market) if index in SWITCH_RATES else alone and by_gap
            lower, search = (0.0, (0.0, top)) if options.constrained else (-math.inf, (-top / 10, top))
            name, symbol = f"beta{index + 1}", f"{label} (β{index + 1})"
            parameters.append(Parameter(name, symbol, lower, math.inf, search, 0.0 if idle else None))
        labels = {OLDER: "Starting base of older products", COMPETITOR: "Starting base of the competitor"}
        for name in self.pools:
            label = labels.get(name) or f"Starting base of {name.removeprefix('base_')}"
            parameters.append(Parameter(name, label, self._reach / 1000, self._reach * 20))
        if self.has_inflow:
            fastest = min(0.5, 1.5 / market.launch_gap, 12.5 / max(market.periods, 1))  # No endless explosion.
            parameters.append(Parameter("inflow", "New customers per period", 0, fastest))
        return parameters

    def simulation(self, market: Market, cells: Array) -> Simulation:
        return Simulation(market, self.options, cells, self.substeps, self._older)

    def state(self, vectors: Array, market: Market) -> tuple[Array, Array]:
        """The kernel's rates and starting populations, both for populations in units of sales."""
        rates = np.zeros((INFLOW + 1, vectors.shape[1]), dtype=vectors.dtype)
        rates[: self.betas] = vectors[: self.betas]
        if self.options.strength == "weighted":
            rates[_PRICE_RATES_FROM:INFLOW] = (self.options.price_weight or 0) * rates[_BY_STRENGTH]
        rates[WORD_OF_MOUTH] /= self.unit
        if self.has_inflow:
            rates[INFLOW] = vectors[-1]
        names = [OLDER, *(f"base_{name}" for name in market.names), COMPETITOR]
        start = np.empty((len(names), vectors.shape[1]), dtype=vectors.dtype)
        start[:] = np.array([self._given.get(name) or 0.0 for name in names])[:, None]
        start[[names.index(name) for name in self.pools]] = vectors[self.betas : self.betas + len(self.pools)]
        return rates, start

    def sales(self, vectors: Array, market: Market, cells: Array) -> Array:
        simulation = self._fit if cells is self.market.observed else self.simulation(market, cells)
        return simulation.sales(*self.state(vectors, market))

    def predict_ahead(self, vector: Array, market: Market, periods: int) -> Array:
        """The future under another roadmap, from the populations that the fitted history left behind."""
        now = self.market.periods
        history = self.simulation(self.market, self.market.on_sale(now + 1))
        left = history.bases(*self.state(vector[:, None], self.market))[now * self.substeps]
        held = dict(zip(self.market.names, left[1:-1], strict=True))
        start = np.array([left[0], *(held.get(name, 0) for name in market.names), left[-1]])[:, None]
        cells = market.on_sale(periods)
        cells[:now] = False
        predicted = np.zeros(cells.shape)
        ahead = self.simulation(market, cells).from_period(now)
        predicted[cells] = ahead.sales(self.state(vector[:, None], market)[0], start)[:, 0]
        return predicted

    def bases(self, vector: Array) -> Array:
        """Sub-steps by pools, over the fit window."""
        return self._fit.bases(*self.state(vector[:, None], self.market))

    def design(self, vector: Array, rough: bool = False) -> Array:
        bases = self._bases_from_sales(vector) if rough else self.bases(vector)
        design = self._fit.design(bases)
        design[:, WORD_OF_MOUTH] /= self.unit
        if self.options.strength == "weighted":
            design[:, _BY_STRENGTH] += (self.options.price_weight or 0) * design[:, _PRICE_RATES_FROM:]
        return design[:, : self.betas]

    def _bases_from_sales(self, vector: Array) -> Array:
        """The paper's first guess, which takes cumulative sales for populations."""
        sales = np.nan_to_num(self.market.actual)
        bases = np.tile(self.state(vector[:, None], self.market)[1].T, (len(sales), 1))
        bases[:, 1:-1] += np.cumsum(sales, axis=0) - sales
        return np.repeat(bases, self.substeps, axis=0)

    def starts(self, rng: np.random.Generator) -> Array:
        """β at zero, for descent to fill in, under each of a few guesses at what else is unknown."""
        sizes = (0.03, 0.2, 0.6, 1.2, 3) if self.pools else (1,)
        inflows = (0.02, 0.15, 0.4) if self.has_inflow else (0,)
        starts = np.zeros((len(self.parameters), len(sizes) * len(inflows)))
        for column, (size, inflow) in enumerate(itertools.product(sizes, inflows)):
            starts[self.betas : self.betas + len(self.pools), column] = size * self._reach / max(len(self.pools), 1)
            if self.has_inflow:
                starts[-1, column] = inflow * self.parameters[-1].upper
        return starts


def unit_for(total: float) -> float:
    """The power of ten that puts the total starting population between 1 and 10."""
    return 10.0 ** math.floor(math.log10(total) + 1e-12) if total > 0 else 1.0


def _given_bases(market: Market, options: PopulationOptions) -> dict[str, float | None]:
    """Each starting population that may be other than zero; None where it is to be estimated."""
    older = market.older_base
    if older is None and any(product.installed_base for product in market.products):
        older = 0.0  # The planner has listed the products in use.
    bases: dict[str, float | None] = {OLDER: older}
    for product, under_way in zip(market.products, market.already_selling, strict=True):
        if product.installed_base is not None or under_way:
            bases[f"base_{product.name}"] = product.installed_base
    if has_competition(market):
        bases[COMPETITOR] = market.competitor_base
    if options.populations == "estimated":
        return dict.fromkeys(bases)
    return bases | {OLDER: None} if all(value == 0 for value in bases.values()) else bases
