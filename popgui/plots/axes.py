"""Axes that read like a planner's: real period labels, and `1.2 M`."""

import math

import pyqtgraph as pg

from engine.core.periods import Timeline
from engine.tables.text.numbers import compact

_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
_STEPS_BY_CALENDAR = {4: (1, 2, 4, 8, 12, 20, 40, 80, 400, 2000), 12: (1, 3, 6, 12, 24, 60, 120, 240, 1200)}


class Axis(pg.AxisItem):
    def __init__(self, orientation: str) -> None:
        self.timeline: Timeline | None = None
        self.categories: tuple[str, ...] = ()
        self.whole = False
        super().__init__(orientation, maxTickLength=0)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickTextOffset=5, hideOverlappingLabels=False)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        if not high > low or size <= 0:
            return []
        first, stride = 0, 1
        if self.timeline:
            least = (high - low) * (9 * len(self.timeline.label(int(high))) + 30) / size
            steps = _STEPS_BY_CALENDAR.get(int(self.timeline.per_year or 0), _STEPS)
            step: float = next((step for step in steps if step >= least), steps[-1])
            first, stride = self.timeline.first.ordinal, self.timeline.stride
        else:
            least = max((high - low) * (45 if self.orientation == "left" else 100) / size, self.whole)
            power = 10.0 ** math.floor(math.log10(least))
            step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        offset = first // stride % step if self.timeline else 0  # So that ticks fall on round years and numbers.
        multiples = range(math.ceil((low + offset) / step), math.floor((high + offset) / step) + 1)
        return [(step, [multiple * step - offset for multiple in multiples])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.timeline:
            return [self.timeline.label(round(value)) for value in values]
        if self.categories:
            return [self.categories[round(value)] if 0 <= value < len(self.categories) else "" for value in values]
        short = [compact(value) for value in values]
        if len(set(short)) == len(short) and spacing * 100 >= max(map(abs, values), default=0):
            return short
        return [f"{value:,.{max(-math.floor(math.log10(spacing)), 0)}f}" for value in values]
