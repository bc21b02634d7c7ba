"""Sales and their forecast over time: one line with its band, or several parts."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, bridged, row_totals
from engine.planning.plan.parts import Plan
from engine.planning.published import Kept, as_published
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.planning.versions import Version
from engine.reports.base import BAND, DASHED, DOTTED, FAINT, GREY, INK, JOINED, LINE, STACK, Chart, Series, colour
from engine.reports.events import event_marks
from engine.reports.parts import Part, parts_of
from engine.reports.patterns import profiles
from engine.reports.terms import axis_label, measure
from engine.tables.items import item_label

# With more launches than this, only those to come are marked.
_MOST_MARKS = 24
# A chart opens on so many years of sales, or on twice the horizon if that is more.
_YEARS_AT_FIRST = 3
# Lines that mostly run above this are drawn through the whole numbers of the tables. Lower ones would zigzag.
_SMOOTH_WHEN_ROUNDED = 50
SOLD, FORECAST = "Sold", "Forecast"


def chart_over_time(
    forecast: Forecast, title: str, series: list[Series], y_label: str = "", caption: str = ""
) -> Chart:
    timeline = forecast.market.timeline
    return Chart(
        title,
        tuple(series),
        y_label or axis_label(forecast),
        "",
        timeline,
        forecast.cutoff,
        _marks(forecast, {line.label for line in series}),
        caption,
        is_counted=forecast.is_counted,
    )


def _marks(forecast: Forecast, labels: Collection[str] = ()) -> tuple[tuple[int, str, str], ...]:
    """Launches, in the colour of their part if it is among the `labels` drawn. A product is shown with its family's."""
    market = forecast.market
    for earliest in (1, max(forecast.cutoff, 1)):
        launched = np.flatnonzero((market.launches >= earliest) & (market.launches < forecast.periods)).tolist()
        if len(launched) <= _MOST_MARKS:
            parts = parts_of(forecast) if launched and labels else []
            shades = {index: part.colour for part in parts if part.label in labels for index in part.columns.tolist()}
            return tuple((int(market.launches[at]), market.names[at], shades.get(at, GREY)) for at in launched)
    return ()


def series_where(
    label: str, values: Array, shown: Array | np.bool, shade: str, style: str = LINE, lower: Array | None = None
) -> Series:
    """A series over the span in which it is shown."""
    times = np.flatnonzero(shown)
    x = np.arange(times[0], times[-1] + 1) if times.size else times
    return Series(label, x, values[x], shade, style, None if lower is None else lower[x])


def _opening_lately(chart: Chart, forecast: Forecast) -> Chart:
    """Without a calendar there is no telling what is long ago."""
    now, per_year = forecast.cutoff, forecast.market.timeline.per_year
    first = now - max(round(_YEARS_AT_FIRST * (per_year or now)), 2 * (forecast.periods - now))
    return replace(chart, opens_at=first if first > 0 else None)


def _ahead(forecast: Forecast, part: Part, of_baseline: bool = False) -> Array:
    """A part's forecast for all periods, NaN before the cut-off."""
    exact, whole = forecast.baseline if of_baseline else forecast.predicted, rounded(forecast)
    line = part.total(exact[forecast.cutoff :])
    if np.median(line) >= _SMOOTH_WHEN_ROUNDED:
        line = part.total((whole.baseline if of_baseline else whole.final)[forecast.cutoff :])
    return np.append(np.full(forecast.cutoff, np.nan), line)


def line_chart(
    forecast: Forecast,
    plan: Plan | None,
    versions: Sequence[Version] = (),
    budget: Version | None = None,
    with_fit: bool = False,
) -> Chart:
    """The total of the scope. Its band is in the `plan`, unless it is a product.

    The fit gives way to what was published, once that has sales to compare with.
    """
    scope, now, times = forecast.scope, forecast.cutoff, np.arange(forecast.periods)
    whole = parts_of(forecast)[0] if scope.product is not None else Part("", forecast.shown, colour(0))
    sold, final, baseline = whole.total(forecast.actual), _ahead(forecast, whole), _ahead(forecast, whole, True)
    on_sale, series = forecast.on_sale.any(axis=1), []

    band = plan.total_band if plan else None
    if scope.product is not None:
        band = forecast.lower[now:, whole.columns[0]], forecast.upper[now:, whole.columns[0]]
    series.append(series_where(SOLD, sold, np.isfinite(sold), INK, JOINED))
    series.append(series_where(FORECAST, final, on_sale & (times >= now), whole.colour))
    if band:
        lower, upper = (np.append(np.full(now, np.nan), end) for end in band)
        label = f"{forecast.settings.level:g}% band"
        series.append(series_where(label, upper, on_sale & (times >= now), whole.colour, BAND, lower))
    if not np.allclose(baseline[now:], final[now:]):
        series.append(series_where("Before overrides", baseline, on_sale & (times >= now), whole.colour, DASHED))

    published = _kept_line(forecast, versions)
    if with_fit and not np.isfinite(published[:now]).any():
        fit = whole.total(forecast.predicted)
        series.append(
            series_where("Fit", fit, on_sale & (times < now) & (times >= forecast.first_fitted), whole.colour, FAINT)
        )
    planned = _kept_line(forecast, [budget] if budget else [])
    if not any(np.allclose(published, line, equal_nan=True) for line in (final, planned)):  # Or it would be hidden.
        series.append(series_where("Published", published, np.isfinite(published), GREY, DASHED))
    series.append(series_where("Budget", planned, np.isfinite(planned), INK, DOTTED))
    marks, remarks = event_marks(forecast, whole)
    chart = Chart(item_label(scope.item), (*series, *marks), axis_label(forecast), "", forecast.market.timeline, now)
    chart = _opening_lately(replace(chart, is_counted=forecast.is_counted), forecast)
    launches = _launches_that_matter(forecast, chart.opens_at or 0)
    return replace(
        chart,
        marks=launches,
        remarks=(*remarks, *((at, f"{name}: launch") for at, name, _ in launches)),
        caption=_on_launches(launches),
    )


def _launches_that_matter(forecast: Forecast, first: int) -> tuple[tuple[int, str, str], ...]:
    """From a period on: those of a family, or for a product those of its successors."""
    marks, product = [mark for mark in _marks(forecast) if mark[0] >= first], forecast.scope.product
    if len(forecast.fits) > 1:
        return ()
    if product is not None:
        family = replace(forecast, scope=replace(forecast.scope, product=None))
        successors = {profile.product for profile in profiles(family) if product in profile.replaces}
        marks = [mark for mark in marks if mark[1] in successors]
    return tuple(marks)


def _kept_line(forecast: Forecast, versions: Sequence[Version]) -> Array:
    """Like the forecast, it is in whole numbers only where those make no zigzag."""
    if not versions:
        return np.full(forecast.periods, np.nan)
    line = Kept(forecast, versions).series(forecast.scope.item)
    if np.isnan(line).all() or np.nanmedian(line) >= _SMOOTH_WHEN_ROUNDED:
        return line
    return row_totals(as_published(forecast, versions)[:, forecast.shown])


def _on_launches(marks: Sequence[object]) -> str:
    return "Triangles mark launches." if marks else ""


def stacked_chart(forecast: Forecast) -> Chart:
    """Families where there are several, or else products."""
    now, parts = forecast.cutoff, parts_of(forecast)
    layers = [(part, np.append(part.total(forecast.actual)[:now], _ahead(forecast, part)[now:])) for part in parts]
    return stacked(forecast, _title_by_part(forecast), layers)


def stacked(forecast: Forecast, title: str, layers: Sequence[tuple[Part, Array]]) -> Chart:
    """Each layer has its sales, then its forecast. A period in which all are unknown is bridged."""
    figures, times = np.column_stack([values for _, values in layers]), np.arange(forecast.periods)
    figures = bridged(np.where(np.isfinite(figures).any(axis=1, keepdims=True), np.nan_to_num(figures), np.nan))
    series = [
        Series(part.label, times, values, part.colour, STACK)
        for (part, _), values in zip(layers, figures.T, strict=True)
        if values.any()
    ]
    held_out = np.where(times >= forecast.cutoff, row_totals(forecast.actual), np.nan)
    series.append(series_where("Sold, held out", held_out, np.isfinite(held_out), INK, JOINED))
    marks, remarks = event_marks(forecast, Part("", forecast.shown, ""))
    series += marks
    caption = "Sales, then the forecast, stacked. For a band, show the total or choose one of them."
    return _opening_lately(
        replace(chart_over_time(forecast, title, series, caption=caption), marks=(), remarks=remarks), forecast
    )


def lines_chart(forecast: Forecast) -> Chart:
    """Each family's or product's sales, fit and forecast."""
    times, series = np.arange(forecast.periods), []
    for part in parts_of(forecast):
        sold, on_sale = part.total(forecast.actual), forecast.on_sale[:, part.columns].any(axis=1)
        is_fitted = on_sale & (times >= forecast.first_fitted) & (times <= forecast.cutoff)
        series += [
            series_where(part.label, _ahead(forecast, part), on_sale & (times >= forecast.cutoff), part.colour, LINE),
            series_where(part.label, part.total(forecast.predicted), is_fitted, part.colour, FAINT),
            series_where(part.label, sold, np.isfinite(sold), part.colour, JOINED),
        ]
    chart = chart_over_time(forecast, _title_by_part(forecast), series)
    caption = f"Thin lines: sales. Faint: the fit. Bold: the forecast. {_on_launches(chart.marks)}"
    return _opening_lately(replace(chart, caption=caption.rstrip()), forecast)


def _title_by_part(forecast: Forecast) -> str:
    return f"{measure(forecast).title()} by {'family' if len(forecast.fits) > 1 else 'product'}"


def focused_on(chart: Chart, first: int, last: int) -> Chart:
    """With these periods marked, and some before them in view."""
    opens_at = (
        None if chart.opens_at is None else min(chart.opens_at, first - ((chart.boundary or 0) - chart.opens_at) // 3)
    )
    return replace(chart, focus=(first, last), opens_at=opens_at if opens_at and opens_at > 0 else None)
