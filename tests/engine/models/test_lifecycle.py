from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares
from scipy.stats import norm

from engine import FitError, Market, Settings, forecast, read_market
from engine.analysis.ranking import rank_curves
from engine.analysis.replay import COMBINED, WITH_INDICATORS, Replay, replay
from engine.core.periods import Timeline
from engine.core.products import Indicator, Product
from engine.core.progress import SILENT
from engine.models.lifecycle.combination import Belief, combine, update
from engine.models.lifecycle.curves import SHAPES, shapes_named
from engine.models.lifecycle.outputs import LifeCycles
from engine.models.lifecycle.phases import has_several_peaks, phase
from engine.models.lifecycle.projection import Knowledge, project
from tests.benchmarks.life_cycles import on_dell
from tests.markets import INDICATORS, bass, codes, dell_lives, generations, monthly, one_product, with_rows

LIFE = Settings(model="lifecycle")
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


def noisy_life(seed=0, periods=40):
    return bass(0.01, 0.15, 1e4, periods) * np.random.default_rng(seed).lognormal(0, 0.3, periods)


def field_forecast(sales, seed=0, name="Field"):
    values = 1.6 * sales * np.random.default_rng(seed).normal(1, 0.1, len(sales))
    return Indicator("A", name, np.arange(len(sales)), values, known_ahead=6)


def test_all_ten_curves_are_covered():
    assert CURVES.keys() == SHAPES.keys()


@pytest.mark.parametrize("name", CURVES)
def test_each_curve_recovers_its_own_parameters(name):
    truth, shares = CURVES[name]
    fitted = project(SHAPES[name], 5000 * np.diff(shares) / (1 - shares[0]), 30, Knowledge(), SILENT)
    assert fitted.vector == pytest.approx([*truth, 5000], rel=0.01)


@given(st.floats(0.01, 100), st.floats(0.01, 100), st.floats(-50, 50), st.floats(-50, 50))
def test_the_update_is_the_papers_formula(prior_variance, sample_variance, prior_mean, sample_mean):
    prior, sample = (
        Belief(np.array([m]), np.array([v])) for m, v in ((prior_mean, prior_variance), (sample_mean, sample_variance))
    )
    variances = [prior_variance]
    for n in (1, 2, 5):
        posterior, bottom = update(prior, [sample] * n), n * prior_variance + sample_variance
        assert posterior.mean[0] == pytest.approx(
            (sample_variance * prior_mean + n * prior_variance * sample_mean) / bottom, abs=1e-9
        )
        assert posterior.variance[0] == pytest.approx(prior_variance * sample_variance / bottom)
        variances.append(posterior.variance[0])
    assert np.all(np.diff(variances) < 0)


def test_curves_are_combined_by_inverse_variance():
    combined, weights = combine([Belief(np.array([10.0]), np.array([1.0])), Belief(np.array([20.0]), np.array([4.0]))])
    assert (weights[0, 0], combined.mean[0], combined.variance[0]) == pytest.approx((0.8, 12, 0.8))


@pytest.mark.parametrize("variance", ["paper", "calibrated"])
def test_variance_falls_with_each_indicator(variance):
    sales, deviations = noisy_life(), []
    for count in range(4):
        market = one_product(sales, [field_forecast(sales, seed, f"Signal {seed}") for seed in range(count)])
        spread = forecast(market, replace(LIFE, fit_until="18", horizon=12, variance=variance)).fit.uncertainty
        deviations.append(np.hypot(spread.lasting, spread.noise)[18:, 0])
    assert np.all(np.diff(deviations, axis=0) <= 1e-9)
    assert np.all(np.diff(deviations, axis=0)[:, :6] < 0)


def test_a_biased_indicator_is_corrected():
    sales = noisy_life()
    exact = Indicator("A", "Field", np.arange(40), 1.6 * sales, known_ahead=6)
    result = forecast(one_product(sales, [exact]), replace(LIFE, fit_until="18", horizon=6))
    reading = result.fit.output(LifeCycles).products[0].indicators[0]
    assert (reading.bias, reading.slope, reading.correlation, reading.lead) == pytest.approx((0.6, 1 / 1.6, 1, 0))
    assert result.predicted[18:, 0] == pytest.approx(sales[18:24], rel=0.01)


@pytest.mark.parametrize("lead", [2, 5])
def test_each_indicators_lead_is_found(lead):
    sales = noisy_life()
    early = Indicator("A", "Companion", np.arange(40) - lead, 0.5 * sales)
    result = forecast(one_product(sales, [early]), replace(LIFE, fit_until="20", horizon=lead))
    assert result.fit.output(LifeCycles).products[0].indicators[0].lead == lead
    assert result.predicted[20:, 0] == pytest.approx(sales[20 : 20 + lead], rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_useless_indicator_does_no_harm(seed):
    sales, rng, settings = noisy_life(seed), np.random.default_rng(100 + seed), replace(LIFE, fit_until="20")
    useless = [
        Indicator("A", str(i), np.arange(40), v, known_ahead=6)
        for i, v in enumerate((rng.normal(50, 9, 40), np.ones(40)))
    ]
    assert np.array_equal(
        forecast(one_product(sales, useless), settings).predicted, forecast(one_product(sales), settings).predicted
    )


def test_an_indicator_can_be_limited_to_phases():
    sales = noisy_life()
    market = one_product(sales, [replace(field_forecast(sales), phases=("end of life",))], end=39)
    life = forecast(market, replace(LIFE, fit_until="12")).fit.output(LifeCycles).products[0]
    assert life.indicators[0].status.startswith("Not used in")


def test_phases():
    assert phase(0, 100, 0, 1000) == "pre-launch"
    assert [phase(age, 100, 0, 1000) for age in (39, 40, 89, 90)] == [
        "ramp-up",
        "ramp-down",
        "ramp-down",
        "end of life",
    ]
    assert [phase(5, None, sold, 1000) for sold in (399, 400, 900)] == ["ramp-up", "ramp-down", "end of life"]


def test_the_planners_volume_and_end_are_used():
    sales = noisy_life()[:15]
    result = forecast(one_product(sales, lifetime_volume=9000, end=29), replace(LIFE, horizon=30))
    assert sales.sum() + result.predicted[15:].sum() == pytest.approx(9000)
    assert not result.predicted[30:].any()
    assert "volume_passed" in codes(forecast(one_product(sales, lifetime_volume=100), LIFE))


def test_analogy_follows_the_chosen_product_and_volume():
    market = generations(noise=0)
    planned = replace(market.products[-1], similar_to=("G1",), lifetime_volume=3e5)
    result = forecast(replace(market, products=(*market.products[:-1], planned)), replace(LIFE, horizon=45))
    assert result.predicted[60:, -1] == pytest.approx(3 * market.sales[:45, 0], abs=500)
    assert [curve.label for curve in result.fit.output(LifeCycles).products[-1].curves] == ["G1"]
    assert result.fit.output(LifeCycles).products[-1].phase == "pre-launch"


def test_an_indicator_sizes_an_unlaunched_product():
    market, settings = generations(noise=0.02), replace(LIFE, horizon=45)
    earlier = Indicator("G2", "Design wins", np.arange(15, 60), 2 * market.sales[15:60, 1])
    ahead = Indicator("G5", "Design wins", np.arange(60, 75), 2 * bass(0.01, 0.2, 4e5, 15), known_ahead=20)
    assert forecast(replace(market, indicators=(earlier, ahead)), settings).predicted[:, -1].sum() == pytest.approx(
        4e5, rel=0.25
    )
    assert forecast(market, settings).predicted[:, -1].sum() < 2e5


def test_with_nothing_to_follow_it_needs_a_plan():
    with pytest.raises(FitError, match="Give it an End and a Lifetime volume"):
        forecast(one_product([5, 9]), LIFE)
    assert forecast(one_product([], lifetime_volume=900, end=9), LIFE).predicted.sum() == pytest.approx(900)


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


def test_several_peaks_get_a_warning():
    twice = np.tile(bass(0.02, 0.5, 1000, 16), 2)[:26]
    assert "several_peaks" in codes(forecast(one_product(twice), LIFE))
    assert not has_several_peaks(noisy_life())


def test_the_true_curve_ranks_first_on_fit():
    sales = np.append(1000 * np.diff(CURVES["lognormal"][1]), np.zeros(5))
    ranks = rank_curves(Market(Timeline(), (Product("A", 0),), sales[:, None]))
    assert (len(ranks), ranks[0].curve, min(ranks, key=lambda rank: rank.fit_error).curve) == (
        10,
        "lognormal",
        "lognormal",
    )


def test_replay_uses_only_what_was_known():
    market = read_market(INDICATORS)
    result = replay(market, LIFE, "Simulated Cedar", leads=3)
    origin = result.origins[4]
    then = forecast(market, replace(LIFE, fit_until=market.timeline.label(origin - 1), horizon=3))
    assert result.errors[WITH_INDICATORS][4] == pytest.approx((then.predicted - then.actual)[origin:, 2], rel=1e-3)
    assert result.by_lead(WITH_INDICATORS).mean() < result.by_lead(COMBINED).mean()


def test_the_cost_of_errors():
    # Stock runs 5, 2, -4: seven unit-periods held and four short.
    assert Replay(np.array([0]), {"m": np.array([[5.0, -3, -6]])}).cost("m", holding=1, shortage=10) == (7, 40)


def test_on_real_pc_life_cycles():
    found = on_dell(dell_lives(), 0.4)
    assert found["combined"] < min(found["average curve"], found["best-fitting curve"])
    assert 0.7 <= found["coverage"] <= 0.9
    assert found["12 weeks with indicator"] <= 2 / 3 * found["12 weeks without"]


def test_no_curve_makes_a_launch_spike_on_intels_product_9(intel):
    index = intel.names.index("Product 9")
    first, second = forecast(intel, LIFE).predicted[intel.launches[index] :, index][:2]
    assert (first, second) == pytest.approx((17_904, 14_920), rel=0.5)


def reissued(sales, known, last_issue):
    """Each month's field forecast of the next three, which overstates by 20% more for each month ahead."""
    label = monthly(A=sales).timeline.label
    rows = [
        {"Product": "A", "Indicator": "Field", "Period": label(issue + ahead), "Issued": label(issue)}
        | {"Value": sales[issue + ahead] * (1 + 0.2 * ahead)}
        for issue in range(last_issue + 1)
        for ahead in (1, 2, 3)
    ]
    return with_rows(monthly(A=sales[:known]), indicators=rows)


def test_a_reissued_forecast_is_corrected_for_each_lead():
    sales = noisy_life()
    result = forecast(reissued(sales, 20, 19), replace(LIFE, horizon=3))
    readings = result.fit.output(LifeCycles).products[0].indicators
    assert {reading.ahead: reading.bias for reading in readings} == pytest.approx({1: 0.2, 2: 0.4, 3: 0.6})
    assert result.predicted[20:, 0] == pytest.approx(sales[20:23], rel=0.1)


def test_replay_knows_only_the_issues_of_the_time():
    market = reissued(noisy_life(), 16, 15)
    field = market.indicators[0]
    tampered = replace(market, indicators=(replace(field, values=field.values * np.where(field.issued >= 12, 9, 1)),))
    ours, theirs = (replay(version, LIFE, "A", 3) for version in (market, tampered))
    is_same = np.isclose(ours.errors[WITH_INDICATORS], theirs.errors[WITH_INDICATORS], equal_nan=True).all(axis=1)
    assert is_same.tolist() == (ours.origins <= 12).tolist()
