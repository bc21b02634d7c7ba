"""Two methods that planners know by name. Each product is fitted alone, though all are worked out at once."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.bands import Uncertainty
from engine.core.market import Market
from engine.core.options import Options
from engine.core.progress import Progress
from engine.core.results import Fit
from engine.models.base import Model, Pooled
from engine.models.by_family import families_with_forecast
from engine.models.season import seasonal_indexes, without_season

# Gives the one-step forecasts and then the forecast, and for each product the share of an error that lasts.
Method = Callable[[Market, int], tuple[Array, Array]]

# The weight of the latest error in the level (α), and as a share of that in the trend. A share of 0 is no trend.
_SMOOTHINGS = np.array(list(itertools.product((0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.95), (0, 0.02, 0.1, 0.3))))
# A trend loses this share of its pace in a year.
_YEARLY_DAMPING = 0.3
# Akaike's penalty for the two parameters of a trend.
_TREND_PENALTY = 4
_RATES = np.array([0.02, 0.05, 0.1, 0.2, 0.3])
# The first level is the mean of so many figures.
_FIRST_FIGURES = 6


def exponential_smoothing(market: Market, periods: int) -> tuple[Array, Array]:
    """Holt's damped trend on the sales without their season. Akaike's criterion chooses among the `_SMOOTHINGS`."""
    season = seasonal_indexes(market.actual, np.arange(len(market.names)), market.timeline.per_year, periods)
    sales = without_season(market.actual, season)
    kept = (1 - _YEARLY_DAMPING) ** (1 / market.year)
    first_level = _first_mean(sales, _FIRST_FIGURES // 2)

    def run(level_gain: Array, trend_share: Array, fitted: Array | None = None) -> tuple[Array, Array, Array]:
        level = first_level + 0 * level_gain
        trend, squares = np.zeros_like(level), np.zeros_like(level)
        for period, figures in enumerate(sales):
            trend *= kept
            level = level + trend
            if fitted is not None:
                fitted[period] = level
            error = np.nan_to_num(figures - level)
            level, trend, squares = (
                level + level_gain * error,
                trend + level_gain * trend_share * error,
                squares + error**2,
            )
        return level, trend, squares

    gains, shares = _SMOOTHINGS.T[:, :, None]
    criterion = np.isfinite(sales).sum(axis=0) * np.log(run(gains, shares)[2] + 1e-300) + _TREND_PENALTY * (shares > 0)
    (gain, share), predicted = _SMOOTHINGS[criterion.argmin(axis=0)].T, np.zeros((periods, len(market.names)))
    level, trend, _ = run(gain, share, predicted)
    predicted[market.periods :] = level + trend * np.cumsum(kept ** np.arange(1, periods - market.periods + 1))[:, None]
    return predicted.clip(0) * season, gain * (1 + share)


def intermittent_demand(market: Market, periods: int) -> tuple[Array, Array]:
    """Teunter, Syntetos and Babai's form of Croston's method: the chance of a sale, times its size.

    The chance is updated in every period, so the forecast fades while nothing sells.
    """
    sales = market.actual.clip(0)
    first_chance = _first_mean(np.where(np.isfinite(sales), sales > 0, np.nan), 4 * _FIRST_FIGURES)
    first_size = _first_mean(np.where(sales > 0, sales, np.nan), _FIRST_FIGURES)

    def run(rate: Array, fitted: Array | None = None) -> tuple[Array, Array]:
        chance, size = first_chance + 0 * rate, first_size + 0 * rate
        squares = np.zeros_like(size)
        for period, figures in enumerate(sales):
            if fitted is not None:
                fitted[period] = chance * size
            squares += np.nan_to_num(figures - chance * size) ** 2
            chance = chance + rate * np.isfinite(figures) * ((figures > 0) - chance)
            size = size + rate * np.where(figures > 0, figures - size, 0)
        return chance * size, squares

    rate, predicted = _RATES[run(_RATES[:, None])[1].argmin(axis=0)], np.zeros((periods, len(market.names)))
    predicted[market.periods :] = run(rate, predicted)[0]
    return predicted, rate


def _first_mean(values: Array, count: int) -> Array:
    is_early = np.isfinite(values) & (np.cumsum(np.isfinite(values), axis=0) <= count)
    return ratio(np.where(is_early, values, 0).sum(axis=0), is_early.sum(axis=0))


def _predict(method: Method, market: Market, periods: int) -> Array:
    return np.asarray(method(market, periods)[0] * market.on_sale(periods))


def _fit(method: Method, market: Market, options: Options, periods: int, _: Progress) -> dict[str, Fit]:
    """As in simple exponential smoothing, a share of each period's error stays in the level."""
    predicted, lasting_share = method(market, periods)
    predicted = predicted * market.on_sale(periods)
    expected = predicted[: market.periods] * market.observed
    # The variance of noise is taken to rise with the sales.
    squares = np.nansum((market.actual - expected) ** 2, axis=0)
    noise = np.sqrt(ratio(squares, expected.sum(axis=0)) * predicted)
    lasting = noise * lasting_share * np.sqrt((np.arange(periods)[:, None] - market.periods).clip(0))
    uncertainty, predictor = Uncertainty(lasting, noise), partial(_predict, method)
    return {
        family: Fit(predicted[:, columns], uncertainty.of(columns), predictor=predictor)
        for family, columns in families_with_forecast(market, predicted)
    }


EXPONENTIAL_SMOOTHING = Model(
    "exponential-smoothing",
    "Exponential smoothing",
    "A level, a damped trend and a season for each product (Holt-Winters). It cannot forecast a launch.",
    Pooled(partial(_fit, exponential_smoothing)),
    Options,
    knows_zeros=True,
)
INTERMITTENT = Model(
    "intermittent",
    "Intermittent demand (Croston, TSB)",
    "For slow movers: the chance of a sale times its size, each smoothed. It cannot forecast a launch.",
    Pooled(partial(_fit, intermittent_demand)),
    Options,
    knows_zeros=True,
)
