"""The months, quarters and years into which a forecast's periods add up."""

from typing import NamedTuple

from engine.core.periods import FOUR_WEEKS, MONTH, PARTS_OF_YEAR, QUARTER, YEAR
from engine.planning.result import Forecast

_MOST_PERIODS_IN_A_YEAR = 366


class Span(NamedTuple):
    """A month, quarter or year that reaches into the forecast, from the period `first` up to `stop`."""

    unit: str
    label: str
    first: int
    stop: int
    partial: bool


def total_units(forecast: Forecast) -> list[str]:
    """The calendar units into which these periods can be added."""
    per_year = forecast.market.timeline.per_year or 0
    units = (QUARTER, YEAR) if forecast.market.timeline.unit == FOUR_WEEKS else (MONTH, QUARTER, YEAR)
    return [unit for unit in units if per_year >= PARTS_OF_YEAR[unit]]


def calendar_spans(forecast: Forecast) -> list[Span]:
    now, spans = forecast.cutoff, []
    for unit in total_units(forecast):
        earliest = max(now - _MOST_PERIODS_IN_A_YEAR, 0)
        labels = [forecast.market.timeline.group(index, unit) for index in range(earliest, forecast.periods + 1)]
        for label in dict.fromkeys(labels[now - earliest : -1]):
            first = earliest + labels.index(label)
            spans.append(
                Span(unit, label, first, min(first + labels.count(label), forecast.periods), labels[-1] == label)
            )
    return spans or [Span("forecast", "Whole forecast", now, forecast.periods, False)]
