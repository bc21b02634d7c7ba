"""The load on what several products share. It is added up along each path, since not all will sell well at once."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.bands import band_percentiles
from engine.core.paths import PATHS, batches, percentiles
from engine.core.progress import Progress
from engine.core.supply import Supply, Terms
from engine.supply.demand import Demand
from engine.tables.cells import name_key


@dataclass(frozen=True, eq=False)
class Load:
    """By period from now, if each period's demand is made in that period. `needed` is enough at the service level.

    The `capacity` and the `overload_chance` are NaN where none is given. `uses` is by the products' columns.
    """

    resource: str
    uses: dict[int, float]
    expected: Array
    lower: Array
    upper: Array
    needed: Array
    capacity: Array
    overload_chance: Array


def loads_of(
    demand: Demand, supply: Supply, terms: Mapping[int, Terms], service_level: float, progress: Progress
) -> Iterator[Load]:
    spellings = {name_key(given.resource): given.resource for given in supply.capacities}
    uses: dict[str, dict[int, float]] = defaultdict(dict)
    for column, of_product in terms.items():
        if of_product.resource:
            resource = spellings.setdefault(name_key(of_product.resource), of_product.resource)
            uses[resource][column] = 1 if of_product.resource_use is None else of_product.resource_use
    for resource, of_products in sorted(uses.items()):
        weights, paths = np.zeros(len(demand.products)), np.zeros((demand.periods, PATHS))
        weights[list(of_products)] = list(of_products.values())
        selling = np.flatnonzero(weights * demand.expected.any(axis=0))
        for columns, _ in batches(selling, demand.autocorrelations, demand.periods):
            progress.check()
            paths += np.einsum("p,ptn->tn", weights[columns].astype(np.float32), demand.paths(columns))
        capacity = _capacity(resource, supply, demand)
        chance = np.where(np.isnan(capacity), np.nan, (paths > capacity[:, None] * (1 + 1e-6)).mean(axis=1))
        lower, upper, needed = percentiles(paths, [*band_percentiles(demand.forecast.settings.level), service_level])
        yield Load(resource, of_products, demand.expected @ weights, lower, upper, needed, capacity, chance)


def _capacity(resource: str, supply: Supply, demand: Demand) -> Array:
    capacity = np.full(demand.periods, np.nan)
    capacities = (given for given in supply.capacities if name_key(given.resource) == name_key(resource))
    for given in sorted(capacities, key=lambda given: -np.inf if given.start is None else given.start):
        capacity[0 if given.start is None else max(given.start - demand.forecast.cutoff, 0) :] = given.capacity
    return capacity
