"""The forecast itself: in sentences, rows and charts."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import counted, listed
from engine.estimation.base import Search
from engine.estimation.registry import ESTIMATORS
from engine.models.recommended.outputs import Recommendation
from engine.models.registry import MODELS
from engine.planning.backtest import beats_the_rules
from engine.planning.plan import Plan
from engine.planning.result import Forecast
from engine.reports.base import (
    ACTUAL,
    AMOUNT,
    BAND,
    GREY,
    Chart,
    Heading,
    Listing,
    Series,
    colour,
)
from engine.reports.explanation import explanation
from engine.reports.parts import Part, parts_of
from engine.reports.terms import amount, axis_label, item, measure, subject, whose
from engine.tables.number_text import compact

# With more launches than this, only those to come are marked.
_MOST_MARKS = 24
Band = tuple[Array, Array]


class Row(NamedTuple):
    time: int
    product: str
    actual: float | None
    predicted: float
    lower: float
    upper: float
    family: str | None
    baseline: float
    revenue: float | None


def estimator_used(forecast: Forecast) -> str | None:
    search = forecast.fit.output(Search)
    return search.estimator if search else None


def method(forecast: Forecast) -> str:
    label, estimator = MODELS[forecast.model].label, estimator_used(forecast)
    return f"{label}, by {ESTIMATORS[estimator].label.lower().replace('ols', 'OLS')}" if estimator else label


def headline(forecast: Forecast, plan: Plan) -> str:
    timeline, total = forecast.market.timeline, plan.capacities[0]
    span = f"{counted(forecast.periods - forecast.cutoff, timeline.noun)} to {timeline.named(forecast.periods - 1)}"
    band = f"{compact(total.lower[-1])} to {compact(total.upper[-1])}"
    expected = f"Expected {measure(forecast)}{whose(forecast.scope)}: {amount(forecast, total.demand[-1])}"
    return f"{expected} in the {span} ({forecast.settings.level:g}% band: {band})."


def recipe(forecast: Forecast) -> list[str]:
    """How the forecast was made; for a single product, what lies behind its figures."""
    recommendation = forecast.fit.output(Recommendation)
    if recommendation and forecast.scope.product is not None:
        return explanation(forecast, forecast.scope.product)
    return list(recommendation.recipe) if recommendation else []


def verdict(forecast: Forecast) -> list[str]:
    """How far the forecast can be trusted."""
    score, held_out, scope = forecast.fit_accuracy, forecast.holdout_accuracy, forecast.scope
    if not forecast.on_sale[forecast.cutoff :].any():
        sentences = [f"{item(scope)}: nothing is on sale in the periods forecast."]
    elif len(forecast.fits) > 1:
        sentences = [_on_the_families(forecast)]
    elif recommendation := forecast.fit.output(Recommendation):
        is_narrower = scope.product is not None or scope.region is not None or scope.revenue
        family = forecast.fits[0].family
        sentences = [f"{family or 'All products'} as a whole, in units."] * is_narrower + [recommendation.verdict]
    else:
        explained = (
            f" It explains {max(score.r2, 0):.0%} of the variation in past {measure(forecast)}."
            if score and score.r2
            else ""
        )
        sentences = [f"{method(forecast)}.{explained}"]
    if scope.product is None and (unpriced := [forecast.market.names[at] for at in np.flatnonzero(forecast.unpriced)]):
        sentences.append(f"Left out for want of a price: {listed(unpriced)}.")
    if held_out:
        inside = f"{forecast.holdout_coverage:.0%} fell inside the band"
        sentences.append(f"On the held-out sales the typical miss is {amount(forecast, held_out.rmse)}, and {inside}.")
    return sentences


def _on_the_families(forecast: Forecast) -> str:
    market = forecast.market
    if failed := [name or listed(market.family("").names) for name in forecast.failures]:
        return f"Each family is forecast on its own. Left out, since no forecast could be made: {listed(failed)}."
    found = [own.fit.output(Recommendation) for own in forecast.fits if own.fit]
    tested = [own.members for own in found if own and own.members and own.members[0].backtest_error is not None]
    made = f"Each of {len(forecast.fits):,} families is forecast on its own."
    if len(tested) < len(forecast.fits):
        return f"{made} Choose one to see how far to trust it."
    better = sum(map(beats_the_rules, tested))
    return f"{made} On your own history, the forecast beat every simple rule for {better} of them."


def rows(forecast: Forecast) -> Iterator[Row]:
    """Wherever a product is on sale or has sold."""
    shown, products = forecast.on_sale | np.isfinite(forecast.actual), forecast.market.products
    prices = 1 if forecast.scope.revenue else np.nan if forecast.prices is None else forecast.prices
    columns = (forecast.actual, forecast.predicted, forecast.lower, forecast.upper, forecast.baseline)
    for (time, index), actual, predicted, lower, upper, baseline, revenue in zip(
        np.argwhere(shown).tolist(),
        *(values[shown].tolist() for values in (*columns, forecast.predicted * prices)),
        strict=True,
    ):
        name, family = products[index].name, products[index].family or None
        yield Row(time, name, _known(actual), predicted, lower, upper, family, baseline, _known(revenue))


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def further_columns(forecast: Forecast) -> list[str]:
    """The fields of a `Row` that a table has only for a portfolio."""
    has_revenue = forecast.market.prices is not None and not forecast.scope.revenue
    return ["family"] * forecast.market.has_families + ["revenue"] * has_revenue


def forecast_listing(forecast: Forecast) -> Listing:
    level, timeline = f"{forecast.settings.level:g}%", forecast.market.timeline
    figures = ("Actual revenue", "Predicted revenue") if forecast.scope.revenue else ("Actual", "Predicted")
    amounts = [Heading(label, AMOUNT) for label in (*figures, f"Lower {level}", f"Upper {level}")]
    labels, further = [timeline.label(index) for index in range(forecast.periods)], further_columns(forecast)
    body = (
        (
            labels[row.time],
            row.product,
            "Fit" if row.time < forecast.cutoff else "Forecast",
            *(row.actual, row.predicted, row.lower, row.upper),
            *(getattr(row, name) for name in further),
        )
        for row in rows(forecast)
    )
    more = {"family": Heading("Family"), "revenue": Heading("Revenue", AMOUNT, "The predicted units at their price.")}
    headings = (
        Heading(timeline.heading),
        Heading("Product"),
        Heading("Part"),
        *amounts,
        *map(more.__getitem__, further),
    )
    return Listing("Forecast", headings, tuple(body))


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
        _marks(forecast, {own.label for own in series}),
        caption,
    )


def _marks(forecast: Forecast, labels: Collection[str] = ()) -> tuple[tuple[int, str, str], ...]:
    """Launches, in the colour of their part if it is among the `labels` drawn. A product is shown with its family's."""
    market = forecast.market
    shades = {
        index: part.colour for part in parts_of(forecast) if part.label in labels for index in part.columns.tolist()
    }
    for earliest in (1, max(forecast.cutoff, 1)):
        launched = np.flatnonzero((market.launches >= earliest) & (market.launches < forecast.periods)).tolist()
        if len(launched) <= _MOST_MARKS:
            return tuple((int(market.launches[at]), market.names[at], shades.get(at, GREY)) for at in launched)
    return ()


def series_where(
    label: str, values: Array, shown: Array | np.bool, shade: str, style: str = "line", lower: Array | None = None
) -> Series:
    """A series over the span in which it is shown."""
    times = np.flatnonzero(shown)
    x = np.arange(times[0], times[-1] + 1) if times.size else times
    return Series(label, x, values[x], shade, style, None if lower is None else lower[x])


def drawn(part: Part, actual: Array, predicted: Array, on_sale: Array | np.bool, band: Band | None) -> list[Series]:
    """A part's band, sales and forecast. The `band` covers the periods after the cut-off."""
    series = [
        series_where(part.label, actual, np.isfinite(actual), part.colour, ACTUAL),
        series_where(part.label, predicted, on_sale, part.colour),
    ]
    if band is None:
        return series
    lower, upper = (np.append(np.full(len(predicted) - len(end), np.nan), end) for end in band)
    return [series_where(part.label, upper, on_sale & np.isfinite(upper), part.colour, BAND, lower), *series]


def _part_series(forecast: Forecast, part: Part, band: Band | None) -> list[Series]:
    on_sale = forecast.on_sale[:, part.columns].any(axis=1)
    return drawn(part, part.total(forecast.actual), part.total(forecast.predicted), on_sale, band)


def sales_chart(forecast: Forecast, plan: Plan | None = None) -> Chart:
    """By family where there are several, whose bands are in the `plan`; or else by product."""

    def band(part: Part) -> Band | None:
        if len(part.columns) == 1:
            return forecast.lower[forecast.cutoff :, part.columns[0]], forecast.upper[
                forecast.cutoff :, part.columns[0]
            ]
        return plan.families[part.family].total_band if plan and part.family is not None else None

    series = [own for part in parts_of(forecast) for own in _part_series(forecast, part, band(part))]
    title = f"{measure(forecast).title()} by {'family' if len(forecast.fits) > 1 else 'product'}"
    return chart_over_time(forecast, title, series, caption=chart_key(forecast))


def total_chart(forecast: Forecast, plan: Plan) -> Chart:
    series = _part_series(forecast, Part(subject(forecast.scope), forecast.shown, colour(0)), plan.total_band)
    return chart_over_time(forecast, f"Total {measure(forecast)}", series, caption=chart_key(forecast))


def chart_key(forecast: Forecast) -> str:
    key = f"Dots: actual. Lines: fit and forecast. Shading: {forecast.settings.level:g}% band."
    return f"{key} Triangles: launches." if _marks(forecast) else key
