"""Rules that planners use, as ordinary models and as yardsticks for the rest."""

from functools import partial

import numpy as np

from engine.core.arrays import Array, at_rows, bridged, group_sums, interpolated, ratio, running_totals
from engine.core.market import Market
from engine.core.options import Options
from engine.core.progress import Progress
from engine.core.results import Fit, Predictor
from engine.models.base import Model
from engine.models.residuals import residual_uncertainty

# The recent level is the mean of so many figures. In a short history, or one of years, it is the last figure.
_RECENT_PERIODS, _SHORT_HISTORY = 4, 20


def at_recent_level(sales: Array, per_year: float | None, periods: int, first: int = 0) -> Array:
    """From the period `first` on, each sells the mean of the last few figures before it. `sales` are NaN if unknown."""
    window = _RECENT_PERIODS if len(sales) > _SHORT_HISTORY and per_year != 1 else 1
    is_known = np.isfinite(sales)
    figures_first = np.take_along_axis(np.nan_to_num(sales), np.argsort(~is_known, axis=0, kind="stable"), axis=0)
    times = np.minimum(np.arange(first, periods), len(sales))
    stops = np.maximum(running_totals(is_known)[times].astype(int), 1)
    starts, running = np.maximum(stops - window, 0), running_totals(figures_first)
    return np.asarray((at_rows(running, stops) - at_rows(running, starts)) / (stops - starts))


def as_a_year_before(sales: Array, per_year: float | None, otherwise: Array, first: int = 0) -> Array:
    """The periods of `otherwise`, which begins at `first`. It stands where there is no year to repeat."""
    year, now, is_known = round(per_year or 0), len(sales), np.isfinite(sales)
    if not year:
        return otherwise
    times = first + np.arange(len(otherwise))
    sources = np.where(times < now, times - year, now - year + (times - now) % year)
    can_repeat = (is_known.sum(axis=0) >= year) & (sources[:, None] >= is_known.argmax(axis=0))
    return np.where(can_repeat, (sales if is_known.all() else bridged(sales))[sources.clip(0)], otherwise)


def stay_as_they_are(market: Market, periods: int) -> Array:
    """Each product keeps its recent level. A new one sells the mean of all its family's sales so far."""
    has_sold, families = market.actual > 0, market.family_numbers
    sums, counts = (group_sums(np.where(has_sold, values, 0).sum(axis=0), families) for values in (market.actual, 1))
    levels = at_recent_level(market.actual, market.timeline.per_year, periods)
    return np.where(market.has_sales, levels, ratio(sums, counts)[families]).clip(0) * market.on_sale(periods)


def repeat_previous(market: Market, periods: int) -> Array:
    """Each product repeats the newest older one of its family seen at that age, scaled to its own sales so far."""
    predicted = stay_as_they_are(market, periods)
    sales = np.where(np.arange(market.periods)[:, None] > market.ends, 0, market.actual)
    for columns in market.columns_of.values():
        if market.launches[columns[0]] < market.launches[columns[-1]]:
            predicted[:, columns] = repeated(sales[:, columns], market.launches[columns], predicted[:, columns])
    return np.maximum(predicted, 0) * market.on_sale(periods)


def repeated(sales: Array, launches: Array, otherwise: Array) -> Array:
    """For one succession, in order of launch. `otherwise` stands where no older product has been seen."""
    predicted, periods, firsts = otherwise.copy(), len(otherwise), launches.tolist()
    lives = [np.append(np.full(max(-at, 0), np.nan), sales[max(at, 0) :, new]) for new, at in enumerate(firsts)]
    curves = {old: interpolated(life) for old, life in enumerate(lives) if np.isfinite(life).any()}
    for new, launch in enumerate(firsts):
        seen, covered = np.isfinite(lives[new]), 0
        for old in range(firsts.index(launch) - 1, -1, -1):
            if covered >= periods - launch:
                break
            if old not in curves or len(curve := curves[old]) <= covered:
                continue
            reference = curve[: len(seen)][seen].sum()
            if reference > 0 or not seen.any():
                ages = np.arange(max(covered, -launch), min(len(curve), periods - launch))
                predicted[launch + ages, new] = curve[ages] * (lives[new][seen].sum() / reference if seen.any() else 1)
                covered = len(curve)
        if 0 < launch + covered < periods and covered:  # Beyond every older life, a faded product stays faded.
            later = predicted[launch + covered :, new]
            np.minimum(later, predicted[launch + covered - 1, new], out=later)
    return predicted


def same_period_last_year(market: Market, periods: int) -> Array:
    """A product repeats its last year. With less than a year of sales, or no calendar, they stay as they are."""
    predicted = as_a_year_before(market.actual, market.timeline.per_year, stay_as_they_are(market, periods))
    return np.maximum(predicted, 0) * market.on_sale(periods)


def _fit(rule: Predictor, market: Market, options: Options, periods: int, _: Progress) -> Fit:
    predicted = rule(market, periods)
    return Fit(predicted, residual_uncertainty(market, predicted), predictor=rule)


def _as_model(name: str, label: str, description: str, rule: Predictor) -> Model[Options]:
    return Model(name, label, f"A planner's rule: {description}", partial(_fit, rule), Options, rule=rule)


FLAT = _as_model("flat", "Sales stay as they are", "each product keeps selling at its recent level.", stay_as_they_are)
REPEAT = _as_model(
    "repeat",
    "Repeat the previous generation",
    "each product follows the one before it, scaled to its own sales so far.",
    repeat_previous,
)
LAST_YEAR = _as_model(
    "last-year", "Same period last year", "each product sells what it sold a year before.", same_period_last_year
)
