"""The public API, as released with format 1. Additions are free; nothing here may go or change."""

import inspect
import json
import pickle
import re
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

import pytest

import engine
from tests.markets import ROOT

SIGNATURES = {
    "read_market": "path choices",
    "market_from_frames": "sales others",
    "forecast": "market settings progress",
    "to_frame": "forecast",
    "make_plan": "forecast service_level",
    "run_scenario": "forecast scenario",
    "compare": "market settings models progress",
    "export": "forecast path",
    "Limit": "name fixed lower upper",
    "Scenario": "name changes",
    "Change": "kind product period percent",
    "Progress": "on_advance on_improvement is_cancelled",
    "ImportChoices": "sheet range periods roles decimal dates cumulative duplicates roll_up separator encoding",
}
DEFAULT_SETTINGS = {
    "model": "auto", "estimator": "least-squares", "fit_from": None, "fit_until": None, "horizon": None, "level": 80,
    "strength": "performance", "price_weight": None, "competitor": "best", "constrained": True, "growth": "market",
    "growth_rate": 0, "inflow": "auto", "populations": "given", "substeps": None, "step_rule": "minimise",
    "form": "linked", "protocol": "quick", "repeats": None, "finish": False, "variance": "calibrated", "limits": (),
    "curves": ("bass", "weibull", "skiadas", "gompertz", "lognormal"), "seed": 0,
}  # fmt: skip
# Projects of the first two releases hold these, and must forecast as they did.
SAVED_CURVES = ("bass", "simple-logistic", "extended-logistic", "weibull", "skiadas")
# For each sample and model, the sums of the forecast, of the forecast times its step, and of the band's two ends.
RECORDED = json.loads(Path(__file__).with_name("sample_forecasts.json").read_text())
RECORDED_HORIZONS = {"simulated-indicators.xlsx": 39}


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_and_places(name):
    released = SIGNATURES[name].split()
    assert list(inspect.signature(getattr(engine, name)).parameters)[: len(released)] == released


def test_settings_keep_their_keywords_and_stay_plain_values():
    assert asdict(engine.Settings()).items() >= DEFAULT_SETTINGS.items()
    changed = replace(engine.Settings(**DEFAULT_SETTINGS), strength="two-factor", form="classic", repeats=3.0)
    assert len({changed, pickle.loads(pickle.dumps(changed)), engine.Settings()}) == 2
    assert repr(changed.repeats) == "3"


@pytest.mark.parametrize(("sample", "model"), [(sample, model) for sample in RECORDED for model in RECORDED[sample]])
def test_the_samples_forecast_as_recorded(sample, model):
    settings = engine.Settings(model=model, horizon=RECORDED_HORIZONS.get(sample), curves=SAVED_CURVES)
    rows = engine.to_frame(engine.forecast(engine.read_market(ROOT / "data" / sample), settings))
    sums = [rows.predicted.sum(), rows.predicted @ rows.step, rows.lower.sum(), rows.upper.sum()]
    assert sums == pytest.approx(RECORDED[sample][model], rel=1e-3)


def test_importing_the_engine_loads_nothing_heavy():
    code = "import engine, sys; print(sorted({'PySide6', 'numba', 'pandas', 'scipy'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"


def test_the_default_forecast_needs_no_compiler():
    code = """
import engine, pathlib, sys
for sample in pathlib.Path("data").glob("*.xlsx"):
    engine.make_plan(engine.forecast(engine.read_market(sample)))
print("numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "False"


def test_the_example_in_the_manual_runs(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(
        "\n".join(re.findall(r"```python\n(.*?)```", page, re.S)).replace('"data/', f'"{ROOT.as_posix()}/data/'), names
    )
    assert names["paper"].fit_accuracy.rmse == pytest.approx(17404, abs=1)
    assert (tmp_path / "forecast.xlsx").exists()
    assert [name for name in engine.__all__ if f"`{name}" not in page] == []
