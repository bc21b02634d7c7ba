"""The papers' simulation studies, beside their published figures."""

import numpy as np

from engine.analysis.studies.genetic_study import PUBLISHED_DEVIATIONS, GeneticStudy
from engine.analysis.studies.population_study import PUBLISHED_ESTIMATES, PopulationStudy
from engine.analysis.studies.simulated_market import TRUE_BETA
from engine.estimation.registry import ESTIMATORS
from engine.reports.base import NUMBER, PERCENT, Heading, Listing, Report, listing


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
        listings.append(listing(f"Table {table}", headings, rows))
    return Report("Study 2013", tuple(listings), summary="Li, Armbruster and Kempf (2013), on simulated sales.")


def _estimates_listing(study: PopulationStudy) -> Listing:
    rows = [
        (f"{noise:.0%}", ours.name, true, ours.estimate, ours.std_error, ours.white, published)
        for noise, coefficients in study.estimates.items()
        for ours, true, published in zip(coefficients, TRUE_BETA, PUBLISHED_ESTIMATES[noise], strict=True)
    ]
    numbers = [Heading(label, NUMBER) for label in ("True", "Estimate", "Std. error", "White", "Published")]
    return listing("Table 1", ["Noise", "Parameter", *numbers], rows, "One random data set each, as in the paper.")


def genetic_study_report(study: GeneticStudy) -> Report:
    labels = [ESTIMATORS[name].label for name in PUBLISHED_DEVIATIONS]
    columns = ["True p, q, m", Heading("Variance", NUMBER)]
    columns += [Heading(f"{symbol} {label.split()[0].lower()}", NUMBER) for label in labels for symbol in "pqm"]
    first_runs = [
        (", ".join(f"{value:g}" for value in truth), variance, *runs[0].ravel())
        for (truth, variance), runs in zip(study.cases, study.estimates, strict=True)
    ]
    summary = []
    for estimator, (label, published) in enumerate(zip(labels, PUBLISHED_DEVIATIONS.values(), strict=True)):
        for parameter, symbol in enumerate("pqm"):
            deviations = study.deviations[:, :, estimator, parameter]
            summary.append((label, symbol, np.mean(deviations), np.median(deviations), published[parameter]))
    headings = ["Estimator", "Parameter", *(Heading(label, PERCENT) for label in ("Mean", "Median", "Published mean"))]
    listings = (listing("Table 2", columns, first_runs), listing("Deviation from the true values", headings, summary))
    return Report("Study 2004", listings, summary="Venkatesan, Krishnan and Kumar (2004), on simulated sales.")
