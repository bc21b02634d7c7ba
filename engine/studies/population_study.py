"""Tables 1 to 5 of the 2013 paper, rerun on its simulated market."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.arrays import Array
from engine.evaluation.measures import accuracy
from engine.forecasting import forecast
from engine.parallel import spread
from engine.progress import SILENT, Progress
from engine.reports.base import NUMBER, PERCENT, Heading, Listing, Report, listing
from engine.results import Forecast
from engine.studies.simulated_market import SETTINGS, TRUE_BETA, simulated_market, true_sales

# Percentage errors of sales that have all but ended would swamp the rest.
_SMALLEST_SCORED = 0.001


@dataclass(frozen=True)
class _Case:
    table: int
    label: str
    published: tuple[float, float, float]
    noise: float = 0.1
    base_factors: tuple[float, ...] = (1, 1, 1, 1)
    fit_until: int = 150
    constrained: bool = True
    on_fit: bool = False


_CASES = (
    _Case(2, "Noise 5%", (0.0030, 0.0022, 0.0971), noise=0.05),
    _Case(2, "Noise 10%", (0.0054, 0.0038, 0.1536)),
    _Case(2, "Noise 20%", (0.0102, 0.0069, 0.2801), noise=0.2),
    _Case(3, "Populations as they are", (0.00531, 0.0038, 0.1510)),
    _Case(3, "All 10% over", (0.00533, 0.0039, 0.1735), base_factors=(1.1,) * 4),
    _Case(3, "All 10% under", (0.00535, 0.0038, 0.1448), base_factors=(0.9,) * 4),
    _Case(3, "Two over, two under", (0.00533, 0.0037, 0.1454), base_factors=(1.1, 1.1, 0.9, 0.9)),
    _Case(3, "Two under, two over", (0.00531, 0.0038, 0.1631), base_factors=(0.9, 0.9, 1.1, 1.1)),
    _Case(4, "Fit on 50-100", (0.0056, 0.0041, 0.2385), fit_until=100),
    _Case(4, "Fit on 50-125", (0.0052, 0.0038, 0.1672), fit_until=125),
    _Case(4, "Fit on 50-150", (0.0053, 0.0038, 0.1510)),
    _Case(5, "Constrained, fit", (0.0034, 0.0021, 0.1157), on_fit=True),
    _Case(5, "Constrained, forecast", (0.0053, 0.0038, 0.1510)),
    _Case(5, "Unconstrained, fit", (0.0034, 0.0022, 0.1352), constrained=False, on_fit=True),
    _Case(5, "Unconstrained, forecast", (0.0056, 0.0040, 0.1836), constrained=False),
)
_PUBLISHED_ESTIMATES = {
    0.05: (0.0052, 0.0209, 0.0178, 0.2547, 0.0017, 0.0110, 0.0064, 0.1889),
    0.1: (0.0048, 0.0230, 0.0135, 0.2650, 0.0029, 0.0039, 0.0015, 0.2237),
    0.2: (0.0042, 0.0260, 0.0192, 0.2280, 0.0010, 0.0109, 0.0059, 0.2583),
}


def _fitted(case: _Case, seed: tuple[int, int], progress: Progress) -> Forecast:
    market = simulated_market(case.noise, seed)
    misjudged = [
        replace(product, installed_base=(product.installed_base or 0) * factor)
        for product, factor in zip(market.products, case.base_factors, strict=False)
    ]
    market = replace(market, products=(*misjudged, *market.products[len(misjudged) :]))
    settings = replace(SETTINGS, estimator="descent", fit_until=str(case.fit_until), horizon=50)
    return forecast(market, replace(settings, constrained=case.constrained), progress)


def _mean_errors(runs: int | None, seed: int, case: _Case, progress: Progress) -> Array:
    scored, errors = true_sales() > _SMALLEST_SCORED, []
    for run in range(runs or (500 if case.table == 2 else 100)):
        result = _fitted(case, (seed, run), progress)
        window = (0, result.cutoff) if case.on_fit else (result.cutoff, result.periods)
        score = accuracy(np.where(scored, result.market.sales, np.nan), result.predicted, *window)
        assert score
        errors.append((score.rmse, score.mae, score.mape))
    return np.mean(np.array(errors, dtype=float), axis=0)


def _estimates(seed: int, progress: Progress) -> Listing:
    rows = []
    for noise, published in _PUBLISHED_ESTIMATES.items():
        found = _fitted(_Case(1, "", (0, 0, 0), noise), (seed, 0), progress).fit.coefficients
        rows += [
            (f"{noise:.0%}", c.name, true, c.estimate, c.std_error, c.white, theirs)
            for c, true, theirs in zip(found, TRUE_BETA, published, strict=True)
        ]
    numbers = [Heading(label, NUMBER) for label in ("True", "Estimate", "Std. error", "White", "Published")]
    return listing("Table 1", ["Noise", "Parameter", *numbers], rows, "One random data set each, as in the paper.")


def population_study(runs: int | None = None, seed: int = 0, progress: Progress = SILENT) -> Report:
    """`runs` data sets for each row; by default the paper's 500 for table 2 and 100 for the rest."""
    errors = spread(partial(_mean_errors, runs, seed), _CASES, progress, "Fitting simulated markets")
    headings = ["Case"] + [
        Heading(label, PERCENT if measure == "MAPE" else NUMBER)
        for measure in ("RMSE", "MAE", "MAPE")
        for label in (measure, "Published")
    ]
    listings = [_estimates(seed, progress.quiet())]
    for table in range(2, 6):
        cases = [(case, ours) for case, ours in zip(_CASES, errors, strict=True) if case.table == table]
        rows = [(case.label, *np.column_stack([ours, case.published]).ravel()) for case, ours in cases]
        listings.append(listing(f"Table {table}", headings, rows))
    return Report("Study 2013", tuple(listings), summary="Li, Armbruster and Kempf (2013), on simulated sales.")
