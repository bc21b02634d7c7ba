"""The words for what a forecast's figures are, in its scope: whose they are, and in which unit."""

from dataclasses import replace

from engine.core.adjustments import TOTAL
from engine.core.periods import Timeline
from engine.planning.result import Forecast, Scope
from engine.reports.base import AMOUNT, COUNT, Chart, Series, formatted
from engine.tables.items import item_label
from engine.tables.text.numbers import percent, spoken

# Fewer counted things than this in a period are spoken of by the year.
FEWEST_A_PERIOD = 3
_LEAST_DIFFERENCE = 0.005


def item(scope: Scope) -> str:
    """`Camera G4`, `Camera` or `All products`."""
    return item_label(replace(scope.item, region=None))


def subject(scope: Scope) -> str:
    """Like `Camera in EMEA`."""
    return item_label(scope.item)


def whose(scope: Scope) -> str:
    """What follows `sales`: ` of Camera in EMEA`, or nothing for the whole."""
    of = "" if scope.item.level == TOTAL else f" of {item(scope)}"
    return of if scope.region is None else f"{of} in {scope.region}"


def measure(forecast: Forecast) -> str:
    return "revenue" if forecast.scope.revenue else "sales"


def unit_name(forecast: Forecast) -> str:
    """As the user has named it, or else empty."""
    return (forecast.settings.currency if forecast.scope.revenue else forecast.settings.unit) or ""


def amount(forecast: Forecast, value: float) -> str:
    return counted_as(spoken(value, forecast.is_counted), unit_name(forecast))


def counted_as(figure: str, unit: str) -> str:
    """A unit is named in the plural."""
    return f"{figure} {unit.removesuffix('s') if figure == '1' else unit}".rstrip()


def amount_kind(forecast: Forecast) -> str:
    """That of a column of sales."""
    return COUNT if forecast.is_counted else AMOUNT


def as_a_rate(sales: float, timeline: Timeline, is_counted: bool, unit: str = "") -> str:
    """The sales of one period: `64 a month`, or for a slow mover `about 7 a year`."""
    if not (is_counted and 0 < sales < FEWEST_A_PERIOD):
        return " ".join(filter(None, [spoken(sales, is_counted), unit, f"a {timeline.noun}"]))
    periods, span = (timeline.per_year, "a year") if timeline.per_year else (10, f"in 10 {timeline.noun}s")
    count = round(sales * periods)
    return " ".join(filter(None, [f"about {count:,}" if count else "less than 1", unit if count > 1 else "", span]))


def against(
    figure: float, yardstick: float, above: str = "above", below: str = "below", same: str = "in line with"
) -> str:
    """Like `3% above`. Half a percent either way is the `same`."""
    share = figure / yardstick - 1
    return same if abs(share) < _LEAST_DIFFERENCE else f"{percent(abs(share))} {above if share > 0 else below}"


def with_unit(forecast: Forecast, label: str) -> str:
    return f"{label} ({unit_name(forecast)})" if unit_name(forecast) else label


def axis_label(forecast: Forecast, period: str = "") -> str:
    """Like `Revenue per month (EUR)`."""
    return with_unit(forecast, f"{measure(forecast).title()} per {period or forecast.market.timeline.noun}")


def scope_sentence(scope: Scope) -> str:
    """For a report that is kept, and may be read when another scope is chosen."""
    if scope == Scope():
        return ""
    return f"{subject(scope)}, in revenue. " if scope.revenue else f"{subject(scope)}. "


def around(value: float, lower: float, upper: float, is_counted: bool) -> tuple[float, float, float]:
    """A figure that may have been rounded, and a band that is rounded like it, and still holds it."""
    lower, upper = (float(round(end) if is_counted else end) for end in (lower, upper))
    return value, min(lower, value), max(upper, value)


def figure_on(chart: Chart, series: Series, index: int) -> str:
    """A point of a chart in words. A line may run between the whole numbers of the tables."""
    value, kind = float(series.y[index]), COUNT if chart.is_counted else AMOUNT
    if series.lower is not None:
        return f"{formatted(float(series.lower[index]), kind)} to {formatted(value, kind)}"
    if not chart.is_counted or value.is_integer():
        return formatted(value, kind)
    is_slow = 0 < value < FEWEST_A_PERIOD
    return as_a_rate(value, chart.timeline, True) if is_slow and chart.timeline else f"about {formatted(value, kind)}"
