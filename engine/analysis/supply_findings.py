"""The shortages that no order can prevent any more, and the stock that is unlikely ever to sell."""

from collections.abc import Iterator

from engine.analysis.attention import EXCESS, SHORTAGE, Finding
from engine.planning.price_paths import periods_in_year
from engine.supply.plan import SupplyPlan
from engine.supply.stocks import Stock, periods_beyond_help
from engine.tables.text.numbers import a_chance, in_full

# A shortage is worth a look well before it is the likelier outcome, since there is little time to act.
_LIKELY_SHORTAGE, _LIKELY_EXCESS = 1 / 3, 1 / 2
IN_A_WORD = {SHORTAGE: "Shortage", EXCESS: "Excess"}


def supply_findings(plan: SupplyPlan) -> Iterator[Finding]:
    for stock in plan.products:
        yield from filter(None, [finding_of(stock)])


def finding_of(stock: Stock) -> Finding | None:
    return _shortage(stock) or _excess(stock)


def _shortage(stock: Stock) -> Finding | None:
    """Its money is the sales that would have to wait."""
    (likelihood, units), article = stock.shortage, stock.article
    if likelihood < _LIKELY_SHORTAGE or not round(units):
        return None
    periods = periods_beyond_help(article)
    if article.is_past_its_last_order:
        when = "before its end, and can no longer be ordered"
    else:
        when = f"before an order can arrive for {stock.named(article.lead_time)}"
    text = (
        f"{stock.product} has {a_chance(likelihood)} of running out {when}. "
        f"It would then fall short by about {in_full(units / likelihood, True)}."
    )
    cost = article.terms.unit_cost
    money = None if cost is None else units * (stock.price or cost)
    return Finding(SHORTAGE, article.terms.item, text, units, stock.label(0), stock.label(periods - 1), money=money)


def _excess(stock: Stock) -> Finding | None:
    """Its money is the write-off at an end, and otherwise the cost of the stock.

    Less than a year's stock is none, and nor is stock that the plan has to add to.
    """
    (likelihood, units), article, terms = stock.excess, stock.article, stock.article.terms
    sees_far_enough = article.end is not None or stock.demand.periods >= periods_in_year(stock.demand.forecast.market)
    if likelihood < _LIKELY_EXCESS or not round(units) or not sees_far_enough or stock.first_order is not None:
        return None
    when = f"after {stock.named(stock.demand.periods - 1)}" if article.end is None else "when all its demand is met"
    text = (
        f"{stock.product} has {a_chance(likelihood)} of stock left over {when}, with no further order. "
        f"About {in_full(units / likelihood, True)} would then be left."
    )
    salvage = 0 if article.end is None else terms.salvage_value or 0
    money = None if terms.unit_cost is None else units * (terms.unit_cost - salvage)
    return Finding(EXCESS, terms.item, text, units, money=money)
