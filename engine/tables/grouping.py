"""Put products into families: as their names and launches suggest, each on its own, or as the planner chooses."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from engine.core.market import Market
from engine.core.name_order import natural_order
from engine.core.notes import Note, Offer, about_tables
from engine.core.products import Product
from engine.tables.cells import name_key
from engine.tables.registry import Tables

GROUPINGS = {"suggested": "Find families by name", "separate": "Forecast each on its own"}
_FEWEST_UNRELATED = 3


def with_family(tables: Tables, products: Iterable[str], family: str | None) -> Tables:
    return tables.with_named_cells("products", "Family", dict.fromkeys(products, family))


def with_group(tables: Tables, products: Iterable[str], group: str | None) -> Tables:
    """A family is in one group, so the products' relatives go with them."""
    chosen = set(map(name_key, products))
    families = {name_key(family) for product, family in tables.family_of.items() if product in chosen}
    chosen |= {product for product, family in tables.family_of.items() if name_key(family) in families}
    members = (name for name in tables.product_names if name_key(name) in chosen)
    return tables.with_named_cells("products", "Group", dict.fromkeys(members, group))


def without_family(tables: Tables) -> list[str]:
    return [name for name in tables.product_names if name_key(name) not in tables.family_of]


def regrouped(tables: Tables, grouping: str, everyone: bool = False) -> Tables:
    """Give a family to the products that have none, or to `everyone`, by one of `GROUPINGS`.

    By name, a newcomer joins the family of the products that are named like it.
    """
    names = tables.product_names if everyone else without_family(tables)
    families = {name: name for name in names}
    if grouping == "suggested":
        stems, at = by_name(tables.product_names), tables.products.header.index("Family")
        placed = [] if everyone else [row for row in tables.products.rows if row[at] is not None]
        joined = {stems.get(str(row[0])): str(row[at]) for row in placed}
        families = {name: joined.get(stems[name], stems[name]) for name in names}
    return tables.with_products_listed().with_named_cells("products", "Family", families)


def with_own_model(tables: Tables, family: str, model: str | None) -> Tables:
    return tables.with_named_cells("families", "Model", {family: model})


def by_name(names: Sequence[str]) -> dict[str, str]:
    """Each product's family: its name up to the first word that not all share, less any model number.

    `Acme Router G1` and `Acme Router Max` are of `Acme Router`, and `PS4` is of `PS`. A name with no like keeps to
    itself.
    """
    words = {name: re.findall(r"[^\W\d_]+|\d+", name) for name in names}
    shared = 0
    while (
        all(len(parts) > shared + 1 for parts in words.values())
        and len({parts[shared].casefold() for parts in words.values()}) == 1
    ):
        shared += 1
    stems = {
        name: " ".join(word for word in parts[: shared + 1] if not word.isdigit()) for name, parts in words.items()
    }
    spellings = {stem.casefold(): stem for stem in sorted(stems.values(), reverse=True)}
    sizes = Counter(stem.casefold() for stem in stems.values())
    return {
        name: spellings[stem.casefold()] if stem and sizes[stem.casefold()] > 1 else name
        for name, stem in stems.items()
    }


def unrelated_warning(market: Market) -> Iterator[Note]:
    """Products with no family form one, which hides the totals of several lines and misleads the published models."""
    columns = market.columns_of.get("", np.empty(0, dtype=int))
    if market.has_families and len(columns):
        strays = [market.names[index] for index in columns.tolist()]
        yield about_tables.without_family(strays).offering(Offer("families", GROUPINGS))
        return
    if len(columns) < _FEWEST_UNRELATED:
        return
    if lines := _lines_side_by_side([market.products[index] for index in columns]):
        yield about_tables.several_lines(lines).offering(Offer("families", GROUPINGS))


def _lines_side_by_side(products: list[Product]) -> list[str]:
    """The families that the names suggest, if their launches interleave. One name after another is a renamed line."""
    families = by_name([product.name for product in products])
    launches: dict[str, list[int]] = {}
    for product in products:
        launches.setdefault(families[product.name], []).append(product.launch)
    spans = {family: (min(dates), max(dates)) for family, dates in launches.items() if len(dates) > 1}
    ordered = sorted(spans.values())
    interleave = any(later[0] <= earlier[1] for earlier, later in itertools.pairwise(ordered))
    covered = sum(len(launches[family]) for family in spans)
    return sorted(spans, key=natural_order) if interleave and covered >= len(products) / 2 else []
