"""The tables of docs/accuracy.md, by the reference folder's `benchmark.py` and `score.py`.

python -m tests.benchmarks.accuracy [MODEL ...]    by source, then on the papers' markets; `ets` is AutoETS
python -m tests.benchmarks.accuracy totals         how often the plan's ranges hold
python -m tests.benchmarks.accuracy portfolios     whole portfolios, beside other tools, by `portfolios.py`
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import importlib
import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import engine
from tests.benchmarks.rival import run_with_statsforecast
from tests.markets import REFERENCE

sys.path.insert(0, str(REFERENCE))
benchmark, score = importlib.import_module("benchmark"), importlib.import_module("score")
portfolios = importlib.import_module("portfolios")

MODELS = [
    "auto",
    "ets",
    "population",
    "bass",
    "non-uniform",
    "shifted-gompertz",
    "norton-bass",
    "jun-park",
    "lifecycle",
]
AUTO_ETS = """
import json, sys, numpy
from statsforecast.models import AutoETS

def forecast(sales, year, horizon):
    try:
        made = AutoETS(season_length=year).forecast(numpy.array(sales), horizon, level=[80])
        return [made[key].tolist() for key in ("mean", "lo-80", "hi-80")]
    except Exception:  # Too few periods.
        return [sales[-1:] * horizon] * 3

print(json.dumps([forecast(*job) for job in json.load(sys.stdin)]))
"""


def auto_ets_measures(cases):
    """Each product on its own. One that has not launched repeats the previous generation."""
    cuts = [(case, cutoff) for case in cases for cutoff in case.cutoffs]
    selling = [
        np.flatnonzero((case.launches < cutoff) & case.scored(cutoff).any(axis=0)).tolist() for case, cutoff in cuts
    ]
    jobs = [
        (
            case.past(cutoff)[case.launches[index] :, index].tolist(),
            benchmark.CALENDARS[case.frequency][1],
            case.horizon,
        )
        for (case, cutoff), indexes in zip(cuts, selling, strict=True)
        for index in indexes
    ]
    answers = iter(json.loads(run_with_statsforecast(AUTO_ETS, given=json.dumps(jobs))))
    for (case, cutoff), indexes in zip(cuts, selling, strict=True):
        bands = np.array([benchmark.planners_rules(case, cutoff)[1]] * 3)
        ahead = bands[:, cutoff : cutoff + case.horizon]
        for index in indexes:
            ahead[:, :, index] = np.nan_to_num(next(answers)).clip(0)[:, : ahead.shape[1]]
        yield benchmark.measure(case, cutoff, bands) | {"failed": 0.0}


def by_source(model):
    cases = list(benchmark.cases())
    with ProcessPoolExecutor() as pool:
        parts = [auto_ets_measures(cases)] if model == "ets" else pool.map(partial(benchmark.score_case, model), cases)
        return benchmark.summary(benchmark.by_market([found for part in parts for found in part]))


def forecast_in_process(market, cutoff, model, _options):
    """In place of the `run_forecast` of score.py, which starts a process."""
    with tempfile.TemporaryDirectory() as folder:
        score.write_workbook(market, cutoff, Path(folder, "market.xlsx"))
        known = engine.read_market(Path(folder, "market.xlsx"))
    result = engine.forecast(known, engine.Settings(model=model, horizon=market.horizon))
    columns = [known.names.index(name) for name in market.sales.columns[1:]]
    bands = np.zeros((3, max(len(market.units), result.periods), len(columns)))
    bands[:, : result.periods] = np.nan_to_num([result.predicted, result.lower, result.upper])[:, :, columns]
    return bands[:, : len(market.units)]


def on_the_papers_markets(model):
    with mock.patch.object(score, "run_forecast", forecast_in_process):
        scores = {market.name: score.score(market, model) for market in score.all_markets()}
    return pd.DataFrame(
        {name: (scored.ratio, scored.coverage, scored.rmse) for name, scored in scores.items()},
        ["error", "holds", "rmse"],
    ).T


def ranges_held(case):
    """The family's total over the horizon, or up to the first period with an unknown figure."""
    found, forecast = [], engine.forecast
    for cutoff in case.cutoffs:
        with mock.patch.object(engine, "forecast", wraps=forecast) as spy:
            benchmark.run_model(case, cutoff, "auto")
        result = forecast(*spy.call_args.args)
        whole, scored = engine.make_plan(result).capacities[0], case.scored(cutoff)
        sold = np.cumsum(case.units[cutoff : result.periods, scored.any(axis=0)].sum(axis=1))
        if known := np.isfinite(sold).sum():
            low, high, made, total = (
                by_period[known - 1] for by_period in (whole.lower, whole.upper, whole.production, sold)
            )
            found.append((case.kind, case.source, case.name, low <= total <= high, total <= made))
    return found


def totals():
    """Weighted as benchmark.py does: a source counts as the square root of its number of markets."""
    with ProcessPoolExecutor() as pool:
        cuts = [cut for cuts_of_case in pool.map(ranges_held, benchmark.cases()) for cut in cuts_of_case]
    columns = ["kind", "source", "market", "80% band holds", "95% service level met"]
    sources = pd.DataFrame(cuts, columns=columns).groupby(columns[:3]).mean().groupby(columns[:2])
    weights = np.sqrt(sources.size())
    print(sources.mean().mul(weights, axis=0).groupby("kind").sum().div(weights.groupby("kind").sum(), axis=0).round(3))


def on_portfolios():
    tables = [pd.read_csv(REFERENCE / "portfolios" / "peers.csv").set_index(["tool", "source"])]
    for model in ("auto", "exponential-smoothing", "intermittent"):
        with ProcessPoolExecutor() as pool:
            scored = pool.map(partial(portfolios.score_cut, partial(portfolios.run_model, model)), portfolios.cuts())
        tables.append(pd.concat({model: portfolios.summary([found for cut in scored for found in cut])}))
    table = pd.concat(tables).rename_axis(["tool", "source"])
    for part in (table.xs("ALL", level="source"), table.loc["auto"], table.periods.unstack("tool")):
        print(part.round(3).to_string(), end="\n\n")


def main(models):
    for model in models:
        print(f"\n{model}\n{by_source(model).round(3).to_string()}", flush=True)
        if model != "ets":
            print(on_the_papers_markets(model).round(2).to_string(), flush=True)


if __name__ == "__main__":
    others = {"totals": totals, "portfolios": on_portfolios}
    others[sys.argv[1]]() if sys.argv[1:] and sys.argv[1] in others else main(sys.argv[1:] or MODELS)
