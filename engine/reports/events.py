"""Events and odd periods, as rings on a chart."""

from collections.abc import Sequence

import numpy as np

from engine.core.adjustments import CORRECTION, ODD, Event
from engine.planning.result import Forecast
from engine.reports.base import AMOUNT, RING, Series, formatted
from engine.reports.parts import Part
from engine.tables.items import item_label

_LOOKS = {True: ("Odd, left out", "#D55E00"), False: ("Event", "#7A68C9")}
# An event gets a ring where its products make up this share of what is drawn.
_VISIBLE_SHARE = 0.03


def event_marks(
    forecast: Forecast, parts: Sequence[Part], first: int = 0
) -> tuple[list[Series], tuple[tuple[int, str], ...]]:
    """From a period on: the rings, and for each period the words that go with them."""
    market = forecast.market
    events = [
        own
        for own in market.events
        if None in (own.item.region, forecast.scope.region) or own.item.region == forecast.scope.region
    ]
    if not events:
        return [], ()
    figures = np.where(np.isfinite(forecast.actual), forecast.actual, forecast.predicted)
    sizes = np.maximum(figures, forecast.predicted)
    rings: dict[bool, set[tuple[int, float]]] = {True: set(), False: set()}
    remarks = []
    for part in parts:
        heights, whole, members = part.total(figures), part.total(sizes), set(part.columns.tolist())
        for event in events:
            columns = list(members.intersection(market.columns_in(event.item).tolist()))
            for period in range(max(event.first, first), min(event.last + 1, forecast.periods)) if columns else ():
                if sizes[period, columns].sum() > _VISIBLE_SHARE * whole[period]:
                    rings[event.kind == ODD].add((period, float(heights[period])))
                    remarks.append((period, _described(forecast, event, period)))
    series = []
    for is_odd, (label, shade) in _LOOKS.items():
        if rings[is_odd]:
            x, y = np.array(sorted(rings[is_odd])).T
            series.append(Series(label, x, y, shade, RING))
    return series, tuple(dict.fromkeys(remarks))


def _described(forecast: Forecast, event: Event, period: int) -> str:
    what = "odd, and left out of the fit" if event.kind == ODD else event.kind
    if event.kind == CORRECTION and event.item.region is None:
        imported = float(forecast.market.sales[period, forecast.market.columns_in(event.item)[0]])
        what = f"corrected from {formatted(imported, AMOUNT) if np.isfinite(imported) else 'a blank'}"
    return f"{item_label(event.item)}: {what}" + f" ({event.note})" * bool(event.note)
