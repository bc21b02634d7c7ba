"""The whole supply plan, for the workbook and the terminal."""

from collections.abc import Sequence

from engine.reports.base import Listing, Report, listing
from engine.reports.supply.orders import orders_headline, stock_listing
from engine.reports.supply.resources import resource_report
from engine.reports.supply.stock import explanation
from engine.reports.supply.transitions import transition_report
from engine.supply.plan import SupplyPlan
from engine.supply.stocks import Stock
from engine.supply.transitions import pairs_in, transition_of

# Each transition takes a scenario for every delay, and each of either a sheet.
_MOST_PAGES = 12


def stock_overview(plan: SupplyPlan, stocks: Sequence[Stock]) -> Report:
    notes = [listing("Assumed", ["Note"], ([note.text] for note in plan.notes))] if plan.notes else []
    return Report("Stock and orders", (stock_listing(plan, stocks), *notes), summary=orders_headline(plan, stocks))


def reasons_listing(plan: SupplyPlan, stocks: Sequence[Stock]) -> Listing:
    rows = ((stock.product, explanation(plan, stock)) for stock in stocks)
    return listing("Reasons", ["Product", "Why"], rows)


def transitions_and_resources(plan: SupplyPlan, stocks: Sequence[Stock]) -> list[Report]:
    """Those that these products take part in."""
    columns = {stock.article.column for stock in stocks}
    pairs = [pair for pair in pairs_in(plan) if pair[0].article.column in columns]
    loads = [load for load in plan.resources if not stocks or not columns.isdisjoint(load.uses)]
    return [
        *(transition_report(plan, transition_of(plan, *pair)) for pair in pairs[:_MOST_PAGES]),
        *(resource_report(plan, load) for load in loads[:_MOST_PAGES]),
    ]
