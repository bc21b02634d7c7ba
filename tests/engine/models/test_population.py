"""The population model against the 2013 paper, an independent prototype's values, and plain equations."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Limit, Market, Settings, forecast
from engine.analysis.studies.simulated_market import SETTINGS, TRUE_BETA, simulated_market
from engine.core.periods import Timeline
from engine.core.products import Competitor, Product
from engine.core.results import Coefficient
from engine.estimation.base import Search
from engine.estimation.covariance import covariances
from engine.estimation.curve import jacobian
from engine.models.population.curve import PopulationCurve
from engine.models.population.growth import growth_rates
from engine.models.population.outputs import InstalledBase
from engine.models.strength import competitor_strengths
from tests import reference
from tests.markets import PUBLISHED_BETA, codes, estimates, fixed, generations, reference_market

PAPER = Settings(model="population", fit_until="120")


def test_published_beta_gives_the_check_values(intel):
    result = forecast(intel, replace(PAPER, limits=fixed(PUBLISHED_BETA)))
    assert result.predicted[[12, 26, 65, 119], [1, 2, 4, 8]] == pytest.approx([31626, 49482, 41949, 30924], abs=1)
    assert result.fit.output(InstalledBase).competitor[119] == pytest.approx(541935, abs=1)
    score = result.fit_accuracy
    assert (score.observations, round(score.rmse), round(score.mae, -1)) == (377, 17645, 12180)
    assert (score.mape, score.mdape, score.r2) == pytest.approx((0.68, 0.42, 0.40), abs=0.005)
    assert score.peak_time_mae == pytest.approx(5.4, abs=0.1)
    assert score.peak_mape == pytest.approx(0.62, abs=0.02)
    assert "blind_spot" in codes(result)


def test_robust_errors_match_the_published_table_and_classical_ones_are_a_quarter_larger(intel):
    known, beta = intel.until(120), np.array(PUBLISHED_BETA)
    curve = PopulationCurve(known, PAPER)
    residuals = curve.actual - curve.fitted(beta[:, None])[:, 0]
    found = covariances(curve.design(beta), residuals, np.nonzero(known.observed)[0])
    white, newey_west, classical = (1e4 * np.sqrt(np.diag(c)) for c in (found.white, found.newey_west, found.classical))
    assert white == pytest.approx([25, 32, 18, 35, 15, 59, 10, 55], abs=1.5)
    assert newey_west == pytest.approx([48, 73, 38, 66, 25, 92, 16, 77], rel=0.1)
    assert classical / 1.25 == pytest.approx([11, 19, 12, 38, 8, 28, 8, 41], abs=1)


def test_the_published_estimates_get_the_published_marks():
    white = np.array([25, 32, 18, 35, 15, 59, 10, 55]) / 1e4
    marks = [
        Coefficient("", "", beta, error, error).significance for beta, error in zip(PUBLISHED_BETA, white, strict=True)
    ]
    assert marks == ["*", "", "", "", "**", "*", "", ""]


def test_each_beta_has_its_path(intel):
    fit = forecast(intel, replace(PAPER, estimator="descent")).fit
    search = fit.output(Search)
    assert search.path.shape == (len(search.history), 8)
    assert search.path[-1] == pytest.approx([coefficient.estimate for coefficient in fit.coefficients])


@pytest.mark.parametrize(
    ("changes", "rmse"),
    [
        ({}, 17404),
        ({"strength": "performance-per-price"}, 19101),
        ({"estimator": "descent"}, 17420),
        ({"estimator": "descent", "step_rule": "armijo"}, 17420),
        ({"estimator": "descent", "strength": "performance-per-price"}, 21387),
        ({"estimator": "descent", "constrained": False}, 16386),
        ({"growth": "logistic"}, 17404),
        ({"strength": "weighted", "price_weight": 0}, 17404),
    ],
)
def test_intel_fit_errors(intel, changes, rmse):
    assert forecast(intel, replace(PAPER, **changes)).fit_accuracy.rmse == pytest.approx(rmse, rel=4e-4)


def test_the_optimum_and_its_report(intel):
    result = forecast(intel, PAPER)
    optimum = [0.00280, 0, 0.00091, 0.00031, 0.00117, 0.0160, 0.00116, 0.00522]
    assert list(estimates(result).values()) == pytest.approx(optimum, abs=1e-5)
    assert [c.name for c in result.fit.coefficients if c.status == "at bound"] == ["beta2"]
    assert np.all(np.diff(result.fit.output(Search).history) <= 0)
    assert result.periods == 216
    assert (result.predicted[-1, -2:] > 0).all()


def test_descent_forecasts_the_held_out_weeks(intel):
    assert forecast(intel, replace(PAPER, estimator="descent")).holdout_accuracy.rmse == pytest.approx(11300, rel=0.01)


def test_the_weight_on_price_is_searched_and_is_near_zero_as_published(intel):
    result = forecast(intel, replace(PAPER, strength="weighted"))
    assert estimates(result)["price_weight"] <= 0.1
    assert result.fit_accuracy.rmse <= 17405


def test_more_freedom_never_fits_worse(intel):
    for changes in ({"constrained": False}, {"strength": "two-factor"}, {"populations": "estimated"}):
        assert forecast(intel, replace(PAPER, **changes)).fit_accuracy.rmse < 17100
    assert forecast(intel, replace(PAPER, constrained=False)).fit_accuracy.rmse <= 15993


@pytest.mark.parametrize("estimator", ["least-squares", "descent"])
def test_true_beta_is_recovered_without_noise(estimator):
    result = forecast(simulated_market(0, 0), replace(SETTINGS, estimator=estimator, fit_until="150"))
    assert list(estimates(result).values()) == pytest.approx(TRUE_BETA, rel=1e-4)


def test_starting_populations_are_recovered():
    market = replace(simulated_market(0, 0), competitor_base=None)
    assert estimates(forecast(market, SETTINGS))["competitor_base"] == pytest.approx(1.56, rel=1e-4)


@st.composite
def roadmaps(draw):
    count = draw(st.integers(1, 5))
    launches = [0, *sorted(draw(st.lists(st.integers(0, 20), min_size=count - 1, max_size=count - 1)))]
    score = st.floats(8, 20)
    products = [
        Product(f"P{i}", at, at + draw(st.integers(0, 25)), draw(score), draw(score), installed_base=float(at == 0) / 2)
        for i, at in enumerate(launches)
    ]
    rivals = tuple(Competitor(start, draw(score), draw(score)) for start in (0, 12))
    return Market(Timeline(), tuple(products), np.empty((0, count)), rivals, competitor_base=2.0, older_base=1.0)


@given(roadmaps(), st.lists(st.floats(0, 0.002), min_size=12, max_size=12), st.floats(-0.02, 0.05))
def test_kernel_agrees_with_the_plain_equations(market, beta, alpha):
    beta[0], beta[4] = 0.012, 0.012  # Large enough that no flow turns negative.
    beta[2] = beta[6] = 0.006
    settings = Settings(model="population", strength="two-factor", growth="constant", growth_rate=alpha)
    curve = PopulationCurve(market, settings)
    simulation = curve.simulation(market, market.on_sale(30))
    strength, cheapness, launch, end = simulation.products.T.tolist()
    rival, rival_cheapness = simulation.conditions[:, :2].T.tolist()
    rates, start = curve.state(np.array(beta)[:, None], market)
    sales, populations = reference.simulate(
        beta, start[:, 0].tolist(), strength, launch, end, rival, [alpha] * 30, cheapness, rival_cheapness
    )
    assert curve.predict(np.array(beta), market, 30) == pytest.approx(np.array(sales)[:, 1:], abs=1e-12)
    assert simulation.bases(rates, start) == pytest.approx(np.array(populations), abs=1e-12)


@given(roadmaps(), st.lists(st.floats(-0.3, 3), min_size=8, max_size=8), st.sampled_from([1, 4]))
def test_population_is_conserved_and_never_negative(market, beta, substeps):
    settings = Settings(model="population", growth="none", limits=fixed(beta), substeps=substeps, horizon=30)
    result = forecast(market, settings)
    pools = result.fit.output(InstalledBase)
    everyone = np.column_stack([pools.older, pools.products, pools.competitor])
    assert everyone.min() >= 0
    assert result.predicted.min() >= 0
    assert everyone.sum(axis=1) == pytest.approx(everyone[0].sum(), rel=1e-9)


@pytest.mark.parametrize("factor", [1e-6, 7.3, 1000])
def test_results_do_not_depend_on_the_unit(intel, factor):
    scaled = replace(intel, sales=intel.sales * factor, competitor_base=intel.competitor_base * factor)
    one, other = forecast(intel, PAPER), forecast(scaled, PAPER)
    assert other.predicted / factor == pytest.approx(one.predicted, rel=1e-4)
    assert other.upper / factor == pytest.approx(one.upper, rel=1e-3)
    if factor != 7.3:
        assert estimates(other) == pytest.approx(estimates(one), rel=1e-3)


def test_the_jacobian_is_the_derivative(intel):
    curve, beta = PopulationCurve(intel, PAPER), np.array(PUBLISHED_BETA) + 1e-4
    differences = (
        curve.fitted(beta[:, None] + 1e-7 * np.eye(8)) - curve.fitted(beta[:, None] - 1e-7 * np.eye(8))
    ) / 2e-7
    assert jacobian(curve, beta, np.arange(8)) == pytest.approx(differences, rel=1e-5, abs=1)


def test_sources_add_up_to_sales(intel):
    result = forecast(intel, replace(PAPER, growth="none"))
    sources = result.fit.output(InstalledBase)
    assert sources.upgrades + sources.switchers == pytest.approx(result.predicted)
    assert not sources.expansion.any()


def test_the_market_curve_is_extended(intel):
    short = replace(intel, total_market=intel.total_market[:90])
    logistic = 1 / (1 + np.exp(1.474 - 0.04818 * np.arange(1, 217)))
    expected = logistic[1:] / logistic[:-1] - 1
    assert growth_rates(short, replace(PAPER, growth="logistic"), 216)[1:] == pytest.approx(expected, abs=1e-5)
    assert "market_level" in codes(forecast(short, replace(PAPER, horizon=5)))


def test_best_and_mean_competitor(intel):
    market = replace(intel, competitors=(Competitor(0, 10, until=5), Competitor(3, 20), Competitor(8, 14)))
    assert competitor_strengths(market, "performance", "best", 9).strength[[0, 4, 6, 8]].tolist() == [10, 20, 20, 14]
    assert competitor_strengths(market, "performance", "mean", 9).strength[4] == 15


def test_an_adjustment_is_extra_performance(intel):
    def with_seventh(**changes):
        products = (*intel.products[:6], replace(intel.products[6], **changes), *intel.products[7:])
        return forecast(replace(intel, products=products), PAPER)

    assert with_seventh(adjustment=0.3).predicted == pytest.approx(with_seventh(performance=33 * 1.3).predicted)
    assert with_seventh(adjustment=0.3).fit_accuracy.rmse < 17404


def test_fixed_and_bounded_rates_are_kept(intel):
    found = estimates(forecast(intel, replace(PAPER, limits=(Limit("beta1", 0.004), Limit("beta6", upper=0.01)))))
    assert (found["beta1"], found["beta6"]) == (0.004, 0.01)
    with pytest.raises(InputError, match="no parameter beta13"):
        forecast(intel, replace(PAPER, limits=(Limit("beta13", 0),)))


def test_rates_that_the_data_cannot_tell_apart_are_flagged():
    market = replace(generations(), competitors=(Competitor(0, 1e-3),), competitor_base=0.0)
    result = forecast(market, Settings(model="population"))
    assert "rank_deficient" in codes(result)
    assert result.fit.coefficients[4].std_error is None


def test_a_bare_table_states_its_assumptions():
    market = generations()
    bare = replace(market, products=tuple(Product(product.name, product.launch) for product in market.products))
    result = forecast(bare, Settings(model="population"))
    assert {"equal_steps", "no_switching", "estimated_bases", "inflow"} <= codes(result)
    assert result.fit_accuracy.r2 > 0.85
    with pytest.raises(InputError, match="needs prices"):
        forecast(bare, Settings(model="population", strength="performance-per-price"))


@pytest.mark.parametrize(("name", "r2"), [("intel-orders", 0.75), ("dram", 0.80)])
def test_real_markets_fit_from_sales_alone(name, r2):
    result = forecast(reference_market(f"{name}/sales"), Settings(model="population"))
    assert result.fit_accuracy.r2 >= r2
    assert ("substeps" in codes(result)) == (name == "dram")
