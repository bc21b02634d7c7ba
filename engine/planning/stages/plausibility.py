"""Stage: warn of what a planner would not expect in the forecast, whichever model made it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.adjustments import INCOMPLETE
from engine.core.notes import Note, about_planning
from engine.planning.note_facts import event_facts
from engine.planning.price_paths import periods_in_year
from engine.planning.result import Forecast


def review(forecast: Forecast) -> Forecast:
    return replace(forecast, remarks=(*forecast.remarks, *_planned_but_unsold(forecast), *_incomplete(forecast)))


def _planned_but_unsold(forecast: Forecast) -> Iterator[Note]:
    market = forecast.market
    planned = (market.launches >= forecast.cutoff) & (market.launches < forecast.periods)
    unsold = planned & forecast.on_sale.any(axis=0) & ~forecast.predicted.any(axis=0)
    if names := [market.names[index] for index in np.flatnonzero(unsold)]:
        yield about_planning.planned_but_unsold(names)


def _incomplete(forecast: Forecast) -> Iterator[Note]:
    """Of the last year, with which the headline compares. Who reads the totals may not be who set the mark."""
    market, now = forecast.market, forecast.cutoff
    marks = [
        event
        for event in market.events
        if event.kind == INCOMPLETE and event.first < now <= event.last + periods_in_year(market)
    ]
    if marks:
        yield about_planning.marked_incomplete(*event_facts(marks, market.timeline))
