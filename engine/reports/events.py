"""Events and odd periods, as marks on a chart."""

import numpy as np

from engine.core.adjustments import CORRECTION, ODD, Event
from engine.planning.result import Forecast
from engine.reports.base import AMOUNT, DIAMOND, INK, RING, Series, formatted
from engine.reports.parts import Part
from engine.tables.items import item_label

_LOOKS = {True: ("Odd, left out", RING), False: ("Event", DIAMOND)}
# An event gets a mark where its products make up this share of what is drawn.
_VISIBLE_SHARE = 0.03


def event_marks(forecast: Forecast, part: Part) -> tuple[list[Series], tuple[tuple[int, str], ...]]:
    """The marks on the total of a part, and for each period the words that go with them."""
    market = forecast.market
    events = [
        event
        for event in market.events
        if None in (event.item.region, forecast.scope.region) or event.item.region == forecast.scope.region
    ]
    if not events:
        return [], ()
    figures = np.where(np.isfinite(forecast.actual), forecast.actual, forecast.predicted)
    sizes = np.maximum(figures, forecast.predicted)
    heights, whole = part.total(figures), part.total(sizes)
    is_member = np.zeros(len(market.names), dtype=bool)
    is_member[part.columns] = True
    points: dict[bool, set[tuple[int, float]]] = {True: set(), False: set()}
    remarks = []
    for event in events:
        columns = (of_event := market.columns_in(event.item))[is_member[of_event]]
        for period in range(max(event.first, 0), min(event.last + 1, forecast.periods)) if columns.size else ():
            if sizes[period, columns].sum() > _VISIBLE_SHARE * whole[period]:
                points[event.kind == ODD].add((period, float(heights[period])))
                remarks.append((period, _described(forecast, event, period)))
    series = []
    for is_odd, (label, style) in _LOOKS.items():
        if points[is_odd]:
            x, y = np.array(sorted(points[is_odd])).T
            series.append(Series(label, x, y, INK, style))
    return series, tuple(dict.fromkeys(remarks))


def _described(forecast: Forecast, event: Event, period: int) -> str:
    what = "odd, and left out of the fit" if event.kind == ODD else event.kind
    if event.kind == CORRECTION and event.item.region is None:
        imported = float(forecast.market.sales[period, forecast.market.columns_in(event.item)[0]])
        what = f"corrected from {formatted(imported, AMOUNT) if np.isfinite(imported) else 'a blank'}"
    note = f" ({event.note})" if event.note else ""
    return f"{item_label(event.item)}: {what}{note}"
