"""Last stage: warn of what a planner would not expect in the forecast, whichever model made it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.adjustments import INCOMPLETE
from engine.core.notes import Note, listed, warning
from engine.planning.price_paths import periods_in_year
from engine.planning.result import Forecast
from engine.tables.items import item_label, span_label


def review(forecast: Forecast) -> Forecast:
    return replace(forecast, remarks=(*forecast.remarks, *_planned_but_unsold(forecast), *_incomplete(forecast)))


def _planned_but_unsold(forecast: Forecast) -> Iterator[Note]:
    market = forecast.market
    planned = (market.launches >= forecast.cutoff) & (market.launches < forecast.periods)
    unsold = planned & forecast.on_sale.any(axis=0) & ~forecast.predicted.any(axis=0)
    if names := [market.names[index] for index in np.flatnonzero(unsold)]:
        yield warning("planned_unsold", f"This model leaves no market for {listed(names)}. Try another model.")


def _incomplete(forecast: Forecast) -> Iterator[Note]:
    """Of the last year, with which the headline compares. Who reads the totals may not be who set the mark."""
    market, now = forecast.market, forecast.cutoff
    marks = [
        f"{item_label(own.item)} in {span_label(market.timeline, own.first, own.last)}"
        for own in market.events
        if own.kind == INCOMPLETE and own.first < now <= own.last + periods_in_year(market)
    ]
    if marks:
        text = f"Marked as incomplete: {listed(marks, most=3)}. Totals count those sales as they stand."
        yield warning("marked_incomplete", text)
