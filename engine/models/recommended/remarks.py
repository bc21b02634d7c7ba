"""What the recommended forecast has assumed, as notes. Each names products of one family."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.market import Market
from engine.core.notes import Note, about_models
from engine.models.recommended.levels.forecasting import RULES
from engine.models.recommended.options import RecommendedOptions
from engine.models.recommended.portfolio import Portfolio
from engine.models.recommended.response import elasticity_of
from engine.models.rules import REPEAT

_NOTICEABLE_CHANGE, _NOTICEABLE_WEIGHT = 0.005, 0.05


def remarks(
    portfolio: Portfolio,
    repeating: Array,
    follows: dict[int, list[int]],
    plain: Array,
    planned: Array,
    options: RecommendedOptions,
) -> Iterator[Note]:
    market = portfolio.market
    yield from _on_successions(portfolio)
    for index, others in follows.items():
        if not market.products[index].lifetime_volume:
            word = about_models.follows_similar if market.products[index].similar_to else about_models.follows_launches
            yield word(market.names[index], _names(market, others))
    on_rules = (portfolio.levels.leaning * portfolio.steadiness)[:, portfolio.successions.lines]
    for rule, weights in zip((*RULES, REPEAT.label), (*on_rules, repeating), strict=True):
        for members in _in_families(
            market, np.flatnonzero(weights * (market.ends >= market.periods) >= _NOTICEABLE_WEIGHT)
        ):
            yield about_models.leans_on_rule(_names(market, members), rule, float(weights[members].max()))
    changes = ratio(planned[market.periods :].sum(axis=0), plain[market.periods :].sum(axis=0), 1) - 1
    largest_first = np.argsort(-np.abs(changes), kind="stable")
    for moved in _in_families(market, largest_first[np.abs(changes[largest_first]) >= _NOTICEABLE_CHANGE]):
        elasticities = [elasticity_of(market.products[index], options) for index in moved]
        yield about_models.response_to_plans(
            _names(market, moved), changes[moved].tolist(), elasticities, options.cannibalisation
        )


def _on_successions(portfolio: Portfolio) -> Iterator[Note]:
    """Those that were found and not given, and that still matter. The latest come first."""
    market, replaces = portfolio.market, portfolio.successions.replaces
    current = [
        new
        for new, olds in reversed(replaces.items())
        if market.products[new].replaces is None and market.ends[list(olds)].max() >= market.periods
    ]
    for members in _in_families(market, current):
        yield about_models.successions_found(
            _names(market, members), [_names(market, replaces[new]) for new in members]
        )


def _in_families(market: Market, indexes: Iterable[int]) -> Iterable[list[int]]:
    members = defaultdict(list)
    for index in map(int, indexes):
        members[market.products[index].family].append(index)
    return members.values()


def _names(market: Market, indexes: Iterable[int]) -> list[str]:
    return [market.names[index] for index in indexes]
