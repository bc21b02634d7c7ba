"""The products' lives on one time line, with who replaces whom."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.core.market import NEVER, Market
from engine.core.name_order import natural_order
from engine.core.notes import listed
from engine.core.periods import Timeline
from engine.planning.price_paths import periods_in_year
from engine.planning.result import Forecast, Scope
from engine.reports.base import colour
from engine.reports.patterns import profiles


@dataclass(frozen=True)
class Bar:
    """`end` is None while none is in sight. An end or a predecessor `is_given` by the planner, or else was found."""

    product: str
    family: str
    launch: int
    end: int | None
    is_end_given: bool
    replaces: tuple[str, ...]
    is_replaces_given: bool
    colour: str


@dataclass(frozen=True)
class Roadmap:
    """`now` is the first period without sales. `hidden` counts the ended products that are not shown."""

    bars: tuple[Bar, ...]
    timeline: Timeline
    periods: range
    now: int
    hidden: int


def roadmap_of(market: Market, forecast: Forecast | None, scope: Scope, with_ended: bool) -> Roadmap:
    """The `market` has the latest edits, and the `forecast` the successions that were found.

    A family is shown whole. Of more, only the products that are planned, that end, or that are in a succession.
    Ended products are left out, unless they are asked for or one that is shown replaces them.
    """
    found = {profile.product: profile.replaces for profile in profiles(forecast) if profile.found} if forecast else {}
    now, families = (
        market.periods,
        list(dict.fromkeys(market.products[at].family for at in market.columns_in(scope.item).tolist())),
    )
    bars = [
        _bar(market, index, place, found)
        for family in sorted(families, key=natural_order)
        for place, index in enumerate(market.columns_of[family].tolist())
    ]
    if len(families) > 1:
        replaced = {name for bar in bars for name in bar.replaces}
        bars = [bar for bar in bars if bar.replaces or bar.product in replaced or bar.launch >= now or bar.is_end_given]
    selling = [bar for bar in bars if bar.end is None or bar.end >= now or bar.product == scope.product]
    wanted = {name for bar in selling for name in (bar.product, *bar.replaces)}
    shown = [bar for bar in bars if with_ended or bar.product in wanted]
    year = periods_in_year(market)
    first = max(min((bar.launch for bar in shown), default=0), 0)
    last = max([now + year, *(bar.launch + year // 2 for bar in shown), *(bar.end or 0 for bar in shown)])
    return Roadmap(
        tuple(shown),
        market.timeline,
        range(min(first, now - 1), last + year // 2 + 1),
        now,
        sum(bar.product not in wanted for bar in bars),
    )


def _bar(market: Market, index: int, place: int, found: Mapping[str, tuple[str, ...]]) -> Bar:
    product, end = market.products[index], int(market.ends[index])
    replaces = found.get(product.name, ()) if product.replaces is None else product.replaces
    return Bar(
        product.name,
        product.family,
        product.launch,
        end if end < NEVER else None,
        product.end is not None,
        tuple(name for name in replaces if name in market.index_of),
        product.replaces is not None,
        colour(place),
    )


def bar_sentence(bar: Bar, roadmap: Roadmap) -> str:
    named = roadmap.timeline.named
    sentence = f"{bar.product}: {'launches' if bar.launch >= roadmap.now else 'on sale from'} {named(bar.launch)}"
    if bar.end is not None:
        sentence += f", {'ends' if bar.end >= roadmap.now else 'ended'} {named(bar.end)}"
    if bar.replaces:
        sentence += (
            f". It replaces {listed(bar.replaces)}{'' if bar.is_replaces_given else ', as found from the sales'}"
        )
    return f"{sentence}."
