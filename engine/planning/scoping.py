"""See a forecast and its plan through a scope: one family, product or region, in units or in revenue."""

from dataclasses import replace

import numpy as np

from engine.core.errors import FitError, InputError
from engine.core.market import Market
from engine.core.progress import SILENT, Progress
from engine.planning.backtest import backtested, is_untested
from engine.planning.families import family_label
from engine.planning.plan import Plan, make_plan, plan_of_product
from engine.planning.result import Forecast, Scope


def through(forecast: Forecast, scope: Scope) -> Forecast:
    """The whole forecast, narrowed. A product's scope keeps its family's arrays, and names it among them."""
    if scope.family in forecast.failures:
        raise FitError(f"{family_label(scope.family)} could not be forecast. {forecast.failures[scope.family]}")
    if scope.revenue and forecast.prices is None:
        raise InputError("Revenue needs prices. Enter them in the Prices table, or under Price in Products.")
    if scope == forecast.scope:
        return forecast
    narrowed = forecast if scope.family is None else forecast.families[scope.family]
    narrowed = replace(narrowed, scope=replace(scope, region=None))
    if not narrowed.shown.size:
        raise InputError(
            f"There is no price for {scope.product or scope.family}. Enter one under Data, or look at units."
        )
    if scope.revenue:
        value = narrowed.value_of_a_unit
        narrowed = replace(
            narrowed, predicted=narrowed.predicted * value, uncertainty=narrowed.uncertainty.scaled(value)
        )
    return narrowed if scope.region is None else _in_region(narrowed, scope.region)


def available(scope: Scope, market: Market) -> Scope:
    """As much of the scope as exists in this market. A product is followed into another family."""
    if scope.product in market.names:
        family: str | None = market.products[market.names.index(scope.product)].family
    else:
        family = scope.family if scope.family in market.columns_of and len(market.columns_of) > 1 else None
    return Scope(
        family,
        scope.product if scope.product in market.names else None,
        scope.region if scope.region in market.regions else None,
        scope.revenue and market.has_prices,
    )


def market_in(scope: Scope, market: Market) -> Market:
    """What has to be fitted to see a scope: its family, if it has one."""
    return market if scope.family is None else market.family(scope.family)


def regions_of(forecast: Forecast) -> dict[str, Forecast]:
    """The forecast, which must be of all regions, for each of them."""
    return {region: _in_region(forecast, region) for region in forecast.market.regions if forecast.regions}


def _in_region(forecast: Forecast, region: str) -> Forecast:
    assert forecast.regions
    at, predicted, errors = forecast.market.regions.index(region), forecast.predicted, forecast.uncertainty
    share, lasting, noise = (part[:, :, at] for part in vars(forecast.regions).values())
    errors = replace(
        errors,
        lasting=np.hypot(errors.lasting * share, predicted * lasting),
        noise=np.hypot(errors.noise * share, predicted * noise),
    )
    return replace(
        forecast, scope=replace(forecast.scope, region=region), predicted=predicted * share, uncertainty=errors
    )


class ScopedPlans:
    """The plans of one forecast, each simulated when its scope is first looked at."""

    def __init__(self, forecast: Forecast, plan: Plan) -> None:
        self.forecast, self.service_level = forecast, plan.service_level
        self._plans, self._tested = {Scope(): plan}, forecast

    def ready(self, scope: Scope) -> bool:
        """Whether seeing it takes no time."""
        is_tested = not any(own.family == scope.family and is_untested(own) for own in self._tested.fits)
        return scope.family in self.forecast.failures or (is_tested and self._known(scope) is not None)

    def _known(self, scope: Scope) -> Plan | None:
        whole = self._plans.get(replace(scope, family=None, product=None))
        if whole and scope.family is not None and whole.families:
            return whole.families[scope.family]
        return whole or self._plans.get(replace(scope, product=None))

    def seen_through(self, scope: Scope, progress: Progress = SILENT) -> tuple[Forecast, Plan]:
        self._tested = backtested(self._tested, [scope.family], progress)
        forecast, plan = through(self._tested, scope), self._known(scope)
        if plan is None:
            wider = replace(scope, product=None)
            plan = self._plans[wider] = make_plan(through(self.forecast, wider), self.service_level, progress)
        return forecast, plan if scope.product is None else plan_of_product(forecast, plan, scope.product)
