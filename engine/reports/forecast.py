"""The forecast itself: in sentences, rows and charts."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import listed
from engine.estimation.base import Search
from engine.estimation.registry import ESTIMATORS
from engine.models.recommended.outputs import Profiles, Recommendation
from engine.models.registry import MODELS
from engine.planning.backtest import beats_the_rules
from engine.planning.plan.parts import Plan
from engine.planning.published import as_published
from engine.planning.result import Forecast
from engine.planning.versions import Version
from engine.reports.base import (
    ACTUAL,
    AMOUNT,
    BAND,
    DASHED,
    GREY,
    Chart,
    Heading,
    Listing,
    Series,
    colour,
)
from engine.reports.columns import Columns, Labels
from engine.reports.events import event_marks
from engine.reports.explanation import explanation
from engine.reports.parts import Part, parts_of
from engine.reports.patterns import patterns_summary
from engine.reports.terms import amount, axis_label, item, measure, subject

# With more launches than this, only those to come are marked.
_MOST_MARKS = 24
# A curve that reports no coefficients has about this many for each product. A fit needs so many figures beyond them.
_USUAL_PARAMETERS, _FEWEST_SPARE = 3, 3
PUBLISHED_COLOUR = colour(3)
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
    label, search = MODELS[forecast.model].label, forecast.fit.output(Search)
    if search is None:
        return label
    return f"{label}, by {(search.made_by or ESTIMATORS[search.estimator].label).lower().replace('ols', 'OLS')}"


def _on_the_fit(forecast: Forecast) -> str:
    """A curve passes through as many figures as it has parameters, so a close fit to few proves nothing."""
    score, coefficients = forecast.fit_accuracy, forecast.fit.coefficients
    if not (score and score.r2):
        return ""
    parameters = sum(own.status != "fixed" for own in coefficients)
    if not coefficients:
        parameters = _USUAL_PARAMETERS * int(forecast.known.has_sold.sum())
    figures = np.count_nonzero(forecast.known.observed[forecast.first_fitted :])
    if parameters and figures < parameters + _FEWEST_SPARE:
        return " There are too few figures to tell how well it fits."
    return f" It explains {math.floor(100 * max(score.r2, 0) + 1e-9)}% of the variation in past {measure(forecast)}."


def recipe(forecast: Forecast) -> list[str]:
    """The patterns of the products; for a single one, what lies behind its figures."""
    names, told = forecast.market.names, forecast.fits[0].fit and forecast.fits[0].fit.output(Profiles)
    if told and (product := forecast.scope.product or (names[0] if len(names) == 1 else None)):
        return explanation(forecast, product, told)
    # A forecast of an earlier release has its recipe in words.
    recommendation = forecast.fits[0].fit and forecast.fits[0].fit.output(Recommendation)
    return patterns_summary(forecast) or list(
        recommendation.recipe if recommendation and len(forecast.fits) == 1 else ()
    )


def verdict(forecast: Forecast) -> list[str]:
    """How far the forecast can be trusted."""
    held_out, scope = forecast.holdout_accuracy, forecast.scope
    if not forecast.on_sale[forecast.cutoff :].any():
        sentences = [f"{item(scope)}: nothing is on sale in the periods forecast."]
    elif len(forecast.fits) > 1:
        sentences = [_on_the_families(forecast)]
    elif recommendation := forecast.fit.output(Recommendation):
        is_narrower = scope.product is not None or scope.region is not None or scope.revenue
        family = forecast.fits[0].family
        sentences = [f"{family or 'All products'} as a whole, in units."] * is_narrower + [recommendation.verdict]
    else:
        sentences = [f"{method(forecast)}.{_on_the_fit(forecast)}"]
    if scope.product is None and (unpriced := [forecast.market.names[at] for at in np.flatnonzero(forecast.unpriced)]):
        sentences.append(f"Left out for want of a price: {listed(unpriced)}.")
    if held_out:
        inside = f"{forecast.holdout_coverage:.0%} fell inside the band"
        sentences.append(f"On the held-out sales the typical miss is {amount(forecast, held_out.rmse)}, and {inside}.")
    return sentences


def _on_the_families(forecast: Forecast) -> str:
    market = forecast.market
    if failed := [name or listed(market.family("").names) for name in forecast.failures]:
        return f"Left out, since no forecast could be made: {listed(failed)}."
    found = [own.fit.output(Recommendation) for own in forecast.fits if own.fit]
    tested = [own.members for own in found if own and own.members and own.members[0].backtest_error is not None]
    made = f"There are {len(forecast.fits):,} families."
    if len(tested) < len(forecast.fits):
        return f"{made} Choose one to see how far to trust its forecast."
    better = sum(map(beats_the_rules, tested))
    return f"{made} On your own history, the forecast beat every simple rule for {better} of them."


def rows(forecast: Forecast) -> Iterator[Row]:
    shown, products = _has_row(forecast), forecast.market.products
    columns = (forecast.actual, forecast.predicted, forecast.lower, forecast.upper, forecast.baseline)
    for (time, index), actual, predicted, lower, upper, baseline, revenue in zip(
        np.argwhere(shown).tolist(),
        *(values[shown].tolist() for values in (*columns, _revenue(forecast))),
        strict=True,
    ):
        name, family = products[index].name, products[index].family or None
        yield Row(time, name, _known(actual), predicted, lower, upper, family, baseline, _known(revenue))


def _has_row(forecast: Forecast) -> Array:
    """Wherever a product is on sale or has sold."""
    return np.asarray(forecast.on_sale | np.isfinite(forecast.actual))


def _revenue(forecast: Forecast) -> Array:
    prices = 1 if forecast.scope.revenue else np.nan if forecast.prices is None else forecast.prices
    return np.asarray(forecast.predicted * prices)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def further_columns(forecast: Forecast) -> list[str]:
    """The fields of a `Row` that a table has only for a portfolio, or with overrides."""
    has_revenue = forecast.market.prices is not None and not forecast.scope.revenue
    return (
        ["family"] * forecast.market.has_families + ["revenue"] * has_revenue + ["baseline"] * bool(forecast.overridden)
    )


def forecast_listing(forecast: Forecast, versions: Sequence[Version] = ()) -> Listing:
    """The `rows`, with further columns for what was published and for the group, where there are any."""
    market, level, shown = forecast.market, f"{forecast.settings.level:g}%", _has_row(forecast)
    times, products = np.nonzero(shown)
    actual, predicted = ("Actual revenue", "Predicted revenue") if forecast.scope.revenue else ("Actual", "Predicted")
    columns: list[tuple[Heading, Labels | Array]] = [
        (Heading(market.timeline.heading), Labels(list(map(market.timeline.label, range(forecast.periods))), times)),
        (Heading("Product"), Labels(market.names, products)),
        (Heading("Part"), Labels(("Fit", "Forecast"), (times >= forecast.cutoff).astype(int))),
        (Heading(actual, AMOUNT), forecast.actual[shown]),
        (Heading(predicted, AMOUNT), forecast.predicted[shown]),
        (Heading(f"Lower {level}", AMOUNT), forecast.lower[shown]),
        (Heading(f"Upper {level}", AMOUNT), forecast.upper[shown]),
    ]
    further = further_columns(forecast)
    if "family" in further:
        columns.append((Heading("Family"), Labels([product.family or None for product in market.products], products)))
    if "revenue" in further:
        columns.append((Heading("Revenue", AMOUNT, "The predicted units at their price."), _revenue(forecast)[shown]))
    if "baseline" in further:
        columns.append((Heading("Baseline", AMOUNT, "The forecast before overrides."), forecast.baseline[shown]))
    if versions:
        heading = Heading("Published", AMOUNT, "The last figure that was published for this period.")
        columns.append((heading, as_published(forecast, versions)[shown]))
    if market.groups:
        columns.append((Heading("Group"), Labels([product.group or None for product in market.products], products)))
    return Listing("Forecast", tuple(heading for heading, _ in columns), Columns(*(cells for _, cells in columns)))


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


def _chart_of_parts(
    forecast: Forecast, title: str, bands: dict[Part, Band | None], versions: Sequence[Version]
) -> Chart:
    """Once versions have been published, past periods show those in place of a fit."""
    published = as_published(forecast, versions)[: forecast.cutoff]
    has_record = bool(np.isfinite(published).any())
    lines = np.vstack([published, forecast.predicted[forecast.cutoff :]]) if has_record else forecast.predicted
    series = []
    for part, band in bands.items():
        line = part.total(lines)
        shown = forecast.on_sale[:, part.columns].any(axis=1) & np.isfinite(line)
        series += drawn(part, part.total(forecast.actual), line, shown, band)
        baseline, ahead = part.total(forecast.baseline), np.arange(forecast.periods) >= forecast.cutoff
        if not np.allclose(baseline[ahead], line[ahead], equal_nan=True):
            series.append(series_where(part.label, baseline, shown & ahead, part.colour, DASHED))
    key = chart_key(forecast, "as published, then the forecast" if has_record else "fit and forecast")
    key += " Dashes: before overrides." * any(own.style == DASHED for own in series)
    rings, remarks = event_marks(forecast, list(bands))
    return replace(chart_over_time(forecast, title, series + rings, caption=key), remarks=remarks)


def sales_chart(forecast: Forecast, plan: Plan | None = None, versions: Sequence[Version] = ()) -> Chart:
    """By family where there are several, whose bands are in the `plan`; or else by product."""

    def band(part: Part) -> Band | None:
        if len(part.columns) == 1:
            ahead = slice(forecast.cutoff, None), part.columns[0]
            return forecast.lower[ahead], forecast.upper[ahead]
        return plan.families[part.family].total_band if plan and part.family is not None else None

    title = f"{measure(forecast).title()} by {'family' if len(forecast.fits) > 1 else 'product'}"
    return _chart_of_parts(forecast, title, {part: band(part) for part in parts_of(forecast)}, versions)


def total_chart(forecast: Forecast, plan: Plan, versions: Sequence[Version] = ()) -> Chart:
    whole = Part(subject(forecast.scope), forecast.shown, colour(0))
    return _chart_of_parts(forecast, f"Total {measure(forecast)}", {whole: plan.total_band}, versions)


def chart_key(forecast: Forecast, lines: str = "fit and forecast") -> str:
    key = f"Dots: actual. Lines: {lines}. Shading: {forecast.settings.level:g}% band."
    return f"{key} Triangles: launches." if _marks(forecast) else key
