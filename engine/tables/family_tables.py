"""Check the tables that describe a family: its model, competition, total market and starting bases."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Competitor, Family, Product
from engine.core.notes import warning
from engine.core.periods import Timeline
from engine.tables.cells import COMPETITOR_BASE, OLDER_BASE, name_key
from engine.tables.problems import Checker, Row


def read_families(checker: Checker, products: list[Product]) -> tuple[Family, tuple[Family, ...]]:
    """What is given for no family, and for each family of which anything is."""
    names = {name_key(product.family): product.family for product in products} | {"": ""}

    def by_family(table: str, value_optional: str = "") -> dict[str, list[Row]]:
        groups = defaultdict(list)
        for row in checker.rows(table, value_optional):
            if (key := name_key(row.text("Family"))) in names:
                groups[names[key]].append(row)
            elif table != "families":  # A model that was chosen for a family since regrouped does no harm.
                row.reject("Family", f"No product has the family “{row.text('Family')}”.")
        return groups

    models, rivals = by_family("families", "Model"), by_family("competition")
    totals, bases = by_family("market", "Total market"), by_family("settings", "Value")
    if (rivals.get("") or bases.get("")) and len(names) > 2 and all(product.family for product in products):
        text = "Competition and starting bases that name no family are not used. Give those rows a Family."
        checker.notes.append(warning("no_family", text))
    common, *families = (
        Family(
            name,
            next((row.text("Model") for row in models[name]), ""),
            tuple(_competitors(rivals[name])),
            _total_market(totals[name], checker.timeline),
            *_bases(bases[name]),
        )
        for name in sorted({"", *models, *rivals, *totals, *bases})
    )
    return common, tuple(families)


def _competitors(rows: list[Row]) -> Iterator[Competitor]:
    for row in rows:
        start, until = row.period("From"), row.last_period("Until")
        performance, price = row.number("Performance", above=0), row.number("Price", above=0)
        if start is not None and until is not None and until < start:
            row.reject("Until", "It ends before it starts.")
        elif start is not None and performance is not None:
            yield Competitor(start, performance, price, until, row.text("Name"))


def _total_market(rows: list[Row], timeline: Timeline) -> Array:
    totals: dict[int, float] = {}
    for row in rows:
        period, value = row.period("Period"), row.number("Total market", above=0)
        if period in totals:
            row.reject("Period", f"{timeline.label(period)} is listed twice.")
        elif period is not None and value is not None and period >= 0:
            totals[period] = value
    return np.array([totals.get(period, np.nan) for period in range(max(totals, default=-1) + 1)])


def _bases(rows: list[Row]) -> tuple[float | None, float | None]:
    bases: dict[str, float | None] = {name_key(COMPETITOR_BASE): None, name_key(OLDER_BASE): None}
    for row in rows:
        if name_key(row.text("Setting")) in bases:
            bases[name_key(row.text("Setting"))] = row.number("Value", at_least=0)
        else:
            row.reject("Setting", f"The settings are “{COMPETITOR_BASE}” and “{OLDER_BASE}”.")
    competitor, older = bases.values()
    return competitor, older
