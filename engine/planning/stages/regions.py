"""Stage: split each product's forecast by region. A region's share follows its recent course and its own season."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, ratio, running_totals
from engine.core.notes import about_planning
from engine.core.periods import FEWEST_IN_A_YEAR
from engine.planning.history.cleaning import cleaned
from engine.planning.result import Forecast, RegionShares

# In years: the half-lives of the weights for a share's level and for its trend, and of the trend as it goes on.
_LEVEL_MEMORY, _TREND_MEMORY, _TREND_LASTS = 0.25, 0.75, 0.5
# A trend counts half at this value of its t statistic.
_TREND_EVIDENCE = 2.5
_FEWEST_FOR_A_TREND = 3
# A share's own error drifts this far in a year, as a multiple of its noise; that of an unlaunched product, of itself.
_DRIFT, _NEW_PRODUCT_ERROR = 0.7, 0.2
_MOST_SEASONS = 53


def split_by_region(forecast: Forecast) -> Forecast:
    if not forecast.market.regions:
        return forecast
    known = cleaned(forecast.known)
    assert known.regional_sales is not None
    counted = known.observed & (np.arange(known.periods) >= forecast.first_fitted)[:, None]
    sales = np.where(counted[:, :, None], np.nan_to_num(known.regional_sales), 0).clip(0)
    per_year, horizon = known.timeline.per_year, forecast.periods - forecast.cutoff
    year = max(known.year, FEWEST_IN_A_YEAR)

    families, family_of = known.columns_of.values(), known.family_numbers
    of_family = np.stack([sales[:, columns].sum(axis=1) for columns in families], axis=1)
    everyone = of_family.sum(axis=1, keepdims=True) + (0 if sales.any() else 1)
    of_family = np.where(of_family.any(axis=(0, 2), keepdims=True), of_family, everyone)
    season = _seasons(of_family, per_year, forecast.periods)[:, family_of]

    is_new = sales.sum(axis=(0, 2)) == 0
    followed = np.where(is_new[:, None], of_family[:, family_of], sales)
    course, noise = _course(_shares(followed / season[: forecast.cutoff]), followed.sum(axis=2), year, horizon)
    ahead = _shares(course * season[forecast.cutoff :])
    past = np.where(sales.any(axis=2, keepdims=True), _shares(sales), ahead[:1])

    years = np.arange(1, horizon + 1)[:, None, None] / year
    lasting = np.hypot(_DRIFT * noise * np.sqrt(years), _NEW_PRODUCT_ERROR * is_new[:, None] * ahead * (1 - ahead))
    nothing = np.zeros_like(past)
    errors = (np.concatenate([nothing, np.broadcast_to(part, ahead.shape)]) for part in (lasting, noise))
    return replace(
        forecast,
        regions=RegionShares(np.concatenate([past, ahead]), *errors),
        remarks=(*forecast.remarks, about_planning.split_by_region()),
    )


def _shares(sales: Array) -> Array:
    """Along the last axis, which is the regions."""
    return ratio(sales, sales.sum(axis=-1, keepdims=True))


def _course(shares: Array, volume: Array, year: float, horizon: int) -> tuple[Array, Array]:
    """The shares ahead, and their noise: a recent level, and a trend that fades.

    The trend counts as far as it is proven, and as far as the last year bears it out: an old step is no trend.
    `shares` are periods by products by regions. Periods count by their `volume`, and less the older they are.
    """
    # Time counts from each product's last sale, so that the weights of one that has paused do not vanish.
    last_sale = len(volume) - 1 - np.argmax(volume[::-1] > 0, axis=0)
    time = np.minimum(np.arange(len(volume))[:, None] - last_sale, 0)[:, :, None]

    def weights(by_age: Array) -> Array:
        weighted = np.sqrt(volume)[:, :, None] * by_age
        return weighted / weighted.sum(axis=0)

    slow, fast = (weights(0.5 ** (-time / (memory * year))) for memory in (_TREND_MEMORY, _LEVEL_MEMORY))
    slope, slope_variance, variance = _trend(shares, time, slow)
    last_year = _trend(shares, time, weights(time > -year))[0]
    proven = slope * ratio(slope**2, slope**2 + _TREND_EVIDENCE**2 * slope_variance)
    slope = np.clip(proven, np.minimum(last_year, 0), np.maximum(last_year, 0))

    level = (fast * (shares - slope * time)).sum(axis=0)
    fading = 0.5 ** (np.arange(1, horizon + 1) / (_TREND_LASTS * year))
    ahead = (level + slope * np.cumsum(fading)[:, None, None]).clip(0)
    return ahead, np.sqrt(variance)


def _trend(shares: Array, time: Array, weights: Array) -> tuple[Array, Array, Array]:
    """Weighted least squares: the slope, its variance, and that of the residuals. Too few periods give no slope."""
    centred_time, centred = time - (weights * time).sum(axis=0), shares - (weights * shares).sum(axis=0)
    time_variance = (weights * centred_time**2).sum(axis=0)
    slope = ratio((weights * centred_time * centred).sum(axis=0), time_variance)
    effective_periods = 1 / (weights**2).sum(axis=0)
    mean_square = (weights * (centred - slope * centred_time) ** 2).sum(axis=0)
    variance = mean_square * effective_periods / np.maximum(effective_periods - 2, 1)
    slope_variance = ratio(variance * (weights**2 * centred_time**2).sum(axis=0), time_variance**2)
    return slope * (effective_periods > _FEWEST_FOR_A_TREND), slope_variance, variance


def _seasons(sales: Array, per_year: float | None, periods: int) -> Array:
    """Factors on each region's share, periods by families by regions, shrunk as far as the years disagree."""
    seasons = round(per_year or 0)
    if not 2 <= seasons <= _MOST_SEASONS or len(sales) < 2 * seasons:
        return np.ones((periods, *sales.shape[1:]))
    assert per_year
    shares, has_sales = _shares(sales), sales.any(axis=2, keepdims=True)
    # The trend at each period is the mean share over the nearest whole year.
    first = np.clip(np.arange(len(sales)) - seasons // 2, 0, len(sales) - seasons)
    running, counts = running_totals(shares), running_totals(has_sales.astype(float))
    trend = ratio(running[first + seasons] - running[first], counts[first + seasons] - counts[first])
    seen = has_sales & (trend > 0)
    swings = np.where(seen, ratio(shares, trend) - 1, 0)

    season_of = (np.arange(periods) % per_year * seasons / per_year + 1e-9).astype(int)
    in_season = np.eye(seasons)[season_of[: len(sales)]]
    years = np.tensordot(in_season, seen * 1.0, (0, 0))
    pattern = ratio(np.tensordot(in_season, swings, (0, 0)), years)
    spare = years.sum(axis=0) - seasons
    between = (years * pattern**2).sum(axis=0) / (seasons - 1)
    within = ratio((seen * (swings - pattern[season_of[: len(sales)]]) ** 2).sum(axis=0), spare)
    trust = ratio(between - within, between).clip(0) * (spare >= seasons - 1)
    return (1 + trust * pattern).clip(0.05)[season_of]
