"""Turn a leading indicator into unbiased estimates of sales."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.market import Market
from engine.core.products import Indicator
from engine.models.lifecycle.outputs import IndicatorReading

USED = "Used"
_LONGEST_LEAD = 26
_FEWEST_PAIRS = 3
_SIGNIFICANCE = 0.01
# With no sales to correct it against, an indicator is trusted to within this share.
FACE_VALUE_ERROR = 0.5


@dataclass(frozen=True, eq=False)
class Signal:
    """Sales expected in each period after the data, and their variance; NaN where the indicator is silent."""

    readings: tuple[IndicatorReading, ...]
    sales: Array
    variance: Array

    @property
    def reading(self) -> IndicatorReading:
        """The first that is used, or else the first."""
        return next((reading for reading in self.readings if reading.status.startswith(USED)), self.readings[0])

    @property
    def speaks(self) -> Array:
        return np.isfinite(self.sales)


def signals(market: Market, index: int, phase: str, periods: int) -> list[Signal]:
    """One signal for each indicator of a product, used or not."""
    indicators = [indicator for indicator in market.indicators if indicator.product == market.names[index]]
    return [(_signal if each.issued is None else _reissued_signal)(market, each, phase, periods) for each in indicators]


def _reissued_signal(market: Market, indicator: Indicator, phase: str, periods: int) -> Signal:
    """Each period takes its latest issue, corrected by the record of values that looked equally far ahead."""
    assert indicator.issued is not None
    reach, times = indicator.periods - indicator.issued, indicator.periods + (indicator.lead or 0)
    is_latest = np.append(np.diff(indicator.periods) != 0, True)[: len(times)]  # They are sorted by date, then issue.
    to_come = is_latest & (times >= market.periods) & (times < periods)
    kin = [other for other in market.indicators if other.name.casefold() == indicator.name.casefold()]
    records = {ahead: [_record(market, other, ahead) for other in kin] for ahead in {0, *reach.tolist()}}
    proven = [ahead for ahead, record in records.items() if sum(len(each.values) for each in record) >= _FEWEST_PAIRS]
    sales, variance, readings = np.full(periods, np.nan), np.full(periods, np.nan), []
    for ahead in np.unique(reach[to_come]).tolist() or [min(proven, default=0)]:
        nearest = min(proven, key=lambda other: (abs(other - ahead), -other), default=ahead)
        record = records[nearest]
        past, coming = record[kin.index(indicator)], indicator.where(to_come & (reach == ahead))
        joined = replace(
            past, periods=np.append(past.periods, coming.periods), values=np.append(past.values, coming.values)
        )
        part = _signal(replace(market, indicators=tuple(record)), joined, phase, periods)
        sales[part.speaks], variance[part.speaks] = part.sales[part.speaks], part.variance[part.speaks]
        borrowed = f"; the figures are those of {nearest} ahead, for want of its own" if nearest != ahead else ""
        readings.append(replace(part.reading, ahead=ahead, status=part.reading.status + borrowed))
    return Signal(tuple(readings), sales, variance)


def _record(market: Market, indicator: Indicator, ahead: int) -> Indicator:
    """The values that were issued so many periods ahead and have met their sales, as a plain indicator."""
    if indicator.issued is None:
        return indicator.where(np.zeros(len(indicator.periods), dtype=bool))
    lead, sales = indicator.lead or 0, market.actual[:, market.index_of[indicator.product]]
    has_met = np.isin(indicator.periods + lead, np.flatnonzero(np.isfinite(sales)))
    return replace(indicator.where(has_met & (indicator.periods - indicator.issued == ahead)), lead=lead, issued=None)


def _pairs(market: Market, indicator: Indicator, lead: int) -> tuple[Array, Array]:
    sales = market.actual[:, market.names.index(indicator.product)]
    times = indicator.periods + lead
    past = np.flatnonzero((times >= 0) & (times < len(sales)))
    past = past[np.isfinite(sales[times[past]])]
    return indicator.values[past], sales[times[past]]


def _correlation(one: Array, other: Array) -> float:
    if len(one) < _FEWEST_PAIRS or np.ptp(one) <= 1e-12 * np.abs(one).max() or np.ptp(other) == 0:
        return 0.0
    return float(np.corrcoef(one, other)[0, 1])


def _lead(market: Market, indicator: Indicator) -> tuple[int, int]:
    """The lead at which levels and changes agree best with sales, and how many leads were tried."""
    if indicator.lead is not None:
        return indicator.lead, 1
    scores = {}
    for lead in range(_LONGEST_LEAD + 1):
        values, sales = _pairs(market, indicator, lead)
        if len(values) >= 6:
            agreement = (_correlation(values, sales) + _correlation(np.diff(values), np.diff(sales))) / 2
            scores[lead] = np.arctanh(min(agreement, 0.9999) * 0.9999) * np.sqrt(len(values) - 3)
    return max(scores, key=lambda lead: scores[lead], default=0), max(len(scores), 1)


def _signal(market: Market, indicator: Indicator, phase: str, periods: int) -> Signal:
    lead, tried = _lead(market, indicator)
    values, sales = _pairs(market, indicator, lead)
    status = USED
    if len(values) < _FEWEST_PAIRS:
        # Too new to have a record of its own: borrow that of the same indicator for earlier products.
        others = [other for other in market.indicators if other.name.casefold() == indicator.name.casefold()]
        leads = [_lead(market, other)[0] for other in others]
        pairs = [_pairs(market, other, other_lead) for other, other_lead in zip(others, leads, strict=True)]
        values, sales = (np.concatenate(side) for side in zip(*pairs, strict=True))
        if indicator.lead is None:
            lead = leads[int(np.argmax([len(pair[0]) for pair in pairs]))]
        status = f"{USED}, corrected on earlier products"

    ahead = np.full(periods, np.nan)
    times = indicator.periods + lead
    future = (times >= market.periods) & (times < periods)
    ahead[times[future]] = indicator.values[future]
    correlation = bias = None
    if len(values) < _FEWEST_PAIRS:
        intercept, slope, status = 0.0, 1.0, f"{USED} at face value: no sales to correct it on"
        variance = (FACE_VALUE_ERROR * (np.abs(ahead) + np.abs(indicator.values).sum() / 10 / (len(times) or 1))) ** 2
    else:
        correlation, bias = _correlation(values, sales), values.sum() / sales.sum() - 1 if sales.sum() > 0 else None
        intercept, slope, variance = _regression(values, sales, ahead)
        if not _significant(values, sales - intercept - slope * values, correlation, tried):
            status = "Not used: no proven link with sales"
    if status.startswith(USED) and phase not in indicator.phases:
        status = f"Not used in {phase}"
    elif status.startswith(USED) and not future.any():
        status = "Not used: no values ahead of the sales"
    expected = np.maximum(intercept + slope * ahead, 0) if status.startswith(USED) else np.full(periods, np.nan)
    reading = IndicatorReading(indicator.name, lead, correlation, bias, intercept, slope, status)
    return Signal((reading,), expected, np.maximum(variance, 1e-300))


def _regression(values: Array, sales: Array, ahead: Array) -> tuple[float, float, Array]:
    """The line through sales on the indicator, and the variance of its predictions for `ahead`."""
    centred = values - values.mean()
    variation = float(centred @ centred) or np.inf
    slope = float(centred @ sales / variation)
    intercept = float(sales.mean() - slope * values.mean())
    residuals = sales - intercept - slope * values
    noise = (residuals @ residuals + (0.02 * sales.mean()) ** 2) / (len(sales) - 2)
    return intercept, slope, noise * (1 + 1 / len(sales) + (ahead - values.mean()) ** 2 / variation)


def _significant(values: Array, residuals: Array, correlation: float, tried: int) -> bool:
    """A t test that allows for streaks, which make unrelated trends look alike, and for the leads tried."""
    from scipy.special import stdtr

    persistence = max(_correlation(values[1:], values[:-1]) * _correlation(residuals[1:], residuals[:-1]), 0)
    spare = max(len(values) * (1 - persistence) / (1 + persistence) - 2, 1)
    score = correlation * np.sqrt(spare / max(1 - correlation**2, 1e-12))
    return bool(stdtr(spare, -score) * np.sqrt(tried) < _SIGNIFICANCE)
