"""How attractive each product, and the competition, is to a buyer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.core.arrays import Array, interpolated
from engine.core.errors import InputError
from engine.core.market import NEVER, Market
from engine.core.notes import Note, about_models
from engine.core.options import CHOICE, option

# Where no scores are known. The fitted rates absorb its size; it sets how much a scenario's +10% is.
ASSUMED_STEP = 1.25
STRENGTH_MEASURES = {
    "performance": "Performance",
    "performance-per-price": "Performance per price",
    "weighted": "Weighted with price",
    "two-factor": "Price as second factor",
}


def strength_option(*measures: str, needs: tuple[str, str] | None = None) -> Any:
    """The Strength setting of a model that can use these measures."""
    choices = {measure: STRENGTH_MEASURES[measure] for measure in measures}
    explanation = "What makes one product more attractive than another."
    return option("performance", "Strength", CHOICE, explanation, choices, needs=needs)


@dataclass(frozen=True, eq=False)
class Strengths:
    """A strength, and a cheapness (1 / price) for the options that treat price separately."""

    strength: Array
    cheapness: Array


def assumed_step(products: int) -> float:
    """Smaller among very many products, whose gaps would otherwise run to billions."""
    return min(ASSUMED_STEP, 100 ** (1 / products))


def usual_step(values: Array) -> float:
    """The usual ratio of a product's strength to that of the one before."""
    known = np.flatnonzero(np.isfinite(values))
    if known.size < 2:
        return assumed_step(len(values))
    return float(np.exp(np.median(np.diff(np.log(values[known])) / np.diff(known))))


def performances(market: Market) -> Array:
    """Every product's performance; unknown ones continue the steps of the known."""
    given = _column([product.performance for product in market.products])
    trend = np.log(usual_step(given)) * np.arange(len(given))
    return np.where(np.isfinite(given), given, np.exp(interpolated(np.log(given) - trend) + trend))


def prices(market: Market) -> Array:
    given = _column([product.price for product in market.products])
    return np.where(np.isfinite(given), given, np.exp(interpolated(np.log(given))))


def with_assumed_values(market: Market) -> Market:
    """The market with every performance and price filled in, so that a scenario can change one alone."""
    values = zip(market.products, performances(market).tolist(), prices(market).tolist(), strict=True)
    products = tuple(replace(product, performance=score, price=price) for product, score, price in values)
    return replace(market, products=products, competitors=market.competitors if has_competition(market) else ())


def has_competition(market: Market) -> bool:
    """Competitors' scores mean nothing without scores of our own."""
    return bool(market.competitors) and any(product.performance for product in market.products)


def product_strengths(market: Market, measure: str) -> Strengths:
    adjusted = performances(market) * [1 + product.adjustment for product in market.products]
    return _combined(adjusted, prices(market), measure)


def competitor_ends(market: Market) -> list[int]:
    """Each competing product's last period: as given, or else the one before the next starts."""
    starts = np.array([rival.start for rival in market.competitors])
    replaced = [int(starts[starts > start].min(initial=NEVER)) - 1 for start in starts]
    return [
        end if rival.until is None else rival.until for rival, end in zip(market.competitors, replaced, strict=True)
    ]


def competitor_strengths(market: Market, measure: str, rule: str, periods: int) -> Strengths:
    """In each period, the best or the mean of the competing products on sale; NaN where there are none."""
    rivals = market.competitors if has_competition(market) else ()
    if not rivals:
        return Strengths(np.full(periods, np.nan), np.ones(periods))
    each = _combined(
        _column([r.performance for r in rivals]), interpolated(_column([r.price for r in rivals])), measure
    )
    starts = np.array([rival.start for rival in rivals])
    time = np.arange(periods)[:, None]
    selling = (time >= starts) & (time <= np.array(competitor_ends(market)))
    if rule == "best":
        selling = selling & (np.arange(len(rivals)) == np.where(selling, each.strength, 0).argmax(axis=1)[:, None])
    count = np.where(selling.any(axis=1), selling.sum(axis=1), np.nan)
    return Strengths(selling @ each.strength / count, np.nan_to_num(selling @ each.cheapness / count, nan=1))


def strength_notes(market: Market, measure: str) -> list[Note]:
    """What had to be assumed about strength. Raises where a price is needed and none is known."""
    notes = []
    unscored = [product.name for product in market.products if product.performance is None]
    if len(unscored) == len(market.products) > 1:
        notes.append(about_models.no_scores())
    elif unscored and len(market.products) > 1:
        notes.append(about_models.without_score(unscored))
    if market.competitors and not has_competition(market):
        notes.append(about_models.competition_unused())
    if measure != "performance":
        unpriced = [product.name for product in market.products if product.price is None]
        rivals = [rival.price for rival in market.competitors] if has_competition(market) else []
        if len(unpriced) == len(market.products) or (rivals and not any(rivals)):
            table = "Products" if len(unpriced) == len(market.products) else "Competition"
            raise InputError(f"This measure of strength needs prices. Enter them in the {table} table.")
        if unpriced or not all(rivals):
            notes.append(about_models.prices_from_neighbours(unpriced))
    return notes


def _column(values: Sequence[float | None]) -> Array:
    return np.array(values, dtype=float)


def _combined(performance: Array, price: Array, measure: str) -> Strengths:
    if measure == "performance":
        return Strengths(performance, np.ones(len(performance)))
    if measure == "performance-per-price":
        return Strengths(performance / price, np.ones(len(performance)))
    return Strengths(performance, 1 / price)
