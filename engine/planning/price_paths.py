"""A product's price in every period, and how far a price plan departs from the price that it would have had."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, any_in_column, at_rows, group_medians, latest_row, padded, ratio
from engine.core.market import Market
from engine.core.products import Product

_FEWEST_PRICES = 4
# In logs: the range within which a price counts as held, and the most that a past one is taken to have done.
_SAME_PRICE, _LARGEST_LOG_GAIN = 0.03, 3.0
# A price goes in steps if it changes in at most this share of the periods.
_STEPWISE = 0.2
# It keeps jumping if it has both risen and been cut so often in a year.
_FEWEST_JUMPS = 3
# Zero has no logarithm, so no advertising counts as this share of the most.
_INSTEAD_OF_NOTHING = 0.01


def launch_price(market: Market, index: int) -> float | None:
    """A product's first price, if it has any."""
    given = np.empty(0) if market.prices is None else market.prices[np.isfinite(market.prices[:, index]), index]
    return float(given[0]) if given.size else market.products[index].price


def continued(given: Array, at_first: float | None, now: int, year: int) -> tuple[Array, bool]:
    """Each price holds until the next. With none planned, the last goes on changing at a pace that halves each year.

    That pace is the median step of the last year's prices, so a promotion or a single cut sets none; but no more than
    their trend, so neither does a price that is cut and climbs back. A price of zero holds for its own period only.
    """
    known = np.flatnonzero(given > 0)
    prices = given[known[np.maximum(np.searchsorted(known, np.arange(len(given)), side="right") - 1, 0)]]
    prices[: known[0]] = at_first or prices[0]
    prices[given == 0] = 0
    recent = known[known >= now - max(year, _FEWEST_PRICES) - 1]
    if known[-1] >= now or len(recent) < _FEWEST_PRICES:
        return prices, False
    logs, times = np.log(given[recent]), recent - recent.mean()
    pace = float(np.median([0, np.median(np.diff(logs) / np.diff(recent)), times @ logs / (times @ times)]))
    prices[now:] *= np.exp(pace * np.cumsum(0.5 ** (np.arange(len(given) - now) / year)))
    return prices, abs(pace) > 1e-9


def log_steps(prices: Array) -> Array:
    """Periods by products: the change in the log of the price, which holds over blanks and zeros. NaN at first."""
    logs = np.log(np.where(prices > 0, prices, np.nan))
    return np.diff(at_rows(logs, latest_row(np.isfinite(logs))), axis=0, prepend=np.nan)


def recurring_prices(market: Market, now: int) -> Array:
    """What each product fetched over the last year, if its price keeps jumping and has no plan; NaN for the others.

    Its forecast holds the sales of such cuts to come, so its revenue must hold their prices.
    """
    if market.prices is None or now < _FEWEST_PRICES:
        return np.full(len(market.names), np.nan)
    last_year = slice(max(now - max(periods_in_year(market), _FEWEST_PRICES), 0), now)
    prices = padded(market.prices, now)[last_year]
    prices = np.where(prices > 0, prices, np.nan)
    steps = log_steps(prices)
    rises, cuts = (np.sum(sign * steps > _SAME_PRICE, axis=0) for sign in (1, -1))
    is_jumping = (np.minimum(rises, cuts) >= _FEWEST_JUMPS) & ~any_in_column(market.prices[now:] > 0)
    units = np.nan_to_num(market.actual[last_year]).clip(0) * np.isfinite(prices)
    fetched = ratio(np.nansum(prices * units, axis=0), units.sum(axis=0), np.nan)
    return np.where(is_jumping, fetched, np.nan)


def periods_in_year(market: Market) -> int:
    return max(round(market.year), 1)


def gains_from_prices(market: Market, now: int) -> Array:
    """The factor by which each past price raised sales, beside the usual price, where an elasticity has been learned.

    The usual price is the latest if it has held for a while, and else what the last year's came to. A steady drift is
    left in, since it goes on. So are frequent cuts, which will recur, unless there is a plan for them.
    """
    elasticities = np.array([product.elasticity or 0 for product in market.products])
    if market.prices is None or not elasticities.any() or now < 2:
        return np.ones((now, len(elasticities)))
    steps, year = log_steps(padded(market.prices, now)), periods_in_year(market)
    is_known = np.isfinite(steps)
    drift = group_medians(steps[is_known], np.nonzero(is_known)[1], len(elasticities))
    off_course = np.cumsum(np.nan_to_num(steps - drift), axis=0)
    gains = np.exp(np.clip(-elasticities * (off_course - off_course[-1]), -_LARGEST_LOG_GAIN, _LARGEST_LOG_GAIN))
    has_held = np.ptp(off_course[-max(year // 4, _FEWEST_PRICES) :], axis=0) < _SAME_PRICE
    is_stepwise = np.mean(np.abs(np.diff(off_course, axis=0)) > _SAME_PRICE, axis=0) <= _STEPWISE
    has_plan = any_in_column(market.prices[now : market.marketing_known_until] > 0)
    usual = np.where(has_held & is_stepwise, 1, gains[-year:].mean(axis=0))
    return np.where(is_stepwise | has_plan, gains / usual, 1)


def with_price_plans(market: Market, cutoff: int, stop: int) -> tuple[Product, ...]:
    """The products with their launch prices and `price_moves`. Before the last sales, later prices are no plan."""
    if market.prices is None:
        return market.products
    known = market.prices if cutoff >= market.complete_periods else market.prices[:cutoff]
    given, year, products = padded(known, max(stop, len(known))), periods_in_year(market), []
    latest_gains = gains_from_prices(market, cutoff)[-1:].prod(axis=0).tolist()
    for product, prices, gain in zip(market.products, given.T, latest_gains, strict=True):
        past, first = np.where(np.arange(len(prices)) < cutoff, prices, np.nan), prices[prices > 0][:1].tolist()
        price = product.price or next(iter(first), None)
        moves: tuple[float, ...] = ()
        if np.any(prices[cutoff:] > 0):
            planned = continued(np.where(prices > 0, prices, np.nan), product.price, cutoff, year)[0]
            unplanned = (
                continued(np.where(past > 0, past, np.nan), price, cutoff, year)[0] if np.any(past > 0) else price
            )
            # The forecast is made at the usual price, which the latest need not be.
            off_usual = gain ** (-1 / product.elasticity) if product.elasticity else 1
            has_begun = np.logical_or.accumulate(prices[cutoff:] > 0)
            moves = tuple(np.where(has_begun, (off_usual * planned / unplanned)[cutoff:], 1)[: stop - cutoff].tolist())
        products.append(replace(product, price=price, price_moves=moves))
    return tuple(products)


def with_marketing_paths(products: tuple[Product, ...], market: Market, cutoff: int, stop: int) -> tuple[Product, ...]:
    """Prices go on as they do for revenue, and each figure of advertising holds until the next. With none, it is 1."""

    def known(values: Array | None) -> Array:
        given = np.empty((0, len(products))) if values is None else values[: market.marketing_known_until]
        return padded(given, max(stop, len(given))).T

    def path(given: Array, now: int) -> tuple[float, ...]:
        """No figure drifts before `now`."""
        if not np.any(given > 0):
            return (1.0,) * stop
        return tuple(continued(given, None, now, periods_in_year(market))[0][:stop].tolist())

    def above_zero(spending: Array) -> Array:
        return np.where(spending == 0, _INSTEAD_OF_NOTHING * np.nanmax(spending, initial=0), spending)

    return tuple(
        replace(
            product,
            price_path=path(np.where(prices > 0, prices, np.nan), cutoff),
            advertising_path=path(above_zero(spending), len(spending)),
        )
        for product, prices, spending in zip(products, known(market.prices), known(market.advertising), strict=True)
    )
