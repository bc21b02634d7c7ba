"""Each product's pattern and its place in a succession, as the forecast has used them."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from engine.core.notes import counted, listed
from engine.models.recommended.outputs import Profiles
from engine.planning.families import family_label
from engine.planning.result import Forecast
from engine.reports.base import Heading, Listing, listing


class Profile(NamedTuple):
    """`pattern` is None under a model that names none. `replaces` was `found`, or else given by the planner."""

    product: str
    pattern: str | None
    replaces: tuple[str, ...]
    found: bool


def profiles(forecast: Forecast) -> Iterator[Profile]:
    """Of the products in the scope, family by family."""
    market = forecast.market
    for fitted in forecast.fits:
        told = fitted.fit.output(Profiles) if fitted.fit else None
        for place, index in enumerate(market.columns_of[fitted.family].tolist()):
            product = market.products[index]
            if forecast.covered[index]:
                replaces = told.replaces[place] if told else product.replaces or ()
                pattern = told.patterns[place] if told else None
                yield Profile(product.name, pattern, replaces, bool(replaces) and product.replaces is None)


def has_patterns(forecast: Forecast) -> bool:
    return bool(forecast.outputs_by_family(Profiles))


def patterns_listing(forecast: Forecast) -> Listing:
    market = forecast.market
    headings = [
        Heading("Product"),
        Heading("Family"),
        Heading("Pattern", help="How it sells. Choose the product to read the figures behind it."),
        Heading("Replaces"),
        Heading("Source", help="Found from the sales and the launches, or given under Replaces in Products."),
    ]
    rows = [
        (
            product,
            family_label(market.products[market.index_of[product]].family),
            pattern and pattern.capitalize(),
            "; ".join(replaces) or None,
            ("Found" if found else "Given") if replaces else None,
        )
        for product, pattern, replaces, found in profiles(forecast)
    ]
    return listing("Patterns and successions", headings, rows)


def patterns_summary(forecast: Forecast) -> list[str]:
    told = forecast.outputs_by_family(Profiles).values()
    counts = Counter(pattern for of_family in told for pattern in of_family.patterns)
    if not counts:
        return []
    parts = [f"{count:,} {pattern}" for pattern, count in counts.most_common()]
    return [f"{counted(counts.total(), 'product')}: {listed(parts, most=len(parts))}."]
