"""The papers' simulation studies, beside their published figures."""

import numpy as np

from engine.analysis.studies.genetic_study import PUBLISHED_DEVIATIONS, PUBLISHED_FAILURES, READINGS, GeneticStudy
from engine.analysis.studies.population_study import PUBLISHED_ESTIMATES, PopulationStudy
from engine.analysis.studies.simulated_market import TRUE_BETA
from engine.core.arrays import Array
from engine.estimation.registry import ESTIMATORS
from engine.reports.base import NUMBER, PERCENT, Chart, Heading, Listing, Report, Series, colour, listing
from engine.reports.bass import START_HEADINGS, start_cells

_FEWEST_FOR_A_CHART = 10
_TOPICS = {
    2: "Forecast errors, by the noise in the sales.",
    3: "Forecast errors, when the starting populations are misjudged.",
    4: "Forecast errors, by the periods fitted.",
    5: "Errors with and without the rates held at or above zero.",
}


def population_study_report(study: PopulationStudy) -> Report:
    headings = ["Case"] + [
        Heading(label, PERCENT if measure == "MAPE" else NUMBER)
        for measure in ("RMSE", "MAE", "MAPE")
        for label in (measure, "Published")
    ]
    listings = [_estimates_listing(study)]
    for table in sorted({case.table for case in study.errors}):
        rows = [
            (case.label, *np.column_stack([ours, case.published]).ravel())
            for case, ours in study.errors.items()
            if case.table == table
        ]
        listings.append(listing(f"Table {table}", headings, rows, _TOPICS[table]))
    recovery, chart = _recovery(study.population_errors)
    charts = (chart,) if len(study.population_errors) >= _FEWEST_FOR_A_CHART else ()
    return Report("Study 2013", (*listings, recovery), charts, "Li, Armbruster and Kempf (2013), on simulated sales.")


def _recovery(errors: Array) -> tuple[Listing, Chart]:
    kinds = Heading("MAPE", PERCENT), Heading("Weighted by size", PERCENT)
    shares = {"Median": 0.5, "Nine in ten are under": 0.9, "Largest": 1.0}
    rows = [(label, *np.quantile(errors, share, axis=0)) for label, share in shares.items()]
    remark = "The error of the predicted owners, with 20% noise. Published: within 10%, and mostly 3% or 4%."
    percents = np.round(100 * errors).astype(int)
    steps = np.arange(percents.max() + 2)
    series = tuple(
        Series(kind.label, steps, np.bincount(percents[:, at], minlength=len(steps)), colour(at))
        for at, kind in enumerate(kinds)
    )
    return (
        listing("Figure 2b", ["Over the data sets", *kinds], rows, remark),
        Chart("Recovery of the populations", series, "Data sets", "Error of the owners (%)"),
    )


def _estimates_listing(study: PopulationStudy) -> Listing:
    rows = [
        (f"{noise:.0%}", ours.name, true, ours.estimate, ours.std_error, ours.white, published)
        for noise, coefficients in study.estimates.items()
        for ours, true, published in zip(coefficients, TRUE_BETA, PUBLISHED_ESTIMATES[noise], strict=True)
    ]
    numbers = [Heading(label, NUMBER) for label in ("True", "Estimate", "Std. error", "White", "Published")]
    return listing("Table 1", ["Noise", "Parameter", *numbers], rows, "One random data set each, as in the paper.")


def _readings(study: GeneticStudy, labels: list[str]) -> Listing:
    rows: list[tuple[str | float, ...]] = [
        ("Published", "", label, *published)
        for label, published in zip(labels, PUBLISHED_DEVIATIONS.values(), strict=True)
    ]
    for reading, deviations in zip(READINGS, study.deviations, strict=True):
        noise = "A standard deviation" if reading.noise_is_deviation else "A variance"
        bound = f"{reading.highest_m:g}" if reading.highest_m else "10 × the sales"
        means = np.nanmean(deviations, axis=(0, 1)).tolist()
        rows += [(noise, bound, label, *of_estimator) for label, of_estimator in zip(labels, means, strict=True)]
    headings = ["The noise is", "Bound on m", "Estimator", *(Heading(symbol, PERCENT) for symbol in "pqm")]
    remark = "Mean deviations from the true values, on the same draws. Least squares has no bound on m."
    return listing("Readings of the paper", headings, rows, remark)


def genetic_study_report(study: GeneticStudy) -> Report:
    labels = [ESTIMATORS[name].label for name in PUBLISHED_DEVIATIONS]
    columns = ["True p, q, m", Heading("Variance", NUMBER)]
    columns += [Heading(f"{symbol} {label.split()[0].lower()}", NUMBER) for label in labels for symbol in "pqm"]
    first_runs = [
        (
            ", ".join(f"{value:g}" for value in truth),
            variance,
            *(estimate if np.isfinite(estimate) else None for estimate in runs[0].ravel()),
        )
        for (truth, variance), runs in zip(study.cases, study.estimates[0], strict=True)
    ]
    summary = []
    for estimator, (label, published) in enumerate(zip(labels, PUBLISHED_DEVIATIONS.values(), strict=True)):
        for parameter, symbol in enumerate("pqm"):
            deviations = study.deviations[0, :, :, estimator, parameter]
            summary.append((label, symbol, np.nanmean(deviations), np.nanmedian(deviations), published[parameter]))
    headings = ["Estimator", "Parameter", *(Heading(label, PERCENT) for label in ("Mean", "Median", "Published mean"))]
    method = (
        f"Least squares has one start, and is blank where it does not converge. Genetic is the median of "
        f"{study.protocol.repeats:,} runs, each until its best has stood for {study.protocol.patience:,} generations, "
        f"or for {study.protocol.most_generations:,} in all."
    )
    failed = np.isnan(study.estimates[0, :, :, 0, 0]).mean()
    left_out = (
        f"Least squares failed on {failed:.0%} of the series (published: {PUBLISHED_FAILURES:.0%}). "
        "Its rows leave those out."
    )
    starts = [(case.name, case.failed, *start_cells(found)) for case, found in study.starts.items()]
    listings = (
        listing("Table 2", columns, first_runs, method),
        listing("Deviation from the true values", headings, summary, left_out),
        listing(
            "Table 4",
            ["Series", Heading("Published failures", PERCENT), *START_HEADINGS],
            starts,
            "The series are simulated from the published estimates, with 10% noise.",
        ),
        _readings(study, labels),
    )
    return Report("Study 2004", listings, summary="Venkatesan, Krishnan and Kumar (2004), on simulated sales.")
