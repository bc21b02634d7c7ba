"""The commands on stock and orders."""

from argparse import Namespace

from engine.analysis.order_replay import replay_orders
from engine.core.market import Market
from engine.core.notes import about_supply
from engine.files.project.contents import Project
from engine.files.writing.exporting import export_orders
from engine.planning.result import Scope
from engine.planning.run import forecast
from engine.planning.scenarios.changes import Scenario
from engine.reports.as_json import json_text
from engine.reports.base import Report, as_text
from engine.reports.supply.as_json import supply_json
from engine.reports.supply.orders import stocks_in
from engine.reports.supply.overview import stock_overview, transitions_and_resources
from engine.reports.supply.replay import order_replay_report
from engine.reports.supply.stock import explanation
from engine.supply.plan import plan_supply

_HOW_TO_ENTER = "Add a sheet Supply with Product, On hand and Lead time, or give --stock FILE."
_MOST_EXPLAINED = 20


def supply(project: Project, market: Market, scope: Scope, scenario: Scenario | None, options: Namespace) -> str:
    result = forecast(market, project.settings)
    plan = plan_supply(result, project.service_level, lead_time=options.lead_time, scenario=scenario)
    stocks = stocks_in(plan, scope)
    invitation = [] if plan.terms else [f"{about_supply.INVITATION} {_HOW_TO_ENTER}"]
    if options.output:
        filters = {"family": options.family, "group": options.group}
        export_orders(plan, options.output, only_now=options.only_now, decimal=options.csv_decimal, **filters)
    if options.json:
        return json_text(
            supply_json(plan, stocks, [*invitation, *(note.text for note in (*plan.notes, *result.notes))])
        )
    if invitation:
        return invitation[0]
    said = [note.text for note in result.notes if note.warning or note in project.merge_log.notes]
    reasons = [f"{stock.product}: {explanation(plan, stock)}" for stock in stocks[:_MOST_EXPLAINED]]
    summaries = [report.summary for report in transitions_and_resources(plan, stocks)]
    wrote = [f"Wrote {options.output}"] if options.output else []
    parts = "\n".join(said), as_text(stock_overview(plan, stocks)), "\n".join(reasons), *summaries, *wrote
    return "\n\n".join(filter(None, parts))


def asks_for_orders(options: Namespace) -> bool:
    """Of `replay`."""
    return bool(options.orders or options.stock) or (options.lead_time, options.service_level) != (None, None)


def order_replay(project: Project, market: Market, options: Namespace) -> Report:
    replayed = replay_orders(market, project.settings, project.service_level, options.lead_time, options.product)
    return order_replay_report(replayed)
