"""The estimators of the Bass model, compared on one product."""

import numpy as np

from engine.analysis.bass_estimators import (
    USUAL_RATES,
    bass_sales,
    bootstrap,
    drift,
    product_series,
    score_estimators,
)
from engine.analysis.starting_values import P_STARTS, StartingValues, starting_values
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.progress import SILENT, Progress
from engine.estimation.registry import ESTIMATORS
from engine.reports.base import (
    AMOUNT,
    INK,
    JOINED,
    NUMBER,
    PERCENT,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.reports.columns import Value

Prior = tuple[float | None, float | None, float | None]
_SYMBOLS = ("p", "q", "m")
START_HEADINGS = (
    Heading("Starts", AMOUNT),
    Heading("Failed", PERCENT, "The starts from which least squares does not converge."),
    Heading("Worse optimum", PERCENT, "The starts from which it converges, but not to the best fit."),
    *(Heading(f"{symbol} genetic", NUMBER, "By the genetic algorithm of 2004.") for symbol in _SYMBOLS),
    *(Heading(f"{symbol} from there", NUMBER, "By least squares, from the genetic estimates.") for symbol in _SYMBOLS),
)
# The market sizes to start from, as multiples of the sales up to the peak.
_SIZE_STARTS = np.geomspace(0.1, 10, 13)


def start_cells(found: StartingValues) -> tuple[Value, ...]:
    finished = (None,) * len(_SYMBOLS) if found.finished is None else found.finished
    return found.starts, found.failed, found.elsewhere, *found.genetic, *finished


def _starts_listing(sales: Array, seed: int, progress: Progress) -> Listing:
    enough = int(np.flatnonzero(sales > 0)[len(_SYMBOLS)])
    early = sales[: max(int(np.nanargmax(sales)), enough) + 1]
    found = starting_values(early, P_STARTS, _SIZE_STARTS * np.nansum(np.abs(early)), seed, progress)
    remark = (
        f"Plain least squares on the first {len(early)} periods. PopGUI's own tries many starts, and keeps the best."
    )
    return listing("Starting values", START_HEADINGS, [start_cells(found)], remark)


def estimators_report(
    market: Market,
    product: str | None = None,
    pair: tuple[str, str] = ("genetic", "least-squares"),
    samples: int = 30,
    prior: Prior = (None, None, None),
    seed: int = 0,
    progress: Progress = SILENT,
) -> Report:
    """One-step-ahead errors of every estimator, a bootstrap test of the `pair`, and the drift of its first."""
    product, sales = product_series(market, product)
    if any(value is not None and value <= 0 for value in prior):
        raise InputError("The prior p, q and m must be above zero.")
    volume = market.products[market.names.index(product)].lifetime_volume or np.nansum(sales)
    guess = np.array([given or usual for given, usual in zip(prior, (*USUAL_RATES, volume), strict=True)])
    scores = score_estimators(sales, guess, seed, progress.part(0, 0.15))
    labels = [ESTIMATORS[score.estimator].label + (" (invalid)" if score.fell_back else "") for score in scores]
    headings = [
        "Estimator",
        *(Heading(symbol, NUMBER) for symbol in _SYMBOLS),
        Heading("Squared error", AMOUNT, "Of the fit to all the data."),
        Heading("Before peak", AMOUNT, "Mean absolute error one period ahead, up to the peak."),
        Heading("After peak", AMOUNT, "Mean absolute error one period ahead, after the peak."),
        Heading("Peak time", AMOUNT, "Mean absolute error in the peak's time, as foreseen before it."),
        Heading("Peak size", AMOUNT, "Mean absolute error in the peak's sales, as foreseen before it."),
    ]
    rows = [
        (label, *s.vector, s.squared_error, s.before_peak, s.after_peak, s.peak_time, s.peak_size)
        for label, s in zip(labels, scores, strict=True)
    ]
    remark = (
        "The last four columns are errors. The first three periods are forecast from "
        f"p = {guess[0]:.3g}, q = {guess[1]:.3g} and m = {guess[2]:,.6g}."
    )
    if any(score.fell_back for score in scores):
        remark += " In place of an invalid estimate stands that of least squares."
    listings = [listing("One step ahead", headings, rows, remark)]

    one, other = (ESTIMATORS[name].label for name in pair)
    if samples:
        tests = [
            (
                d.stretch,
                d.mean,
                d.lower,
                d.upper,
                f"{one} is better" if d.upper < 0 else f"{other} is better" if d.lower > 0 else "No clear difference",
            )
            for d in bootstrap(sales, pair, guess, samples, seed, progress.part(0.15, 0.95))
        ]
        columns = [
            "Periods",
            *(Heading(label, AMOUNT) for label in ("Difference", "Lower 95%", "Upper 95%")),
            "Verdict",
        ]
        listings.append(
            listing("Bootstrap test", columns, tests, f"{one} less {other.lower()}, over {samples} resamples.")
        )

    moving = drift(sales, pair[0], seed, progress)
    columns = [
        "Parameter",
        *(Heading(label, NUMBER) for label in ("Slope on share sold", "t", "Slope on periods", "t")),
    ]
    slopes = [(s, b[0], t[0], b[1], t[1]) for s, b, t in zip(_SYMBOLS, moving.slopes, moving.t_values, strict=True)]
    listings.append(
        listing("Drift", columns, slopes, "A t beyond ±2 means that the estimate drifts as periods are added.")
    )

    listings.append(_starts_listing(sales, seed, progress.quiet()))

    ages = np.arange(1, len(sales) + 1)
    curves = [
        Series(ESTIMATORS[s.estimator].label, ages, bass_sales(s.vector, len(ages)), colour(i))
        for i, s in enumerate(scores)
    ]
    paths = [
        Series(s, moving.lengths, moving.estimates[:, i] / moving.estimates[-1, i], colour(i))
        for i, s in enumerate(_SYMBOLS)
    ]
    charts = (
        Chart("Fitted curves", (Series("Actual", ages, sales, INK, JOINED), *curves), "Sales", "Periods since launch"),
        Chart("Drift of the estimates", tuple(paths), "Multiple of the final estimate", "Periods fitted"),
    )
    return Report("Bass estimators", tuple(listings), charts, f"The Bass model on {product}.")
