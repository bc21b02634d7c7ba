"""Orders on the real portfolios, beside the textbook rule; and the supply plan of 5,000 products, beside their plan."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine import ImportChoices, Settings, forecast, make_plan, plan_supply
from engine.analysis.order_replay import textbook_levels
from engine.files.reading.importing import attempt
from engine.tables.validation import build_market
from engine.workflow.sources import new_project
from engine.workflow.stock_files import StockFile, with_stock_from
from tests.benchmarks.portfolio_speed import separate_products
from tests.benchmarks.real_portfolios import FOLDER, cuts
from tests.benchmarks.timing import peak_memory, seconds, show

LEAD_TIME, SERVICE, SHORTAGE_COST = 2, 0.95, 19


def scores(market, future):
    """For our level and for the textbook's: the share of products that it covers, and its cost."""
    plan = plan_supply(forecast(market, Settings(horizon=len(future))), 100 * SERVICE, lead_time=LEAD_TIME)
    ours = np.zeros(len(market.names))
    ours[[stock.article.column for stock in plan.products]] = [stock.order_up_to for stock in plan.products]
    year = round(market.timeline.per_year)
    levels = np.array([ours, textbook_levels(market.sales[-year:], LEAD_TIME, SERVICE)])
    left, sizes = levels - future[: LEAD_TIME + 1].sum(axis=0), np.nanmean(market.sales, axis=0)
    costs = (left.clip(0) + SHORTAGE_COST * (-left).clip(0)) / np.sqrt(sizes + sizes.mean())
    return *(left >= 0).mean(axis=1), *costs.mean(axis=1), len(ours)


def order_levels():
    if not FOLDER.exists():
        return
    found = {}
    for name, market, future in cuts():
        found.setdefault(name, []).append(scores(market, future))
    rows = {}
    for name, of_cuts in found.items():
        covered, rule_covered, costs, rule_costs, _ = np.transpose(of_cuts)
        rows[name] = covered.mean(), rule_covered.mean(), np.log(costs / rule_costs).mean()
    everything = np.concatenate(list(found.values()))
    rows["All, each portfolio alike"] = np.mean(list(rows.values()), axis=0)
    rows["All, each product alike"] = (
        *np.average(everything[:, :2], 0, everything[:, -1]),
        rows["All, each portfolio alike"][2],
    )
    for name, (covered, rule_covered, log_ratio) in rows.items():
        cover = f"cover {covered:.1%} | the textbook's {rule_covered:.1%}"
        print(f"| Order levels, {name} | {cover} | cost {np.exp(log_ratio):.2f} |")


def many_orders():
    with tempfile.TemporaryDirectory() as folder:
        sales = separate_products()
        sales.to_csv(path := Path(folder, "parts.csv"), index=False)
        stock = sales.groupby("Product").Units.last().to_frame("On hand")
        stock.assign(**{"Lead time": np.arange(len(stock)) % 4, "Order multiple": 5, "Unit cost": 2}).to_csv(
            stock_path := Path(folder, "stock.csv")
        )
        read = attempt(path.name, path.read_bytes(), ImportChoices())
        project = with_stock_from(new_project(read, path), StockFile.open([stock_path], ImportChoices()))
        market = build_market(project.tables)
        result = forecast(market)
        ours = seconds(lambda: plan_supply(replace(result)), 3)
        show(
            "Supply plan of 5,000 products",
            ours,
            seconds(lambda: make_plan(forecast(market)), 3),
            "their forecast and plan",
        )
        taken, mebibytes = peak_memory(["supply", path, "--stock", stock_path, "-o", Path(folder, "orders.xlsx")])
        show(f"Their import, forecast, supply plan and order list, in {mebibytes:,.0f} MiB", taken)
