"""Last stage: warn of what a planner would not expect in the forecast, whichever model made it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.notes import Note, listed, warning
from engine.planning.result import Forecast


def review(forecast: Forecast) -> Forecast:
    return replace(forecast, remarks=(*forecast.remarks, *_planned_but_unsold(forecast)))


def _planned_but_unsold(forecast: Forecast) -> Iterator[Note]:
    market = forecast.market
    planned = (market.launches >= forecast.cutoff) & (market.launches < forecast.periods)
    unsold = planned & forecast.on_sale.any(axis=0) & ~forecast.predicted.any(axis=0)
    if names := [market.names[index] for index in np.flatnonzero(unsold)]:
        yield warning("planned_unsold", f"This model leaves no market for {listed(names)}. Try another model.")
