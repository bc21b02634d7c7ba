"""What every registered model must do. A new model is tested here by being registered."""

import ast
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from engine import Cancelled, Market, PopGUIError, Progress, Scenario, Settings, forecast, make_plan, run_scenario
from engine.core.options import declared
from engine.core.periods import Timeline
from engine.core.products import Product
from engine.models.registry import MODELS
from engine.planning.settings import OPTIONS
from engine.reports.as_json import forecast_json
from tests.markets import ROOT, codes, generations

MARKET = generations()
CASES = [(name, estimator) for name, m in MODELS.items() for estimator in m.estimators[:2] or ["least-squares"]]


def assert_sound(result):
    for values in (result.lower, result.predicted, result.upper):
        assert values.shape == (result.periods, len(result.market.names))
        assert np.isfinite(values).all()
        assert not values[~result.on_sale].any()
    assert (result.lower >= 0).all()
    assert (result.lower <= result.predicted).all()
    assert (result.predicted <= result.upper).all()


@pytest.mark.parametrize(("model", "estimator"), CASES)
def test_contract(model, estimator):
    settings = Settings(model=model, estimator=estimator, fit_until="2024-02", horizon=25, repeats=1)
    result = forecast(MARKET, settings)
    assert_sound(result)
    assert (result.cutoff, result.periods) == (50, 75)
    assert result.predicted[60:, -1].sum() > 0 or "planned_unsold" in codes(result)
    assert result.holdout_accuracy.observations == MARKET.observed[50:].sum()
    assert (result.upper > result.lower)[50:][result.predicted[50:] > 0.01 * result.predicted.max()].all()

    tampered = replace(MARKET, sales=np.vstack([MARKET.sales[:50], np.full((10, 5), 9e9)]))
    again = forecast(tampered, settings)
    assert np.array_equal(again.predicted, result.predicted), "repeatable, and blind to later sales"
    assert np.array_equal(again.upper, result.upper)

    rescaled = forecast(replace(MARKET, sales=MARKET.sales * 37), settings)
    assert rescaled.predicted / 37 == pytest.approx(result.predicted, rel=0.02, abs=0.002 * result.predicted.max())
    wider = forecast(MARKET, replace(settings, level=95, horizon=10))
    assert wider.predicted == pytest.approx(result.predicted[:60], rel=1e-4), "the horizon only cuts the forecast"
    assert (wider.upper[50:] >= result.upper[50:60] * (1 - 1e-4)).all()

    assert run_scenario(result, Scenario("No change")).predicted == pytest.approx(result.predicted[50:])
    with pytest.raises(Cancelled):
        forecast(MARKET, settings, Progress(is_cancelled=lambda: True))


@st.composite
def awkward_markets(draw):
    periods, count = draw(st.integers(1, 14)), draw(st.integers(1, 4))
    value = st.one_of(st.sampled_from([0, 0, 1, 5, 5, -2, np.nan, 1e6]), st.integers(1, 1000))
    sales = np.array(draw(st.lists(value, min_size=periods * count, max_size=periods * count)), dtype=float)
    launches = [draw(st.integers(-3, periods + 2)) for _ in range(count)]
    products = tuple(Product(f"P{i}", at, draw(st.none() | st.integers(at, at + 20))) for i, at in enumerate(launches))
    return Market(Timeline(), products, sales.reshape(periods, count))


def one_late_sale():
    """A curve through it fades to almost 0 at once, and dividing by that can overflow."""
    sales = np.zeros((12, 4))
    sales[-1, 1] = 1
    return Market(
        Timeline(), tuple(Product(f"P{number}", launch) for number, launch in enumerate((0, 0, 1, 12))), sales
    )


@pytest.mark.parametrize("model", MODELS)
@hypothesis_settings(max_examples=30)
@given(market=awkward_markets())
@example(market=one_late_sale())
def test_awkward_data_give_a_sound_forecast_or_a_plain_error(model, market):
    try:
        result = forecast(market, Settings(model=model, horizon=6))
    except PopGUIError as error:
        assert str(error).endswith(".")
        return
    assert_sound(result)
    json.dumps(forecast_json(result), allow_nan=False)
    assert make_plan(result).capacities[0].demand[-1] == pytest.approx(result.predicted[result.cutoff :].sum())


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_settings_offer_all_that_a_model_declares(model):
    assert issubclass(Settings, model.options)
    for name, option in declared(model.options).items():
        assert option.choices.keys() <= OPTIONS[name].choices.keys()


def test_nothing_branches_on_a_models_name():
    paths = [path for package in ("engine", "popgui") for path in (ROOT / package).rglob("*.py")]
    found = [
        f"{path.name}:{node.lineno}"
        for path in paths
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Compare)
        and any(isinstance(part, ast.Constant) and part.value in MODELS for part in ast.walk(node))
        and re.search(r"\b(model|name)\b", ast.unparse(node))
    ]
    assert found == []
