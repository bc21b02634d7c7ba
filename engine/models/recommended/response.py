"""How planned prices and scores move the forecast. A lower price or a better score can only add units.

A product's units scale by about (price / usual price)^-ε, and likewise with its score. A succession is a nested
logit: its products share a total by their pull, and the total grows with the mean pull to the power 1 - d. So a small
product takes the share d of its gain from the others, and a product that is in no succession takes none.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Array, group_sums, ratio
from engine.core.market import Market
from engine.core.products import Product
from engine.models.recommended.options import RecommendedOptions
from engine.models.strength import ASSUMED_STEP, competitor_strengths

# A score that is one usual step between generations above what is expected adds this to the log of units.
_GAIN_PER_STEP = 0.2
# However far a launch's price or score lies from the usual, the log of its units moves by less than this for each.
_MOST_AT_LAUNCH = 0.5
_MOST_TAKEN = 0.99
_STRONGEST_PULL = 200


def elasticity_of(product: Product, options: RecommendedOptions) -> float:
    """The one that its sales have shown, or else the setting."""
    return options.elasticity if product.elasticity is None else product.elasticity


def responded(sales: Array, fitted: Market, planned: Market, lines: Array, options: RecommendedOptions) -> Array:
    """`sales` are the future periods by the `planned` products, which may differ from the `fitted` ones."""
    gains, taken = (
        _log_gains(fitted, planned, lines, options, len(sales)),
        min(options.cannibalisation / 100, _MOST_TAKEN),
    )
    sales = sales * np.exp((1 - taken) * _log_gain_on_rivals(fitted, planned, len(sales)))[:, None]
    if not gains.any():
        return sales
    shares = ratio(sales, group_sums(sales, lines)[:, lines])
    # A large product competes mostly with itself, so it needs more pull to keep the elasticity that was asked for.
    pulls = np.exp(np.clip(gains / (1 - taken * shares), -_STRONGEST_PULL, _STRONGEST_PULL))
    mean_pull = group_sums(shares * pulls, lines)[:, lines]
    is_moved = group_sums(gains != 0, lines)[:, lines] > 0
    return np.where(is_moved, sales * ratio(pulls, mean_pull**taken), sales)


def _log_gains(fitted: Market, planned: Market, lines: Array, options: RecommendedOptions, periods: int) -> Array:
    gains, members = np.zeros((periods, len(planned.names))), defaultdict(list)
    is_moved = group_sums(~planned.has_sold | [bool(product.price_moves) for product in planned.products], lines) > 0
    for index in np.flatnonzero(is_moved[lines] | (planned is not fitted)).tolist():
        members[lines[index]].append(index)
    for columns in members.values():
        products = [planned.products[index] for index in columns]
        gains[:, columns] = np.transpose(list(_gains_in_line(fitted, products, options, periods)))
    return gains


def _gains_in_line(fitted: Market, line: list[Product], options: RecommendedOptions, periods: int) -> Iterator[Array]:
    """A new product is measured against its predecessors' prices and scores, and any other against its own so far."""
    places = [fitted.index_of[product.name] for product in line if product.name in fitted.index_of]
    sold = [fitted.products[place] for place in sorted(places) if fitted.has_sold[place]]
    before = {product.name: product for product in sold or [fitted.products[place] for place in places]}
    prices, scores = _Trend([product.price for product in sold]), _Trend([product.performance for product in sold])
    per_score, ahead = _GAIN_PER_STEP / max(scores.step, np.log(ASSUMED_STEP)), 0
    for product in line:
        elasticity = elasticity_of(product, options)
        if old := before.get(product.name):
            by_price, by_score = _log_ratio(product.price, old.price), _log_ratio(product.performance, old.performance)
            gain = per_score * by_score - elasticity * by_price
        else:
            ahead += 1
            by_score = per_score * _log_ratio(product.performance, scores.expected(ahead))
            by_price = -elasticity * _log_ratio(product.price, prices.expected(ahead))
            limited = _MOST_AT_LAUNCH * np.tanh(np.array([by_score, by_price]) / _MOST_AT_LAUNCH)
            gain = limited.sum() + per_score * np.log1p(product.adjustment)
        moves = np.log(product.price_moves or [1.0])
        yield gain - elasticity * moves[np.minimum(np.arange(periods), len(moves) - 1)]


def _log_ratio(value: float | None, usual: float | None) -> float:
    return float(np.log(value / usual)) if value and usual else 0.0


class _Trend:
    """The price or score of the products that have sold: the latest, and the median `step` in its log."""

    def __init__(self, values: list[float | None]) -> None:
        self._places = [place for place, value in enumerate(values) if value]
        self._logs, self._count = np.log([value for value in values if value]), len(values)
        self.step = float(np.median(np.diff(self._logs) / np.diff(self._places))) if len(self._places) > 1 else 0.0

    def expected(self, ahead: int) -> float | None:
        """For the product so many launches on. The median of the last few, so that one odd product does not set it."""
        if not self._places:
            return None
        steps = self._count - 1 + ahead - np.array(self._places)
        return float(np.exp(np.median((self._logs + self.step * steps)[-3:])))


def _log_gain_on_rivals(fitted: Market, planned: Market, periods: int) -> Array:
    """A competitor that gets stronger than was planned is like all own products getting weaker."""
    if planned.competitors == fitted.competitors:
        return np.zeros(periods)
    stop = fitted.periods + periods
    before, after = (competitor_strengths(market, "performance", "best", stop).strength for market in (fitted, planned))
    return _GAIN_PER_STEP / np.log(ASSUMED_STEP) * np.nan_to_num(np.log(before / after))[fitted.periods :]
