"""A product and its successor together: the chance of a gap between them, and what a late launch costs."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.paths import PATHS
from engine.supply.demand import Demand
from engine.supply.endings import margin_of, mean_price, possible_delays
from engine.supply.plan import SupplyPlan
from engine.supply.policy import SPECK, demand_so_far
from engine.supply.stocks import Stock, policy_of

_MONTHS_IN_YEAR = 12


@dataclass(frozen=True)
class Handover:
    """Means over the paths, with the launch so many periods late, and the orders as planned.

    There is a gap where the old product is gone for good before the new one can be had. `sold` are the units of
    both, and `margin` is what they earn, less the `write_off` of what is `left`. Money needs prices and costs.
    """

    delay: int
    gap_chance: float
    unmet: float
    left: float
    sold: float
    write_off: float | None
    margin: float | None


@dataclass(frozen=True, eq=False)
class Transition:
    """`handovers` begin with the launch on time. The first so many are `allowed_for` by the Launch slip."""

    old: Stock
    new: Stock
    handovers: tuple[Handover, ...]
    allowed_for: int

    @property
    def gap_chance(self) -> float:
        return float(np.mean([handover.gap_chance for handover in self.handovers[: self.allowed_for]]))


def pairs_in(plan: SupplyPlan) -> list[tuple[Stock, Stock]]:
    """Products that still sell, with their successors, if the one has an end in sight or the other is still to come.

    Those in which most is still to be decided come first.
    """
    by_column, pairs = {stock.article.column: stock for stock in plan.products}, []
    for old in plan.products:
        new = None if old.article.successor is None else by_column.get(old.article.successor)
        are_selling = new and old.sales(as_shown=False).any() and new.sales(as_shown=False).any()
        if new and are_selling and (old.article.end is not None or not plan.demand.has_sold(new.article.column)):
            pairs.append((old, new))
    return sorted(pairs, key=lambda pair: (pair[0].last_time_buy is None, pair[1].launch_stock is None))


def transition_of(plan: SupplyPlan, old: Stock, new: Stock) -> Transition:
    """With no Launch slip, a launch that is a month late is tried all the same."""
    demand = old.demand
    allowed = possible_delays(demand, new.article.column)
    tried = allowed
    if len(allowed) == 1 and not demand.has_sold(new.article.column):
        tried = [0, max(round((demand.forecast.market.timeline.per_year or 0) / _MONTHS_IN_YEAR), 1)]
    handovers = (
        _handover(plan, old, new, demand.with_launch_delayed(new.article.column, delay), delay) for delay in tried
    )
    return Transition(old, new, tuple(handovers), len(allowed))


def _handover(plan: SupplyPlan, old: Stock, new: Stock, demand: Demand, delay: int) -> Handover:
    article, successor = old.article, new.article.column
    so_far = demand_so_far(demand.paths(np.array([article.column])), demand.forecast.is_counted)
    stock = policy_of([article], old.levels[None]).run(so_far)[1][0]
    has_any = new.article.on_hand + np.cumsum(new.receipts) > 0
    arrival = 0 if demand.has_sold(successor) else max(demand.launch_of(successor), int(np.argmax(has_any)))
    # A product that can still be ordered is short only for a while.
    unmet = (-stock[-1]).clip(0) if article.end is not None else np.zeros(PATHS)
    unmet_early = (unmet - (so_far[0, -1] - so_far[0, min(arrival, demand.periods)])).clip(0)
    switched = (article.terms.switching or 0) * float((unmet - unmet_early).mean())
    old_sold, new_sold = float((so_far[0, -1] - unmet).mean()), demand.expected[:, successor].sum() + switched
    left = float((stock[-1] - old.spare_parts.units).clip(0).mean()) if article.end is not None else 0.0
    write_off = replace(old, left=left).write_off
    price, cost, new_margin = (
        mean_price(demand, article.column),
        article.terms.unit_cost,
        margin_of(demand, successor, plan.terms),
    )
    margin = None
    if price is not None and cost is not None and new_margin is not None:
        margin = (price - cost) * old_sold + new_margin * new_sold - (write_off or 0)
    is_withdrawn_early = article.end is not None and article.end < arrival - 1
    gap_chance = 1.0 if is_withdrawn_early else float(np.mean(unmet_early > SPECK))
    return Handover(delay, gap_chance, float(unmet.mean()), left, old_sold + new_sold, write_off, margin)
