"""A simulated company of 2,000 products, beside one of 200 and beside statsforecast's AutoETS."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas

from engine import Settings, forecast, make_plan
from engine.analysis.studies.simulated_company import simulated_company
from engine.core import parallel
from engine.core.adjustments import PERCENT, Item, Override
from engine.files.project.contents import Project, Result
from engine.files.project.storage import open_project, save_project
from engine.planning.overrides.spreading import with_overrides
from engine.planning.versions import version_of
from engine.tables.registry import tables_of
from tests.benchmarks.rival import run_with_statsforecast
from tests.benchmarks.timing import peak_memory, seconds, show

HORIZON = 12
AUTO_ETS = """
import sys, time, pandas
from statsforecast import StatsForecast
from statsforecast.models import AutoETS, Naive

if __name__ == "__main__":
    path, horizon, cores = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    sales = pandas.read_csv(path).groupby(["Product", "Month"], as_index=False).Units.sum()
    sales = pandas.DataFrame({"unique_id": sales.Product, "ds": pandas.to_datetime(sales.Month), "y": sales.Units})
    rival = StatsForecast([AutoETS(season_length=12)], "MS", cores, fallback_model=Naive())
    rival.forecast(horizon, sales[sales.unique_id.isin(sales.unique_id.unique()[:4])])
    began = time.perf_counter()
    rival.forecast(horizon, sales, level=[80])
    print(time.perf_counter() - began)
"""


def company(families):
    return simulated_company({f"Line {number:03}": 10 for number in range(families)}, list("ABCDE"))


def write_list(market, path):
    """A row for each month, product and region, from the product's launch on."""
    launched = np.arange(market.periods)[:, None] >= market.launches
    months, products, regions = np.nonzero(np.broadcast_to(launched[:, :, None], market.regional_sales.shape))
    pandas.DataFrame(
        {
            "Month": (np.datetime64("2021-01") + months).astype(str),
            "Family": np.array([product.family for product in market.products])[products],
            "Product": np.array(market.names)[products],
            "Region": np.array(market.regions)[regions],
            "Units": np.nan_to_num(market.regional_sales[months, products, regions]).astype(int),
            "Price": market.prices[months, products],
        }
    ).to_csv(path, index=False)


def auto_ets_seconds(path):
    return float(run_with_statsforecast(AUTO_ETS, path, HORIZON, parallel.CORES))


def portfolio():
    parallel.allow_processes()
    small, large, settings = company(20), company(200), Settings(horizon=HORIZON)
    times = [seconds(lambda market=market: make_plan(forecast(market, settings)), 3) for market in (large, small)]
    show("Forecast and plan of 2,000 products", times[0], times[1], "200 products")
    with tempfile.TemporaryDirectory() as folder:
        write_list(large, path := Path(folder, "company.csv"))
        taken, mebibytes = peak_memory(["forecast", path, "-o", Path(folder, "out.xlsx")])
        show(f"Their import, forecast and export, in {mebibytes:,.0f} MiB", taken)
        ours = seconds(lambda: forecast(large, settings).upper, 3)
        show("Their forecast with bands", ours, auto_ets_seconds(path), "AutoETS")


def versions():
    """Three years of monthly versions, in each of which every one of 2,000 products is on sale and overridden."""
    market = simulated_company({f"Line {number:04}": 1 for number in range(2000)}, list("ABCDE"))
    result, rng = forecast(market, Settings(horizon=2 * HORIZON)), np.random.default_rng(0)
    bare = Project(tables := tables_of(market), result=Result(result, tables))
    raised = ([Override(Item(region="A"), 60, 83, PERCENT, rng.uniform(1, 9))] for _ in range(36))
    kept = tuple(
        version_of(with_overrides(result, overrides), f"Version {at}", "2026-01-01")
        for at, overrides in enumerate(raised)
    )
    with tempfile.TemporaryDirectory() as folder:
        paths = {Path(folder, "none.popgui"): bare, Path(folder, "many.popgui"): replace(bare, versions=kept)}
        saving = [seconds(partial(save_project, project, path), 3) for path, project in paths.items()]
        opening = [seconds(partial(open_project, path), 3) for path in paths]
        mebibytes = Path(folder, "many.popgui").stat().st_size / 2**20
    show(f"Save or autosave 36 versions of 2,000 products ({mebibytes:,.0f} MiB)", saving[1], saving[0], "with none")
    show("Open them", opening[1], opening[0], "with none")
