"""Edits of the roadmap, as changes to the Products table. One that cannot hold is refused."""

import graphlib

from engine.core.errors import InputError
from engine.core.market import Market
from engine.reports.roadmap import Roadmap
from engine.tables.cells import joined_list
from engine.tables.inputs.products import REPLACES_NOTHING
from engine.tables.registry import Tables


def with_life(tables: Tables, market: Market, product: str, launch: int, end: int | None) -> Tables:
    """With no `end`, the product sells until its sales stop. Only what has changed is written."""
    given, label = market.products[market.index_of[product]], market.timeline.label
    if end is not None and end < launch:
        raise InputError(f"{product} would end before its launch.")
    if launch != given.launch:
        tables = tables.with_product_cell(product, "Launch", label(launch))
    if end != given.end:
        tables = tables.with_product_cell(product, "End", None if end is None else label(end))
    return tables


def with_succession(tables: Tables, roadmap: Roadmap, old: str, new: str) -> Tables:
    """The new product also replaces the old one; or no longer does, if it did."""
    replaced = {bar.product: bar.replaces for bar in roadmap.bars}
    names = [name for name in replaced[new] if name != old] if old in replaced[new] else [*replaced[new], old]
    try:
        graphlib.TopologicalSorter(replaced | {new: tuple(names)}).prepare()
    except graphlib.CycleError:
        raise InputError(f"{new} cannot replace {old}, which comes after it.") from None
    return tables.with_product_cell(new, "Replaces", joined_list(names) or REPLACES_NOTHING)
