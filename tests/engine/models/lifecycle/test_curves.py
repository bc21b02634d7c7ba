"""Each life-cycle curve against its formula, and the choice among them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares
from scipy.stats import norm

from engine import Market, forecast
from engine.analysis.ranking import rank_curves
from engine.core.periods import Timeline
from engine.core.products import Product
from engine.core.progress import SILENT
from engine.models.lifecycle.curves import SHAPES, shapes_named
from engine.models.lifecycle.outputs import LifeCycles
from engine.models.lifecycle.projection import Knowledge, project
from tests.engine.models.lifecycle.examples import LIFE, noisy_life
from tests.markets import bass, codes, one_product

T = np.arange(31.0)


def solved(slope, first):
    return solve_ivp(lambda _, u: slope(u), (0, 30), [first], t_eval=T, rtol=1e-9, atol=1e-12).y[0]


def stepped(gain, first):
    shares = [first]
    for _ in T[1:]:
        shares.append(shares[-1] + gain(shares[-1]))
    return np.array(shares)


# Each curve written out from its formula, from age 0 and independently of the engine.
CURVES = {
    "bass": ((0.02, 0.3), np.cumsum([0, *bass(0.02, 0.3, 1, 30)])),
    "simple-logistic": ((0.3, 40), 1 / (1 + 40 * np.exp(-0.3 * T))),
    "extended-logistic": ((0.3, 20), (1 - 0.6 * np.exp(-0.3 * T)) / (1 + 20 * np.exp(-0.3 * T))),
    "weibull": ((2.2, 14), 1 - np.exp(-((T / 14) ** 2.2))),
    "skiadas": ((0.35, 0.02, 2), solved(lambda u: 0.35 * u * (1 - u) / (1 - (1 - 2) * u), 0.02)),
    "gompertz": ((0.18, 6), np.exp(-6 * np.exp(-0.18 * T))),
    "lognormal": ((12, 0.5), norm.cdf((np.log(T + 1e-300) - np.log(12)) / 0.5)),
    "mansfield": ((0.35, 0.02), stepped(lambda u: 0.35 * u * (1 - u), 0.02)),
    "floyd": ((0.45, 0.02), solved(lambda u: 0.45 * u * (1 - u) ** 2, 0.02)),
    "extended-riccati": (
        (0.2, 0.02, 0.05),
        np.append(0, stepped(lambda u: (0.02 + 0.2 * u) * (1 - u) - 0.05 * u * np.log(u), 0.02)[:-1]),
    ),
}


def test_all_ten_curves_are_covered():
    assert CURVES.keys() == SHAPES.keys()


@pytest.mark.parametrize("name", CURVES)
def test_each_curve_recovers_its_own_parameters(name):
    truth, shares = CURVES[name]
    fitted = project(SHAPES[name], 5000 * np.diff(shares) / (1 - shares[0]), 30, Knowledge(), SILENT)
    assert fitted.vector == pytest.approx([*truth, 5000], rel=0.01)


def test_a_curve_that_cannot_be_fitted_is_dropped_and_named():
    result = forecast(one_product([5, 9, 12]), LIFE)
    assert "Skiadas" in next(note.text for note in result.notes if note.code == "curve_dropped")
    assert [curve.label for curve in result.fit.output(LifeCycles).products[0].curves] == [
        "Bass",
        "Weibull",
        "Gompertz",
        "Lognormal",
    ]


def test_the_default_curves_are_distinct_and_alike_ones_are_named():
    default, alike = (replace(LIFE, curves=curves) for curves in (LIFE.curves, ("bass", "simple-logistic", "weibull")))
    results = [forecast(one_product(noisy_life()[:20]), settings) for settings in (default, alike)]
    errors = [
        {round(curve.fit_error, 1) for curve in result.fit.output(LifeCycles).products[0].curves} for result in results
    ]
    assert [len(distinct) for distinct in errors] == [5, 2]
    assert ["curves_alike" in codes(result) for result in results] == [False, True]


@pytest.mark.parametrize("place", range(5))
def test_each_of_the_papers_curves_recovers_its_parameters_from_cumulative_sales(place):
    name = ("bass", "simple-logistic", "extended-logistic", "weibull", "skiadas")[place]
    truth, shares = CURVES[name]
    sales = 5000 * np.diff(shares[1:], prepend=0)
    fitted = project(shapes_named(["paper"])[place], sales, 30, Knowledge(), SILENT)
    if name == "extended-logistic":
        truth = (*truth, 0.6)  # The paper's form also fits the numerator's coefficient.
    assert fitted.vector == pytest.approx([*truth, 5000], rel=0.01)


def test_the_papers_bass_has_the_least_error_in_the_running_total():
    sales = noisy_life()
    ours = project(shapes_named(["paper"])[0], sales, len(sales), Knowledge(), SILENT).vector
    theirs = least_squares(
        lambda vector: np.cumsum(bass(*vector, len(sales)) - sales), [0.01, 0.15, 1e4], x_scale="jac"
    ).x
    assert ours == pytest.approx(theirs, rel=0.01)
    curves = forecast(one_product(sales), replace(LIFE, curves=("paper",))).fit.output(LifeCycles).products[0].curves
    assert len({curve.fit_error for curve in curves}) == 5


def test_the_true_curve_ranks_first_on_fit():
    sales = np.append(1000 * np.diff(CURVES["lognormal"][1]), np.zeros(5))
    ranks = rank_curves(Market(Timeline(), (Product("A", 0),), sales[:, None]))
    assert (len(ranks), ranks[0].curve, min(ranks, key=lambda rank: rank.fit_error).curve) == (
        10,
        "lognormal",
        "lognormal",
    )
