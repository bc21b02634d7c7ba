"""The generalised Bass, non-uniform influence and gamma/shifted Gompertz models, each against its own formula."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from engine import Change, Limit, Scenario, Settings, forecast, run_scenario
from tests.markets import bass, codes, estimates, one_product

T = np.arange(25.0)
PRICES = 100 * np.exp(-0.03 * T[1:] - 0.15 * (T[1:] > 8) - 0.2 * (T[1:] > 14))
ADVERTISING = 50 * np.exp(0.3 * np.sin(T[1:]))
GENERALISED = {"p": 0.01, "q": 0.25, "price": -2, "advertising": 0.8, "m": 5000}


def generalised(p, q, price, advertising, m, prices=PRICES):
    clock = np.append(
        0, T[1:] + price * np.log(prices / prices[0]) + advertising * np.log(ADVERTISING / ADVERTISING[0])
    )
    return m * np.diff((1 - np.exp(-(p + q) * clock)) / (1 + q / p * np.exp(-(p + q) * clock)))


def non_uniform(p, q, delta, m):
    solved = solve_ivp(lambda _, f: (p + q * f**delta) * (1 - f), (0, 24), [0], t_eval=T, rtol=1e-10, atol=1e-13)
    return m * np.diff(solved.y[0])


def shifted_gompertz(b, beta, alpha, m):
    return m * np.diff((1 - np.exp(-b * T)) / (1 + beta * np.exp(-b * T)) ** alpha)


def marketed(sales):
    return replace(one_product(sales), prices=PRICES[:, None], advertising=ADVERTISING[:, None])


@pytest.mark.parametrize(("estimator", "within"), [("least-squares", 1e-3), ("genetic", 0.02)])
@pytest.mark.parametrize(
    ("model", "formula", "truth"),
    [
        ("generalised-bass", generalised, GENERALISED),
        ("non-uniform", non_uniform, {"p": 0.02, "q": 0.5, "delta": 1.5, "m": 5000}),
        ("non-uniform", non_uniform, {"p": 0.01, "q": 0.2, "delta": 0.6, "m": 5000}),
        ("shifted-gompertz", shifted_gompertz, {"b": 0.35, "beta": 40, "alpha": 0.6, "m": 5000}),
    ],
)
def test_each_recovers_its_own_parameters(model, formula, truth, estimator, within):
    result = forecast(marketed(formula(**truth)), Settings(model=model, estimator=estimator))
    assert estimates(result) == pytest.approx(truth, rel=within)


@pytest.mark.parametrize(
    ("model", "limits"),
    [("generalised-bass", ()), ("non-uniform", (Limit("delta", 1),)), ("shifted-gompertz", (Limit("alpha", 1),))],
)
def test_each_holds_bass_as_a_special_case(model, limits):
    sales = bass(0.02, 0.3, 5000, 24)
    result = forecast(one_product(sales[:18]), Settings(model=model, limits=limits, horizon=6))
    assert result.predicted[:, 0] == pytest.approx(sales, rel=1e-3)
    assert ("no_price" in codes(result)) == (model == "generalised-bass")


def test_the_price_plan_is_followed():
    sales = generalised(**GENERALISED)
    result = forecast(marketed(sales[:13]), Settings(model="generalised-bass", horizon=11))
    assert result.predicted[:, 0] == pytest.approx(sales, rel=1e-3)


def test_a_price_scenario_follows_the_formula():
    base = forecast(marketed(generalised(**GENERALISED)[:13]), Settings(model="generalised-bass", horizon=11))
    outcome = run_scenario(base, Scenario("Cut", (Change("price", "A", "16", -30),)))
    cut = generalised(**GENERALISED, prices=PRICES * np.where(T[1:] >= 16, 0.7, 1))
    assert outcome.predicted[:, 0] == pytest.approx(cut[13:], rel=1e-3)


@pytest.mark.parametrize(
    ("limits", "is_unsure"),
    [((), False), ((Limit("price", -1),), False), ((Limit("price", lower=-1, upper=0),), True)],
    ids=["estimated", "fixed", "at a bound"],
)
def test_a_price_scenario_says_when_the_effect_is_a_guess(limits, is_unsure):
    sales = generalised(**GENERALISED)[:18] * np.random.default_rng(0).lognormal(0, 0.005, 18)
    base = forecast(marketed(sales), Settings(model="generalised-bass", limits=limits, horizon=6))
    outcome = run_scenario(base, Scenario("Cut", (Change("price", "A", "20", -30),)))
    assert ("unsure_effect" in codes(outcome)) == is_unsure
