"""Stage: add the uplift of the promotions to come."""

from dataclasses import replace

import numpy as np

from engine.core.adjustments import PROMOTION, REAL, Event
from engine.core.notes import about_planning
from engine.planning.note_facts import event_facts
from engine.planning.result import Forecast


def apply_promotions(forecast: Forecast) -> Forecast:
    market, now = forecast.market, forecast.cutoff
    coming = [event for event in market.events if event.last >= now and event.first < forecast.periods]
    if not coming:
        return forecast
    sales, added, uplifts, unknown = forecast.by_region, [], [], []
    for event in coming:
        if event.kind != PROMOTION:
            continue
        uplift = _earlier_uplift(forecast, event) if event.value is None else event.value / 100
        if uplift is None:
            unknown.append(event)
            continue
        periods = slice(max(event.first, now), event.last + 1)
        sales[periods, market.columns_in(event.item), market.regions_in(event.item)] *= 1 + uplift
        added.append(event)
        uplifts.append(uplift)
    notes = []
    if added:
        are_estimated = [event.value is None for event in added]
        notes.append(about_planning.promotions(*event_facts(added, market.timeline), uplifts, are_estimated))
    if unknown:
        notes.append(about_planning.unknown_uplift(*event_facts(unknown, market.timeline)))
    if idle := [event for event in coming if event.kind not in (PROMOTION, REAL) and event.first >= market.periods]:
        notes.append(about_planning.idle_events(*event_facts(idle, market.timeline)))
    return replace(forecast.with_sales(sales), remarks=(*forecast.remarks, *notes))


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
