"""How planned prices and scores move the forecast. A lower price or a better score can only add units.

A product's units scale by about (price / usual price)^-ε, and likewise with its score. The family is a nested logit:
its products share a total by their pull, and the total grows with the mean pull to the power 1 - d. So a small
product takes the share d of its gain from the others, and a product that is the whole family takes none.
"""

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.market import Market
from engine.models.recommended.options import RecommendedOptions
from engine.models.strength import ASSUMED_STEP, competitor_strengths

# A score that is one usual step between generations above what is expected adds this to the log of units.
_GAIN_PER_STEP = 0.2
# However far a launch's price or score lies from the usual, the log of its units moves by less than this for each.
_MOST_AT_LAUNCH = 0.5
_MOST_TAKEN = 0.99
_NO_PULL = 1e6


def responded(sales: Array, fitted: Market, planned: Market, options: RecommendedOptions) -> Array:
    """`sales` are the future periods by the `planned` products, which may differ from the `fitted` ones."""
    gains, taken = _log_gains(fitted, planned, options, len(sales)), min(options.cannibalisation / 100, _MOST_TAKEN)
    sales = sales * np.exp((1 - taken) * _log_gain_on_rivals(fitted, planned, len(sales)))[:, None]
    if not gains.any():
        return sales
    shares = ratio(sales, sales.sum(axis=1, keepdims=True))
    # A large product competes mostly with itself, so it needs more pull to keep the elasticity that was asked for.
    log_pulls = np.where(shares > 0, gains / (1 - taken * shares), -_NO_PULL)
    strongest = log_pulls.max(axis=1, keepdims=True)
    mean_pull = (shares * np.exp(log_pulls - strongest)).sum(axis=1, keepdims=True)
    log_mean_pull = strongest + np.log(np.where(mean_pull > 0, mean_pull, 1))
    return sales * np.exp(log_pulls - taken * log_mean_pull)


def _log_gains(fitted: Market, planned: Market, options: RecommendedOptions, periods: int) -> Array:
    """A product on sale is measured against its own price and score so far, and a new one against its predecessors'."""
    before = {product.name: product for product in fitted.products if fitted.has_sold[fitted.names.index(product.name)]}
    prices, scores = (_Trend(fitted, name) for name in ("price", "performance"))
    per_score = _GAIN_PER_STEP / max(scores.step, np.log(ASSUMED_STEP))
    gains, ahead = np.zeros((periods, len(planned.names))), 0
    for index, product in enumerate(planned.products):
        if own := before.get(product.name):
            by_price, by_score = _log_ratio(product.price, own.price), _log_ratio(product.performance, own.performance)
            gains[:, index] = per_score * by_score - options.elasticity * by_price
        else:
            ahead += 1
            by_score = per_score * _log_ratio(product.performance, scores.expected(ahead))
            by_price = -options.elasticity * _log_ratio(product.price, prices.expected(ahead))
            limited = _MOST_AT_LAUNCH * np.tanh(np.array([by_score, by_price]) / _MOST_AT_LAUNCH)
            gains[:, index] = limited.sum() + per_score * np.log1p(product.adjustment)
        moves = np.log(product.price_moves or [1.0])
        gains[:, index] -= options.elasticity * moves[np.minimum(np.arange(periods), len(moves) - 1)]
    return gains


def _log_ratio(value: float | None, usual: float | None) -> float:
    return float(np.log(value / usual)) if value and usual else 0.0


class _Trend:
    """The price or score of the products that have sold: the latest, and the median `step` in its log."""

    def __init__(self, market: Market, name: str) -> None:
        values = [
            getattr(product, name) for product, sold in zip(market.products, market.has_sold, strict=True) if sold
        ]
        self._places = [place for place, value in enumerate(values) if value]
        self._logs, self._count = np.log([values[place] for place in self._places]), len(values)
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
    before, after = (competitor_strengths(own, "performance", "best", stop).strength for own in (fitted, planned))
    return _GAIN_PER_STEP / np.log(ASSUMED_STEP) * np.nan_to_num(np.log(before / after))[fitted.periods :]
