"""The forecast itself, the installed base and the sources of sales."""

from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Array, padded
from engine.core.notes import counted
from engine.estimation.base import Search
from engine.estimation.registry import ESTIMATORS
from engine.models.population.outputs import InstalledBase
from engine.models.recommended.outputs import Recommendation
from engine.models.registry import MODELS
from engine.planning.plan import ALL_PRODUCTS, Plan
from engine.planning.result import Forecast
from engine.reports.base import (
    ACTUAL,
    AMOUNT,
    BAND,
    GREY,
    LIGHT_GREY,
    PERCENT,
    STACK,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.tables.number_text import compact

Row = tuple[int, str, float | None, float | None, float | None, float | None]


def estimator_used(forecast: Forecast) -> str | None:
    search = forecast.fit.output(Search)
    return search.estimator if search else None


def method(forecast: Forecast) -> str:
    label, estimator = MODELS[forecast.settings.model].label, estimator_used(forecast)
    return f"{label}, by {ESTIMATORS[estimator].label.lower().replace('ols', 'OLS')}" if estimator else label


def headline(forecast: Forecast, plan: Plan) -> str:
    timeline, total = forecast.market.timeline, plan.capacities[0]
    span = f"{counted(forecast.periods - forecast.cutoff, timeline.noun)} to {timeline.named(forecast.periods - 1)}"
    band = f"{compact(total.lower[-1])} to {compact(total.upper[-1])}"
    return f"Expected sales: {compact(total.demand[-1])} in the {span} ({forecast.settings.level:g}% band: {band})."


def recipe(forecast: Forecast) -> list[str]:
    """How the forecast was made."""
    recommendation = forecast.fit.output(Recommendation)
    return list(recommendation.recipe) if recommendation else []


def verdict(forecast: Forecast) -> list[str]:
    """How far the forecast can be trusted."""
    score, held_out = forecast.fit_accuracy, forecast.holdout_accuracy
    if recommendation := forecast.fit.output(Recommendation):
        sentences = [recommendation.verdict]
    else:
        explained = f" It explains {max(score.r2, 0):.0%} of the variation in past sales." if score and score.r2 else ""
        sentences = [f"{method(forecast)}.{explained}"]
    if held_out:
        inside = f"{forecast.holdout_coverage:.0%} fell inside the band"
        sentences.append(f"On the held-out sales the typical miss is {compact(held_out.rmse)}, and {inside}.")
    return sentences


def rows(forecast: Forecast) -> Iterator[Row]:
    """Index, product, actual, predicted, lower and upper, wherever a product is on sale or has sold."""
    shown = forecast.on_sale | np.isfinite(forecast.actual)
    columns = (forecast.actual, forecast.predicted, forecast.lower, forecast.upper)
    names = forecast.market.names
    for (time, index), actual, predicted, lower, upper in zip(
        np.argwhere(shown).tolist(), *(values[shown].tolist() for values in columns), strict=True
    ):
        yield time, names[index], actual if actual == actual else None, predicted, lower, upper


def forecast_listing(forecast: Forecast) -> Listing:
    level, timeline = f"{forecast.settings.level:g}%", forecast.market.timeline
    amounts = [Heading(label, AMOUNT) for label in ("Actual", "Predicted", f"Lower {level}", f"Upper {level}")]
    labels = [timeline.label(index) for index in range(forecast.periods)]
    body = (
        (labels[time], product, "Fit" if time < forecast.cutoff else "Forecast", *values)
        for time, product, *values in rows(forecast)
    )
    return listing("Forecast", [timeline.heading, "Product", "Part", *amounts], body)


def chart_over_time(
    forecast: Forecast, title: str, series: list[Series], y_label: str = "", caption: str = ""
) -> Chart:
    market = forecast.market
    marks = tuple(
        (int(launch), name, colour(index))
        for index, (launch, name) in enumerate(zip(market.launches, market.names, strict=True))
        if 0 < launch < forecast.periods
    )
    y_label = y_label or f"Sales per {market.timeline.noun}"
    return Chart(title, tuple(series), y_label, "", market.timeline, forecast.cutoff, marks, caption)


def series_where(
    label: str, values: Array, shown: Array | np.bool, shade: str, style: str = "line", lower: Array | None = None
) -> Series:
    """A series over the span in which it is shown."""
    times = np.flatnonzero(shown)
    x = np.arange(times[0], times[-1] + 1) if times.size else times
    return Series(label, x, values[x], shade, style, None if lower is None else lower[x])


def sales_chart(forecast: Forecast) -> Chart:
    series, ahead = [], np.arange(forecast.periods) >= forecast.cutoff
    for index, name in enumerate(forecast.market.names):
        on_sale, actual, shade = forecast.on_sale[:, index], forecast.actual[:, index], colour(index)
        series += [
            series_where(name, forecast.upper[:, index], on_sale & ahead, shade, BAND, forecast.lower[:, index]),
            series_where(name, actual, np.isfinite(actual), shade, ACTUAL),
            series_where(name, forecast.predicted[:, index], on_sale, shade),
        ]
    return chart_over_time(forecast, "Sales by product", series, caption=_key(forecast))


def total_chart(forecast: Forecast, plan: Plan) -> Chart:
    times, seen = np.arange(forecast.periods), np.isfinite(forecast.actual).any(axis=1)
    lower, upper = plan.total_band
    series = [
        Series(ALL_PRODUCTS, times[forecast.cutoff :], upper, colour(0), BAND, lower),
        series_where(ALL_PRODUCTS, np.where(seen, np.nansum(forecast.actual, axis=1), np.nan), seen, colour(0), ACTUAL),
        Series(ALL_PRODUCTS, times, forecast.predicted.sum(axis=1), colour(0)),
    ]
    return chart_over_time(forecast, "Total sales", series, caption=_key(forecast))


def _key(forecast: Forecast) -> str:
    return f"Dots: actual. Lines: fit and forecast. Shading: {forecast.settings.level:g}% band. Triangles: launches."


def installed_base_report(forecast: Forecast) -> Report | None:
    population, market = forecast.fit.output(InstalledBase), forecast.market
    if population is None:
        return None
    pools = [
        ("Older products", population.older, LIGHT_GREY),
        *((name, population.products[:, index], colour(index)) for index, name in enumerate(market.names)),
        ("Competitor", population.competitor, GREY),
    ]
    pools = [pool for pool in pools if pool[1].any()]
    caption = "Estimated by the population model, since only sales are observed."
    return _stacked(forecast, "Installed base", pools, "Units in use", caption)


def sources_report(forecast: Forecast, product: str | None = None) -> Report | None:
    population = forecast.fit.output(InstalledBase)
    if population is None:
        return None
    chosen = [index for index, name in enumerate(forecast.market.names) if product in (None, name)]
    sources = {"Upgrades": population.upgrades, "Switchers": population.switchers, "Expansion": population.expansion}
    parts = [(name, sales[:, chosen].sum(axis=1), colour(index)) for index, (name, sales) in enumerate(sources.items())]
    caption = "Upgrades come from older products, switchers from the competitor, expansion from market growth."
    report = _stacked(forecast, "Sources of sales", parts, "", caption)
    totals = np.array([sales[forecast.cutoff :].sum(axis=0) for sales in sources.values()]).T
    shares = [
        (name, row.sum(), *row / row.sum())
        for name, row in zip(forecast.market.names, totals, strict=True)
        if row.sum() > 0
    ]
    headings = ["Product", Heading("Forecast sales", AMOUNT), *(Heading(name, PERCENT) for name in sources)]
    return Report(report.title, (listing("Sources by product", headings, shares), *report.listings), report.charts)


def _stacked(forecast: Forecast, title: str, parts: list[tuple[str, Array, str]], y_label: str, caption: str) -> Report:
    times, timeline = np.arange(forecast.periods), forecast.market.timeline
    series = [Series(name, times, padded(values, len(times)), shade, STACK) for name, values, shade in parts]
    headings = (Heading(timeline.heading), *(Heading(name, AMOUNT) for name, _, _ in parts))
    values = np.reshape([values for _, values, _ in parts], (len(parts), len(times))).T.tolist()
    table = Listing(title, headings, tuple((timeline.label(time), *row) for time, row in enumerate(values)))
    return Report(title, (table,), (chart_over_time(forecast, title, series, y_label, caption),))
