"""Bass, Norton-Bass and Jun-Park, and the estimators, against known optima."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import curve_fit

from engine import FitError, InputError, Limit, Market, Settings, forecast
from engine.core.periods import Timeline
from engine.core.products import Product
from engine.reports.forecast import verdict
from tests.markets import bass, codes, estimates, generations, one_product, reference_market, squared_error

BASS = Settings(model="bass")
SERIES = {
    "room-air-conditioners": (18712.7, 0.009442, 0.37476, 341468),
    "color-televisions": (39658.6, 0.018466, 0.61586, 955792),
    "clothes-dryers": (16497.0, 0.013596, 0.32670, 212777),
    "mammography": (111.39, 0.000410, 0.86065, 54.988),
}


@pytest.mark.parametrize(("model", "rmse"), [("bass", 21440), ("norton-bass", 20530), ("jun-park", 20060)])
def test_linked_rivals_reach_their_optimum_on_intel(intel, model, rmse):
    result = forecast(intel, Settings(model=model, fit_until="120"))
    assert result.fit_accuracy.rmse == pytest.approx(rmse, abs=5)
    assert forecast(intel, Settings(model=model, fit_until="120", form="classic")).fit_accuracy.rmse < rmse


def test_classic_norton_bass_on_ibm():
    result = forecast(reference_market("ibm/installed-base"), Settings(model="norton-bass", form="classic"))
    assert (estimates(result)["p"], estimates(result)["q"]) == pytest.approx((0.08032, 0.43218), rel=1e-4)
    assert squared_error(result) == pytest.approx(140_489_081, rel=1e-6)


@pytest.mark.parametrize("name", SERIES)
def test_single_series_by_least_squares(name):
    m, p, q, error = SERIES[name]
    result = forecast(reference_market(f"single/{name}"), BASS)
    assert estimates(result) == pytest.approx({"p": p, "q": q, "m": m}, rel=1e-3)
    assert squared_error(result) == pytest.approx(error, rel=1e-5)
    assert "size_undetermined" not in codes(result)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SERIES)
def test_single_series_by_the_genetic_estimator_alone(name, seed):
    result = forecast(reference_market(f"single/{name}"), replace(BASS, estimator="genetic", seed=seed))
    assert squared_error(result) == pytest.approx(SERIES[name][3], rel=1e-3)


@pytest.mark.parametrize("estimator", ["least-squares", "genetic", "grid", "ols"])
@pytest.mark.parametrize(("name", "periods"), [("clothes-dryers", 7), ("mammography", 9), (None, 6)])
def test_data_that_stop_before_the_peak(estimator, name, periods):
    market = reference_market(f"single/{name}").until(periods) if name else one_product(1.6 ** np.arange(periods))
    result = forecast(market, replace(BASS, estimator=estimator))
    assert np.nansum(market.sales) / 2 < estimates(result)["m"] <= 10.001 * np.nansum(market.sales)
    assert "size_undetermined" in codes(result)


@pytest.mark.parametrize(("estimator", "within"), [("least-squares", 1e-6), ("genetic", 1e-3), ("grid", 0.25)])
def test_known_bass_parameters_are_recovered(estimator, within):
    result = forecast(one_product(bass(0.02, 0.4, 5000, 18)), replace(BASS, estimator=estimator))
    assert estimates(result) == pytest.approx({"p": 0.02, "q": 0.4, "m": 5000}, rel=within)


def test_ols_recovers_the_discrete_bass_model():
    sales = []
    for _ in range(15):
        sales.append((0.03 + 0.4 * sum(sales) / 1000) * (1000 - sum(sales)))
    found = estimates(forecast(one_product(sales), replace(BASS, estimator="ols")))
    assert found == pytest.approx({"p": 0.03, "q": 0.4, "m": 1000})


def test_standard_errors_agree_with_scipy():
    sales = bass(0.02, 0.4, 5000, 18) + np.random.default_rng(0).normal(0, 12, 18)
    _, covariance = curve_fit(lambda _, p, q, m: bass(p, q, m, 18), None, sales, (0.02, 0.4, 5000))
    ours = [c.std_error for c in forecast(one_product(sales, end=30), BASS).fit.coefficients]
    assert ours == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_fixed_parameters_draw_the_curve_with_no_data():
    limits = (Limit("p", 0.03), Limit("q", 0.38), Limit("m", 1000))
    result = forecast(one_product([]), replace(BASS, limits=limits, horizon=12))
    assert result.predicted[:, 0] == pytest.approx(bass(0.03, 0.38, 1000, 12))
    assert result.fit_accuracy is None
    with pytest.raises(FitError, match="no sales to fit"):
        forecast(one_product([]), replace(BASS, limits=limits[:2]))


def test_norton_bass_and_jun_park_follow_their_equations():
    market = Market(Timeline(), (Product("A", 0), Product("B", 2)), np.empty((0, 2)))

    def drawn(model, **values):
        limits = tuple(Limit(*pair) for pair in values.items())
        return forecast(market, Settings(model=model, form="classic", limits=limits, horizon=4)).predicted

    f = np.cumsum(bass(0.1, 0.5, 1, 4))
    assert drawn("norton-bass", p=0.1, q=0.5, m_A=100, m_B=50)[3] == pytest.approx(
        [100 * f[3] * (1 - f[1]), f[1] * (50 + 100 * f[3])]
    )
    sales = drawn("jun-park", c=2, gamma_A=0.1, gamma_B=0.3, m_A=100, m_B=180)
    appeal = np.exp([0.3, 0.3])
    assert sales[0, 0] == pytest.approx(100 * np.exp(0.1) / (np.exp(2) + np.exp(0.1)))
    assert sales[2] == pytest.approx((180 - sales[:2].sum()) * appeal / (np.exp(2) + appeal.sum()))


@pytest.mark.parametrize("estimator", ["least-squares", "genetic", "grid"])
def test_bounds_bind_every_estimator(estimator):
    limits = (Limit("m", lower=6000, upper=7000), Limit("p", 0.01))
    found = estimates(
        forecast(one_product(bass(0.02, 0.4, 5000, 18)), replace(BASS, estimator=estimator, limits=limits))
    )
    assert (found["p"], found["m"]) == pytest.approx((0.01, 6000), rel=0.01)


def test_genetic_fit_of_the_population_model(intel):
    settings = Settings(model="population", estimator="genetic", fit_until="120", repeats=2)
    result = forecast(intel, settings)
    assert result.fit_accuracy.rmse < 17404 * 1.01
    assert [len(c.repeats) for c in result.fit.coefficients] == [2] * 8
    assert forecast(intel, replace(settings, finish=True)).fit_accuracy.rmse == pytest.approx(17404.3, abs=0.1)


def test_an_estimator_that_does_not_apply_is_refused():
    with pytest.raises(InputError, match="does not use the estimator descent"):
        forecast(generations(), replace(BASS, estimator="descent"))
    with pytest.raises(FitError, match="single product"):
        forecast(generations(), replace(BASS, estimator="ols"))


def test_a_fit_to_as_many_figures_as_parameters_does_not_boast():
    assert "too few figures" in verdict(forecast(one_product([10, 30, 50]), BASS))[0]
    assert "It explains" in verdict(forecast(one_product(bass(0.02, 0.4, 5000, 18)), BASS))[0]
