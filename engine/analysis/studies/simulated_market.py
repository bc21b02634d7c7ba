"""The simulated market of the 2013 paper's section 4."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.periods import NUMBER, Period, Timeline
from engine.core.products import Competitor, Product
from engine.estimation.options import Limit
from engine.models.population.model import POPULATION
from engine.planning.result import Forecast
from engine.planning.run import forecast
from engine.planning.settings import Settings

TRUE_BETA = (0.005, 0.02, 0.01, 0.30, 0.002, 0.01, 0.005, 0.2)
FIRST, LAST = 50, 200
SETTINGS = Settings(model=POPULATION.name, growth="constant", growth_rate=0.001, substeps=1)
_BASES = (0.0156, 0.0399, 0.2744, 0.1131)


def roadmap() -> Market:
    """A retired product and ten that launch every 20 periods, with no sales yet. The timeline starts at 50."""
    strengths = np.cumprod([1, *(1.10 + 0.01 * np.arange(10))]).tolist()
    bases = [*_BASES, *[None] * 7]
    products = [Product("Retired", -FIRST - 20, -1, strengths[0], installed_base=bases[0])]
    products += [
        Product(f"Gen {i}", 20 * (i - 1) - FIRST, LAST, strengths[i], installed_base=bases[i]) for i in range(1, 11)
    ]
    rivals = tuple(Competitor(20 * step - FIRST, 1.05**step) for step in range(10))
    sales = np.empty((0, len(products)))
    return Market(Timeline(Period(NUMBER, FIRST)), tuple(products), sales, rivals, competitor_base=1.56, older_base=0)


def true_forecast() -> Forecast:
    limits = tuple(Limit(f"beta{number}", beta) for number, beta in enumerate(TRUE_BETA, 1))
    return forecast(roadmap(), replace(SETTINGS, limits=limits, horizon=LAST - FIRST + 1))


def true_sales() -> Array:
    return true_forecast().predicted


def simulated_market(noise: float, seed: int | tuple[int, ...]) -> Market:
    """Sales with normal noise of the given share of each value."""
    sales = true_sales()
    return replace(roadmap(), sales=sales * (1 + noise * np.random.default_rng(seed).standard_normal(sales.shape)))
