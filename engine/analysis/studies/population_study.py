"""Tables 1 to 5 and figure 2b of the 2013 paper, rerun on its simulated market."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.analysis.studies.simulated_market import SETTINGS, simulated_market, true_forecast, true_sales
from engine.core.arrays import Array
from engine.core.measures import accuracy
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.core.results import Coefficient
from engine.models.population.outputs import InstalledBase
from engine.planning.result import Forecast
from engine.planning.run import forecast

# Percentage errors of sales that have all but ended would swamp the rest.
_SMALLEST_SCORED = 0.001
_DOING = "Fitting simulated markets"


@dataclass(frozen=True)
class StudyCase:
    """One row of one of the paper's tables, with its `published` RMSE, MAE and MAPE."""

    table: int
    label: str
    published: tuple[float, float, float]
    noise: float = 0.1
    base_factors: tuple[float, ...] = (1, 1, 1, 1)
    fit_until: int = 150
    constrained: bool = True
    on_fit: bool = False


_CASES = (
    StudyCase(2, "Noise 5%", (0.0030, 0.0022, 0.0971), noise=0.05),
    StudyCase(2, "Noise 10%", (0.0054, 0.0038, 0.1536)),
    StudyCase(2, "Noise 20%", (0.0102, 0.0069, 0.2801), noise=0.2),
    StudyCase(3, "Populations as they are", (0.00531, 0.0038, 0.1510)),
    StudyCase(3, "All 10% over", (0.00533, 0.0039, 0.1735), base_factors=(1.1,) * 4),
    StudyCase(3, "All 10% under", (0.00535, 0.0038, 0.1448), base_factors=(0.9,) * 4),
    StudyCase(3, "Two over, two under", (0.00533, 0.0037, 0.1454), base_factors=(1.1, 1.1, 0.9, 0.9)),
    StudyCase(3, "Two under, two over", (0.00531, 0.0038, 0.1631), base_factors=(0.9, 0.9, 1.1, 1.1)),
    StudyCase(4, "Fit on 50-100", (0.0056, 0.0041, 0.2385), fit_until=100),
    StudyCase(4, "Fit on 50-125", (0.0052, 0.0038, 0.1672), fit_until=125),
    StudyCase(4, "Fit on 50-150", (0.0053, 0.0038, 0.1510)),
    StudyCase(5, "Constrained, fit", (0.0034, 0.0021, 0.1157), on_fit=True),
    StudyCase(5, "Constrained, forecast", (0.0053, 0.0038, 0.1510)),
    StudyCase(5, "Unconstrained, fit", (0.0034, 0.0022, 0.1352), constrained=False, on_fit=True),
    StudyCase(5, "Unconstrained, forecast", (0.0056, 0.0040, 0.1836), constrained=False),
)
PUBLISHED_ESTIMATES = {
    0.05: (0.0052, 0.0209, 0.0178, 0.2547, 0.0017, 0.0110, 0.0064, 0.1889),
    0.1: (0.0048, 0.0230, 0.0135, 0.2650, 0.0029, 0.0039, 0.0015, 0.2237),
    0.2: (0.0042, 0.0260, 0.0192, 0.2280, 0.0010, 0.0109, 0.0059, 0.2583),
}


def _fitted(case: StudyCase, seed: tuple[int, int], progress: Progress) -> Forecast:
    market = simulated_market(case.noise, seed)
    misjudged = [
        replace(product, installed_base=(product.installed_base or 0) * factor)
        for product, factor in zip(market.products, case.base_factors, strict=False)
    ]
    market = replace(market, products=(*misjudged, *market.products[len(misjudged) :]))
    settings = replace(SETTINGS, estimator="descent", fit_until=str(case.fit_until), horizon=50)
    return forecast(market, replace(settings, constrained=case.constrained), progress)


def _mean_errors(runs: int | None, seed: int, case: StudyCase, progress: Progress) -> Array:
    scored, errors = true_sales() > _SMALLEST_SCORED, []
    for run in range(runs or (500 if case.table == 2 else 100)):
        result = _fitted(case, (seed, run), progress)
        window = (0, result.cutoff) if case.on_fit else (result.cutoff, result.periods)
        score = accuracy(np.where(scored, result.market.sales, np.nan), result.predicted, *window)
        assert score
        errors.append((score.rmse, score.mae, score.mape))
    return np.mean(np.array(errors, dtype=float), axis=0)


def _owners(result: Forecast) -> Array:
    found = result.fit.output(InstalledBase)
    assert found
    return found.products


def _population_error(truth: Array, seed: tuple[int, int], progress: Progress) -> tuple[float, float]:
    """The MAPE of every product's owners, as predicted from sales with 20% noise; and the same weighted by size."""
    predicted, scored = _owners(_fitted(StudyCase(2, "", (0, 0, 0), 0.2), seed, progress)), truth > _SMALLEST_SCORED
    misses = np.abs(predicted - truth)
    return float((misses[scored] / truth[scored]).mean()), float(misses.sum() / truth.sum())


@dataclass(frozen=True, eq=False)
class PopulationStudy:
    """Table 1's `estimates` for each noise, and the mean RMSE, MAE and MAPE of each case of the other tables.

    `population_errors` are those of figure 2b, plain and weighted, with a row for each data set.
    """

    estimates: dict[float, tuple[Coefficient, ...]]
    errors: dict[StudyCase, Array]
    population_errors: Array


def population_study(runs: int | None = None, seed: int = 0, progress: Progress = SILENT) -> PopulationStudy:
    """`runs` data sets for each row; by default the paper's 500 for table 2 and figure 2b, and 100 for the rest."""
    errors = parallel_map(partial(_mean_errors, runs, seed), _CASES, progress.part(0, 0.85), _DOING)
    seeds = [(seed, run) for run in range(runs or 500)]
    recovered = parallel_map(
        partial(_population_error, _owners(true_forecast())), seeds, progress.part(0.85, 1), _DOING
    )
    estimates = {
        noise: _fitted(StudyCase(1, "", (0, 0, 0), noise), (seed, 0), progress.quiet()).fit.coefficients
        for noise in PUBLISHED_ESTIMATES
    }
    return PopulationStudy(estimates, dict(zip(_CASES, errors, strict=True)), np.array(recovered))
