"""What a plot is split into, so that it stays legible at any size: the largest few, and the rest as one."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, row_totals
from engine.core.market import Market
from engine.planning.families import family_label
from engine.planning.result import Forecast
from engine.reports.base import LIGHT_GREY, PALETTE, colour

MOST_PARTS = len(PALETTE)
# Past that, only so many are told apart.
_LARGEST_FEW = 8
# In choosing the largest, past sales count this much beside those to come.
_WEIGHT_OF_THE_PAST = 0.1


@dataclass(frozen=True, eq=False)
class Part:
    """A product, a `family` or the rest. `columns` are its products' indexes."""

    label: str
    columns: Array
    colour: str
    family: str | None = None

    def total(self, values: Array) -> Array:
        """By period, NaN where none of its products has a figure."""
        return row_totals(values, self.columns)


def largest_few(parts: Sequence[Part], sizes: Array, plural: str) -> list[Part]:
    """`sizes` are those of the products. The parts keep their order."""
    if len(parts) <= MOST_PARTS:
        return list(parts)
    firsts = np.cumsum([0, *(len(part.columns) for part in parts[:-1])])
    totals = np.add.reduceat(sizes[np.concatenate([part.columns for part in parts])], firsts)
    largest = set(np.argsort(-totals, kind="stable")[:_LARGEST_FEW].tolist())
    kept = [part for position, part in enumerate(parts) if position in largest]
    rest = [part.columns for position, part in enumerate(parts) if position not in largest]
    recoloured = [Part(part.label, part.columns, colour(index), part.family) for index, part in enumerate(kept)]
    return [*recoloured, Part(f"{len(rest):,} other {plural}", np.concatenate(rest), LIGHT_GREY)]


def product_parts(names: Sequence[str], sizes: Array) -> list[Part]:
    parts = [Part(name, np.array([index]), colour(index)) for index, name in enumerate(names)]
    return largest_few(parts, sizes, "products")


def market_parts(market: Market, sizes: Array, left_out: Collection[str] = ()) -> list[Part]:
    """The families, less those `left_out`; or the products of a sole family."""
    if len(market.columns_of) == 1:
        return product_parts(market.names, sizes)
    families = (family for family in market.columns_of.items() if family[0] not in left_out)
    parts = [Part(family_label(name), columns, colour(index), name) for index, (name, columns) in enumerate(families)]
    return largest_few(parts, sizes, "families" if len(market.columns_of) < len(market.names) else "products")


def parts_of(forecast: Forecast) -> list[Part]:
    if forecast.scope.product is not None:
        return [Part(forecast.scope.product, forecast.shown, colour(int(forecast.shown[0])))]
    past, ahead = np.split(forecast.predicted, [forecast.cutoff])
    sizes = ahead.sum(axis=0) + _WEIGHT_OF_THE_PAST * past.sum(axis=0)
    return market_parts(forecast.market, sizes, list(forecast.failures))
