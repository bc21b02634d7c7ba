"""A forecast of counted things as the planner is shown it: in whole numbers that add up.

The whole forecast is rounded once, so that a figure is the same in every scope. An override moves no figure that it
does not cover, and a total that was typed is met exactly.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from engine.core.arrays import Array
from engine.core.rounding import whole_parts, whole_table
from engine.planning.result import Forecast


@dataclass(frozen=True, eq=False)
class Rounded:
    """Periods by products, in the terms of a scope. Before the cut-off, both are the sales, NaN where unknown."""

    baseline: Array
    final: Array


_of_scopes: WeakKeyDictionary[Forecast, Rounded] = WeakKeyDictionary()
# The baseline and the final figures to come, by region, under whether they are in revenue.
_of_wholes: WeakKeyDictionary[Forecast, dict[bool, tuple[Array, Array]]] = WeakKeyDictionary()


def rounded(forecast: Forecast) -> Rounded:
    """What is not counted, such as tonnes, stays as it is."""
    if forecast not in _of_scopes:
        now, sold = forecast.cutoff, forecast.known_actual[: forecast.cutoff]
        if forecast.is_counted:
            sold, ahead = np.round(sold), [_in_scope(forecast, figures) for figures in _of_the_whole(forecast)]
        else:
            ahead = [forecast.baseline[now:], forecast.predicted[now:]]
        _of_scopes[forecast] = Rounded(*(np.vstack([sold, figures]) for figures in ahead))
    return _of_scopes[forecast]


def _in_scope(forecast: Forecast, by_region: Array) -> Array:
    whole = (forecast.origin or forecast).market
    if forecast.market.products is not whole.products:
        by_region = by_region[:, [whole.index_of[name] for name in forecast.market.names]]
    return np.asarray(by_region[:, :, whole.regions_in(forecast.scope.item)].sum(axis=2))


def _of_the_whole(forecast: Forecast) -> tuple[Array, Array]:
    whole, in_revenue = forecast.origin or forecast, forecast.scope.revenue
    known = _of_wholes.setdefault(whole, {})
    if in_revenue not in known:
        known[in_revenue] = _rounded_by_region(whole, in_revenue)
    return known[in_revenue]


def _rounded_by_region(whole: Forecast, in_revenue: bool) -> tuple[Array, Array]:
    now, before = whole.cutoff, whole.overridden
    value = np.nan_to_num(whole.prices[now:, :, None]) if in_revenue and whole.prices is not None else 1.0
    baseline = final = whole.by_region[now:] * value
    if before:
        baseline = before.baseline[now:, :, None] * (1.0 if before.shares is None else before.shares[now:]) * value
    by_product = whole_table(baseline.sum(axis=2))
    shown = whole_parts(baseline, by_product) if baseline.shape[2] > 1 else by_product[:, :, None]
    return shown, _with_overrides(whole, final, shown) if before else shown


def _with_overrides(whole: Forecast, final: Array, rounded_baseline: Array) -> Array:
    """Like the overrides themselves, from the most specific to the widest."""
    market, shown, is_free = whole.market, rounded_baseline.copy(), np.ones(final.shape, dtype=bool)
    unmet = whole.overridden.unmet if whole.overridden else ()
    not_applied = {override for override, note in unmet if not note.facts.get("is_partly_applied")}
    for override in sorted(market.overrides, key=lambda override: override.breadth):
        ahead = slice(max(override.first - whole.cutoff, 0), max(override.last + 1 - whole.cutoff, 0))
        cells = ahead, market.columns_in(override.item), market.regions_in(override.item)
        if override not in not_applied and (free := is_free[cells]).any():
            total = round(float(final[cells].sum())) - float(shown[cells][~free].sum())
            figures = whole_table((final[cells] * free).reshape(len(free), -1), max(total, 0))
            shown[cells], is_free[cells] = np.where(free, figures.reshape(free.shape), shown[cells]), False
    return shown
