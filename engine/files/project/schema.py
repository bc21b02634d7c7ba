"""Format 3 of the project file, key by key. docs/project-file.md says how it may grow.

The keys are the file's own, and never change. When the program renames an attribute, `Held` maps the two.
"""

from typing import Any

from engine.analysis.attention import Finding, Refresh
from engine.core import options
from engine.core.adjustments import Event, Item, Override
from engine.core.arrays import Array
from engine.core.bands import Uncertainty
from engine.core.market import Market
from engine.core.notes import Note
from engine.core.periods import Period, Timeline
from engine.core.products import Alias, Competitor, Family, Indicator, Product
from engine.core.results import Coefficient, Fit, LaterLife
from engine.estimation.base import Search
from engine.estimation.options import Limit
from engine.files.project.contents import Analysis, LastView, MergeLog, OrderDays, Project, Result, Source
from engine.files.project.kinds import (
    ARRAY,
    CELLS,
    FACTS,
    NAME_OR_NAMES,
    NAMES,
    REAL,
    SWITCH,
    TEXT,
    WHOLE,
    Held,
    Kind,
    in_order,
    many,
    optional,
    record,
)
from engine.files.project.table_kinds import AS_READ, SERIES, TABLES
from engine.files.reading.choices import ImportChoices
from engine.models.lifecycle.outputs import CurveShare, IndicatorReading, LifeCycle, LifeCycles
from engine.models.population.outputs import InstalledBase
from engine.models.recommended.outputs import Member, Profiles, Recommendation
from engine.planning.families import FamilyFit
from engine.planning.result import Forecast, Overridden, RegionShares, Scope
from engine.planning.scenarios.changes import Change, Scenario
from engine.planning.settings import OPTIONS, Settings
from engine.planning.versions import Version
from engine.reports.base import Chart, Heading, Listing, Report, Series
from engine.tables.merging.conflicts import Conflict
from engine.tables.registry import Tables

NOTE = record(Note, code=TEXT, text=TEXT, warning=SWITCH, facts=FACTS)
NOTES = many(NOTE)

# What the planner entered.


_SETTING_KINDS = {
    options.CHOICE: TEXT,
    options.PERIOD: TEXT,
    options.WORDS: TEXT,
    options.SWITCH: SWITCH,
    options.WHOLE: WHOLE,
    options.REAL: REAL,
    options.NAMES: NAMES,
    options.LIMITS: many(record(Limit, name=TEXT, fixed=optional(REAL), lower=optional(REAL), upper=optional(REAL))),
}
# These keys are the keywords of the public API, which cannot change either.
SETTINGS = record(Settings, **{keyword: optional(_SETTING_KINDS[option.kind]) for keyword, option in OPTIONS.items()})
CHANGE = record(Change, kind=TEXT, product=TEXT, period=TEXT, percent=optional(REAL), family=TEXT)
SCENARIO = record(Scenario, name=TEXT, changes=many(CHANGE))
READING = record(
    ImportChoices,
    roles=many(in_order(TEXT, TEXT)),
    sheet=optional(NAME_OR_NAMES),
    range=optional(TEXT),
    periods=optional(TEXT),
    decimal=optional(TEXT),
    dates=optional(TEXT),
    cumulative=optional(TEXT),
    duplicates=optional(TEXT),
    roll_up=optional(TEXT),
    separator=optional(TEXT),
    encoding=optional(TEXT),
    only=many(in_order(TEXT, TEXT)),
    absent=optional(TEXT),
    year_start=optional(TEXT),
    families=optional(TEXT),
    edits=optional(TEXT),
    packs=many(in_order(TEXT, TEXT)),
    strays=optional(TEXT),
    unknown=optional(TEXT),
    stock_columns=many(in_order(TEXT, TEXT)),
)
SOURCE = record(
    Source,
    path=TEXT,
    reading=Held("choices", READING),
    notes=NOTES,
    fingerprint=TEXT,
    columns=many(in_order(TEXT, TEXT)),
    tables=AS_READ,
    parts=SERIES,
    order_days=record(OrderDays, days=many(WHOLE), own_start=WHOLE, carried=AS_READ),
    more_paths=NAMES,
)
MERGE_LOG = record(
    MergeLog,
    notes=NOTES,
    details=NOTES,
    set_aside=NOTES,
    conflicts=many(record(Conflict, table=TEXT, labels=CELLS, field=TEXT, source=TEXT)),
)

# The market that a forecast was made from. It is kept because a later release may check the tables differently.

TIMELINE = record(
    Timeline,
    first=record(Period, unit=TEXT, ordinal=WHOLE, style=TEXT),
    stride=WHOLE,
    heading=TEXT,
    long_years=many(WHOLE),
)
PRODUCT = record(
    Product,
    name=TEXT,
    launch=WHOLE,
    end=optional(WHOLE),
    performance=optional(REAL),
    price=optional(REAL),
    adjustment=REAL,
    installed_base=optional(REAL),
    lifetime_volume=optional(REAL),
    similar_to=NAMES,
    family=TEXT,
    group=TEXT,
    replaces=optional(NAMES),
    identities=NAMES,
    season=TEXT,
    uplift=optional(REAL),
    elasticity=optional(REAL),
    launch_slip=WHOLE,
)
COMPETITOR = record(Competitor, start=WHOLE, performance=REAL, price=optional(REAL), until=optional(WHOLE), name=TEXT)
INDICATOR = record(
    Indicator,
    product=TEXT,
    name=TEXT,
    periods=ARRAY,
    values=ARRAY,
    lead=optional(WHOLE),
    known_ahead=WHOLE,
    phases=NAMES,
    issued=optional(ARRAY),
)
FAMILY = record(
    Family,
    name=TEXT,
    model=TEXT,
    competitors=many(COMPETITOR),
    total_market=ARRAY,
    competitor_base=optional(REAL),
    older_base=optional(REAL),
)
ITEM = record(Item, family=optional(TEXT), product=optional(TEXT), region=optional(TEXT), group=optional(TEXT))
EVENT = record(Event, item=ITEM, first=WHOLE, last=WHOLE, kind=TEXT, value=optional(REAL), note=TEXT)
OVERRIDE = record(
    Override,
    item=ITEM,
    first=WHOLE,
    last=WHOLE,
    measure=TEXT,
    amount=REAL,
    reason=TEXT,
    author=TEXT,
    entered=TEXT,
    baseline=optional(REAL),
)
MARKET = record(
    Market,
    timeline=TIMELINE,
    products=many(PRODUCT),
    sales=ARRAY,
    competitors=many(COMPETITOR),
    total_market=ARRAY,
    indicators=many(INDICATOR),
    competitor_base=optional(REAL),
    older_base=optional(REAL),
    notes=NOTES,
    incomplete=many(WHOLE),
    families=many(FAMILY),
    regions=NAMES,
    regional_sales=optional(ARRAY),
    prices=optional(ARRAY),
    events=many(EVENT),
    overrides=many(OVERRIDE),
    advertising=optional(ARRAY),
    promotions=optional(ARRAY),
    aliases=many(record(Alias, level=TEXT, name=TEXT, stands_for=TEXT)),
)

# What a model found.


UNCERTAINTY = record(Uncertainty, lasting=ARRAY, noise=ARRAY, autocorrelation=REAL, skew=optional(ARRAY))
COEFFICIENT = record(
    Coefficient,
    name=TEXT,
    label=TEXT,
    estimate=REAL,
    std_error=optional(REAL),
    white=optional(REAL),
    newey_west=optional(REAL),
    status=TEXT,
    repeats=optional(ARRAY),
)
SEARCH = record(Search, estimator=TEXT, errors=Held("history", many(REAL)), path=optional(ARRAY), made_by=TEXT)
INSTALLED_BASE = record(
    InstalledBase, products=ARRAY, older=ARRAY, competitor=ARRAY, upgrades=ARRAY, switchers=ARRAY, expansion=ARRAY
)
INDICATOR_READING = record(
    IndicatorReading,
    name=TEXT,
    lead=WHOLE,
    correlation=optional(REAL),
    bias=optional(REAL),
    intercept=REAL,
    slope=REAL,
    status=TEXT,
    ahead=optional(WHOLE),
)
LIFE_CYCLE = record(
    LifeCycle,
    product=TEXT,
    phase=TEXT,
    curves=many(record(CurveShare, label=TEXT, weight=REAL, sales=ARRAY, fit_error=optional(REAL))),
    indicators=many(INDICATOR_READING),
    prior=ARRAY,
    prior_uncertainty=UNCERTAINTY,
    peak=WHOLE,
    remaining=REAL,
)
MEMBER = record(Member, label=TEXT, weight=optional(REAL), backtest_error=optional(REAL))


def _output(kind: type, saved_as: Kind) -> Held:
    return Held(lambda fit: fit.output(kind), optional(saved_as))


def _fit(
    predicted: Array,
    uncertainty: Uncertainty,
    notes: tuple[Note, ...],
    coefficients: tuple[Coefficient, ...],
    **outputs: object,
) -> Fit:
    return Fit(predicted, uncertainty, notes, coefficients, tuple(filter(None, outputs.values())))


FIT = record(
    _fit,
    expected=Held("predicted", ARRAY),
    uncertainty=UNCERTAINTY,
    notes=NOTES,
    coefficients=many(COEFFICIENT),
    search=_output(Search, SEARCH),
    recommendation=_output(Recommendation, record(Recommendation, members=many(MEMBER), recipe=NAMES, verdict=TEXT)),
    profiles=_output(
        Profiles, record(Profiles, patterns=NAMES, replaces=many(NAMES), follows=many(NAMES), season=ARRAY)
    ),
    later_life=_output(LaterLife, record(LaterLife, remaining=ARRAY, peaks_later=ARRAY)),
    installed_base=_output(InstalledBase, INSTALLED_BASE),
    life_cycles=_output(LifeCycles, record(LifeCycles, products=many(LIFE_CYCLE))),
)


def _forecast(**parts: Any) -> Forecast:
    forecast = Forecast(**parts)
    if forecast.lower.shape != forecast.actual.shape or [fit.family for fit in forecast.fits] != [
        *forecast.market.columns_of
    ]:
        raise ValueError("the forecast is out of shape")
    return forecast


FORECAST = record(
    _forecast,
    market=MARKET,
    settings=SETTINGS,
    first_fitted=WHOLE,
    cutoff=WHOLE,
    families=Held("fits", many(record(FamilyFit, family=TEXT, model=TEXT, fit=optional(FIT), failure=TEXT))),
    expected=Held("predicted", ARRAY),
    uncertainty=UNCERTAINTY,
    notes=Held("remarks", NOTES),
    regions=optional(record(RegionShares, shares=ARRAY, lasting=ARRAY, noise=ARRAY)),
    prices=optional(ARRAY),
    overridden=optional(
        record(
            Overridden,
            baseline=ARRAY,
            uncertainty=UNCERTAINTY,
            shares=optional(ARRAY),
            unmet=many(in_order(OVERRIDE, NOTE)),
        )
    ),
)

# Analyses, as the tables and charts that were shown.

HEADING = record(Heading, label=TEXT, kind=TEXT, help=TEXT)
LISTING = record(Listing, title=TEXT, headings=many(HEADING), rows=many(CELLS), remark=TEXT)
CHART = record(
    Chart,
    title=TEXT,
    series=many(record(Series, label=TEXT, x=ARRAY, y=ARRAY, colour=TEXT, style=TEXT, lower=optional(ARRAY))),
    y_label=TEXT,
    x_label=TEXT,
    timeline=optional(TIMELINE),
    boundary=optional(WHOLE),
    marks=many(in_order(WHOLE, TEXT, TEXT)),
    caption=TEXT,
    categories=NAMES,
    counted=Held("is_counted", SWITCH),
)
REPORT = record(Report, title=TEXT, listings=many(LISTING), charts=many(CHART), summary=TEXT)
ANALYSIS = record(Analysis, key=TEXT, report=REPORT, stale=SWITCH)

# The planner's months.


def _version(**parts: Any) -> Version:
    version = Version(**parts)
    shape = len(version.final), len(version.products)
    figures = version.baseline, version.final, version.lower, version.upper, version.prices, version.rounded
    if (
        len(version.identities) != len(version.products)
        or {len(version.families), len(version.groups)} - {0, len(version.products)}
        or any(values is not None and values.shape != shape for values in figures)
        or any(
            shares is not None and shares.shape != (*shape, len(version.regions))
            for shares in (version.baseline_shares, version.final_shares)
        )
    ):
        raise ValueError("a version is out of shape")
    return version


PUBLISHED_VERSION = record(
    _version,
    name=TEXT,
    published=TEXT,
    timeline=TIMELINE,
    start=WHOLE,
    products=NAMES,
    baseline=ARRAY,
    final=ARRAY,
    lower=ARRAY,
    upper=ARRAY,
    level=REAL,
    regions=NAMES,
    baseline_shares=optional(ARRAY),
    final_shares=optional(ARRAY),
    identities=NAMES,
    families=NAMES,
    groups=NAMES,
    prices=optional(ARRAY),
    hindsight=Held("is_hindsight", SWITCH),
    rounded=optional(ARRAY),
)
SCOPE = record(
    Scope, family=optional(TEXT), product=optional(TEXT), region=optional(TEXT), revenue=SWITCH, group=optional(TEXT)
)
FINDING = record(
    Finding, kind=TEXT, item=ITEM, text=TEXT, stake=REAL, first=TEXT, last=TEXT, other=TEXT, money=optional(REAL)
)

# The whole.


def _forecast_inputs(project: Project) -> Tables | None:
    """The tables behind the forecast, where they are no longer the current ones."""
    return project.result.tables if project.result and project.result.tables != project.tables else None


def _project(
    tables: Tables, forecast: Forecast | None = None, forecast_inputs: Tables | None = None, **parts: Any
) -> Project:
    return Project(tables, result=Result(forecast, forecast_inputs or tables) if forecast else None, **parts)


PROJECT = record(
    _project,
    inputs=Held("tables", TABLES),
    settings=SETTINGS,
    scenarios=many(SCENARIO),
    service_level=REAL,
    sources=many(SOURCE),
    stock_sources=many(SOURCE),
    filed=AS_READ,
    merge_log=MERGE_LOG,
    forecast=Held(lambda project: project.result and project.result.forecast, optional(FORECAST)),
    forecast_inputs=Held(_forecast_inputs, optional(TABLES)),
    analyses=many(ANALYSIS),
    versions=many(PUBLISHED_VERSION),
    refresh=optional(record(Refresh, findings=many(FINDING), before=optional(PUBLISHED_VERSION))),
    reviewed=NAMES,
    budget=optional(PUBLISHED_VERSION),
    view=record(LastView, page=TEXT, scope=SCOPE),
)
