"""How far the answer depends on the analyst's guesses (the 2013 paper's tables 12 to 17)."""

from dataclasses import dataclass, replace
from functools import partial

from engine.analysis.comparison import holdout_window, scored_forecast, window_from
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.models.population.model import POPULATION
from engine.models.population.outputs import InstalledBase
from engine.models.strength import has_competition, strength_notes
from engine.planning.history.window import Window
from engine.planning.result import Forecast, Scope
from engine.planning.run import forecast_in
from engine.planning.scoping import market_in
from engine.planning.settings import Settings, settings_for, with_model
from engine.tables.text.numbers import compact

TOPICS = {
    "populations": "Starting base",
    "fit-window": "Fit window",
    "forecast-window": "Forecast window",
    "price-weight": "Weight on price",
}
# The paper varies 7.5 million from 6 to 9, with and without one million owners of older products.
_BASE_FACTORS = (6 / 7.5, 7 / 7.5, 1, 8 / 7.5, 9 / 7.5)
_OLDER_SHARE = 1 / 7.5
_PRICE_WEIGHTS = (0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5)


@dataclass(frozen=True, eq=False)
class Case:
    """`value` is what was varied; cases of one `group` form a line. `outcome` is a forecast, or why there is none."""

    label: str
    value: float
    market: Market
    settings: Settings
    first: int
    cutoff: int
    group: str = ""
    outcome: Forecast | str = ""


def sensitivity(
    market: Market, settings: Settings, topic: str, progress: Progress = SILENT, scope: Scope | None = None
) -> list[Case]:
    """The windows are varied for the chosen model, the other two for the population model."""
    scope = scope or Scope()
    market = market_in(scope, market)
    if topic in ("populations", "price-weight"):
        market = market.without_own_models()
    elif len(market.columns_of) == 1:
        settings = settings_for(settings, market.own_model(market.products[0].family))
    first, cutoff = holdout_window(market, settings)
    base, label, left = Case("", 0, market, settings, first, cutoff), market.timeline.label, market.periods - cutoff
    if topic == "populations":
        cases = _population_cases(replace(base, settings=with_model(settings, POPULATION.name)), progress)
    elif topic == "price-weight":
        weighted = with_model(settings, POPULATION.name, strength="weighted")
        strength_notes(market, weighted.strength)
        cases = [
            replace(base, label=f"w = {weight:g}", value=weight, settings=replace(weighted, price_weight=weight))
            for weight in _PRICE_WEIGHTS
        ]
    elif topic == "fit-window":
        ends = sorted({max(first + round((cutoff - first) * share), first + 3) for share in (0.5, 0.67, 0.83, 0.92, 1)})
        same = replace(base, settings=replace(settings, horizon=left))
        cases = [
            replace(same, label=f"{label(first)} to {label(end - 1)}", value=end - first, cutoff=end) for end in ends
        ]
    else:
        cases = [
            replace(
                base,
                label=f"{label(cutoff)} to {label(cutoff + n - 1)}",
                value=n,
                settings=replace(settings, horizon=n),
            )
            for n in sorted({max(round(left * fifths / 5), 1) for fifths in range(1, 6)})
        ]
    return parallel_map(partial(_run, scope), cases, progress, "Varying the assumptions")


def _run(scope: Scope, case: Case, progress: Progress) -> Case:
    window = window_from(case.market, case.settings, case.first, case.cutoff)
    outcome = scored_forecast(case.market, case.settings, window, scope, progress)
    return replace(case, outcome=outcome)


def _population_cases(base: Case, progress: Progress) -> list[Case]:
    """Vary the given or estimated populations, held fixed in each refit."""
    if len(base.market.columns_of) > 1:
        raise InputError("Each family has a starting base of its own. Choose one, in the tree or with --family.")
    base = replace(base, market=base.market.family(base.market.products[0].family))
    window = Window(base.first, base.cutoff, base.cutoff + 1)
    found = forecast_in(base.market, base.settings, window, progress.quiet()).fit.output(InstalledBase)
    if found is None:
        raise InputError("This model has no starting base to vary.")
    older, rival = float(found.older[0]), float(found.competitor[0])
    owned = zip(base.market.products, found.products[0].tolist(), strict=True)
    market = replace(base.market, products=tuple(replace(product, installed_base=units) for product, units in owned))
    limits = tuple(limit for limit in base.settings.limits if "base" not in limit.name)
    inflow = (
        "on" if base.settings.inflow == "auto" and base.market.older_base is None and older else base.settings.inflow
    )
    base = replace(base, settings=replace(base.settings, populations="given", limits=limits, inflow=inflow))
    if not has_competition(market):
        return [
            replace(base, label=f"Older products {compact(size)}", value=size, market=replace(market, older_base=size))
            for size in (older * factor for factor in _BASE_FACTORS)
        ]
    return [
        replace(
            base,
            label=f"Competitor {compact(size)}, older products {compact(older_size)}",
            value=size,
            group=f"older products {compact(older_size)}",
            market=replace(market, older_base=older_size, competitor_base=size),
        )
        for older_size in (older, older + _OLDER_SHARE * rival)
        for size in (rival * factor for factor in _BASE_FACTORS)
    ]
