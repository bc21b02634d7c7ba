"""Stage: add the uplift of the promotions to come."""

from dataclasses import replace

import numpy as np

from engine.core.adjustments import PROMOTION, REAL, Event
from engine.core.notes import Note, listed, warning
from engine.planning.result import Forecast
from engine.tables.items import item_label, span_label


def apply_promotions(forecast: Forecast) -> Forecast:
    market, now = forecast.market, forecast.cutoff
    coming = [event for event in market.events if event.last >= now and event.first < forecast.periods]
    if not coming:
        return forecast
    sales, added, unknown = forecast.by_region, [], []
    for event in coming:
        if event.kind != PROMOTION:
            continue
        uplift = _earlier_uplift(forecast, event) if event.value is None else event.value / 100
        if uplift is None:
            unknown.append(_named(forecast, event))
            continue
        periods = slice(max(event.first, now), event.last + 1)
        sales[periods, market.columns_in(event.item), market.regions_in(event.item)] *= 1 + uplift
        added.append(
            f"{round(100 * uplift, 1):+g}% for {_named(forecast, event)}"
            + " (like earlier ones)" * (event.value is None)
        )
    notes = [Note("promotions", f"Promotions add {listed(added)}.")] * bool(added)
    if unknown:
        text = f"The promotion of {listed(unknown)} adds nothing, with no earlier one to go by. Give it a Value."
        notes.append(warning("unknown_uplift", text))
    if idle := [
        _named(forecast, own) for own in coming if own.kind not in (PROMOTION, REAL) and own.first >= market.periods
    ]:
        text = f"Of the events to come, only promotions change the forecast. Use an override for {listed(idle)}."
        notes.append(warning("idle_event", text))
    return replace(forecast.with_sales(sales), remarks=(*forecast.remarks, *notes))


def _named(forecast: Forecast, event: Event) -> str:
    return f"{item_label(event.item)} in {span_label(forecast.market.timeline, event.first, event.last)}"


def _earlier_uplift(forecast: Forecast, event: Event) -> float | None:
    """Sales over the fitted level in past promotions: the item's own, or else its family's, or else anyone's."""
    market = forecast.known
    sales, regional = market.corrected
    sold = sales[:, :, None] if regional is None else regional
    usual = forecast.by_region[: market.periods]
    promoted = np.zeros(sold.shape, dtype=bool)
    for past in market.events:
        if past.kind == PROMOTION:
            promoted[past.periods, market.columns_in(past.item), market.regions_in(past.item)] = True
    promoted &= np.isfinite(sold) & (usual > 0)
    for item in (event.item, replace(event.item, product=None), replace(event.item, product=None, family=None)):
        columns = market.columns_in(item)
        if (cells := promoted[:, columns]).any():
            return max(float(sold[:, columns][cells].sum() / usual[:, columns][cells].sum()) - 1, 0)
    return None
