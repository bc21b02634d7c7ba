"""Coefficients, accuracy, convergence, residuals and the repeats of a genetic search."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.estimation.base import Search
from engine.models.recommended.outputs import Recommendation
from engine.planning.families import family_label
from engine.planning.result import Forecast
from engine.reports.base import (
    AMOUNT,
    BARS,
    DOTS,
    MEASURES,
    NUMBER,
    Chart,
    Heading,
    Listing,
    Series,
    colour,
    listing,
    measures,
)
from engine.reports.parts import parts_of
from engine.reports.sales_charts import chart_over_time, series_where

_ON_THE_STARS = "* differs from zero at 90%, and ** at 95%, by a one-sided test on the White error."


def coefficients_listing(forecast: Forecast) -> Listing:
    """For the recommended forecast, which has no coefficients, its backtest."""
    recommendations = forecast.outputs_by_family(Recommendation)
    if recommendations and not forecast.fit.coefficients:
        error = Heading(
            "Backtest RMSE",
            AMOUNT,
            "The typical miss, in units, when forecasting from earlier periods of your history.",
        )
        first_column = 0 if len(forecast.fits) > 1 else 1  # A sole family needs no naming.
        members = [
            (family_label(family), member.label, member.backtest_error)[first_column:]
            for family, recommendation in recommendations.items()
            for member in recommendation.members
        ]
        remark = "A smaller error is better. Compare makes the same test of every model."
        return listing("Test on your history", ["Family", "Forecast", error][first_column:], members, remark)
    headings = [
        "Parameter",
        Heading("Estimate", NUMBER),
        Heading("Std. error", NUMBER, "Classical: assumes independent errors of one size."),
        Heading("White", NUMBER, "Allows errors of different sizes."),
        Heading("Newey-West", NUMBER, "Also allows errors that run in streaks."),
        "Status",
        Heading("Significance", help=_ON_THE_STARS),
    ]
    rows = [
        (c.label, c.estimate, c.std_error, c.white, c.newey_west, c.status, c.significance)
        for c in forecast.fit.coefficients
    ]
    return listing("Coefficients", headings, rows, _ON_THE_STARS if rows else "This model has no coefficients to show.")


def accuracy_listing(forecast: Forecast) -> Listing:
    scores = {"Fit": forecast.fit_accuracy, "Held out": forecast.holdout_accuracy}
    rows = [(name, *measures(score), score.observations) for name, score in scores.items() if score]
    remarks = (
        [] if forecast.holdout_accuracy else ["Set “Fit until” to score the forecast on sales that it has not seen."]
    )
    if forecast.outputs_by_family(Recommendation):
        remarks.insert(0, "The recommended forecast's fit is only the smoothed history: judge it by its backtest.")
    return listing("Accuracy", ["Periods", *MEASURES.values(), Heading("Figures", AMOUNT)], rows, " ".join(remarks))


def notes_listing(forecast: Forecast) -> Listing:
    rows = [("Warning" if note.warning else "Assumed", note.text) for note in forecast.notes]
    return listing("Warnings and assumptions", ["Kind", "What"], rows, "" if rows else "Nothing had to be assumed.")


def convergence_chart(history: tuple[float, ...]) -> Chart:
    series = Series("Fit error", np.arange(len(history)), np.array(history), colour(0))
    return Chart("Convergence", (series,), "Fit error (RMSE)", "Round")


def _paths(forecast: Forecast) -> dict[str, Array]:
    """Each estimated parameter's value in every round of the search, by its label."""
    search = forecast.fit.output(Search)
    if search is None or search.path is None or len(search.path) < 2:
        return {}
    paths = zip(forecast.fit.coefficients, search.path.T, strict=False)
    return {coefficient.label: values for coefficient, values in paths if coefficient.status != "fixed"}


def path_charts(forecast: Forecast) -> list[Chart]:
    """All together, each as a share of its largest value; then one by one."""
    series = [
        Series(label, np.arange(len(values)), values, colour(index))
        for index, (label, values) in enumerate(_paths(forecast).items())
    ]
    together = tuple(replace(path, y=ratio(path.y, np.abs(path.y).max())) for path in series)
    first = [Chart("Paths of all parameters", together, "Share of its largest value", "Round")] if series else []
    return [*first, *(Chart(path.label, (path,), path.label, "Round") for path in series)]


def paths_listing(forecast: Forecast) -> Listing:
    paths = _paths(forecast)
    rows = [(number, *values) for number, values in enumerate(zip(*paths.values(), strict=True))]
    return listing("Path of the search", [Heading(label, NUMBER) for label in ("Round", *paths)], rows)


def residuals_chart(forecast: Forecast) -> Chart:
    residuals = {part: part.total(forecast.actual - forecast.predicted) for part in parts_of(forecast)}
    series = [
        series_where(part.label, misses, np.isfinite(misses), part.colour, DOTS) for part, misses in residuals.items()
    ]
    caption = "Long runs on one side of zero mean that the model misses something."
    return chart_over_time(forecast, "Residuals", series, "Actual less predicted", caption)


def repeats_listing(forecast: Forecast) -> Listing:
    rows = [
        (c.label, np.median(c.repeats), c.repeats.std(), len(c.repeats))
        for c in forecast.fit.coefficients
        if c.repeats is not None
    ]
    headings = [
        "Parameter",
        Heading("Median", NUMBER),
        Heading("Spread of the search", NUMBER),
        Heading("Runs", AMOUNT),
    ]
    return listing("Genetic repeats", headings, rows, "This spread measures the search, not the sampling error.")


def repeats_charts(forecast: Forecast) -> list[Chart]:
    charts = []
    for coefficient in forecast.fit.coefficients:
        if (values := coefficient.repeats) is not None:
            margin = max(np.ptp(values) / 20, 1e-6 * np.abs(values).max(), 1e-12)
            bins = int(np.clip(np.sqrt(len(values)), 7, 30))
            counts, edges = np.histogram(values, bins, (values.min() - margin, values.max() + margin))
            bars = Series("Runs", (edges[1:] + edges[:-1]) / 2, counts.astype(float), colour(0), BARS)
            charts.append(Chart(coefficient.label, (bars,), "Runs", coefficient.label))
    return charts
