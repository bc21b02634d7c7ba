"""The kernels, estimators and models, each beside a plain or a well-known way to do the same."""

from dataclasses import replace

import numpy as np

from engine import Change, Scenario, Settings, forecast, make_plan, read_market, run_scenario
from engine.core import parallel
from engine.models.diffusion.bass import BassCurve
from engine.models.population.curve import PopulationCurve
from engine.reports.bass import estimators_report
from engine.reports.scenarios import scenario_report
from tests import reference
from tests.benchmarks.timing import seconds, show
from tests.markets import INTEL, PUBLISHED_BETA, bass, one_product, squared_error, tenfold

PAPER = Settings(model="population", fit_until="120")
SERIES = one_product(bass(0.0094, 0.375, 18_700, 13) * np.random.default_rng(0).lognormal(0, 0.12, 13))


def intel_inputs():
    known = read_market(INTEL).until(120)
    curve = PopulationCurve(known, PAPER)
    simulation = curve.simulation(known, known.observed)
    strength, _, launch, end = simulation.products.T
    return curve, strength, launch, end, simulation.conditions[:, 0], simulation.conditions[:, 2]


def kernel():
    curve, *arrays = intel_inputs()
    inputs, start = [array.tolist() for array in arrays], [0.0] * 12 + [7.5]
    vectors = np.array(PUBLISHED_BETA)[:, None] * np.random.default_rng(0).uniform(0.5, 1.5, (8, 1024))
    ours = seconds(lambda: curve.fitted(vectors), 21) / 1024
    for held, data in (
        ("lists", (PUBLISHED_BETA, start, *inputs)),
        ("arrays", (vectors[:, 0], np.array(start), *arrays)),
    ):
        plain = seconds(lambda data=data: reference.simulate(*data), 21)
        show("Kernel, per vector", ours, plain, f"Python loops over {held}")


def fit():
    from scipy.optimize import least_squares

    curve, strength, launch, end, rival, growth = intel_inputs()
    gaps, older = strength / strength[:, None] - 1, np.triu(np.ones((12, 12)), 1)

    def residuals(b):
        x, y, sold, rival_sold, sales = np.zeros(12), 7.5, np.zeros(12), 0.0, []
        for t in range(120):
            on_sale, stronger = (launch <= t) & (t <= end), strength > rival[t]
            upgrades = older * on_sale * x[:, None] * (b[0] + b[1] * gaps + (b[2] + b[3] * gaps) * x)
            ahead, behind = strength / rival[t] - 1, rival[t] / strength - 1
            won = on_sale * stronger * y * (b[4] + b[5] * ahead + (b[6] + b[7] * ahead) * x)
            lost = ~stronger * x * (b[4] + b[5] * behind + (b[6] + b[7] * behind) * y)
            sold, rival_sold = (
                upgrades.sum(axis=0) + won + growth[t] * sold * on_sale,
                lost.sum() + growth[t] * rival_sold,
            )
            x, y = x + sold - upgrades.sum(axis=1) - lost, y + rival_sold - won.sum()
            sales.append(sold[1:])
        return np.array(sales)[curve.market.observed] - curve.actual / 1e6

    def baseline():
        found = least_squares(residuals, np.full(8, 0.001), bounds=(0, np.inf))
        assert abs(1e6 * np.sqrt(np.mean(found.fun**2)) - 17404) < 10

    market = read_market(INTEL)
    ours = seconds(lambda: forecast(market, PAPER), 11)
    show("Population fit of Intel, with errors and bands", ours, seconds(baseline, 3), "scipy on NumPy")


def genetic():
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.termination import Termination
    from pymoo.optimize import minimize

    settings, seeds = Settings(model="bass", estimator="genetic"), iter(range(100))
    goal, curve = 1.001 * squared_error(forecast(SERIES, Settings(model="bass"))), BassCurve(SERIES, settings)

    class Bass(Problem):
        def _evaluate(self, x, out):
            out["F"] = ((curve.fitted(x.T) - curve.actual[:, None]) ** 2).sum(axis=0)

    class AtTheGoal(Termination):
        def _update(self, algorithm):
            return float(algorithm.opt.get("F").min() <= goal or algorithm.n_gen >= 2000)

    def ours():
        assert squared_error(forecast(SERIES, replace(settings, seed=next(seeds)))) <= goal

    lower, upper = np.array([parameter.search_range for parameter in curve.parameters]).T
    problem = Bass(n_var=3, xl=lower, xu=upper)
    theirs = seconds(lambda: minimize(problem, GA(pop_size=200), AtTheGoal(), seed=next(seeds)), 7)
    show("Genetic Bass fit to 0.1% of the optimum", seconds(ours, 11), theirs, "pymoo")
    market, intel = read_market(INTEL), replace(PAPER, estimator="genetic")
    excess = forecast(market, intel).fit_accuracy.rmse / 17404.25 - 1
    show(f"Genetic fit of Intel, {excess:.3%} above the optimum", seconds(lambda: forecast(market, intel)))


def recommended():
    market, large = read_market(INTEL), tenfold()
    result, slip = forecast(market), Scenario("Slip", (Change("launch", "Product 10", "163"),))
    for name, settings in (
        ("Recommended", Settings(horizon=80)),
        ("Population", Settings(model="population", horizon=80)),
    ):
        small = seconds(lambda settings=settings: make_plan(forecast(market, settings)))
        show(f"{name} forecast of Intel, with bands and plan", small)
        tenth = seconds(lambda settings=settings: make_plan(forecast(large, settings)), 3)
        show(f"{name} forecast at ten times the size", tenth, small, "Intel")
    show("Scenario", seconds(lambda: scenario_report(result, run_scenario(result, slip))))


def cores():
    def work():
        estimators_report(SERIES, samples=100)

    parallel.allow_processes()
    together, count, parallel.CORES = seconds(work, 1), parallel.CORES, 1
    show(f"Bootstrap on {count} cores", together, seconds(work, 1), "on one")
    parallel.CORES = count


def protocol():
    parallel.allow_processes()
    settings = Settings(model="bass", estimator="genetic", protocol="paper")
    show("The paper's full protocol on one Bass series", seconds(lambda: forecast(SERIES, settings), 1))
