"""A project's supply plan, and the entries that serve all its products."""

from dataclasses import replace

from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.progress import SILENT, Progress
from engine.files.project.contents import Project
from engine.planning.scenarios.changes import Scenario
from engine.supply.plan import SupplyPlan, plan_supply
from engine.tables.cells import name_key
from engine.tables.naming import ALL, ALL_PRODUCTS
from engine.tables.registry import SPECS, Tables
from engine.tables.validation import check_supply, supply_in

_OF_ALL = name_key(ALL), name_key(ALL_PRODUCTS)


def supply_plan_of(
    project: Project, scenario: Scenario | None = None, progress: Progress = SILENT
) -> SupplyPlan | None:
    """None without a forecast, or without any stock."""
    if project.result is None or not project.result.tables.has_supply:
        return None
    forecast = project.result.forecast
    supply = supply_in(project.result.tables, forecast.market)
    return plan_supply(forecast, project.service_level, progress, scenario=scenario, supply=supply)


def common_lead_time(tables: Tables) -> float | None:
    """That of the row for All."""
    cells = zip(tables.supply.column("Product"), tables.supply.column("Lead time"), strict=True)
    return next((cell for name, cell in cells if name_key(name) in _OF_ALL and isinstance(cell, float)), None)


def with_common_lead_time(project: Project, lead_time: float | None) -> Tables:
    """Raises `InputError` for one that the Supply table would refuse."""
    assert project.result
    name = next((str(name) for name in project.tables.supply.column("Product") if name_key(name) in _OF_ALL), ALL)
    alone = replace(project.result.tables, supply=SPECS["supply"].table([[ALL, None, lead_time]]))
    if problems := check_supply(alone, project.result.forecast.market)[1]:
        raise InputError(problems[0].reason)
    return project.tables.with_named_cells("supply", "Lead time", {name: lead_time})


def with_rows_to_fill(tables: Tables, market: Market) -> Tables:
    """A row in Supply for each product that has not ended."""
    listed = set(map(name_key, tables.supply.column("Product")))
    names = [name for name, end in zip(market.names, market.ends, strict=True) if end >= market.periods]
    rows = SPECS["supply"].table([name] for name in names if name_key(name) not in listed).rows
    return tables.with_table("supply", tables.supply.with_rows(rows))
