"""The object that `popgui supply --json` prints. Its keys are fixed: more may come, but none will go."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

from engine.reports.supply.stock import explanation
from engine.supply.plan import SupplyPlan
from engine.supply.stocks import Stock
from engine.supply.transitions import pairs_in, transition_of

_OF_A_PRODUCT = "product", "order_now", "order_up_to", "runs_out", "leftover", "write_off", "last_time_buy", "spares"


def supply_json(plan: SupplyPlan, stocks: Sequence[Stock], warnings: Sequence[str]) -> dict[str, Any]:
    forecast, names = plan.demand.forecast, {stock.product for stock in stocks}
    label = functools.cache(lambda from_now: forecast.market.timeline.label(forecast.cutoff + from_now))
    transitions = (transition_of(plan, old, new) for old, new in pairs_in(plan) if old.product in names)
    return {
        "products": [
            {key: getattr(stock, key) for key in (*_OF_A_PRODUCT, "launch_stock")}
            | {
                "runs_out_range": [None if period is None else label(period) for period in stock.run_out[::2]],
                "explanation": explanation(plan, stock),
            }
            for stock in stocks
        ],
        "rows": [row for stock in stocks for row in _rows(stock, label)],
        "resources": [
            {"resource": load.resource, "period": label(period)}
            | {
                key: None if math.isnan(figures[period]) else float(figures[period])
                for key, figures in {
                    "load": load.expected,
                    "needed": load.needed,
                    "capacity": load.capacity,
                    "overload_chance": load.overload_chance,
                }.items()
            }
            for load in plan.resources
            for period in range(len(load.expected))
        ],
        "transitions": [
            {
                "product": transition.old.product,
                "successor": transition.new.product,
                "gap_chance": transition.gap_chance,
                "delays": list(map(asdict, transition.handovers)),
            }
            for transition in transitions
        ],
        "warnings": list(warnings),
    }


def _rows(stock: Stock, label: Callable[[int], str]) -> Iterator[dict[str, Any]]:
    columns = {
        "demand": stock.sales(as_shown=False),
        "receipts": stock.receipts,
        "order": stock.orders.round().astype(int),
        "stock": stock.projected(as_shown=False),
        "lower": stock.lower,
        "upper": stock.upper,
        "shortage_chance": stock.shortage_chance,
    }
    by_period = zip(*(figures[: stock.periods].tolist() for figures in columns.values()), strict=True)
    for period, figures in enumerate(by_period):
        yield {"period": label(period), "product": stock.product, **dict(zip(columns, figures, strict=True))}
