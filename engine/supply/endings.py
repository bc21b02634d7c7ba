"""What a product's end calls for: its spares, and its last-time buy under every delay of its successor."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.core.paths import PATHS
from engine.core.supply import Terms
from engine.supply.articles import Article
from engine.supply.demand import Demand
from engine.supply.last_buy import Economics, best_stock
from engine.supply.policy import quantile
from engine.supply.spares import USUAL_RETIREMENT, expected_failures, poisson_quantile

_MOST_DELAYS = 5


@dataclass(frozen=True)
class Spares:
    """So many `failures` are expected, and so many `units` cover them at the service level."""

    failures: float = 0.0
    units: int = 0


@dataclass(frozen=True)
class LastBuy:
    """The `demand` that is forecast from its period on, the stock `for_sales`, and the chance that this is enough.

    It has no `economics` where the price or the cost is unknown.
    """

    demand: float
    for_sales: float
    chance: float
    economics: Economics | None


def spares_of(article: Article, demand: Demand) -> Spares:
    """A period's sales go into use at its middle."""
    forecast, terms, product = demand.forecast, article.terms, demand.products[article.column]
    if terms.support_until is None or terms.failure_rate is None:
        return Spares()
    now, year = forecast.cutoff, forecast.market.timeline.per_year or 1
    sold = np.nan_to_num(forecast.sales[:now, demand.like[article.column]]) * demand.has_sold(article.column)
    units = np.concatenate([[product.installed_base or 0], sold, demand.expected[:, article.column]])
    sold_at = np.append(-now, np.arange(-now, demand.periods) + 0.5) / year
    retiring = USUAL_RETIREMENT if terms.retirement_rate is None else terms.retirement_rate
    failures = expected_failures(units, sold_at, (terms.support_until + 1 - now) / year, terms.failure_rate, retiring)
    return Spares(max(failures, 0), poisson_quantile(failures, article.service))


def possible_delays(demand: Demand, successor: int | None) -> list[int]:
    """From none up to the Launch slip, each as likely as the next."""
    slip = 0 if successor is None or demand.has_sold(successor) else demand.products[successor].launch_slip
    return [round(delay) for delay in np.linspace(0, slip, min(slip + 1, _MOST_DELAYS)).tolist()]


def delay_on_each_path(demand: Demand, article: Article) -> Array:
    return np.resize(possible_delays(demand, article.successor), PATHS)


def paths_with_delays(article: Article, demand: Demand) -> Array:
    """Periods by paths, each under its own delay of the successor."""
    assert article.successor is not None
    delays, paths = delay_on_each_path(demand, article), np.empty((demand.periods, PATHS), dtype=np.float32)
    for delay in np.unique(delays).tolist():
        delayed = demand.with_launch_delayed(article.successor, delay).paths(np.array([article.column]))[0]
        paths[:, delays == delay] = delayed[:, delays == delay]
    return paths


def mean_price(demand: Demand, column: int, since: int = 0) -> float | None:
    """Over the sales that are forecast from a period on."""
    prices, units = demand.prices[since:, column], demand.expected[since:, column]
    price = float(np.average(prices, weights=units) if units.any() else prices[0])
    return price if np.isfinite(price) else None


def margin_of(demand: Demand, column: int, terms: Mapping[int, Terms]) -> float | None:
    price, cost = mean_price(demand, column), terms[column].unit_cost if column in terms else None
    return None if price is None or cost is None else price - cost


def last_buy_of(article: Article, demand: Demand, so_far: Array, terms: Mapping[int, Terms], start: int) -> LastBuy:
    """If it were placed in the period `start`. `so_far` is its demand, periods by paths.

    A successor whose margin is unknown is taken to have the same.
    """
    its_terms = article.terms
    remaining, price = so_far[-1] - so_far[start], mean_price(demand, article.column, start)
    if price is None or its_terms.unit_cost is None:
        economics, stock = None, float(quantile(remaining[None], article.service)[0])
    else:
        economics, before_successor = Economics(price, its_terms.unit_cost, its_terms.salvage_value or 0), remaining
        if article.successor is not None and its_terms.switching:
            margin = margin_of(demand, article.successor, terms)
            earned = max(price - its_terms.unit_cost if margin is None else margin, 0)
            launches = (demand.launch_of(article.successor) + delay_on_each_path(demand, article)).clip(
                start, demand.periods
            )
            economics = economics._replace(recovered=its_terms.switching * earned)
            before_successor = so_far[launches, np.arange(PATHS)] - so_far[start]
        stock = best_stock(remaining, before_successor, economics)
    return LastBuy(
        float(demand.shown[start:, article.column].sum()), stock, float(np.mean(remaining <= stock)), economics
    )
