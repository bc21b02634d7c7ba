"""The exported workbook and CSV file, and the blank template."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from engine.analysis.tracking import Tracking
from engine.core.collecting import collection_paused
from engine.core.errors import InputError
from engine.core.progress import SILENT, Progress
from engine.files.writing.csv_file import write_csv
from engine.files.writing.excel_writer import ExcelWriter
from engine.files.writing.grid_sheet import write_grid, write_grid_as_sent
from engine.files.writing.summary_sheet import write_summary
from engine.planning.backtest import tested_for
from engine.planning.plan.making import make_plan
from engine.planning.result import Forecast, Scope
from engine.planning.scenarios.changes import Scenario
from engine.planning.scenarios.outcomes import run_scenario, with_predictor
from engine.planning.scoping import scope_named, through
from engine.planning.settings import Settings
from engine.planning.versions import Version
from engine.reports import forecast as views
from engine.reports import plan as plans
from engine.reports.base import Report
from engine.reports.diagnostics import (
    accuracy_listing,
    coefficients_listing,
    notes_listing,
    paths_listing,
    repeats_listing,
)
from engine.reports.installed_base import installed_base_report, sources_report
from engine.reports.items import items_of
from engine.reports.lifecycle import life_cycle_listings, life_cycles
from engine.reports.patterns import has_patterns, patterns_listing
from engine.reports.portfolio import families_listing, regions_listing
from engine.reports.scenarios import scenario_report, side_by_side
from engine.reports.supply.orders import order_list, stocks_in
from engine.reports.supply.overview import reasons_listing, stock_overview, transitions_and_resources
from engine.reports.tracking import tracking_reports
from engine.supply.plan import SupplyPlan, plan_supply
from engine.tables.cells import Table
from engine.tables.registry import Tables, tables_of
from engine.tables.text.numbers import POINT
from engine.tables.validation import supply_in


@collection_paused()
def export(
    forecast: Forecast,
    path: str | os.PathLike[str],
    *,
    tables: Tables | None = None,
    service_level: float = 95,
    scenarios: Sequence[Scenario] = (),
    reports: Sequence[Report] = (),
    decimal: str = POINT,
    revenue: bool = False,
    family: str | None = None,
    group: str | None = None,
    name: str = "",
    diagnostics: bool = True,
    versions: Sequence[Version] = (),
    budget: Version | None = None,
    unhide: bool = False,
    progress: Progress = SILENT,
) -> None:
    """Write a workbook, or for a `.csv` path the forecast alone, with the `decimal` mark.

    `tables` are the inputs as the user has them. The figures may be in `revenue`, and for one `family` or `group`.
    `name` is the project's. Without `diagnostics`, the analyst's sheets and `reports` are left out. Those that
    colleagues do not read are hidden, unless they are to `unhide`.
    """
    path, whole = Path(path), forecast
    scope = scope_named(whole.market, family, group, revenue)
    forecast = through(tested_for(whole, scope.family), scope)
    if output_kind(path) == ".csv":
        write_csv(views.forecast_listing(forecast), path, decimal)
        return
    plan = make_plan(forecast, service_level, progress.part(0, 0.2))
    writer = ExcelWriter(progress)
    write_summary(writer, forecast, plan, name, versions, budget)
    progress.advance(0.3, "Writing the workbook")
    write_grid(writer, forecast, whole)
    details = [writer.data_sheet(views.forecast_listing(forecast, versions))]
    if forecast.regions:
        details.append(writer.data_sheet(regions_listing(forecast)))
    if len(forecast.shown) > 1:
        writer.data_sheet(items_of(forecast, None).listing)
    # A product that is listed cannot be mistaken for a total or a counter when the export is imported.
    inputs = (tables or tables_of(whole.market)).with_products_listed()
    if inputs.has_supply:
        supply = plan_supply(whole, service_level, progress.part(0.3, 0.4), supply=supply_in(inputs, whole.market))
        details += _write_supply(writer, supply, scope)[1:]

    totals = [plans.totals_listing(forecast, plan, unit) for unit in dict.fromkeys(total.unit for total in plan.totals)]
    what_ifs = _scenario_reports(whole, scenarios, scope, progress)
    further = [
        Report("By family", (families_listing(forecast, plan),)) if plan.families else None,
        Report("Plan", (plans.products_listing(forecast, plan),)),
        Report("Patterns", (patterns_listing(forecast),)) if has_patterns(forecast) else None,
        Report("Totals", tuple(totals[::-1])),
        plans.capacity_report(forecast, plan),
        *what_ifs,
        *tracking_reports(Tracking.of(forecast, versions), forecast),
        Report("Notes", (notes_listing(forecast),), summary=" ".join(views.recipe(forecast))),
        *([*_diagnostic_reports(forecast), *reports] if diagnostics else []),
    ]
    for number, report in enumerate(further):
        progress.advance(0.4 + 0.4 * number / len(further), "Writing the workbook")
        if report:
            sheet = writer.report_sheet(report)
            details += [] if report in what_ifs else [sheet]
    for table, sheet in writer.inputs(inputs, forecast.settings).items():
        is_filled = any(any(row[1:]) for row in inputs.table(table).rows) or table == "settings"
        if not (is_filled and (unhide or table == "overrides")):
            sheet.hide()
    for sheet in [] if unhide else details:
        sheet.hide()
    write_grid_as_sent(writer, forecast, whole)
    writer.save(path)


def export_orders(
    plan: SupplyPlan,
    path: str | os.PathLike[str],
    *,
    only_now: bool = False,
    decimal: str = POINT,
    family: str | None = None,
    group: str | None = None,
) -> None:
    """Write the order list as a `.csv` file with the `decimal` mark, or as a workbook with the plan behind it.

    It may hold `only_now` the orders of the first period, and those of one `family` or `group`.
    """
    path, scope = Path(path), scope_named(plan.demand.forecast.market, family, group)
    if output_kind(path) == ".csv":
        write_csv(order_list(plan, stocks_in(plan, scope), only_now), path, decimal, whole_counts=True)
        return
    writer = ExcelWriter(SILENT)
    _write_supply(writer, plan, scope, only_now)
    writer.data_sheet(reasons_listing(plan, stocks_in(plan, scope)))
    writer.save(path)


def _write_supply(writer: ExcelWriter, plan: SupplyPlan, scope: Scope, only_now: bool = False) -> list[Any]:
    """Returns the sheets, the order list first."""
    stocks = stocks_in(plan, scope)
    orders = writer.data_sheet(order_list(plan, stocks, only_now))
    return [orders, *map(writer.report_sheet, [stock_overview(plan, stocks), *transitions_and_resources(plan, stocks)])]


def _diagnostic_reports(forecast: Forecast) -> list[Report | None]:
    of_the_search = [listing for listing in (repeats_listing(forecast), paths_listing(forecast)) if listing.rows]
    return [
        installed_base_report(forecast),
        sources_report(forecast),
        Report("Life cycle", life_cycle_listings(forecast)) if life_cycles(forecast) else None,
        Report("Coefficients", (coefficients_listing(forecast), *of_the_search)),
        Report("Accuracy", (accuracy_listing(forecast), notes_listing(forecast))),
    ]


def output_kind(path: Path, kinds: Sequence[str] = (".xlsx", ".csv")) -> str:
    if path.suffix.lower() not in kinds:
        raise InputError(f"{path.name} should end in {' or '.join(kinds)}.")
    return path.suffix.lower()


def export_report(report: Report, path: Path) -> None:
    output_kind(path, [".xlsx"])
    writer = ExcelWriter(SILENT)
    writer.report_sheet(report)
    writer.save(path)


def write_tables(tables: Tables, path: Path, settings: Settings | None = None, with_all: bool = False) -> None:
    output_kind(path, [".xlsx"])
    writer = ExcelWriter(SILENT)
    writer.inputs(tables, settings, with_all)
    writer.save(path)


def write_template(path: Path) -> None:
    write_tables(Tables(Table(("Period", "Product 1", "Product 2", "Product 3"))), path, with_all=True)


def _scenario_reports(
    forecast: Forecast, scenarios: Sequence[Scenario], scope: Scope, progress: Progress
) -> list[Report]:
    forecast, reports = with_predictor(forecast, progress.quiet()) if scenarios else forecast, []
    outcomes = []
    for scenario in scenarios:
        try:
            outcomes.append(run_scenario(forecast, scenario))
            reports.append(scenario_report(forecast, outcomes[-1], scope))
        except InputError as error:
            reports.append(Report(f"Scenario: {scenario.name}", summary=f"This scenario could not be run. {error}"))
    return [side_by_side(forecast, outcomes, scope), *reports] if len(outcomes) > 1 else reports
