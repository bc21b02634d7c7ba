"""The member in which total sales follow their trend, and each product takes them over as earlier ones did."""

import numpy as np

from engine.core.arrays import Array, interpolated, ratio
from engine.models.recommended.history import History
from engine.models.recommended.smoothing import recent_growth, smoothed_by_age

# Log odds beyond this come from samples and last buys, and say little about the pace of a takeover.
_MOST_ODDS = 3.0
# The weight, beside those of real generations, of a usual takeover: from one buyer in eight to most in a launch gap.
_USUAL_WEIGHT, _USUAL_START = 0.08, -2.0


def takeover(history: History) -> Array:
    market = history.market
    sales, on_sale = np.nan_to_num(market.actual).clip(0), market.on_sale(history.periods)
    for index in np.flatnonzero((on_sale[: history.now] & ~market.observed).any(axis=0)):
        sales[:, index] = interpolated(market.actual[:, index]).clip(0) * on_sale[: history.now, index]
    # Of the buyers of product i - 1 or newer, the share who take product i or newer.
    taken = 1 / (1 + np.exp(-np.clip(_log_odds(history, sales), -30, 30)))
    newer_on_sale = np.cumsum(on_sale[:, ::-1], axis=1)[:, ::-1] > 0
    taken[:, 1:] = np.where(on_sale[:, :-1], taken[:, 1:] * newer_on_sale[:, 1:], 1)
    taken[:, 0] = 1
    shares = -np.diff(np.cumprod(taken, axis=1), append=0)
    return shares * _total(history, sales.sum(axis=1))[:, None]


def _log_odds(history: History, sales: Array) -> Array:
    """Each product's odds against the one before move with age as those of earlier products did."""
    newer = np.cumsum(sales[:, ::-1], axis=1)[:, ::-1]
    odds = np.full(sales.shape, np.nan)
    both = (newer[:, 1:] > 0) & (sales[:, :-1] > 0)
    odds[:, 1:][both] = np.log(newer[:, 1:][both] / sales[:, :-1][both]).clip(-_MOST_ODDS, _MOST_ODDS)
    table, gap = history.by_age(odds), history.market.launch_gap
    for index in np.flatnonzero(history.recency):
        table[:, index] = smoothed_by_age(table[:, index], history.tuning.smoothing * history.noise)
    steps = np.diff(table, axis=0)
    usual = 1.2 * np.diff(np.log1p(np.arange(len(table)) / (0.15 * gap))) + 0.7 / gap
    pooled = np.nan_to_num(steps) @ history.recency + _USUAL_WEIGHT * usual
    pooled /= np.isfinite(steps) @ history.recency + _USUAL_WEIGHT
    path = history.from_each_launch(np.concatenate([[0], np.cumsum(pooled)]))

    seen, offsets = np.isfinite(odds), np.nan_to_num(odds - path[: history.now])
    recent = history.recent[:, history.market.ends >= history.now].max(axis=1, initial=0)[:, None] * seen
    own = ratio((recent * offsets).sum(axis=0), recent.sum(axis=0), np.nan)
    believed = seen.any(axis=0) * history.recency
    start = ratio(offsets.sum(axis=0), seen.sum(axis=0)) @ believed + _USUAL_WEIGHT * _USUAL_START
    return path + np.where(np.isfinite(own), own, start / (believed.sum() + _USUAL_WEIGHT))


def _total(history: History, sold: Array) -> Array:
    """A fading trend, which starts from the latest total and returns to the normal one."""
    now, gap, ahead = history.now, history.market.launch_gap, history.ahead
    slope = recent_growth(np.where(sold > 0, sold, np.nan), max(min(2 * gap, now / 2), 1), 0.5 / gap)
    lasts = history.tuning.total_trend * min(gap, now / 2)
    past = np.arange(now) - np.flatnonzero(sold > 0)[-1]
    course = np.exp(np.clip(slope * (np.arange(now) - now + 1), -30, 30))
    memories = np.array([[history.tuning.memory * history.noise + 0.4], [max(gap / 2, 0.5)]])
    weights = np.exp(past.clip(None, 0) / memories) * (sold > 0)
    latest, normal = weights @ sold / (weights @ course)
    back = np.exp(-2 * ahead / gap)
    return np.exp(slope * lasts * -np.expm1(-ahead / lasts)) * (back * latest + (1 - back) * normal)
