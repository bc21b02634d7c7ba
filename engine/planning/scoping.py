"""See a forecast and its plan through a scope: one group, family, product or region, in units or in revenue."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.errors import FitError, InputError
from engine.core.market import Market
from engine.core.notes import listed
from engine.core.progress import SILENT, Progress
from engine.planning.backtest import awaits_test, backtested
from engine.planning.families import family_label, family_named
from engine.planning.plan.making import make_plan, plan_of_product
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast, Scope
from engine.planning.rounded import rounded
from engine.tables.cells import name_key
from engine.tables.items import item_label
from engine.tables.naming import NAMED_LEVELS


def through(forecast: Forecast, scope: Scope) -> Forecast:
    """The whole forecast, narrowed. A product's scope keeps its family's arrays, and names it among them."""
    if (failed := _failed_family(forecast, scope)) is not None:
        raise FitError(f"{family_label(failed)} could not be forecast. {forecast.failures[failed]}")
    if scope.revenue and forecast.prices is None:
        raise InputError("Revenue needs prices. Enter them in the Prices table, or under Price in Products.")
    if scope == forecast.scope:
        return forecast
    if scope.group is not None:
        narrowed = forecast.of_group(scope.group)
    else:
        narrowed = forecast if scope.family is None else forecast.families[scope.family]
    narrowed = replace(narrowed, scope=replace(scope, region=None), origin=forecast.origin or forecast)
    if not narrowed.shown.size:
        raise InputError(
            f"There is no price for {item_label(narrowed.scope.item)}. Enter one under Data, or look at units."
        )
    if scope.revenue:
        value = narrowed.value_of_a_unit
        narrowed = replace(
            narrowed, predicted=narrowed.predicted * value, uncertainty=narrowed.uncertainty.scaled(value)
        )
    return narrowed if scope.region is None else _in_region(narrowed, scope.region)


def _failed_family(forecast: Forecast, scope: Scope) -> str | None:
    """The first of the scope's families, if none of them has a forecast."""
    families = [scope.family] if scope.group is None else forecast.market.groups[scope.group]
    return families[0] if all(family in forecast.failures for family in families) else None


def available(scope: Scope, market: Market) -> Scope:
    """As much of the scope as exists in this market. It follows a renaming, and a product into another family."""
    present = {(alias.level, alias.name): alias.stands_for for alias in market.aliases}
    names: dict[str, Any] = {
        level: present.get((level, getattr(scope, level)), getattr(scope, level)) for level in NAMED_LEVELS
    }
    scope = replace(scope, **names)
    if scope.product in market.index_of:
        family: str | None = market.products[market.index_of[scope.product]].family
    else:
        family = scope.family if scope.family in market.columns_of and len(market.columns_of) > 1 else None
    return Scope(
        family,
        scope.product if scope.product in market.index_of else None,
        scope.region if scope.region in market.regions else None,
        scope.revenue and market.has_prices,
        scope.group if scope.group in market.groups else None,
    )


def market_in(scope: Scope, market: Market) -> Market:
    """What has to be fitted to see a scope: its family or its group, if it has one."""
    if scope.group is not None:
        return market.only(market.columns_in(scope.item))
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
        forecast,
        scope=replace(forecast.scope, region=region),
        origin=forecast.origin or forecast,
        predicted=predicted * share,
        uncertainty=errors,
    )


class ScopedPlans:
    """The plans of one forecast, each simulated when its scope is first looked at. Its test on the history can wait.

    The test of an `earlier` one holds if only the overrides have changed since.
    """

    def __init__(self, forecast: Forecast, plan: Plan, earlier: "ScopedPlans | None" = None) -> None:
        self.forecast, self.service_level = forecast, plan.service_level
        self._plans, self._tested = {Scope(): plan}, forecast
        if earlier and earlier.forecast.fits is forecast.fits:
            self._take_test(earlier._tested)

    def ready(self, scope: Scope) -> bool:
        """Whether seeing it takes no time."""
        return _failed_family(self.forecast, scope) is not None or self._known(scope) is not None

    def awaits_test(self, scope: Scope) -> bool:
        return awaits_test(self._tested, scope.family)

    def test(self, progress: Progress = SILENT) -> None:
        self._take_test(backtested(self._tested, progress))
        _ = self._tested.notes, rounded(self._tested)

    def _take_test(self, tested: Forecast) -> None:
        if tested.fits is not self.forecast.fits:
            self._tested = replace(self.forecast, fits=tested.fits, origin=self.forecast).with_history_of(self.forecast)

    def _known(self, scope: Scope) -> Plan | None:
        whole = self._plans.get(replace(scope, family=None, product=None))
        if whole and scope.family is not None and whole.families:
            return whole.families[scope.family]
        return whole or self._plans.get(replace(scope, product=None))

    def seen_through(self, scope: Scope, progress: Progress = SILENT) -> tuple[Forecast, Plan]:
        forecast, plan = through(self._tested, scope), self._known(scope)
        if plan is None:
            wider = replace(scope, product=None)
            plan = self._plans[wider] = make_plan(through(self.forecast, wider), self.service_level, progress)
        return forecast, plan if scope.product is None else plan_of_product(forecast, plan, scope.product)


def scope_named(market: Market, family: str | None, group: str | None, revenue: bool = False) -> Scope:
    """A family or a group, by its name as the user spells it."""
    if group is None:
        return Scope(None if family is None else family_named(market, family), revenue=revenue)
    if family is not None:
        raise InputError("Choose either a family or a group.")
    for name in market.groups:
        if name_key(name) == name_key(group):
            return Scope(revenue=revenue, group=name)
    known = f"The groups are {listed(list(market.groups), 20)}." if market.groups else "No product has one."
    raise InputError(f"There is no group “{group}”. {known}")
