"""What each command does. Each returns the text to print."""

import csv
from argparse import Namespace
from dataclasses import replace

from engine.analysis.comparison import compare_in
from engine.analysis.sensitivity import sensitivity
from engine.analysis.studies.genetic_study import genetic_study
from engine.analysis.studies.population_study import population_study
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.progress import SILENT
from engine.files.guards import fingerprint, refuse_to_blank, refuse_to_replace
from engine.files.project.contents import Project, Result
from engine.files.project.storage import ENDING, is_project, unread_warning
from engine.files.writing.exporting import export, export_report, output_kind, write_template
from engine.planning.backtest import tested_for
from engine.planning.plan.making import make_plan
from engine.planning.result import Scope
from engine.planning.run import forecast
from engine.planning.scenarios.changes import Change, Scenario, with_scenario
from engine.planning.scenarios.outcomes import run_scenario
from engine.planning.scoping import market_in, scope_named, through
from engine.planning.settings import OPTIONS, Settings, with_model
from engine.planning.settings_text import read_setting
from engine.reports import as_json, diagnostics
from engine.reports.base import Report, as_text
from engine.reports.bass import estimators_report
from engine.reports.comparison import comparison_report, sensitivity_report
from engine.reports.forecast import recipe, verdict
from engine.reports.lifecycle import life_cycle_listings, ranking_report, replay_report
from engine.reports.market import market_report, overview
from engine.reports.outlook import headline, on_the_budget
from engine.reports.plan import products_listing
from engine.reports.portfolio import families_listing
from engine.reports.scenarios import scenario_report
from engine.reports.studies import genetic_study_report, population_study_report
from engine.tables.text.numbers import required_number
from engine.workflow.saving import save_safely
from popgui.cli.arguments import ON_A_PROJECT, output_endings
from popgui.cli.files import load, reading_text
from popgui.cli.monthly import run_on_project
from popgui.cli.supply import asks_for_orders, order_replay, supply


def run_command(options: Namespace) -> str:
    if options.command in ON_A_PROJECT:
        return run_on_project(options)
    if options.command == "template":
        refuse_to_blank(options.output)
        write_template(options.output)
        return f"Wrote {options.output}"
    if getattr(options, "output", None):
        output_kind(options.output, output_endings(options.command))
    if options.command == "study":
        return _shown(_study(options), options)
    opened_from = fingerprint(options.file) if is_project(options.file) else None
    project, market, columns = load(options)
    if options.command == "inspect":
        return _inspect(project, market, columns, options)
    if options.output:
        _check_output(project, options)
    project = replace(project, settings=_settings(project.settings, options))
    if getattr(options, "service_level", None) is not None:
        project = replace(project, service_level=options.service_level)
    if options.command == "supply":
        return supply(project, market, _scope(market, options), next(iter(_asked(options)), None), options)
    if options.command == "forecast":
        text = _forecast(project, market, options, opened_from)
        return text if options.json or not columns else f"{reading_text(market, columns)}\n{overview(market)}\n\n{text}"
    return _shown(_analysis(project, market, options), options)


def _check_output(project: Project, options: Namespace) -> None:
    """It may replace no source file, and no project that holds more than could be read."""
    sheets = [] if is_project(options.file) else [options.file, *options.more]
    refuse_to_replace(options.output, [*sheets, *project.source_files])
    if project.unread and options.output.exists() and options.output.samefile(options.file):
        raise InputError(f"{unread_warning(project)} Nothing was changed.")


def _inspect(project: Project, market: Market, columns: dict[str, str], options: Namespace) -> str:
    if options.json:
        return as_json.json_text(as_json.market_json(market, project.tables.sales.header[1:]) | {"columns": columns})
    return f"{reading_text(market, columns)}\n{as_text(market_report(market))}"


def _study(options: Namespace) -> Report:
    if any(count is not None and count < 1 for count in (options.runs, options.repeats)) or options.seed < 0:
        raise InputError("--runs and --repeats must be at least 1, and --seed at least 0.")
    if options.paper == "2013":
        return population_study_report(population_study(options.runs, options.seed))
    return genetic_study_report(
        genetic_study(options.runs, options.seed, protocol=options.protocol, repeats=options.repeats)
    )


def _shown(report: Report, options: Namespace) -> str:
    if options.output:
        export_report(report, options.output)
    return as_json.json_text(as_json.report_json(report)) if options.json else as_text(report)


def _settings(stored: Settings, options: Namespace) -> Settings:
    given = {name: value for name in OPTIONS if (value := getattr(options, name)) is not None}
    texts = {name: ";".join(value) if name == "limits" else value for name, value in given.items()}
    changes = {name: read_setting(name, text) if isinstance(text, str) else text for name, text in texts.items()}
    for name in given:  # A growth rate, say, implies constant growth.
        if needed := OPTIONS[name].needs:
            changes.setdefault(*needed)
    return replace(with_model(stored, options.model) if options.model else stored, **changes)


def _change(text: str) -> Change:
    kind, product, period, percent, family = [part.strip() for part in [*next(csv.reader([text])), *[""] * 5][:5]]
    return Change(kind, product, period, required_number(percent.rstrip("%"), "--change") if percent else None, family)


def _asked(options: Namespace) -> list[Scenario]:
    return [Scenario("What if", tuple(map(_change, options.change)))] if options.change else []


def _scope(market: Market, options: Namespace) -> Scope:
    return scope_named(market, options.family, options.group, getattr(options, "revenue", False))


def _forecast(project: Project, market: Market, options: Namespace, opened_from: str | None) -> str:
    asked, service_level = _asked(options), project.service_level
    for scenario in asked:
        project = replace(project, scenarios=with_scenario(project.scenarios, scenario))
    scope, whole = _scope(market, options), forecast(market, project.settings)
    whole = tested_for(whole, scope.family)
    result = through(whole, scope)
    scenarios = [scenario_report(whole, run_scenario(whole, scenario), scope) for scenario in asked]
    if options.output and options.output.suffix.lower() == ENDING:
        save_safely(replace(project, result=Result(whole, project.tables)), options.output, opened_from)
    elif options.output:
        export(
            whole,
            options.output,
            tables=project.tables,
            service_level=service_level,
            scenarios=project.scenarios,
            decimal=options.csv_decimal,
            revenue=scope.revenue,
            family=options.family,
            group=options.group,
            name=options.file.stem,
            diagnostics=options.diagnostics,
            versions=project.versions,
            budget=project.budget,
            unhide=options.unhide,
        )
    if options.json:
        in_units = through(whole, replace(scope, revenue=False))  # Its rows hold the revenue too.
        return as_json.json_text(
            as_json.forecast_json(in_units) | {"scenarios": list(map(as_json.report_json, scenarios))}
        )
    plan = make_plan(result, service_level)
    listings = [
        *([families_listing(result, plan)] if plan.families else []),
        products_listing(result, plan, condensed=True),
        diagnostics.coefficients_listing(result),
        *life_cycle_listings(result),
        diagnostics.repeats_listing(result),
        diagnostics.accuracy_listing(result),
        diagnostics.notes_listing(result),
    ]
    summary = "\n".join(
        filter(None, [headline(result, plan), on_the_budget(result, project.budget), *verdict(result), *recipe(result)])
    )
    reports = [Report("Forecast", tuple(table for table in listings if table.rows), summary=summary), *scenarios]
    wrote = [f"Wrote {options.output}"] if options.output else []
    return "\n\n".join([*map(as_text, reports), *wrote])


def _analysis(project: Project, market: Market, options: Namespace) -> Report:
    scope, settings = _scope(market, options), project.settings
    market = market_in(scope, market)
    if options.command == "compare":
        return comparison_report(compare_in(scope, market, settings, options.models, SILENT))
    if options.command == "sensitivity":
        return sensitivity_report(options.vary, sensitivity(market, settings, options.vary, scope=scope))
    if options.command == "estimators":
        pair, prior = tuple(options.test), tuple(options.prior)
        return estimators_report(market, options.product, pair, max(options.samples, 0), prior, settings.seed)
    if options.command == "rank":
        return ranking_report(market)
    if asks_for_orders(options):
        return order_replay(project, market, options)
    return replay_report(market, settings, options.product, options.leads, (options.holding, options.shortage))
