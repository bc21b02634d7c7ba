"""Last stage: lay the planner's overrides over the baseline.

They are taken from the most specific to the widest. Each settles the cells (period, product, region) that it covers,
and a wider one moves only the cells that are still free.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.adjustments import PERCENT, REVENUE, Override
from engine.core.arrays import Array, ratio
from engine.core.notes import Note, about_overrides
from engine.planning.note_facts import families_named, products_named
from engine.planning.result import Forecast, Overridden
from engine.tables.items import item_label, span_label

# Totals that agree to this share agree.
_ROUNDING = 1e-9


def without_overrides(forecast: Forecast) -> Forecast:
    before, regions = forecast.overridden, forecast.regions
    if before is None:
        return forecast
    if regions and before.shares is not None:
        regions = replace(regions, shares=before.shares)
    return replace(
        forecast, predicted=before.baseline, uncertainty=before.uncertainty, regions=regions, overridden=None
    )


def with_overrides(forecast: Forecast, overrides: Sequence[Override]) -> Forecast:
    """The whole forecast, in units, with these overrides in place of any that it had. It needs no fit."""
    base = replace(without_overrides(forecast), market=forecast.market.with_overrides(overrides))
    base = base.with_history_of(forecast)
    current = sorted(
        (override for override in overrides if override.last >= base.cutoff), key=lambda override: override.breadth
    )
    if not current:
        return base
    spreading = _Spreading(base)
    unmet = tuple((override, note) for override in current if (note := spreading.apply(override)))
    before = Overridden(base.predicted, base.uncertainty, base.regions.shares if base.regions else None, unmet)
    return replace(base.with_sales(spreading.sales), overridden=before).with_history_of(base)


class _Spreading:
    """Its arrays are periods by products by regions."""

    def __init__(self, forecast: Forecast) -> None:
        self._forecast, self.sales = forecast, forecast.by_region
        self._shares = forecast.regions.shares if forecast.regions else np.broadcast_to(1.0, self.sales.shape)
        self._free = np.broadcast_to(forecast.on_sale[:, :, None], self.sales.shape).copy()
        sold, regional = forecast.known.corrected
        self._sold = sold[:, :, None] if regional is None else regional
        prices = (
            np.broadcast_to(0.0, forecast.predicted.shape)
            if forecast.prices is None
            else np.nan_to_num(forecast.prices)
        )
        self._prices, self._ones = prices[:, :, None], np.broadcast_to(1.0, (*prices.shape, 1))

    def apply(self, override: Override) -> Note | None:
        """Says what stood in its way, if anything did."""
        timeline, periods, items = self._forecast.market.timeline, self._forecast.periods, [override.item]
        obstacle = self._obstacle_to_applying(override)
        is_cut_short = (
            not obstacle and override.measure != PERCENT and override.last >= periods and self._is_on_sale(override)
        )
        if is_cut_short:
            obstacle = about_overrides.partly_beyond_the_horizon(timeline.named(periods - 1))
        if not obstacle:
            return None
        span = span_label(timeline, override.first, override.last)
        return about_overrides.unmet(
            item_label(override.item), span, obstacle, is_cut_short, products_named(items), families_named(items)
        )

    def _is_on_sale(self, override: Override) -> bool:
        ahead = slice(max(override.first, self._forecast.cutoff), override.last + 1)
        return bool(self._forecast.on_sale[ahead, self._forecast.market.columns_in(override.item)].any())

    def _obstacle_to_applying(self, override: Override) -> str:
        forecast, item = self._forecast, override.item
        if override.first >= forecast.periods:
            return about_overrides.beyond_the_horizon(forecast.market.timeline.named(forecast.periods - 1))
        ahead = slice(max(override.first, forecast.cutoff), override.last + 1)
        cells = ahead, forecast.market.columns_in(item), forecast.market.regions_in(item)
        if not self._is_on_sale(override):
            is_moot = override.amount == 0 or override.first < forecast.cutoff
            return "" if is_moot else about_overrides.NOT_ON_SALE
        if override.measure == PERCENT:
            free = self._free[cells]
            self.sales[cells] *= np.where(free, 1 + override.amount / 100, 1)
            self._free[cells] = False
            return "" if free.any() else about_overrides.SETTLED
        return self._spread(override, cells)

    def _spread(self, override: Override, cells: tuple[slice, Array, slice]) -> str:
        """free cells = weights × (total - sold - settled) / Σ weights × value. The weights are the baseline."""
        values = self._prices if override.measure == REVENUE else self._ones
        past = slice(max(override.first, 0), self._forecast.cutoff)
        counts = np.isfinite(self._forecast.known_actual[past, cells[1], None])
        sold = float(np.nansum(self._sold[past, cells[1], cells[2]] * counts * values[past, cells[1]]))
        value, sales, free = values[cells[:2]], self.sales[cells], self._free[cells]
        settled = float((sales * value)[~free].sum())
        rest = override.amount - sold - settled
        is_met = abs(rest) <= _ROUNDING * max(override.amount, 1)
        if not value.any():
            return about_overrides.NO_PRICE
        free = free & (value > 0)
        if not is_met and (rest < 0 or not free.any()):
            return about_overrides.out_of_reach(override.amount, sold, settled)
        weights = next((basis for basis in (sales * free, self._shares[cells] * free) if basis.any()), free * 1.0)
        # What lies beyond the horizon takes its share as if the last period went on.
        periods_beyond = max(override.last + 1 - self._forecast.periods, 0)
        whole = (weights * value).sum() + periods_beyond * (weights * value)[-1].sum()
        self.sales[cells] = np.where(free, weights * ratio(np.array(max(rest, 0)), whole), sales)
        self._free[cells] = False
        return ""
