"""One product's forecast in a planner's terms: its level, its predecessors, the next launch and the season."""

from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import counted
from engine.models.recommended.season import seasonal_factors
from engine.planning.result import Forecast
from engine.reports.terms import amount

_PREDECESSORS_NAMED = 2
_YEAR_WITHOUT_CALENDAR = 4


def explanation(forecast: Forecast, product: str) -> list[str]:
    """`forecast` is that of the product's family. Every figure is a plain mean, which can be checked in the tables."""
    told = _Explanation(forecast, forecast.market.names.index(product))
    if not forecast.on_sale[forecast.cutoff :, told.index].any():
        return []
    return [told.level(), *told.predecessors(), told.next_launch(), told.season()]


class _Explanation:
    """It speaks of the `ahead` periods: the product's first year from now, or from its launch."""

    def __init__(self, forecast: Forecast, index: int) -> None:
        self.index, self._forecast, self._market = index, forecast, forecast.known
        self._now, self._timeline = forecast.cutoff, forecast.market.timeline
        year = max(round(self._timeline.per_year or 0), _YEAR_WITHOUT_CALENDAR)
        self._launch = int(self._market.launches[index])
        first = max(self._launch, self._now)
        self._ahead = np.arange(first, min(first + year, forecast.periods, self._market.ends[index] + 1))
        self._recent = np.arange(max(self._now - max(year // 4, 1), self._launch, 0), self._now)

    def _rate(self, sales: Array) -> str:
        return f"{amount(self._forecast, float(np.nanmean(sales)))} a {self._timeline.noun}"

    def _span(self, periods: Array) -> str:
        return counted(len(periods), self._timeline.noun).removeprefix("1 ")

    def level(self) -> str:
        expected, sold = (
            self._rate(self._forecast.predicted[self._ahead, self.index]),
            self._sold(self.index, self._recent),
        )
        if not np.isfinite(sold).any():
            start = self._timeline.named(int(self._ahead[0]))
            span = f"the {self._span(self._ahead)} from {start}"
            return f"Level: it has no recent sales. The forecast is {expected} over {span}."
        return (
            f"Level: it sold {self._rate(sold)} over the last {self._span(self._recent)}. "
            f"The forecast is {expected} over the next {self._span(self._ahead)}."
        )

    def _sold(self, index: int, periods: Array) -> Array:
        """Zero after a product's end, and NaN outside the history."""
        known = (periods >= 0) & (periods < self._now)
        inside = periods.clip(0, self._now - 1)
        sales = np.where(periods > self._market.ends[index], 0, self._forecast.sales[inside, index])
        return np.where(known, sales, np.nan)

    def predecessors(self) -> Iterator[str]:
        market = self._market
        found: list[str] = []
        for other in np.flatnonzero((market.launches < self._launch) & market.has_sold & ~market.already_selling)[
            ::-1
        ].tolist():
            shift = int(market.launches[other]) - self._launch
            then, before = self._sold(other, self._ahead + shift), self._sold(other, self._recent + shift)
            if np.isfinite(then).all() and len(found) < _PREDECESSORS_NAMED:
                start = (
                    f"went from {amount(self._forecast, float(np.nanmean(before)))} to"
                    if np.isfinite(before).any()
                    else "sold"
                )
                found.append(f"{market.names[other]} {start} {self._rate(then)}")
        yield f"At the same age: {'; '.join(found)}." if found else "No earlier product has been seen through this age."

    def next_launch(self) -> str:
        market = self._market
        later = np.flatnonzero(market.launches > self._launch)
        coming = later[market.launches[later] >= self._now]
        if coming.size:
            name, launch = market.names[coming[0]], int(market.launches[coming[0]])
            return f"Next launch: {name} in {self._timeline.named(launch)}."
        if later.size:
            return f"Its successor {market.names[later[0]]} is on sale, and no further launch is planned."
        return "No successor is planned, so the forecast allows for none."

    def season(self) -> str:
        factors = seasonal_factors(self._forecast.fitted, self._forecast.periods)[self._ahead]
        if not np.ptp(factors):
            return "Season: the history proves none."
        best, worst = (self._timeline.named(int(self._ahead[at])) for at in (factors.argmax(), factors.argmin()))
        return f"Season: {factors.max() - 1:+.0%} in {best}, and {factors.min() - 1:+.0%} in {worst}."
