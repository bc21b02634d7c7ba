"""Every model on every real market, by the reference folder's `score.py`, run in this process for speed.

python -m tests.benchmarks.accuracy                every model
python -m tests.benchmarks.accuracy leave-one-out  how much the tuned constants owe to each market
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import functools
import importlib
import sys
import tempfile
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd

from engine import Settings, forecast, read_market
from engine.core.progress import SILENT
from engine.models.recommended.model import fit_tuned
from engine.models.recommended.tuning import Tuning
from engine.models.registry import MODELS
from tests.markets import REFERENCE

sys.path.insert(0, str(REFERENCE))
score = importlib.import_module("score")
MARKETS = {market.name: market for market in score.all_markets()}
SCORED = list(MARKETS)
DELL = pd.read_csv(REFERENCE / "data" / "dell" / "life-cycles.csv")
OTHER_DELL = [score.single_product(f"dell-{i}", DELL.iloc[:, [0, i]]) for i in range(1, 61) if i % 10]
MARKETS |= {market.name: market for market in OTHER_DELL}


@functools.cache
def cell_text(name, cutoff):
    with tempfile.TemporaryDirectory() as folder:
        score.write_workbook(MARKETS[name], cutoff, Path(folder, "market.xlsx"))
        return read_market(Path(folder, "market.xlsx"))


def run_forecast(market, cutoff, method, _options):
    """In place of the script's own, which starts a process. `method` is a model's name, or a `Tuning`."""
    known = cell_text(market.name, cutoff)
    if isinstance(method, Tuning):
        fit = fit_tuned(method, known, Settings(), known.periods + market.horizon, SILENT)
    else:
        fit = forecast(known, Settings(model=method, horizon=market.horizon)).fit
    columns = [known.names.index(name) for name in market.sales.columns[1:]]
    bands = np.zeros((3, max(len(market.units), len(fit.predicted)), len(columns)))
    bands[:, : len(fit.predicted)] = np.array([fit.predicted, *fit.uncertainty.band(fit.predicted, 80)])[:, :, columns]
    return bands[:, : len(market.units)]


score.run_forecast = run_forecast


@functools.cache
def scored(name, method):
    return score.score(MARKETS[name], method)


def mean_ratio(names, method):
    return score.geometric_mean(scored(name, method).ratio for name in names)


def every_model():
    models = [name for name in MODELS if name not in ("flat", "repeat")]
    groups = {name: [name] for name in SCORED} | {"**All 14**": SCORED, "54 other Dell": [m.name for m in OTHER_DELL]}
    print("| Market |", *(f"`{name}` |" for name in models), "\n|---|" + "---|" * len(models))
    for title, names in groups.items():
        coverage = [np.mean([scored(name, model).coverage for name in names]) for model in models]
        print(
            f"| {title} |", *(f"{mean_ratio(names, m):.2f} ({c:.0%}) |" for m, c in zip(models, coverage, strict=True))
        )
    print("intel-extreme RMSE:", {model: round(scored("intel-extreme", model).rmse) for model in models})


def leave_one_out():
    """Choose each constant from half, once and twice its value on the other markets; score the one left out."""
    base, ratios = Tuning(), []
    constants = {name: value for name, value in asdict(base).items() if name not in ("drift", "new_error")}
    for left_out in SCORED:
        others, chosen = [name for name in SCORED if name != left_out], {}
        for name, value in constants.items():
            choices = (value, value / 2, min(2 * value, 1) if name == "recency" else 2 * value)
            chosen[name] = min(choices, key=lambda own, name=name: mean_ratio(others, replace(base, **{name: own})))
        ratios.append(scored(left_out, replace(base, **chosen)).ratio)
        print(f"| {left_out} | {scored(left_out, base).ratio:.2f} | {ratios[-1]:.2f} |", flush=True)
    print(f"| All 14 | {mean_ratio(SCORED, base):.2f} | {score.geometric_mean(ratios):.2f} |")


if __name__ == "__main__":
    leave_one_out() if sys.argv[1:] == ["leave-one-out"] else every_model()
